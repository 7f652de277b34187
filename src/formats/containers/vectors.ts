// The binary vector formats say how long they are. Each check throws if the file is shorter.
import { formatCount } from '../../base/wording.js';
import type { ByteSource } from '../byte-source.js';
import { checkRange, DamageError, readRange } from '../faults.js';

const SHAPEFILE_HEADER_BYTES = 100;
const FLATGEOBUF = { headerAt: 12, countField: 8, nodeSizeField: 9, usualNodeSize: 16, nodeBytes: 40 };
const MOST_HEADER_BYTES = 2 ** 24;

function checkSize(source: ByteSource, byteCount: number): void {
  checkRange(source, 0, byteCount, 'its header', { byteOffset: source.size });
}

function badHeader({ path }: ByteSource): DamageError {
  return new DamageError(path, 'bad-structure', 'its header is broken', { byteOffset: 0 });
}

/** For a .shp and its .shx alike. */
export async function checkShapefile(source: ByteSource): Promise<void> {
  const header = await readRange(source, 0, SHAPEFILE_HEADER_BYTES, 'its header');
  checkSize(source, 2 * header.readUInt32BE(24));
}

export async function checkDbf(source: ByteSource): Promise<void> {
  const header = await readRange(source, 0, 32, 'its header');
  const [recordCount, headerBytes, recordBytes] = [
    header.readUInt32LE(4),
    header.readUInt16LE(8),
    header.readUInt16LE(10),
  ];
  if (headerBytes < header.length) throw badHeader(source);
  checkSize(source, headerBytes + recordCount * recordBytes);
}

export async function checkSqlite(source: ByteSource): Promise<void> {
  const header = await readRange(source, 0, 100, 'its header');
  const pageBytes = header.readUInt16BE(16) === 1 ? 2 ** 16 : header.readUInt16BE(16);
  if (pageBytes < 512) throw badHeader(source);
  // The count of pages holds only if the last change has written it.
  const isCounted = header.readUInt32BE(24) === header.readUInt32BE(92);
  checkSize(source, pageBytes * (isCounted ? header.readUInt32BE(28) : Math.ceil(source.size / pageBytes)));
}

/** A table of a File Geodatabase. */
export async function checkGdbTable(source: ByteSource): Promise<void> {
  const header = await readRange(source, 0, 40, 'its header');
  checkSize(source, Number(header.readBigUInt64LE(24)));
}

/** Where a field of a FlatBuffer's root table lies, if it is given. Throws a RangeError if the table is broken. */
function fieldAt(buffer: Buffer, field: number): number | undefined {
  const table = buffer.readUInt32LE();
  const offsets = table - buffer.readInt32LE(table);
  const place = 4 + 2 * field;
  const offset = place < buffer.readUInt16LE(offsets) ? buffer.readUInt16LE(offsets + place) : 0;
  return offset === 0 ? undefined : table + offset;
}

/** The count is 0 if the writer did not know it. */
function flatGeobufLayout(header: Buffer): { featureCount: number; indexBytes: number } {
  const countAt = fieldAt(header, FLATGEOBUF.countField);
  const nodeSizeAt = fieldAt(header, FLATGEOBUF.nodeSizeField);
  const featureCount = countAt === undefined ? 0 : Number(header.readBigUInt64LE(countAt));
  const nodeSize = nodeSizeAt === undefined ? FLATGEOBUF.usualNodeSize : header.readUInt16LE(nodeSizeAt);
  if (featureCount === 0 || nodeSize === 0) return { featureCount, indexBytes: 0 };
  let [levelCount, nodeCount] = [featureCount, featureCount];
  do {
    levelCount = Math.ceil(levelCount / Math.max(2, nodeSize));
    nodeCount += levelCount;
  } while (levelCount > 1);
  return { featureCount, indexBytes: nodeCount * FLATGEOBUF.nodeBytes };
}

export async function checkFlatGeobuf(source: ByteSource): Promise<void> {
  const headerBytes = (await readRange(source, FLATGEOBUF.headerAt - 4, 4, 'its header')).readUInt32LE();
  if (headerBytes > MOST_HEADER_BYTES) throw badHeader(source);
  const header = await readRange(source, FLATGEOBUF.headerAt, headerBytes, 'its header');
  let layout: ReturnType<typeof flatGeobufLayout>;
  try {
    layout = flatGeobufLayout(header);
  } catch {
    throw badHeader(source);
  }
  const { featureCount, indexBytes } = layout;
  let at = FLATGEOBUF.headerAt + headerBytes + indexBytes;
  for (let feature = 0; featureCount > 0 ? feature < featureCount : at < source.size; feature++) {
    const what = `feature ${formatCount(feature + 1)}`;
    const byteCount = (await readRange(source, at, 4, what)).readUInt32LE();
    if (byteCount === 0) throw new DamageError(source.path, 'zero-filled', `${what} is zeros`, { byteOffset: at });
    checkRange(source, at + 4, byteCount, what);
    at += 4 + byteCount;
  }
}
