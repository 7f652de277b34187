// A download that was given its full size at the start, and then broke off, ends in zeros.
import { formatCount } from '../../base/wording.js';
import type { ByteSource } from '../byte-source.js';
import { DamageError, readRange } from '../faults.js';

/** Fewer may be chance or padding. */
export const LEAST_ZEROS = 64;
const ZEROS = Buffer.alloc(2 ** 16);

/** Where the zeros start that run up to `end`. It is `end` if there are none. */
export async function zeroTailStart(source: ByteSource, end = source.size): Promise<number> {
  for (let at = end, most = LEAST_ZEROS; at > 0; most = ZEROS.length) {
    const byteCount = Math.min(at, most);
    at -= byteCount;
    const bytes = await readRange(source, at, byteCount, 'its end');
    if (!bytes.equals(ZEROS.subarray(0, byteCount))) return at + bytes.findLastIndex(Boolean) + 1;
  }
  return 0;
}

export function zerosInPlaceOf({ path }: ByteSource, what: string, byteOffset: number): DamageError {
  const problem = `it has zeros in place of ${what}, from byte ${formatCount(byteOffset)} to its end`;
  return new DamageError(path, 'zero-filled', problem, { byteOffset });
}
