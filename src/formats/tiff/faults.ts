import { InputError } from '../../errors.js';
import { formatCount } from '../../wording.js';
import type { ByteSource } from '../byte-source.js';

export function unsupported(path: string, feature: string): InputError {
  return new InputError(
    'unsupported',
    `${path} uses ${feature}, which landsift cannot read. Convert it, for instance with gdal_translate -co COMPRESS=DEFLATE.`,
  );
}

export function damaged(path: string, code: string, problem: string): InputError {
  return new InputError(code, `${path} is damaged: ${problem}. Fetch or make the file again.`);
}

/** Throws unless `what`, of `byteLength` bytes at `byteOffset`, lies inside the file. */
export function checkRange(source: ByteSource, byteOffset: number, byteLength: number, what: string): void {
  if (byteOffset >= 0 && byteLength >= 0 && byteOffset + byteLength <= source.size) return;
  const [needed, actual] = [byteOffset + byteLength, source.size].map(formatCount);
  throw damaged(source.path, 'truncated', `${what} needs a file of ${needed} bytes, but it has ${actual}`);
}
