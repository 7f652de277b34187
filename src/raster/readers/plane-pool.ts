// A mosaic opens and closes thousands of readers. Left to the garbage collector, their planes would pile up.
import { bytesPerSample, type DataType, dataTypeOf, newPlane, type Plane } from '../../../kernels/samples.js';

const MOST_POOLED_BYTES = 32 * 2 ** 20;
/** Longer planes are few, and are made to measure. */
const MOST_ROUNDED_LENGTH = 2 ** 20;

/** By type and length. */
const pool = new Map<string, Plane[]>();
let pooledBytes = 0;

/** At least this long, and with any values in it. */
export function takePlane(dataType: DataType, least: number): Plane {
  const length = least > MOST_ROUNDED_LENGTH ? least : 2 ** Math.ceil(Math.log2(least));
  const plane = pool.get(`${dataType} ${length}`)?.pop();
  if (plane) pooledBytes -= length * bytesPerSample(dataType);
  return plane ?? newPlane(dataType, length);
}

/** Takes back a plane that nothing refers to any more. */
export function givePlane(plane: Plane): void {
  if (plane.length > MOST_ROUNDED_LENGTH || pooledBytes + plane.byteLength > MOST_POOLED_BYTES) return;
  const key = `${dataTypeOf(plane)} ${plane.length}`;
  if (!pool.get(key)?.push(plane)) pool.set(key, [plane]);
  pooledBytes += plane.byteLength;
}
