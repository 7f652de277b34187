// Opens either kind of NetCDF by its content. Each kind's library is loaded only for a file of that kind.
import { InputError } from '../../base/errors.js';
import { openByteSource } from '../byte-source.js';
import { checkHdf5 } from '../containers/hdf5.js';
import { readRange } from '../faults.js';
import { CONTENT, describeContent } from '../signature.js';
import type { NetCdfFile, Variable } from './netcdf-file.js';

/** NetCDF fills floats that were never written with about 9.97e36. */
const UNWRITTEN = 9.9e36;

export async function openNetCdf(path: string): Promise<NetCdfFile> {
  const source = openByteSource(path);
  try {
    const kind = describeContent(await readRange(source, 0, Math.min(source.size, 8), 'the signature'));
    if (kind === CONTENT.netCdf) return await (await import('./classic.js')).openClassic(source);
    if (kind !== CONTENT.hdf5) throw new InputError('bad-netcdf', `${path} is not a NetCDF file. Check the path.`);
    await checkHdf5(source, 0);
  } catch (error) {
    source.close();
    throw error;
  }
  source.close();
  return (await import('./netcdf4.js')).openNetCdf4(path);
}

/** `count` values, `stride` apart from `first`, with the usual scaling, and with NaN for those marked as missing. */
export async function unpackedValues(
  variable: Variable,
  { first, stride, count }: { first: number; stride: number; count: number },
): Promise<Float64Array> {
  const numberOf = (name: string): number | undefined => {
    const value = variable.attributes.get(name);
    return Array.isArray(value) ? value[0] : undefined;
  };
  const [fill, missing, scale = 1, offset = 0] = ['_FillValue', 'missing_value', 'scale_factor', 'add_offset'].map(
    numberOf,
  );
  const stored = await variable.read();
  const values = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    const value = stored[first + i * stride];
    values[i] =
      value === fill || value === missing || Math.abs(value) > UNWRITTEN ? Number.NaN : scale * value + offset;
  }
  return values;
}
