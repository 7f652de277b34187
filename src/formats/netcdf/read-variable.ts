// A variable as a raster. Its dimensions other than x and y become bands, the last of them varying fastest.
import { posix } from 'node:path';
import { bytesPerSample } from '../../../kernels/samples.js';
import { InputError, type Notice, type Notify } from '../../base/errors.js';
import { matchName } from '../../base/names.js';
import { formatCount, listed, quoted, rounded } from '../../base/wording.js';
import { range } from '../../math/integers.js';
import type { ByteSource } from '../byte-source.js';
import type { Band, RasterFile } from '../raster-file.js';
import { joinVariable } from '../variable-path.js';
import { type Axes, type Axis, axesOf, coordinatesOf } from './axes.js';
import { type Described, indicesAt, type NetCdfFile, product, textOf, type Variable } from './netcdf-file.js';
import { planeTypeOf } from './numbers.js';
import { usingNetCdf } from './open-netcdf.js';
import { placeOf } from './place.js';
import { datesOf } from './times.js';
import { type Meaning, meaningOf } from './values.js';
import { isRaster, type RasterVariable, rastersIn, SeveralVariablesError } from './variables.js';

const MAX_BANDS = 2 ** 18;
const MAX_SIDE = 2 ** 24;
const BLOCK_PIXELS = 2 ** 16;
/** Of a block in all bands: what small chunks are gathered up to, and what a large one is cut down to. */
const BLOCK_BYTES = { usual: 2 ** 24, most: 2 ** 27 };
const INNER_ATTRIBUTE = /^(_NC|_Netcdf4|_nc3|CLASS$|NAME$|DIMENSION_LABELS$)/;

function argumentsFor(path: string, rasters: readonly RasterVariable[]): string {
  return listed(rasters.map(({ name }) => joinVariable({ file: path, variable: name })));
}

async function chooseVariable(file: NetCdfFile, name: string | undefined): Promise<Variable> {
  const { path, variableNames } = file;
  const matches =
    name === undefined || variableNames.includes(name)
      ? []
      : matchName(
          variableNames.map((each) => posix.basename(each)),
          name,
        );
  const named =
    name === undefined ? undefined : await file.variable(matches.length === 1 ? variableNames[matches[0]] : name);
  if (named && isRaster(named)) return named;
  const rasters = await rastersIn(file);
  if (rasters.length === 0)
    throw new InputError(
      'not-a-raster',
      `${path} has no variable of numbers with two dimensions or more, so it holds no raster. Check the path.`,
    );
  const remedy = `Give one of ${argumentsFor(path, rasters)}`;
  if (name !== undefined) {
    const problem = named
      ? `${quoted(name)} is not an array of numbers with two dimensions or more`
      : `it has no variable ${quoted(name)}`;
    throw new InputError('no-such-variable', `Cannot read ${path}: ${problem}. ${remedy}.`);
  }
  if (rasters.length > 1) throw new SeveralVariablesError(file, rasters, remedy);
  return (await file.variable(rasters[0].name)) as Variable;
}

/** Blocks are made of whole chunks where memory allows. */
function blockSizeOf(
  { chunks }: Variable,
  { x, y }: Axes,
  pixelBytes: number,
): { blockWidth: number; blockHeight: number } {
  const pixels = Math.min(BLOCK_PIXELS, Math.ceil(BLOCK_BYTES.usual / pixelBytes));
  const [chunkWidth, chunkHeight] = chunks
    ? [chunks[x.index], chunks[y.index]]
    : x.index > y.index
      ? [x.length, 1]
      : [1, 1];
  const gathered = (side: number, wanted: number): number => side * Math.max(1, Math.floor(wanted / side));
  const blockWidth = Math.min(x.length, gathered(chunkWidth, Math.sqrt(pixels)));
  const height = Math.min(y.length, gathered(chunkHeight, pixels / blockWidth));
  const partCount = Math.ceil((blockWidth * height * pixelBytes) / BLOCK_BYTES.most);
  return { blockWidth, blockHeight: Math.ceil(height / partCount) };
}

