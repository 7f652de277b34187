// Covariates from rasters. They share one grid, though with `extents` they may cover different parts of it.

import { InputError, type Notify, note } from '../../../base/errors.js';
import type { Pipeline } from '../../../pipeline/pipeline.js';
import {
  type PointsJob,
  type PointsResult,
  type PointsTask,
  placesPerTask,
  pointsByBlock,
} from '../../../pipeline/points-lane.js';
import { planWindows } from '../../../pipeline/windows.js';
import { type Alignment, align, gridMismatch, isSameGrid } from '../../../raster/alignment.js';
import { listBands } from '../../../raster/bands.js';
import { describeGrid } from '../../../raster/crs.js';
import {
  coveringWindow,
  extentOf,
  intersection,
  type Point,
  toMap,
  toPixel,
  type Window,
  wholeWindow,
} from '../../../raster/grid.js';
import { openDataset } from '../../../raster/recipe/inputs.js';
import { stackBands } from '../../../raster/recipe/stack.js';
import { type Channel, type Mask, pathsOf, type Raster, realigned } from '../../../raster/scene.js';
import { checkRectified, warnOfOtherPlace } from '../../../raster/unrectified.js';
import type { Layer } from '../../../vector/features.js';
import { missesRaster, toPixelSpace } from '../../../vector/reproject.js';
import type { Extents } from '../config/blocks.js';
import type { Config } from '../config/config.js';
import type { Columns, Covariate, Covariates, Site } from './covariates.js';
import { distinctNames } from './file-names.js';

/** The pixels of `limit` that the extents touch. */
export function windowOf({ bounds, inPixels, place }: Extents, reference: Raster, limit: Window): Window {
  if (!inPixels) checkRectified(reference);
  const { height, transform } = reference.grid;
  const isNorthUp = !transform || transform[5] < 0;
  const toGrid = ([x, y]: Point): Point =>
    inPixels || !transform ? [x, isNorthUp ? height - y : y] : toPixel(transform, [x, y]);
  const far = 1e15;
  const [minX = -far, minY = -far, maxX = far, maxY = far] = bounds;
  const [left, top, right, bottom] = extentOf([toGrid([minX, minY]), toGrid([maxX, maxY])]);
  const within = [
    Math.max(left, limit.x),
    Math.max(top, limit.y),
    Math.min(right, limit.x + limit.width),
    Math.min(bottom, limit.y + limit.height),
  ] as const;
  const window = intersection(coveringWindow(within), limit);
  if (window) return window;
  const units = inPixels ? 'pixels from the south-west corner' : 'that CRS, or set pixel_coordinates';
  throw new InputError(
    'outside-raster',
    `${place}: the extents miss ${reference.path} (${describeGrid(reference.grid)}). Give them in ${units}.`,
  );
}

/** How a file lies on the reference's grid, and the part of that grid which it covers. */
export async function placeOnGrid(reference: Raster, file: Raster, mayDiffer: boolean): Promise<[Alignment, Window]> {
  const { transform, width, height } = file.grid;
  if (transform && (transform[2] !== 0 || transform[4] !== 0))
    throw new InputError(
      'rotated-grid',
      `${file.path} has a rotated grid. Make it north-up, for instance with gdalwarp.`,
    );
  const alignment = await align(reference, file);
  const { x, y } = alignment;
  if (![x, y].every(({ scale, offset }) => scale === 1 && Number.isInteger(offset)))
    throw gridMismatch(
      reference,
      file,
      'is on another grid than',
      'Bring them to one grid, for instance with gdalwarp.',
    );
  const isSame = isSameGrid(alignment) && width === reference.grid.width && height === reference.grid.height;
  if (!isSame && !mayDiffer)
    throw gridMismatch(
      reference,
      file,
      'covers other ground than',
      'Clip them alike, or add "extents" for the part that all cover.',
    );
  return [alignment, { x: -x.offset + 0, y: -y.offset + 0, width, height }];
}

export class RasterCovariates implements Covariates {
  readonly list: Covariate[] = [];
  readonly paths: string[] = [];
  readonly sources: Raster[] = [];
  readonly bands: Channel[] = [];
  readonly masks: Mask[] = [];
  readonly reference: Raster;
  readonly crs: Layer['crs'];
  /** The part of the reference's grid that all files cover, and the part of that within the extents. */
  common: Window;
  area: Window;
  private readonly notify: Notify;

  private constructor(reference: Raster, notify: Notify) {
    this.reference = reference;
    this.crs = reference.grid.crs;
    this.common = wholeWindow(reference.grid);
    this.area = this.common;
    this.notify = notify;
  }

