// Uncompressed NetCDF and HDF5 values have no checksum, so zeros in their place decode without a fault.
import { formatCount } from '../../base/wording.js';
import type { ByteSource } from '../../formats/byte-source.js';
import { zeroTailStart } from '../../formats/containers/zero-tail.js';
import { type Finding, finding } from './findings.js';

/** Sound HDF5 often ends in the unused part of a heap or a chunk. */
const LEAST_TAIL = { classic: { bytes: 2 ** 10, share: 0.01 }, hdf5: { bytes: 2 ** 13, share: 0.25 } };

export async function checkZeroTail(source: ByteSource, isHdf5: boolean): Promise<Finding[]> {
  const { bytes, share } = isHdf5 ? LEAST_TAIL.hdf5 : LEAST_TAIL.classic;
  const byteOffset = await zeroTailStart(source);
  const byteCount = source.size - byteOffset;
  if (byteCount < Math.max(bytes, share * source.size)) return [];
  const problem = `it ends in ${formatCount(byteCount)} bytes of zeros, from byte ${formatCount(byteOffset)}`;
  const doubt = 'Unless its last values are 0, it was not written to the end';
  return [finding('warning', 'zero-tail', `${problem}. ${doubt}`, { byteOffset })];
}
