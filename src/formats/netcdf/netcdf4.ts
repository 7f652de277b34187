// NetCDF-4 is HDF5, in which a dimension is a dataset that is attached to others as their scale.
import type { Metadata } from 'h5wasm';
import type { Plane } from '../../../kernels/samples.js';
import { InputError } from '../../base/errors.js';
import { range } from '../../math/integers.js';
import type { ByteSource } from '../byte-source.js';
import { unsupported } from '../faults.js';
import { MAX_BLOCK_BYTES } from '../raster-file.js';
import { decodeText } from '../text.js';
import { type Hdf5, Hdf5File } from './hdf5-library.js';
import {
  type AttributeValue,
  type Described,
  type NetCdfFile,
  product,
  type Slab,
  type Variable,
} from './netcdf-file.js';
import { decodeNumbers, type NumberType } from './numbers.js';
import { padded } from './records.js';

/** HDF5's classes of types. */
const [INTEGER, FLOAT, STRING, ENUM] = [0, 1, 3, 8];
/** The library's own filters have the numbers up to this: deflate, shuffle, Fletcher32, szip, N-bit and scale-offset. */
const LAST_OWN_FILTER = 6;
const FILTER_NAMES: Record<number, string> = {
  307: 'bzip2',
  32000: 'LZF',
  32001: 'Blosc',
  32004: 'LZ4',
  32015: 'Zstandard',
};
const MAX_ATTRIBUTE_BYTES = 2 ** 20;
/** How NetCDF-4 stores a variable that shares its name with a dimension, but is not its coordinate. */
const RENAMED = '_nc4_non_coord_';

function numberTypeOf({ type, size, signed }: Metadata): NumberType | undefined {
  if (type === FLOAT && [2, 4, 8].includes(size)) return `float${8 * size}` as NumberType;
  if (![INTEGER, ENUM].includes(type) || ![1, 2, 4, 8].includes(size)) return undefined;
  return `${signed ? '' : 'u'}int${8 * size}` as NumberType;
}

/** h5wasm cannot turn their bytes. */
function isBigEndianEnum({ type, littleEndian }: Metadata): boolean {
  return type === ENUM && !littleEndian;
}

/** Has the library fill some of its memory, and gives what `take` makes of that. */
function filled<Result>(
  hdf5: Hdf5,
  byteLength: number,
  fill: (at: bigint) => number,
  take: (bytes: Uint8Array) => Result,
): Result {
  const at = hdf5._malloc(Math.max(1, byteLength));
  if (at === 0) throw new Error('There is no memory.');
  try {
    // A chunk that was never written leaves its place untouched, if the file has no fill value.
    hdf5.HEAPU8.fill(0, at, at + byteLength);
    if (fill(BigInt(at)) < 0) throw new Error('The read failed.');
    return take(hdf5.HEAPU8.subarray(at, at + byteLength));
  } finally {
    hdf5._free(at);
  }
}

function textsIn(hdf5: Hdf5, bytes: Uint8Array, { vlen, size }: Metadata): string[] {
  if (vlen) {
    const pointers = [...new Uint32Array(bytes.slice().buffer)];
    const texts = pointers.map((pointer) => hdf5.UTF8ToString(pointer));
    for (const pointer of pointers) hdf5._free(pointer);
    return texts;
  }
  return range(bytes.length / size).map((index) =>
    decodeText(Buffer.from(bytes.subarray(index * size, (index + 1) * size))).replace(/\0.*/s, ''),
  );
}

function attributesAt(hdf5: Hdf5, id: bigint, path: string): Described {
  const described: Described = { attributes: new Map(), floatAttributes: new Set() };
  for (const name of hdf5.get_attribute_names(id, path)) {
    const metadata = hdf5.get_attribute_metadata(id, path, name);
    const type = numberTypeOf(metadata);
    const byteLength = metadata.size * metadata.total_size;
    if ((!type && metadata.type !== STRING) || !metadata.shape || !(byteLength <= MAX_ATTRIBUTE_BYTES)) continue;
    if (isBigEndianEnum(metadata)) continue;
    const fill = (at: bigint): number => hdf5.get_attribute_data(id, path, name, at);
    const take = (bytes: Uint8Array): AttributeValue =>
      type ? [...decodeNumbers(bytes, type)] : textsIn(hdf5, bytes, metadata).join(' ');
    described.attributes.set(name, filled(hdf5, byteLength, fill, take));
    if (metadata.type === FLOAT) described.floatAttributes.add(name);
  }
  return described;
}

/** The paths of all datasets. A link to another file is of another type, and is not followed. */
function datasetsIn(hdf5: Hdf5, id: bigint): string[] {
  const isPlain = (path: string): boolean =>
    !hdf5.get_external_link(id, path).filename && !hdf5.get_symbolic_link(id, path);
  return hdf5.get_names(id, '/', true).filter((path) => isPlain(path) && hdf5.get_type(id, path) === hdf5.H5G_DATASET);
}

function refusalOf(
  path: string,
  name: string,
  metadata: Metadata,
  filters: readonly { id: number; name: string }[],
): InputError | undefined {
  const missing = filters.find(({ id }) => id > LAST_OWN_FILTER);
  if (missing) {
    const filter = FILTER_NAMES[missing.id] ?? (missing.name || `number ${missing.id}`);
    return unsupported(path, `the HDF5 filter ${filter} for ${name}`, 'nccopy -F none, or h5repack -f GZIP=4');
  }
  if (isBigEndianEnum(metadata)) return unsupported(path, `a big-endian enumeration for ${name}`, 'h5repack --native');
  // The library would give fill values in place of those that it cannot reach.
  if (metadata.virtual_sources?.some(({ file_name }) => file_name !== '.'))
    return unsupported(path, `other files for the values of ${name}`, 'h5repack -l CONTI');
  if (metadata.chunks && product(metadata.chunks) * metadata.size > MAX_BLOCK_BYTES / 2)
    return new InputError(
      'too-large',
      `${path}: ${name} has chunks of over 512 MiB, which is the limit. Make them smaller with nccopy -c.`,
    );
  return undefined;
}

