// A model's raster, sampled in the pixel under each station. Only the blocks under stations are read.

import { bytesPerSample } from '../../../../kernels/samples.js';
import { InputError, type Notify, warning } from '../../../base/errors.js';
import { counted, listed } from '../../../base/wording.js';
import { pointsByBlock, pointsLane } from '../../../pipeline/points-lane.js';
import { planWindows } from '../../../pipeline/windows.js';
import type { NamedGrid } from '../../../raster/alignment.js';
import type { FileBand } from '../../../raster/bands.js';
import { listBands, pickBands } from '../../../raster/bands.js';
import { describeGrid } from '../../../raster/crs.js';
import { intersection, type Point, wholeWindow } from '../../../raster/grid.js';
import { openDataset } from '../../../raster/recipe/inputs.js';
import { stackBands } from '../../../raster/recipe/stack.js';
import { isStored, pathsOf, type Scene, type Source } from '../../../raster/scene.js';
import { AS_STORED } from '../../../raster/units.js';
import { emptyGeometry, type Layer } from '../../../vector/features.js';
import { toPixelSpace } from '../../../vector/reproject.js';
import { blankCodes, type Network, type Station } from '../network.js';
import type { InputOptions } from '../options.js';
import { bandTimes } from './band-times.js';

/** A year of hours is thousands of bands, so a block is decoded for this many bytes of them at a time. */
const BATCH_BYTES = 2 ** 26;
const STREAM_BYTES = 2 ** 19;

function bandsAtOnce(image: Source): number {
  const { blockWidth, blockHeight, bandCount, dataType } = image;
  const storage = isStored(image) ? image.storage : undefined;
  // A band takes a plane for the block, and one for the part that has stations. One stored apart may take a stream too.
  const planeBytes = blockWidth * blockHeight * bytesPerSample(dataType);
  const isStoredApart = storage?.kind === 'tiff' && storage.samplesPerBlock < bandCount;
  return Math.ceil(BATCH_BYTES / (2 * planeBytes + (isStoredApart ? STREAM_BYTES : 0)));
}

/** Each station's pixel. Undefined if it has no position, or lies outside. */
async function locate(
  stations: readonly Station[],
  raster: NamedGrid,
  { data, attributes }: InputOptions,
  notify: Notify,
): Promise<(Point | undefined)[]> {
  if (!raster.grid.transform)
    throw new InputError(
      'no-georeference',
      `${raster.path} has no geotransform, so stations cannot be placed on it. Georeference it first.`,
    );
  const unplaced = stations.filter(({ position }) => !position).map(({ site }) => site);
  if (unplaced.length === stations.length)
    throw new InputError(
      'no-positions',
      `${attributes ?? data} gives no longitudes and latitudes, at which to sample ${raster.path}. Add columns lon and lat, name yours with --remap lon=COLUMN,lat=COLUMN, or pass --attributes.`,
    );
  if (unplaced.length > 0)
    notify(warning('no-positions', `No longitude and latitude is given for ${listed(unplaced, 10)}.`));

  const features = stations.map(({ position }) => ({
    geometry: { ...emptyGeometry(), points: position ? [position] : [] },
    values: [],
  }));
  const layer: Layer = { path: attributes ?? data, crs: { epsg: 4326 }, fields: [], features };
  const cells = (await toPixelSpace(layer, raster, notify)).map((geometry): Point | undefined => {
    const [x, y] = geometry?.points[0]?.map(Math.floor) ?? [-1, -1];
    return intersection({ x, y, width: 1, height: 1 }, wholeWindow(raster.grid)) && [x, y];
  });
  const outside = stations.flatMap(({ site, position }, index) =>
    position && !cells[index] ? `${site} (${position.join(', ')})` : [],
  );
  const problem = `${raster.path} (${describeGrid(raster.grid)}) misses ${counted(outside.length, 'station')}: ${listed(outside, 5)}`;
  if (!cells.some(Boolean))
    throw new InputError(
      'outside-raster',
      `${problem}. Positions must be longitude and latitude, in degrees of WGS 84.`,
    );
  if (outside.length > 0) notify(warning('outside-raster', `${problem}.`));
  return cells;
}

/** For each station, its value in each band. */
async function sample(
  scene: Scene,
  cells: readonly (Point | undefined)[],
  signal?: AbortSignal,
): Promise<Float64Array[]> {
  const { bands, masks, grid } = scene;
  const plan = planWindows(bands.slice(0, 1), wholeWindow(grid), 1);
  // Down each column of blocks, since a huge tile is decoded as a stream, from its top.
  const columnOf = ([x]: Point): number => Math.floor(x / plan.block.width);
  const tasks = pointsByBlock(cells, plan).sort(
    ({ cells: [a] }, { cells: [b] }) => columnOf(a) - columnOf(b) || a[1] - b[1],
  );
  const values = cells.map(() => new Float64Array(bands.length).fill(Number.NaN));
  const batchSize = bandsAtOnce(bands[0].image);
  for (let first = 0; first < bands.length; first += batchSize) {
    const ownMasks = masks.map((mask) => ({ ...mask, owners: mask.owners?.map((owner) => owner - first) }));
    const lane = pointsLane({ kind: 'points', bands: bands.slice(first, first + batchSize), masks: ownMasks });
    try {
      for (const task of tasks) {
        const { columns } = await lane.run({ blocks: [task] });
        for (const [i, row] of task.rows.entries())
          for (let band = 0; band < columns.length; band++) values[row][first + band] = columns[band][i];
        // A signal is heard only between turns of the event loop.
        await new Promise(setImmediate);
        signal?.throwIfAborted();
      }
    } finally {
      await lane.close?.();
    }
  }
  return values;
}

/** Applies the scale and offset with which concentrations were packed into integers. */
function unpacker(bands: readonly FileBand[]): (value: number, band: number) => number {
  return (value, band) => {
    const { scale, offset } = bands[band].units ?? AS_STORED;
    return Number.isFinite(value) ? value * scale + offset : Number.NaN;
  };
}

export async function withRasterModel(
  network: Network,
  path: string,
  options: InputOptions,
  notify: Notify,
): Promise<Network> {
  const all = listBands([await openDataset(path)]);
  const bands = options.bands ? pickBands(all, options.bands) : all;
  const times = bandTimes(bands, options);
  const scene = await stackBands(bands, {}, notify);
  const sampled = await sample(scene, await locate(network.stations, scene.reference, options, notify), options.signal);
  const unpack = unpacker(bands);
  const stations = network.stations.map((station, index): Station => {
    const values = blankCodes(sampled[index], [-999, options.nodata]).map(unpack);
    const own = station.obs.times;
    // A mean holds at every time of the observations.
    return { ...station, mod: times ? { times, values } : { times: own, values: own.map(() => values[0]) } };
  });
  return {
    ...network,
    stations,
    isYearly: { obs: network.isYearly.obs, mod: !times && network.isYearly.obs },
    guess: times ? network.guess : { term: 'long', reason: 'the model has one band' },
    isModelMean: !times,
    paths: [...network.paths, ...new Set(pathsOf(scene))],
  };
}
