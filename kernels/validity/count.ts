import { dataTypeOf, isFloat, type Plane } from '../samples.js';

/** The samples that are infinite, other than as the nodata value. */
export function countInfinite(plane: Plane, nodata: number | undefined): number {
  // They are rare, and a search is much quicker than a count.
  if (!isFloat(dataTypeOf(plane)) || !(plane.includes(Infinity) || plane.includes(-Infinity))) return 0;
  let count = 0;
  for (let i = 0; i < plane.length; i++) if (Math.abs(plane[i]) === Infinity && plane[i] !== nodata) count++;
  return count;
}
