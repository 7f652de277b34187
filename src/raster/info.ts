import { InputError, type Notify, warning } from '../base/errors.js';
import { usingArchives } from '../formats/archives/unpacked.js';
import { type ByteSource, openByteSource } from '../formats/byte-source.js';
import { openImageSource } from '../formats/open-source.js';
import { isFile } from '../formats/output-file.js';
import type { Crs, Grid, Image, RasterFile, Transform } from '../formats/raster-file.js';
import { sidecarCandidates } from '../formats/sidecars.js';
import { readDirectories } from '../formats/tiff/directory.js';
import { describeImage } from '../formats/tiff/image.js';
import { subfileType } from '../formats/tiff/read-tiff.js';
import { SUBFILE } from '../formats/tiff/tags.js';
import { sum } from '../math/matrix.js';
import { SAME_GRID } from './alignment.js';
import { type FileBand, listBands, nameBands } from './bands.js';
import { crsName } from './crs.js';
import { describePixelSize, type Point, toMap } from './grid.js';
import { mayBeProduct } from './products/find.js';
import { bandsOfProduct, openDataset, tellOfProduct } from './recipe/inputs.js';
import { finestOf } from './recipe/stack.js';
import { imagesOf, isStored } from './scene.js';
import { withUnits } from './units.js';

export interface Corner {
  x: number;
  y: number;
  /** On WGS 84. Null if the CRS is not known, or the corner is not on the Earth. */
  longitude: number | null;
  latitude: number | null;
}

export interface BandInfo {
  name: string;
  /** As stored, such as "uint16", "uint12" or "float16". */
  type: string;
  /** A number, or as text one that JSON lacks: "NaN", "Infinity" or "-Infinity". */
  nodata: number | string | null;
  metadata: Record<string, string>;
  /** Where they are declared: physical = stored * scale + offset. */
  scale?: number;
  offset?: number;
  unit?: string;
  /** STAC's common name, such as "red", where it is known. */
  role?: string;
}

export interface ProductInfo {
  name: string;
  /** Such as "Sentinel-2A level 2A". */
  title: string;
  /** The quality band that masks its clouds. */
  cloudMask: string | null;
  /** Bands that are used only if they are asked for by name. */
  extraBands: string[];
  /** Files that its metadata lists and that would have been used. */
  absentFiles: string[];
}

export interface RasterInfo {
  path: string;
  format: RasterFile['format'] | 'product';
  /** For a product, the rest describes the scene that other jobs read, on the grid of its finest band. */
  product?: ProductInfo;
  fileBytes: number;
  /** The other files that were read or would be, such as a header, a world file or a mask. */
  sidecars: string[];
  width: number;
  height: number;
  /** In words: the codec, the blocks and the interleaving. */
  layout: string;
  crs: { epsg: number | null; name: string | null; proj: string | null; wkt: string | null } | null;
  /** In GDAL's order, from the first pixel's corner. */
  transform: Transform | null;
  controlPointCount: number;
  corners: Record<keyof typeof CORNERS, Corner> | null;
  bands: BandInfo[];
  masks: ('internal' | 'alpha' | 'sidecar')[];
  /** The entries of the colour table, or 0. */
  paletteSize: number;
  overviews: { width: number; height: number }[];
  metadata: Record<string, string>;
}

/** As shares of the width and height. */
const CORNERS = { upperLeft: [0, 0], upperRight: [1, 0], lowerRight: [1, 1], lowerLeft: [0, 1], centre: [0.5, 0.5] };

/** A CRS on a body of another size, such as Mars, has no WGS 84 coordinates. */
const EARTH_RADIUS_METRES = { least: 6.3e6, most: 6.4e6 };

async function crsInfo(crs: Crs): Promise<NonNullable<RasterInfo['crs']>> {
  const { projDefinitions } = await import('./proj-definition.js');
  const proj = projDefinitions(crs).find((definition) => definition.startsWith('+'));
  return {
    epsg: crs.epsg ?? null,
    name: crsName(crs) ?? null,
    proj: proj?.trim().replace(/\s+/g, ' ') ?? null,
    wkt: crs.wkt ?? null,
  };
}

async function toLongitudeLatitude(crs: Crs): Promise<(point: Point) => Point | undefined> {
  const { reprojection, semiMajorAxisOf } = await import('./projection.js');
  const radius = semiMajorAxisOf(crs) ?? 0;
  const isOnEarth = radius > EARTH_RADIUS_METRES.least && radius < EARTH_RADIUS_METRES.most;
  return (isOnEarth && reprojection(crs, { epsg: 4326 })?.project) || (() => undefined);
}

async function cornersOf({ width, height, transform, crs }: Grid): Promise<RasterInfo['corners']> {
  if (!transform) return null;
  const project = crs && (await toLongitudeLatitude(crs));
  const entries = Object.entries(CORNERS).map(([name, [across, down]]) => {
    const [x, y] = toMap(transform, [across * width, down * height]);
    const [longitude = null, latitude = null] = project?.([x, y]) ?? [];
    return [name, { x, y, longitude, latitude }];
  });
  return Object.fromEntries(entries);
}

