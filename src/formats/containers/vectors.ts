// The binary vector formats say how long they are. Each check throws if the file is shorter, and most give that size.
import { formatCount } from '../../base/wording.js';
import type { ByteSource } from '../byte-source.js';
import { checkRange, DamageError, readRange } from '../faults.js';
import { LEAST_ZEROS, zerosInPlaceOf, zeroTailStart } from './zero-tail.js';

const SHAPEFILE_HEADER_BYTES = 100;
const RECORD_HEADER_BYTES = 8;
const PAGE_BYTES = 2 ** 16;
const DBF_END_MARK = 0x1a;
const GDB_INDEX = { headerBytes: 16, blockRows: 1024 };
const FLATGEOBUF = { headerAt: 12, countField: 8, nodeSizeField: 9, usualNodeSize: 16, nodeBytes: 40 };
const MOST_HEADER_BYTES = 2 ** 24;

function checkSize(source: ByteSource, byteCount: number): number {
  checkRange(source, 0, byteCount, 'its header', { byteOffset: source.size });
  return byteCount;
}

function badHeader({ path }: ByteSource): DamageError {
  return new DamageError(path, 'bad-structure', 'its header is broken', { byteOffset: 0 });
}

export async function checkShapeLength(source: ByteSource): Promise<number> {
  const header = await readRange(source, 0, SHAPEFILE_HEADER_BYTES, 'its header');
  return checkSize(source, 2 * header.readUInt32BE(24));
}

export async function checkShapeIndex(source: ByteSource): Promise<number> {
  const end = await checkShapeLength(source);
  const zerosAt = Math.max(SHAPEFILE_HEADER_BYTES, await zeroTailStart(source, end));
  if (end - zerosAt >= LEAST_ZEROS) throw zerosInPlaceOf(source, 'its last entries', zerosAt);
  return end;
}

/** A shape may end in zeros, as its heights. Only the records show whether another should start among them. */
export async function checkShapes(source: ByteSource): Promise<number> {
  const end = await checkShapeLength(source);
  const zerosAt = await zeroTailStart(source, end);
  if (end - zerosAt < LEAST_ZEROS) return end;
  let page: Buffer = Buffer.alloc(0);
  let pageAt = 0;
  for (let at = SHAPEFILE_HEADER_BYTES, record = 1; at + RECORD_HEADER_BYTES <= end; record++) {
    if (at + RECORD_HEADER_BYTES > pageAt + page.length) {
      page = await readRange(source, at, Math.min(PAGE_BYTES, end - at), 'its shapes');
      pageAt = at;
    }
    if (at + RECORD_HEADER_BYTES / 2 >= zerosAt) throw zerosInPlaceOf(source, 'its last shapes', zerosAt);
    // Editing leaves gaps, after which the records cannot be followed.
    if (page.readUInt32BE(at - pageAt) !== record) break;
    at += RECORD_HEADER_BYTES + 2 * page.readUInt32BE(at - pageAt + 4);
  }
  return end;
}

export async function checkDbf(source: ByteSource): Promise<number> {
  const header = await readRange(source, 0, 32, 'its header');
  const [recordCount, headerBytes, recordBytes] = [
    header.readUInt32LE(4),
    header.readUInt16LE(8),
    header.readUInt16LE(10),
  ];
  if (headerBytes < header.length) throw badHeader(source);
  const end = checkSize(source, headerBytes + recordCount * recordBytes);
  // A record starts with a space or a star.
  const zerosAt = Math.max(headerBytes, await zeroTailStart(source, end));
  if (end - zerosAt >= Math.max(LEAST_ZEROS, recordBytes)) throw zerosInPlaceOf(source, 'its last records', zerosAt);
  const [last] = await readRange(source, source.size - 1, 1, 'its end');
  return last === DBF_END_MARK ? end + 1 : end;
}

async function sqliteLayout(source: ByteSource): Promise<{ end: number; pageBytes: number; freePages: number }> {
  const header = await readRange(source, 0, 100, 'its header');
  const pageBytes = header.readUInt16BE(16) === 1 ? 2 ** 16 : header.readUInt16BE(16);
  if (pageBytes < 512) throw badHeader(source);
  // The count of pages holds only if the last change has written it.
  const stated = header.readUInt32BE(24) === header.readUInt32BE(92) ? header.readUInt32BE(28) : 0;
  const end = checkSize(source, pageBytes * (stated || Math.ceil(source.size / pageBytes)));
  return { end, pageBytes, freePages: header.readUInt32BE(36) };
}

export async function checkSqlite(source: ByteSource): Promise<number> {
  return (await sqliteLayout(source)).end;
}

export async function checkGeoPackage(source: ByteSource): Promise<number> {
  const { end, pageBytes, freePages } = await sqliteLayout(source);
  const zerosAt = await zeroTailStart(source, end);
  // Free pages may be blank, and so may the last page of a long value.
  if (Math.floor((end - zerosAt) / pageBytes) > freePages + 1) throw zerosInPlaceOf(source, 'its last pages', zerosAt);
  return end;
}

/** A table of a File Geodatabase. */
export async function checkGdbTable(source: ByteSource): Promise<number> {
  const header = await readRange(source, 0, 40, 'its header');
  return checkSize(source, Number(header.readBigUInt64LE(24)));
}

/** A .gdbtablx has blocks of the rows' offsets, and then a trailer that counts the blocks or the rows. */
export async function checkGdbRowIndex(source: ByteSource): Promise<void> {
  const header = await readRange(source, 0, GDB_INDEX.headerBytes, 'its header');
  const blockCount = header.readUInt32LE(4);
  if (blockCount === 0) return;
  const trailerAt = header.length + blockCount * GDB_INDEX.blockRows * header.readUInt32LE(12);
  const end = checkSize(source, trailerAt + (header[0] === 3 ? 16 : 12));
  const zerosAt = await zeroTailStart(source, end);
  if (zerosAt <= trailerAt) throw zerosInPlaceOf(source, 'its last entries', zerosAt);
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

export async function checkFlatGeobuf(source: ByteSource): Promise<number> {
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
  return at;
}
