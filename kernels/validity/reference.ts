import { type DataType, dataTypeOf, newPlane, type Plane } from '../samples.js';

/** Programs write the lowest float32 as nodata with anything from 5 to 17 digits, so all of those must match it. */
const FLOAT32_EXTREME = Math.fround(3.4028e38);

/** A sample is valid when it lies strictly between the limits and differs from `nodata`. NaN never is. */
export interface ValidRange {
  above: number;
  below: number;
  /** In the band's own type. NaN when no sample can equal it. */
  nodata: number;
}

export function validRange(dataType: DataType, nodata: number | undefined): ValidRange {
  const range = { above: -Infinity, below: Infinity, nodata: Number.NaN };
  if (nodata === undefined) return range;
  const cell = newPlane(dataType, 1).fill(nodata);
  if (dataType !== 'float32') return cell[0] === nodata ? { ...range, nodata } : range;
  if (cell[0] <= -FLOAT32_EXTREME) range.above = -FLOAT32_EXTREME;
  if (cell[0] >= FLOAT32_EXTREME) range.below = FLOAT32_EXTREME;
  return { ...range, nodata: cell[0] };
}

/** Sets `valid` to 0 where the plane is nodata, NaN or infinite. */
export function markInvalidReference(plane: Plane, nodataValue: number | undefined, valid: Uint8Array): void {
  const { above, below, nodata } = validRange(dataTypeOf(plane), nodataValue);
  for (let i = 0; i < valid.length; i++) {
    const value = plane[i];
    if (!(value > above && value < below) || value === nodata) valid[i] = 0;
  }
}
