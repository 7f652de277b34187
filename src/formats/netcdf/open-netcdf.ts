// Opens either kind of NetCDF by its content. The HDF5 library is loaded only for a file that needs it.
import { InputError } from '../../base/errors.js';
import { type ByteSource, openByteSource } from '../byte-source.js';
import { checkHdf5, findHdf5Superblock } from '../containers/hdf5.js';
import { readRange } from '../faults.js';
import { CONTENT, describeContent } from '../signature.js';
import { openClassic } from './classic.js';
import { type NetCdfFile, numberOf, readWhole, type Variable } from './netcdf-file.js';
import { openNetCdf4 } from './netcdf4.js';

/** NetCDF fills floats that were never written with about 9.97e36. */
const UNWRITTEN = 9.9e36;

/** The source stays the caller's to close. */
export async function readNetCdf(source: ByteSource, { isTimed = true } = {}): Promise<NetCdfFile> {
  const kind = describeContent(await readRange(source, 0, Math.min(source.size, 8), 'the signature'));
  if (kind === CONTENT.netCdf) return openClassic(source);
  const superblock = await findHdf5Superblock(source);
  if (superblock === undefined)
    throw new InputError('bad-netcdf', `${source.path} is not a NetCDF file. Check the path.`);
  await checkHdf5(source, superblock);
  return openNetCdf4(source, isTimed);
}

/** For files of many small variables. Their reads have no time limit, as each would start a thread for it. */
export async function openNetCdf(path: string): Promise<NetCdfFile> {
  const source = openByteSource(path);
  try {
    const file = await readNetCdf(source, { isTimed: false });
    const close = (): void => {
      file.close();
      source.close();
    };
    return { ...file, close };
  } catch (error) {
    source.close();
    throw error;
  }
}

export async function usingNetCdf<T>(source: ByteSource, work: (file: NetCdfFile) => Promise<T>): Promise<T> {
  const file = await readNetCdf(source);
  try {
    return await work(file);
  } finally {
    file.close();
  }
}

/** `count` values, `stride` apart from `first`, with the usual scaling, and with NaN for those marked as missing. */
export async function unpackedValues(
  variable: Variable,
  { first, stride, count }: { first: number; stride: number; count: number },
): Promise<Float64Array> {
  const [fill, missing, scale = 1, offset = 0] = ['_FillValue', 'missing_value', 'scale_factor', 'add_offset'].map(
    (name) => numberOf(variable, name),
  );
  const stored = await readWhole(variable);
  const values = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    const value = stored[first + i * stride];
    values[i] =
      value === fill || value === missing || Math.abs(value) > UNWRITTEN ? Number.NaN : scale * value + offset;
  }
  return values;
}
