// PNG and JPEG are chains of parts that close with an end mark. What follows the mark is not theirs.
import { formatCount } from '../../base/wording.js';
import { type ByteSource, chunksOf } from '../byte-source.js';
import { crc32 } from '../crc32.js';
import { checkRange, DamageError, readRange } from '../faults.js';

const PNG_SIGNATURE_BYTES = 8;
const MARKER = { firstRestart: 0xd0, start: 0xd8, end: 0xd9, scan: 0xda, least: 0xc0 };

function broken({ path }: ByteSource, byteOffset: number, problem: string): DamageError {
  return new DamageError(path, 'bad-structure', `${problem} at byte ${formatCount(byteOffset)}`, { byteOffset });
}

/** Throws unless every chunk is there and passes its checksum. */
export async function checkPng(source: ByteSource): Promise<void> {
  source.expect?.([[0, source.size]]);
  for (let at = PNG_SIGNATURE_BYTES, type = ''; type !== 'IEND'; ) {
    const head = await readRange(source, at, 8, 'its end mark');
    const length = head.readUInt32BE();
    type = head.toString('latin1', 4);
    if (!/^[a-z]{4}$/i.test(type)) throw broken(source, at, 'no PNG chunk starts');
    const stated = await readRange(source, at + 8 + length, 4, `the ${type} chunk at byte ${formatCount(at)}`);
    let checksum = 0;
    for await (const bytes of chunksOf(source, at + 4, 4 + length)) checksum = crc32(bytes, checksum);
    if (checksum !== stated.readUInt32BE()) throw broken(source, at, `the checksum is wrong in the ${type} chunk`);
    at += 12 + length;
  }
}

/** The next marker from `start` on, and the place after it. In coded data, 0xff is followed by 0 or by a restart. */
async function nextMarker(source: ByteSource, start: number): Promise<[marker: number, end: number]> {
  // Between segments the marker comes at once, so the first read is short.
  for (let at = start, most = 64; at + 1 < source.size; at += most - 1, most = 2 ** 16) {
    const bytes = await readRange(source, at, Math.min(most, source.size - at), 'its data');
    for (let i = bytes.indexOf(0xff); i >= 0 && i + 1 < bytes.length; i = bytes.indexOf(0xff, i + 1)) {
      const marker = bytes[i + 1];
      const isRestart = marker >= MARKER.firstRestart && marker < MARKER.start;
      if (marker !== 0 && marker !== 0xff && !isRestart) return [marker, at + i + 2];
    }
  }
  const problem = `it ends after ${formatCount(source.size)} bytes, without the end mark of a JPEG picture`;
  throw new DamageError(source.path, 'truncated', problem, { byteOffset: source.size });
}

/** Throws unless the segments lead to the end mark. A thumbnail lies inside a segment, and is stepped over. */
export async function checkJpeg(source: ByteSource): Promise<void> {
  source.expect?.([[0, source.size]]);
  let hasScan = false;
  for (let at = 2; ; ) {
    const [marker, end] = await nextMarker(source, at);
    if (marker === MARKER.end && hasScan) return;
    if (marker < MARKER.least || marker === MARKER.start || marker === MARKER.end)
      throw broken(source, end - 2, 'a JPEG marker is out of place');
    const what = `the segment at byte ${formatCount(end - 2)}`;
    const length = (await readRange(source, end, 2, what)).readUInt16BE();
    checkRange(source, end, length, what);
    hasScan ||= marker === MARKER.scan;
    at = end + length;
  }
}