export async function placeInfo(grid: Grid): Promise<Pick<RasterInfo, 'crs' | 'corners'>> {
  return { crs: grid.crs ? await crsInfo(grid.crs) : null, corners: await cornersOf(grid) };
}

/** The sizes of the overviews that GDAL keeps in a file beside the raster. */
async function externalOverviews(path: string, notify?: Notify): Promise<RasterInfo['overviews']> {
  const sizes: RasterInfo['overviews'] = [];
  let source: ByteSource | undefined;
  try {
    source = openByteSource(path);
    for await (const directory of readDirectories(source)) {
      const { width, height } = describeImage(path, directory);
      if (!(subfileType(directory) & SUBFILE.mask)) sizes.push({ width, height });
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    notify?.(warning('bad-sidecar', error.message));
  } finally {
    source?.close();
  }
  return sizes;
}

function bandInfo({ name, file, index, nodata, units, role, inProduct }: FileBand): BandInfo {
  const { transform } = file.grid;
  const own = file.bands[index].metadata;
  return {
    name,
    type: file.image.storedType,
    nodata: nodata === undefined || Number.isFinite(nodata) ? (nodata ?? null) : String(nodata),
    metadata: inProduct ? { ...(transform && { PIXEL: describePixelSize(transform) }), ...withUnits({}, units) } : own,
    ...units,
    ...(role && { role }),
  };
}

function bytesOf(images: readonly Image[]): number {
  const sizes = new Map(images.map((image) => [image.path, image]));
  return sum(
    [...sizes.values()].map((image) => {
      const source = openImageSource(image);
      source.close();
      return source.size;
    }),
  );
}

async function gridInfo(
  grid: Grid,
): Promise<Pick<RasterInfo, 'width' | 'height' | 'crs' | 'transform' | 'controlPointCount' | 'corners'>> {
  const { crs, corners } = await placeInfo(grid);
  const controlPointCount = Math.floor((grid.controlPoints?.length ?? 0) / 6);
  return { width: grid.width, height: grid.height, crs, transform: grid.transform ?? null, controlPointCount, corners };
}

async function productInfo(path: string, notify: Notify): Promise<RasterInfo> {
  const product = await (await import('./products/open-product.js')).openProduct(path, {});
  const bands = nameBands(await bandsOfProduct(product));
  tellOfProduct(product, notify);
  const files = bands.map(({ file }) => file);
  const finest = await finestOf(files);
  return {
    path: product.path,
    format: 'product',
    product: {
      name: product.name,
      title: product.title,
      cloudMask: product.cloudMasks[0]?.name ?? null,
      extraBands: product.bands.flatMap(({ name, isExtra }) => (isExtra ? name : [])),
      absentFiles: product.absent.map(({ file }) => file),
    },
    fileBytes: bytesOf(files.map(({ image }) => image).filter(isStored)),
    sidecars: product.files.filter((file) => file !== product.path),
    layout: `${finest.format}, ${finest.layout}`,
    ...(await gridInfo(finest.grid)),
    bands: bands.map(bandInfo),
    masks: [],
    paletteSize: 0,
    overviews: [],
    metadata: product.facts,
  };
}

/** Describes a raster or a product from its headers and sidecars. No pixel is read. */
export async function info(path: string, options: { onNotice?: Notify } = {}): Promise<RasterInfo> {
  if (mayBeProduct(path)) return usingArchives(() => productInfo(path, options.onNotice ?? (() => {})));
  const file = await openDataset(path);
  const { grid, image } = file;
  for (const notice of file.notices) options.onNotice?.(notice);
  if (isStored(image) && image.refusal) options.onNotice?.(warning(image.refusal.code, image.refusal.message));
  const maskPath = sidecarCandidates(file.path).mask.find(isFile);
  const overviewPath = [`${file.path}.ovr`, `${file.path}.OVR`].find(isFile);
  const overviews = [
    ...file.overviews,
    ...(overviewPath ? await externalOverviews(overviewPath, options.onNotice) : []),
  ];
  const masks = { internal: file.mask, alpha: file.hasAlpha, sidecar: maskPath };
  return {
    path: file.path,
    format: file.format,
    fileBytes: bytesOf(imagesOf({ bands: [{ image, band: 0, alignment: SAME_GRID }], masks: [] })),
    sidecars: file.sidecars.filter((other) => other !== file.path).concat(maskPath ?? [], overviewPath ?? []),
    layout: file.layout,
    ...(await gridInfo(grid)),
    bands: listBands([file]).map(bandInfo),
    masks: (['internal', 'alpha', 'sidecar'] as const).filter((kind) => masks[kind]),
    paletteSize: file.palette?.length ?? 0,
    overviews: overviews.map(({ width, height }) => ({ width, height })),
    metadata: file.metadata,
  };
}
