// An SRTM tile has no header. It is one degree of 16-bit heights, with both edges, so only its size can tell of a cut.
import { formatCount } from '../../base/wording.js';
import type { ByteSource } from '../byte-source.js';
import { DamageError } from '../faults.js';

/** The spacings, in arc-seconds, in which tiles are handed out. */
const SPACINGS = [0.5, 1, 2, 3, 6, 9, 15, 30];
const SQUARE_SIZES = SPACINGS.map((seconds) => 2 * (3600 / seconds + 1) ** 2);
/** Far north, tiles have half the columns. */
const TILE_SIZES = [...SQUARE_SIZES, 2 * 1801 * 3601];

export async function checkSrtm({ path, size }: ByteSource): Promise<void> {
  if (TILE_SIZES.includes(size)) return;
  const problem = `it has ${formatCount(size)} bytes, and an SRTM tile has 2 x n x n, such as 2,884,802 or 25,934,402`;
  throw new DamageError(path, size < 25_934_402 ? 'truncated' : 'size-mismatch', problem, { byteOffset: size });
}
