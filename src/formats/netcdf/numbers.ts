// From a variable's bytes to its numbers.
import { bytesOf, type DataType, newPlane, type Plane } from '../../../kernels/samples.js';
import { widenHalfFloats } from '../tiff/samples.js';

export type NumberType = DataType | 'int64' | 'uint64' | 'float16';

/** What NetCDF puts where nothing was written. In bytes it is taken as data. */
export const DEFAULT_FILLS: Partial<Record<NumberType, number>> = {
  int16: -32767,
  uint16: 65535,
  int32: -2147483647,
  uint32: 4294967295,
  int64: -(2 ** 63),
  uint64: 2 ** 64,
  float32: 15 * 2 ** 119,
  float64: 15 * 2 ** 119,
};

export function byteSizeOf(type: NumberType): number {
  return Number(type.replace(/\D+/, '')) / 8;
}

export function planeTypeOf(type: NumberType): DataType {
  if (type === 'int64' || type === 'uint64') return 'float64';
  return type === 'float16' ? 'float32' : type;
}

/** A plane of its own, made from little-endian bytes or big-endian ones. */
export function decodeNumbers(bytes: Uint8Array, type: NumberType, isBigEndian = false): Plane {
  const size = byteSizeOf(type);
  const plane = newPlane(planeTypeOf(type), bytes.length / size);
  bytesOf(plane).set(bytes);
  const stored = Buffer.from(plane.buffer, 0, bytes.length);
  if (isBigEndian && size === 2) stored.swap16();
  if (isBigEndian && size === 4) stored.swap32();
  if (isBigEndian && size === 8) stored.swap64();
  if (type === 'float16') widenHalfFloats(plane, plane.length);
  if (type === 'int64' || type === 'uint64') {
    const integers = type === 'int64' ? new BigInt64Array(plane.buffer) : new BigUint64Array(plane.buffer);
    for (let i = 0; i < plane.length; i++) plane[i] = Number(integers[i]);
  }
  return plane;
}