  static async open({ sets, extents }: Config, notify: Notify): Promise<RasterCovariates> {
    const covariates = new RasterCovariates(await openDataset(sets[0].rasters[0]), notify);
    const names = distinctNames(sets.flatMap(({ rasters }) => rasters));
    for (const [set, { rasters }] of sets.entries())
      for (const path of rasters)
        await covariates.add(await openDataset(path), names.get(path) as string, set, extents !== undefined);
    covariates.area = extents ? windowOf(extents, covariates.reference, covariates.common) : covariates.common;
    if (extents) {
      const { x, y, width, height } = covariates.area;
      notify(
        note(
          'cropped',
          `The extents leave ${width} x ${height} pixels, from column ${x} and row ${y} at the top left of ${covariates.reference.path}.`,
        ),
      );
    }
    return covariates;
  }

  /** In map coordinates. */
  positionOf(pixel: Point): Point {
    const { transform } = this.reference.grid;
    return transform ? toMap(transform, pixel) : pixel;
  }

  async locate(layer: Layer): Promise<Site[]> {
    const shaped = layer.features.findIndex(({ geometry }) => geometry.polygons.length > 0 || geometry.hasLines);
    if (shaped >= 0) {
      throw new InputError(
        'bad-vector',
        `${layer.path}, feature ${shaped + 1} is not a point. A workflow takes points; "landsift train" takes polygons.`,
      );
    }
    const placed = await toPixelSpace(layer, this.reference, this.notify);
    const sites = placed.flatMap((geometry, record) =>
      (geometry?.points ?? []).flatMap((pixel, index): Site[] => {
        const part = geometry?.parts[index] ?? index;
        const dot = { x: Math.floor(pixel[0]), y: Math.floor(pixel[1]), width: 1, height: 1 };
        if (!intersection(dot, this.common)) return [];
        // A point that was not really moved keeps its own digits.
        const [found, own] = [this.positionOf(pixel), layer.features[record].geometry.points[part]];
        const isOwn = own.every((value, axis) => Math.abs(value - found[axis]) <= 1e-10 * Math.abs(value));
        return [
          {
            record,
            position: isOwn ? own : found,
            cell: [dot.x, dot.y],
            isInExtents: intersection(dot, this.area) !== undefined,
          },
        ];
      }),
    );
    if (sites.length === 0) throw new InputError('labels-miss', missesRaster(layer, this.reference));
    return sites;
  }

  /** Only the blocks under the sites are read. */
  async read(sites: readonly Pick<Site, 'cell'>[], pipeline: Pipeline): Promise<Columns> {
    const { bands, masks } = this;
    const plan = planWindows(bands, this.common, 1);
    const cells = sites.map(({ cell }) => cell);
    const blocks = pointsByBlock(cells, plan).sort((a, b) => a.cells[0][1] - b.cells[0][1]);
    const step = placesPerTask(blocks.length);
    const tasks: PointsTask[] = [];
    for (let first = 0; first < blocks.length; first += step) tasks.push({ blocks: blocks.slice(first, first + step) });
    const columns = bands.map(() => new Float64Array(sites.length));
    const job: PointsJob = { kind: 'points', bands, masks };
    await pipeline.run({
      path: this.reference.path,
      job,
      tasks,
      onResult(result: PointsResult, task) {
        const rows = task.blocks.flatMap((block) => block.rows);
        for (const [band, column] of columns.entries())
          for (const [i, row] of rows.entries()) column[row] = result.columns[band][i];
      },
      sizeOf: () => 1,
      unit: 'steps',
      mostWorkers: plan.mostWorkers,
    });
    return columns;
  }

  private async add(file: Raster, origin: string, set: number, mayDiffer: boolean): Promise<void> {
    const [alignment, covered] = await placeOnGrid(this.reference, file, mayDiffer);
    const common = intersection(this.common, covered);
    if (!common)
      throw gridMismatch(
        this.reference,
        file,
        'shares no ground with the covariates up to it, which start with',
        'Check that they belong together.',
      );
    this.common = common;
    warnOfOtherPlace(file, this.reference, this.notify);
    const scene = await stackBands(listBands([file]), {}, this.notify);
    const first = this.bands.length;
    this.bands.push(...scene.bands.map((band) => realigned(band, alignment)));
    this.masks.push(
      ...scene.masks.map((mask) => ({
        ...realigned(mask, alignment),
        owners: mask.owners?.map((owner) => first + owner),
      })),
    );
    this.sources.push(file);
    this.paths.push(...pathsOf(scene));

    this.list.push(...scene.bands.map(({ band }) => ({ name: `${band}_${origin}`, origin, set })));
  }
}
