// A GRIB file is a row of messages, each with its length and an end mark. GDAL stops at a broken one without a word.
import { formatCount } from '../../base/wording.js';
import type { ByteSource } from '../byte-source.js';
import { DamageError, readRange } from '../faults.js';

/** Padding or a bulletin's heading may come before a message. */
const LONGEST_GAP_BYTES = 4096;
const HEADER_BYTES = 16;
/** Edition 1 gives larger lengths in a code of ECMWF's own. */
const LONGEST_PLAIN_BYTES = 2 ** 23;

export async function checkGrib(source: ByteSource): Promise<void> {
  const { path, size } = source;
  for (let at = 0; at < size; ) {
    const ahead = await readRange(source, at, Math.min(LONGEST_GAP_BYTES, size - at), 'its data');
    const gap = ahead.indexOf('GRIB');
    // Files are often padded, or end in something else.
    if (gap < 0) return;
    const start = at + gap;
    const what = `the message at byte ${formatCount(start)}`;
    const header = await readRange(source, start, HEADER_BYTES, what);
    const isFirstEdition = header[7] === 1;
    const length = isFirstEdition ? header.readUIntBE(4, 3) : Number(header.readBigUInt64BE(8));
    if (isFirstEdition && length >= LONGEST_PLAIN_BYTES) return;
    if (length < HEADER_BYTES || (await readRange(source, start + length - 4, 4, what)).toString() !== '7777')
      throw new DamageError(path, 'bad-structure', `${what} lacks its end mark`, { byteOffset: start });
    at = start + length;
  }
}
