import { commonType, DATA_TYPES } from '../../../kernels/samples.js';
import { InputError, type Notify, note, warning } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import { usingArchives } from '../../formats/archives/unpacked.js';
import { checkOutputs } from '../../formats/output-file.js';
import { hooksOf } from '../../pipeline/job.js';
import { gridMismatch, type NamedGrid, SAME_GRID } from '../../raster/alignment.js';
import { checkBox, cropWindow } from '../../raster/crop.js';
import { describeCrs, isGeographic, sharesCrs } from '../../raster/crs.js';
import {
  coveringWindow,
  cropGrid,
  type Extent,
  extentOf,
  gridCorners,
  intersection,
  wholeWindow,
} from '../../raster/grid.js';
import { parseCrs } from '../../raster/parse-crs.js';
import { withSelfMasking } from '../../raster/recipe/mosaic.js';
import { type OpenScene, openGrid, openScene } from '../../raster/recipe/open-scene.js';
import { sceneRequestOf } from '../../raster/recipe/options.js';
import { atResolution, checkGridSize, tellOfReprojection } from '../../raster/recipe/place.js';
import { isPixelStep, type PlacedGrid, pathsOf, RESAMPLINGS, type Resampling, type Warp } from '../../raster/scene.js';
import { warpOf } from '../../raster/steps.js';
import { checkRectified } from '../../raster/unrectified.js';
import { type ConvertOptions, copyBands } from './copy.js';
import { codedInput, inheritedType } from './inherit.js';
import type { RasterSummary } from './run-tool.js';

export interface WarpOptions extends Omit<ConvertOptions, 'resampling'> {
  /** A raster or product, whose grid the output gets. */
  like?: string;
  /** An EPSG code, "WGS84", WKT, a PROJ string, or the path of a .prj file. By default the scene's. */
  crs?: string | number;
  /** The side of the output's pixels, in the units of its CRS. */
  resolution?: number;
  /** In the output's CRS: least x, least y, greatest x, greatest y. */
  bbox?: Extent;
  /** 'nearest' by default. */
  resampling?: Resampling;
  /** Another name for `resampling`. */
  method?: Resampling;
}

type Route = Pick<Warp, 'from' | 'to' | 'isReprojected' | 'resampling'>;

function resamplingOf({ resampling, method }: WarpOptions): Resampling {
  if (resampling !== undefined && method !== undefined && resampling !== method)
    throw new InputError('bad-option', '--resampling and --method say the same in two ways. Give one of them.');
  const chosen = resampling ?? method ?? 'nearest';
  if (RESAMPLINGS.includes(chosen)) return chosen;
  const flag = resampling === undefined ? '--method' : '--resampling';
  throw new InputError('bad-option', `${flag} is ${JSON.stringify(chosen)}. Give nearest, bilinear or average.`);
}

function placed({ path, grid }: NamedGrid): PlacedGrid {
  if (grid.transform) return { ...grid, transform: grid.transform };
  checkRectified({ path, grid });
  throw new InputError(
    'no-georeference',
    `${path} is not georeferenced, so it has no place in a warp. See "landsift raster georeference".`,
  );
}

async function gridLike(like: string, source: NamedGrid, options: WarpOptions, notify: Notify): Promise<PlacedGrid> {
  const { resolution, bbox, output, overwrite, signal } = options;
  const model = await openGrid(like, { signal });
  checkOutputs([output], pathsOf(model), overwrite, 'GeoTIFF');
  const { path } = model.reference;
  const own = { path, grid: placed(model.reference) };
  const grid = resolution === undefined ? own.grid : atResolution(own, resolution);
  const crs = grid.crs ?? source.grid.crs;
  if (crs && !(grid.crs && source.grid.crs))
    notify(warning('no-crs', `${grid.crs ? source.path : path} names no CRS. It is taken to be ${describeCrs(crs)}.`));
  return placed({ path, grid: { ...cropGrid(grid, cropWindow({ path, grid }, { bbox }, notify)), crs } });
}

