// NetCDF-4 is HDF5, and is read by the HDF5 library itself, as WebAssembly.
import { resolve } from 'node:path';
import { type Attribute, Dataset, File, ready } from 'h5wasm/node';
import { InputError, messageOf } from '../../base/errors.js';
import { DamageError, unsupported } from '../faults.js';
import type { Attributes, AttributeValue, NetCdfFile } from './netcdf-file.js';

/** HDF5's classes of types. */
const [INTEGER, FLOAT, STRING] = [0, 1, 3];

function attributesOf(stored: Record<string, Attribute>): Attributes {
  const entries = Object.entries(stored).flatMap(([name, attribute]): [string, AttributeValue][] => {
    const { type } = attribute.metadata;
    if (![INTEGER, FLOAT, STRING].includes(type)) return [];
    const values = [attribute.json_value ?? []].flat();
    return [[name, type === STRING ? values.join(' ') : values.map(Number)]];
  });
  return new Map(entries);
}

/** The library throws its whole stack of faults, of which the last is the cause. */
function guarded<Result>(path: string, operation: () => Result): Result {
  try {
    return operation();
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause = [...messageOf(error).matchAll(/\(\): (.*)/g)].at(-1)?.[1] ?? 'a fault in its structure';
    if (/filter|plugin/i.test(cause)) throw unsupported(path, 'a compression other than deflate', 'nccopy -F none');
    throw new DamageError(path, 'bad-structure', `HDF5 cannot read it (${cause})`);
  }
}

export async function openNetCdf4(path: string): Promise<NetCdfFile> {
  // Otherwise it prints its faults, and carries on.
  (await ready).activate_throwing_error_handler();
  const file = guarded(path, () => new File(resolve(path), 'r'));
  const datasetOf = (name: string): Dataset => {
    const found = file.get(name);
    if (found instanceof Dataset && [INTEGER, FLOAT].includes(found.metadata.type)) return found;
    throw new InputError('bad-netcdf', `${path}: ${name} is not a variable of numbers. Check the path.`);
  };
  return guarded(path, () => ({
    attributes: attributesOf(file.attrs),
    variableNames: file.keys(),
    variable: (name) =>
      guarded(path, () => {
        const dataset = datasetOf(name);
        const read = (): ArrayLike<number> => {
          const values = dataset.value as ArrayLike<number>;
          return dataset.metadata.type === FLOAT ? values : Float64Array.from(values, Number);
        };
        return {
          shape: dataset.shape ?? [],
          attributes: attributesOf(dataset.attrs),
          read: async () => guarded(path, read),
        };
      }),
    close: () => void file.close(),
  }));
}