async function variableAt(
  file: Hdf5File,
  path: string,
  name: string,
  dataset: string,
): Promise<Variable & { isUnlimited: boolean[] }> {
  const what = `the variable ${name}`;
  const { metadata, filters, described } = await file.run(what, (hdf5, id) => ({
    metadata: hdf5.get_dataset_metadata(id, dataset),
    filters: hdf5.get_dataset_filters(id, dataset),
    described: attributesAt(hdf5, id, dataset),
  }));
  const shape = metadata.shape ?? [0];
  const isBareDimension = String(described.attributes.get('NAME')).startsWith('This is a netCDF dimension but not');
  const type = isBareDimension ? undefined : numberTypeOf(metadata);
  const refusal = refusalOf(path, name, metadata, filters);

  const readBytes = async <Result>({ start, count }: Slab, take: (bytes: Uint8Array) => Result): Promise<Result> => {
    if (refusal) throw refusal;
    const byteLength = product(count) * metadata.size;
    if (byteLength === 0) return take(new Uint8Array(0));
    if (byteLength > MAX_BLOCK_BYTES)
      throw new InputError('too-large', `${path}: ${what} is over 1 GiB, which is the limit. Split the file.`);
    const [counts, starts, strides] = [count, start, count.map(() => 1)].map((list) =>
      list.length > 0 ? list.map(BigInt) : null,
    );
    return file.run(what, (hdf5, id) => {
      const fill = (at: bigint): number => {
        const status = hdf5.get_dataset_data(id, dataset, counts, starts, strides, at);
        // The library takes memory of its own for each value of varying length.
        if (!type && status >= 0) hdf5.reclaim_vlen_memory_count(id, dataset, '', at, counts ?? [1n]);
        return status;
      };
      return filled(hdf5, byteLength, fill, take);
    });
  };
  const read = async (slab: Slab): Promise<Plane> => {
    if (!type) throw unsupported(path, `values that are no numbers in ${what}`, 'ncap2');
    return readBytes(slab, (bytes) => decodeNumbers(bytes, type));
  };
  const opaque = { byteSize: metadata.size, decode: (slab: Slab) => readBytes(slab, () => {}) };
  const dimensions = (): Promise<string[]> =>
    file.run(what, (hdf5, id) => {
      if (shape.length === 1 && described.attributes.get('CLASS') === 'DIMENSION_SCALE') return [name];
      const hasScales = hdf5.get_attribute_names(id, dataset).includes('DIMENSION_LIST');
      return shape.map((_, axis) =>
        ((hasScales && hdf5.get_attached_scales(id, dataset, axis)[0]) || '').replace(/^\//, ''),
      );
    });
  return {
    name,
    type,
    shape,
    chunks: metadata.chunks ?? undefined,
    filters: filters.map((filter) => filter.name),
    refusal: refusal && { code: refusal.code, message: refusal.message },
    ...described,
    dimensions,
    read,
    opaque: type || isBareDimension ? undefined : opaque,
    isUnlimited: shape.map((_, axis) => (metadata.maxshape?.[axis] ?? 0) > Number.MAX_SAFE_INTEGER),
  };
}

/** An unlimited dimension is as long as the longest variable along it. */
async function unlimitedLengths(
  file: Hdf5File,
  path: string,
  datasets: Iterable<string>,
): Promise<Map<string, number>> {
  const lengths = new Map<string, number>();
  for (const dataset of datasets) {
    const { shape, isUnlimited, dimensions } = await variableAt(file, path, dataset, dataset);
    if (!isUnlimited.includes(true)) continue;
    for (const [axis, name] of (await dimensions()).entries())
      if (name && isUnlimited[axis]) lengths.set(name, Math.max(shape[axis], lengths.get(name) ?? 0));
  }
  return lengths;
}

export async function openNetCdf4(source: ByteSource, isTimed: boolean): Promise<NetCdfFile> {
  const file = new Hdf5File(source, isTimed);
  try {
    const root = await file.run('it', (hdf5, id) => attributesAt(hdf5, id, '/'));
    const paths = await file.run('its list of variables', datasetsIn);
    const datasets = new Map(paths.map((path) => [path, path]));
    for (const path of paths.filter((each) => each.includes(RENAMED))) {
      datasets.delete(path);
      datasets.set(path.replace(RENAMED, ''), path);
    }
    const format = root.attributes.has('_NCProperties') || root.attributes.has('Conventions') ? 'NetCDF' : 'HDF5';
    let lengths: Map<string, number> | undefined;
    return {
      path: source.path,
      format,
      ...root,
      variableNames: [...datasets.keys()],
      async variable(name) {
        const dataset = datasets.get(name);
        if (dataset === undefined) return undefined;
        const variable = await variableAt(file, source.path, name, dataset);
        if (format === 'HDF5' || !variable.isUnlimited.includes(true)) return variable;
        lengths ??= await unlimitedLengths(file, source.path, paths);
        const shape = (await variable.dimensions()).map((each, axis) => lengths?.get(each) ?? variable.shape[axis]);
        return padded(source.path, variable, shape);
      },
      close: () => file.close(),
    };
  } catch (error) {
    file.close();
    throw error;
  }
}
