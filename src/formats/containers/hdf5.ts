// HDF5's superblock gives the address at which the file ends. NetCDF-4 files are HDF5.
import type { ByteSource } from '../byte-source.js';
import { checkRange, DamageError, readRange, unsupported } from '../faults.js';
import { CONTENT, describeContent } from '../signature.js';

/** By superblock version: where the size of an address is given, and where the addresses start. */
const LAYOUTS: [sizeAt: number, addressesAt: number][] = [
  [13, 24],
  [13, 28],
  [9, 12],
  [9, 12],
];

/** The superblock lies at 0, or after a user block of 512 bytes times a power of two. */
export async function findHdf5Superblock(source: ByteSource): Promise<number | undefined> {
  for (let at = 0; at + 8 <= source.size; at = Math.max(512, 2 * at)) {
    if (describeContent(await readRange(source, at, 8, 'the signature')) === CONTENT.hdf5) return at;
  }
  return undefined;
}

/** Gives the size that the superblock states, and throws if the file is shorter. */
export async function checkHdf5(source: ByteSource, start: number): Promise<number> {
  const head = await readRange(source, start, 16, 'the superblock');
  if (!LAYOUTS[head[8]]) throw unsupported(source.path, `version ${head[8]} of HDF5's superblock`);
  const [sizeAt, addressesAt] = LAYOUTS[head[8]];
  const size = head[sizeAt];
  if (![2, 4, 8].includes(size)) {
    throw new DamageError(source.path, 'bad-structure', `its superblock has addresses of ${size} bytes`, {
      byteOffset: start,
    });
  }
  const addresses = await readRange(source, start + addressesAt, 3 * size, 'the superblock');
  const [base, , end] = [0, 1, 2].map((index) =>
    Number(Buffer.concat([addresses.subarray(index * size, (index + 1) * size)], 8).readBigUInt64LE()),
  );
  // A user block that was put in front later is not counted in the addresses.
  checkRange(source, 0, end + start - base, 'its superblock', { byteOffset: source.size });
  return end + start - base;
}
