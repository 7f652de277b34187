// Finds a value that no pixel has, to serve as nodata. Values are ticked off in a table that has a slot for each value
// of an 8- or 16-bit type, and for the least and the greatest 32,768 of a wider one.
import {
  bytesPerSample,
  type DataType,
  dataTypeOf,
  isFloat,
  type Plane,
  valueRange,
} from '../../../kernels/samples.js';

/** Floats need no slots, because NaN is always free. */
export function newUsedValues(dataType: DataType): Uint8Array {
  return new Uint8Array(isFloat(dataType) ? 0 : 256 ** Math.min(bytesPerSample(dataType), 2));
}

export function markUsed(plane: Plane, valid: Uint8Array | undefined, used: Uint8Array): void {
  if (used.length === 0) return;
  const [least, most] = valueRange(dataTypeOf(plane));
  const [half, last] = [used.length / 2, used.length - 1];
  for (let i = 0; i < plane.length; i++) {
    if (valid?.[i] === 0) continue;
    if (plane[i] - least < half) used[plane[i] - least] = 1;
    else if (most - plane[i] < half) used[last - (most - plane[i])] = 1;
  }
}

/** The type's least value if that is free, or else the greatest free one. It is none of the `reserved`. */
export function freeValue(
  dataType: DataType,
  reserved: readonly number[],
  used = newUsedValues(dataType),
): number | undefined {
  if (isFloat(dataType)) return Number.NaN;
  const [least, most] = valueRange(dataType);
  const taken = new Set(reserved);
  if (!used[0] && !taken.has(least)) return least;
  for (let slot = used.length - 1; slot > 0; slot--) {
    const value = slot < used.length / 2 ? least + slot : most - (used.length - 1 - slot);
    if (!used[slot] && !taken.has(value)) return value;
  }
  return undefined;
}