async function gridAsked(source: NamedGrid, options: WarpOptions, notify: Notify): Promise<PlacedGrid> {
  const { resolution, bbox } = options;
  const from = placed(source);
  if (options.crs !== undefined && !from.crs)
    throw new InputError(
      'no-crs',
      `${source.path} names no CRS, so it cannot be turned into another. Give it one with "landsift raster georeference".`,
    );
  const crs = options.crs === undefined ? from.crs : await parseCrs(options.crs);
  const isReprojected = !(await sharesCrs({ ...from, crs }, from, source.path));
  if (isReprojected && !(from.crs && (await import('../../raster/projection.js')).unitsOf(from.crs)))
    throw new InputError(
      'unknown-crs',
      `${source.path} has a CRS that landsift cannot turn into another: ${describeCrs(from.crs)}. Use gdalwarp.`,
    );
  const { warpGrid } = await import('../../raster/warp-grid.js');
  const grid = warpGrid(source.path, from, { crs, isReprojected, resolution, bbox });
  checkGridSize({ path: source.path, grid }, `Give --resolution and --bbox in the units of ${describeCrs(crs)}`);
  const [west, , east] = extentOf(gridCorners(grid));
  if (isReprojected && !bbox && west > 0 && east > 180 && (await isGeographic(crs)))
    notify(note('crosses-180', `${source.path} crosses 180 degrees, so the output's longitudes go on past 180.`));
  return grid;
}

async function routeOf(source: NamedGrid, resampling: Resampling, options: WarpOptions): Promise<Route> {
  const { like, bbox, output } = options;
  const notify = hooksOf(options).onNotice;
  const from = placed(source);
  const to = await (like === undefined ? gridAsked(source, options, notify) : gridLike(like, source, options, notify));
  const target = { path: like ?? output, grid: to };
  const route = {
    from: { ...from, crs: from.crs ?? to.crs },
    to,
    isReprojected: !(await sharesCrs(to, from, source.path)),
  };
  // That it is reprojected is no news here.
  const tell: Notify = (notice) => notice.code !== 'reprojected' && notify(notice);
  if (route.isReprojected) await tellOfReprojection(source, target, resampling, tell);
  const footprint = (await import('../../raster/footprint.js')).footprintOf(route);
  if (footprint && intersection(coveringWindow(footprint), wholeWindow(to))) return { ...route, resampling };
  const remedy = bbox ? "Give --bbox in the output's CRS." : 'Check that the two belong together.';
  throw gridMismatch(target, source, 'does not overlap', remedy);
}

function warped(scene: OpenScene, route: Route, { type }: WarpOptions): OpenScene {
  // Transparent pixels are left out of the alpha band too, so that it is 0 just where the other bands have no data.
  const plain = warpOf(withSelfMasking(scene), route);
  // Means are not rounded on their way to a float.
  const dataType = type && DATA_TYPES.includes(type) ? commonType([plain.dataType, type]) : plain.dataType;
  const image = { ...plain, dataType, storedType: dataType, background: 0 };
  const isComputed = scene.bands.some((band) => isPixelStep(band.image));
  const bands = scene.bands.map((own, band) => ({
    ...own,
    image,
    band,
    alignment: SAME_GRID,
    // A computed value may well equal another band's nodata value. The warp knows its gaps without one.
    nodata: isComputed ? undefined : own.nodata,
  }));
  const grid = route.to;
  return { ...scene, reference: { ...scene.reference, grid }, grid, bands, masks: [], area: wholeWindow(grid) };
}

/** Writes a scene on another grid: that of another raster, or one in another CRS or at another resolution. */
export async function warp(options: WarpOptions): Promise<RasterSummary> {
  checkOptions(options, ['rasters', 'output']);
  const resampling = resamplingOf(options);
  // These describe the output, so the scene is opened whole and at its own resolution.
  const { resolution: _resolution, bbox, window, ...request } = sceneRequestOf(options);
  if (window) throw new InputError('bad-option', 'A warp takes no window. Give bbox, in the CRS of the output.');
  if (bbox) checkBox(bbox);
  if (options.like !== undefined && options.crs !== undefined)
    throw new InputError('bad-option', '--like gives the CRS too, so --crs cannot apply. Give one of them.');

  return usingArchives(async () => {
    const scene = await openScene(request, { ...hooksOf(options), isCopied: true });
    const classMap = codedInput(scene);
    if (classMap && resampling !== 'nearest')
      throw new InputError(
        'bad-option',
        `${classMap} is a class map, and a mean of codes is no class. Pass --resampling nearest.`,
      );
    const route = await routeOf(scene.reference, resampling, options);
    // Whoever asks for unmixed values wants them in the overviews too.
    const overviews = options.cog && (options.resampling ?? options.method) === 'nearest' ? 'nearest' : undefined;
    const type = options.type ?? inheritedType(scene);
    return copyBands(warped(scene, route, options), { ...options, type, resampling: overviews });
  });
}
