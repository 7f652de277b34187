// A JP2 file is a list of boxes, each with its length and a four-letter type.
import { formatCount } from '../../base/wording.js';
import type { ByteSource } from '../byte-source.js';
import { checkRange, DamageError, readRange } from '../faults.js';

const MAX_BOXES = 10_000;

export interface Box {
  type: string;
  /** Of its content. */
  start: number;
  end: number;
}

export async function readBoxes(source: ByteSource, start = 0, end = source.size): Promise<Box[]> {
  const boxes: Box[] = [];
  for (let at = start; at < end; ) {
    const what = `the box at byte ${formatCount(at)}`;
    const header = await readRange(source, at, 8, what);
    const type = header.toString('latin1', 4);
    const stated = header.readUInt32BE();
    const headerBytes = stated === 1 ? 16 : 8;
    // A length of 1 means that a 64-bit one follows, and 0 that the box runs to the end.
    const length =
      stated === 1 ? Number((await readRange(source, at + 8, 8, what)).readBigUInt64BE()) : stated || end - at;
    if (length < headerBytes || !/^[ -~]{4}$/.test(type) || boxes.length === MAX_BOXES) {
      throw new DamageError(source.path, 'bad-structure', `${what} is not a JPEG 2000 box`, { byteOffset: at });
    }
    checkRange(source, at, length, `the "${type}" box at byte ${formatCount(at)}`);
    boxes.push({ type, start: at + headerBytes, end: at + length });
    at += length;
  }
  return boxes;
}
