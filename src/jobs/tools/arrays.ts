// Rasters as ndarrays of shape [band, y, x], and their samples as [pixel, band].

import ndarray, { type NdArray } from 'ndarray';
import { commonType, DATA_TYPES, type DataType, newPlane, type Plane } from '../../../kernels/samples.js';
import { InputError } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import { formatCount } from '../../base/wording.js';
import { usingArchives } from '../../formats/archives/unpacked.js';
import { checkOutputs, writingOutputs } from '../../formats/output-file.js';
import type { Grid } from '../../formats/raster-file.js';
import { encodeBands } from '../../formats/tiff/encode-tiles.js';
import { range } from '../../math/integers.js';
import { hooksOf, type JobOptions, notifier } from '../../pipeline/job.js';
import { RasterOutput } from '../../pipeline/raster-output.js';
import { readArea } from '../../pipeline/read-area.js';
import { cellsOf, cropGrid, pixelCountOf, wholeWindow } from '../../raster/grid.js';
import { openScene, tellOfUnusedUnits } from '../../raster/recipe/open-scene.js';
import { type SceneRequest, sceneRequestOf } from '../../raster/recipe/options.js';
import { checkArray, checkPlacement, writableCrs } from './check-array.js';
import { fits } from './copy.js';
import { holdsClasses, type RasterOutputOptions, type RasterSummary, summaryOf, tileFormatFor } from './run-tool.js';

export interface ReadWindowOptions extends SceneRequest, JobOptions {}

export interface RasterWindow {
  /** [band, y, x], in the smallest type that holds every band's. */
  data: NdArray<Plane>;
  /** [y, x]: 1 where every band is valid. */
  valid: NdArray<Uint8Array>;
  bands: string[];
  /** Where the window lies, for `writeArray`. */
  grid: Grid;
}

export interface WriteArrayOptions extends RasterOutputOptions {
  /** From `readWindow`, or your own, such as `{ transform, crs: { epsg } }`. */
  grid?: Partial<Grid>;
  nodata?: number;
  /** A name for each band. */
  bands?: readonly string[];
}

const MAX_ARRAY_VALUES = 2 ** 31 - 1;
const TILES = { tileWidth: 256, tileHeight: 256 };

/** A view of each band of values that lie band after band. */
function planesOf(values: Plane, bandCount: number): Plane[] {
  const count = values.length / bandCount;
  return range(bandCount).map((band) => values.subarray(band * count, (band + 1) * count));
}

async function readArrays(options: ReadWindowOptions): Promise<RasterWindow> {
  const scene = await openScene(sceneRequestOf(options), hooksOf(options));
  tellOfUnusedUnits(options, notifier(options));
  const { area } = scene;
  const [count, bandCount] = [pixelCountOf(area), scene.bands.length];
  if (count * bandCount > MAX_ARRAY_VALUES) {
    throw new InputError(
      'too-large',
      `That is ${formatCount(count * bandCount)} values of ${scene.reference.path}, and the limit is 2.1 billion. Read a smaller window.`,
    );
  }
  const data = newPlane(commonType(scene.bands.map(({ image }) => image.dataType)), count * bandCount);
  const valid = await readArea(scene, area, planesOf(data, bandCount), options);
  return {
    data: ndarray(data, [bandCount, area.height, area.width]),
    valid: ndarray(valid, [area.height, area.width]),
    bands: scene.bands.map(({ name }) => name),
    grid: cropGrid(scene.grid, area),
  };
}

/** Reads a window of a scene, or all of it, into memory. */
export async function readWindow(options: ReadWindowOptions): Promise<RasterWindow> {
  checkOptions(options, ['rasters']);
  return usingArchives(() => readArrays(options));
}

function dataTypeOfArray({ dtype }: NdArray<Plane>): DataType {
  // Plain arrays hold float64, and buffers bytes.
  return DATA_TYPES.find((type) => type === dtype) ?? (/uint8|buffer/.test(dtype) ? 'uint8' : 'float64');
}

