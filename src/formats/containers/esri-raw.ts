// ESRI's BIL, BIP, BSQ and float grids are raw pixels, whose size follows from the header beside them.
import { basename } from 'node:path';
import { formatCount } from '../../base/wording.js';
import type { ByteSource } from '../byte-source.js';
import { checkRange, DamageError } from '../faults.js';
import { headOf } from '../look-around.js';

const LONGEST_HEADER_BYTES = 2 ** 16;
/** Some programs end the pixels with a few bytes of padding. */
const MOST_SPARE_BYTES = 15;

/** Throws if raw pixels are shorter than `least`, or clearly longer than `most`. */
export function checkRawSize(source: ByteSource, least: number, most = least): void {
  checkRange(source, 0, least, 'its header', { byteOffset: source.size });
  if (source.size <= most + MOST_SPARE_BYTES) return;
  const problem = `its header calls for ${formatCount(most)} bytes, but it has ${formatCount(source.size)}`;
  throw new DamageError(source.path, 'size-mismatch', problem, { byteOffset: most });
}

/** `count` gives 0 for a key that the header lacks. */
export function readEsriHeader(path: string): { text: string; count: (key: string) => number } {
  const text = headOf(path, LONGEST_HEADER_BYTES).toString('latin1');
  const count = (key: string): number => Number(new RegExp(`^\\s*${key}\\s+(\\d+)`, 'im').exec(text)?.[1] ?? 0);
  return { text, count };
}

export function checkEsriRaw(source: ByteSource, headerPath: string): void {
  const { count } = readEsriHeader(headerPath);
  const [width, height, bandCount] = [count('ncols'), count('nrows'), count('nbands') || 1];
  if (width === 0 || height === 0)
    throw new DamageError(source.path, 'bad-header', `${basename(headerPath)} lacks its ncols or nrows`);
  const bytesAt = (bits: number): number => Math.ceil((width * height * bandCount * bits) / 8);
  // Without a count of bits, readers guess it from the file's size.
  const bits = count('nbits') || (/\.flt$/i.test(source.path) ? 32 : undefined);
  const rowBytes = Math.max(
    bandCount * Math.ceil((width * (bits ?? 64)) / 8),
    bandCount * count('bandrowbytes'),
    count('totalrowbytes'),
  );
  const padded = height * rowBytes + bandCount * count('bandgapbytes');
  checkRawSize(source, count('skipbytes') + bytesAt(bits ?? 8), count('skipbytes') + padded);
}