/** For each step along the axis, its coordinate and its part of a band's name. */
async function stepsAlong({ name, length, coordinate }: Axis): Promise<{ value: number; label: string }[]> {
  const values = coordinate ? [...(await coordinatesOf(coordinate))] : range(length).map((index) => index + 1);
  const dates =
    coordinate && datesOf(values, textOf(coordinate, 'units'), textOf(coordinate, 'calendar').toLowerCase());
  const digits = coordinate?.type === 'float32' ? 7 : 12;
  return values.map((value, index) => ({
    value,
    label: dates?.[index] ?? `${name}${coordinate ? '' : '_'}${rounded(value, digits)}`,
  }));
}

async function bandsOf(variable: Variable, others: readonly Axis[], { missing, metadata }: Meaning): Promise<Band[]> {
  const steps: Awaited<ReturnType<typeof stepsAlong>>[] = [];
  for (const axis of others) steps.push(await stepsAlong(axis));
  const lengths = others.map(({ length }) => length);
  return range(product(lengths)).map((band) => {
    const own = indicesAt(band, lengths).map((index, axis) => steps[axis][index]);
    // A file for each day should give each day's band the same name.
    const labels = own.filter((_, axis) => lengths[axis] > 1).map(({ label }) => label);
    const places = own.map(({ value }, axis) => [`NETCDF_DIM_${others[axis].name}`, String(value)]);
    return {
      description: [posix.basename(variable.name), ...labels].join('_'),
      nodata: missing?.nodata,
      metadata: { ...metadata, ...Object.fromEntries(places) },
    };
  });
}

/** Under GDAL's keys. */
function itemsOf(owner: string, described: Described | undefined): [string, string][] {
  const shown = [...(described?.attributes ?? [])].filter(([name]) => !INNER_ATTRIBUTE.test(name));
  return shown.map(([name, value]) => [`${owner}#${name}`, String(value)]);
}

function layoutOf({ name, chunks, filters }: Variable, isBottomUp: boolean): string {
  const storage = chunks ? `chunks of ${chunks.join(' x ')}` : 'contiguous';
  return [`variable ${name}`, storage, ...filters, ...(isBottomUp ? ['bottom-up'] : [])].join(', ');
}

async function rasterOf(file: NetCdfFile, name: string | undefined): Promise<RasterFile> {
  const variable = await chooseVariable(file, name);
  const path = joinVariable({ file: file.path, variable: name && variable.name });
  const notices: Notice[] = [];
  const notify: Notify = (notice) => notices.push(notice);
  const tooLarge = (problem: string): InputError =>
    new InputError('too-large', `${path} has ${problem}, which is the limit. Cut it down with ncks -d.`);
  if (variable.shape.some((length) => length > MAX_SIDE))
    throw tooLarge(`a dimension longer than ${formatCount(MAX_SIDE)}`);
  const axes = await axesOf(file, variable);
  const { x, y, others } = axes;
  const bandCount = product(others.map(({ length }) => length));
  if (bandCount > MAX_BANDS) throw tooLarge(`over ${formatCount(MAX_BANDS)} bands`);

  const { grid, isBottomUp } = await placeOf(path, file, variable, axes, notify);
  const meaning = meaningOf(path, file, variable, variable.type ?? 'float64', notify);
  const dataType = planeTypeOf(meaning.type);
  return {
    path,
    format: file.format,
    layout: layoutOf(variable, isBottomUp),
    grid,
    image: {
      path,
      width: x.length,
      height: y.length,
      ...blockSizeOf(variable, axes, bandCount * bytesPerSample(dataType)),
      bandCount,
      dataType,
      storedType: meaning.type,
      storage: {
        kind: 'netcdf',
        variable: variable.name,
        xAxis: x.index,
        yAxis: y.index,
        isBottomUp,
        missing: meaning.missing,
      },
      refusal: variable.refusal,
    },
    bands: await bandsOf(variable, others, meaning),
    hasAlpha: false,
    classNames: meaning.classNames,
    overviews: [],
    metadata: Object.fromEntries([
      ...itemsOf(posix.basename(variable.name), variable),
      ...others.flatMap((axis) => itemsOf(axis.name, axis.coordinate)),
      ...itemsOf('NC_GLOBAL', file),
    ]),
    sidecars: [],
    notices,
  };
}

/** Without a name, the file must have just one raster. */
export function readVariable(source: ByteSource, name?: string): Promise<RasterFile> {
  return usingNetCdf(source, (file) => rasterOf(file, name));
}