/** The array with three axes. A missing first axis has length 1. */
function asBands(array: NdArray<Plane>): NdArray<Plane> {
  checkArray(array);
  const { data, shape, stride, offset } = array;
  if (shape.length === 2 && !shape.includes(0)) return ndarray(data, [1, ...shape], [0, ...stride], offset);
  if (shape.length === 3 && !shape.includes(0)) return array;
  throw new InputError('bad-option', `The array has the shape [${shape}]. Give an ndarray of [band, y, x] or [y, x].`);
}

/** Copies between two arrays of [band, y, x], whatever their strides. */
function copyBands(target: NdArray<Plane>, source: NdArray<Plane>): void {
  // The package compiles some 200 functions as it loads, which a program that copies no array should not wait for.
  const ops: typeof import('ndarray-ops') = require('ndarray-ops');
  // Band by band, the inner loop runs along a row, and not across a pixel's few bands.
  for (let band = 0; band < source.shape[0]; band++) ops.assign(target.pick(band), source.pick(band));
}

/** Copies [band, y, x] to [pixel, band], the layout that learners take. Pixels are in reading order. */
export function toSamples(array: NdArray<Plane>): NdArray<Plane> {
  const source = asBands(array);
  const [bandCount, height, width] = source.shape;
  const samples = ndarray(newPlane(dataTypeOfArray(source), source.size), [width * height, bandCount]);
  copyBands(fromSamples(samples, { width, height }), source);
  return samples;
}

/** A view of [pixel, band], or of one value for each pixel, as [band, y, x]. */
export function fromSamples(samples: NdArray<Plane>, size: { width: number; height: number }): NdArray<Plane> {
  checkArray(samples);
  if (!Number.isInteger(size?.width) || !Number.isInteger(size.height))
    throw new InputError('bad-option', 'The size is missing. Give { width, height }, or the "grid" of a window.');
  const { width, height } = size;
  const {
    data,
    offset,
    shape: [count, bandCount = 1],
    stride: [pixelStride, bandStride = 0],
  } = samples;
  if (count !== width * height || samples.dimension > 2) {
    throw new InputError(
      'bad-option',
      `The array has the shape [${samples.shape}], but ${width} x ${height} pixels need [${width * height}] or [${width * height}, bands].`,
    );
  }
  return ndarray(data, [bandCount, height, width], [bandStride, width * pixelStride, pixelStride], offset);
}

/** Writes [band, y, x] or [y, x] as a GeoTIFF of the array's type. */
export async function writeArray(array: NdArray<Plane>, options: WriteArrayOptions): Promise<RasterSummary> {
  checkOptions(options, ['output']);
  const { output, nodata, signal } = options;
  const source = asBands(array);
  const [bandCount, height, width] = source.shape;
  checkPlacement(options, bandCount);
  const [grid, dataType] = [{ width, height, ...options.grid }, dataTypeOfArray(source)];
  if (grid.width !== width || grid.height !== height) {
    throw new InputError(
      'bad-option',
      `The array is ${width} x ${height} pixels, but its grid is ${grid.width} x ${grid.height}.`,
    );
  }
  if (nodata !== undefined && !fits(dataType, nodata))
    throw new InputError('bad-option', `The array's type, ${dataType}, cannot hold the nodata value ${nodata}.`);
  checkOutputs([output], [], options.overwrite, 'GeoTIFF', options.onNotice);

  const meaning = {
    dataType,
    nodata,
    metadata: {},
    bandNames: range(bandCount).map((band) => options.bands?.[band] ?? ''),
  };
  const description = {
    ...meaning,
    ...TILES,
    holdsClasses: holdsClasses(meaning, options),
    ...tileFormatFor(meaning, options.compress),
    grid: { ...grid, crs: await writableCrs(grid.crs) },
  };
  await writingOutputs(async (create) => {
    const file = new RasterOutput(create, output, description, options);
    for (const window of cellsOf(wholeWindow(grid), { width: TILES.tileWidth, height: TILES.tileHeight })) {
      signal?.throwIfAborted();
      const part = source.lo(0, window.y, window.x).hi(bandCount, window.height, window.width);
      const values = newPlane(dataType, part.size);
      copyBands(ndarray(values, part.shape), part);
      const planes = planesOf(values, bandCount);
      for (const tile of await encodeBands(planes, window, description)) file.add(tile);
    }
    await file.finish([]);
  });
  return summaryOf(output, description);
}
