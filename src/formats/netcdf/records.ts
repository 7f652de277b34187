// In NetCDF-4 each variable stores only the records that were written to it. The others read as its fill value.
import { newPlane, type Plane } from '../../../kernels/samples.js';
import { InputError } from '../../base/errors.js';
import { MAX_BLOCK_BYTES } from '../raster-file.js';
import { indicesAt, numberOf, product, type Slab, stridesOf, type Variable } from './netcdf-file.js';
import { byteSizeOf, DEFAULT_FILLS, planeTypeOf } from './numbers.js';

/** The variable as if it had been written up to `shape`. */
export function padded(path: string, variable: Variable, shape: number[]): Variable {
  const { type, name } = variable;
  if (!type || shape.every((length, axis) => length === variable.shape[axis])) return variable;
  const fill = numberOf(variable, '_FillValue') ?? DEFAULT_FILLS[type] ?? (type === 'int8' ? -127 : 255);
  const read = async ({ start, count }: Slab): Promise<Plane> => {
    if (product(count) * byteSizeOf(type) > MAX_BLOCK_BYTES)
      throw new InputError('too-large', `${path}: ${name} is over 1 GiB, which is the limit. Split the file.`);
    const written = count.map((length, axis) => Math.max(0, Math.min(length, variable.shape[axis] - start[axis])));
    const values = await variable.read({ start, count: written });
    if (values.length === product(count)) return values;
    const plane = newPlane(planeTypeOf(type), product(count)).fill(fill);
    const strides = stridesOf(count);
    const rowLength = written[written.length - 1];
    for (let from = 0; from < values.length; from += rowLength) {
      const to = indicesAt(from, written).reduce((total, index, axis) => total + index * strides[axis], 0);
      plane.set(values.subarray(from, from + rowLength), to);
    }
    return plane;
  };
  return { ...variable, shape, read };
}
