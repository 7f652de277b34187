import { InputError, type Notify, warning } from '../base/errors.js';
import { usingArchives } from '../formats/archives/unpacked.js';
import { type ByteSource, openByteSource } from '../formats/byte-source.js';
import { openImageSource } from '../formats/open-source.js';
import { isFile } from '../formats/output-file.js';
import type { Image, RasterFile, Transform } from '../formats/raster-file.js';
import { sidecarCandidates } from '../formats/sidecar-paths.js';
import { readDirectories } from '../formats/tiff/directory.js';
import { describeImage } from '../formats/tiff/image.js';
import { subfileType } from '../formats/tiff/read-tiff.js';
import { SUBFILE } from '../formats/tiff/tags.js';
import { sum } from '../math/matrix.js';
import { type NamedGrid, SAME_GRID } from './alignment.js';
import { type FileBand, listBands, nameBands } from './bands.js';
import { describePixelSize } from './grid.js';
import { type PlaceInfo, placeInfo } from './place-info.js';
import { mayBeProduct } from './products/find.js';
import { bandsOfProduct, openDataset, tellOfProduct } from './recipe/inputs.js';
import { finestOf } from './recipe/stack.js';
import { imagesOf, isStored } from './scene.js';
import { withUnits } from './units.js';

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
  crs: PlaceInfo['crs'];
  /** In GDAL's order, from the first pixel's corner. */
  transform: Transform | null;
  controlPointCount: number;
  hasRpcs: boolean;
  corners: PlaceInfo['corners'];
  bands: BandInfo[];
  masks: ('internal' | 'alpha' | 'sidecar')[];
  /** The entries of the colour table, or 0. */
  paletteSize: number;
  overviews: { width: number; height: number }[];
  metadata: Record<string, string>;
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
      const { storage } = image;
      if (storage.kind === 'gdal') return sum(Object.values(storage.files).map(({ byteLength }) => byteLength));
      const source = openImageSource(image);
      source.close();
      return source.size;
    }),
  );
}

async function gridInfo(
  { path, grid }: NamedGrid,
  notify: Notify,
): Promise<Pick<RasterInfo, 'width' | 'height' | 'crs' | 'transform' | 'controlPointCount' | 'hasRpcs' | 'corners'>> {
  const { crs, corners } = await placeInfo({ path, grid }, notify);
  const controlPointCount = Math.floor((grid.controlPoints?.length ?? 0) / 6) || (grid.spareControlPointCount ?? 0);
  const hasRpcs = grid.rpcs !== undefined;
  return {
    width: grid.width,
    height: grid.height,
    crs,
    transform: grid.transform ?? null,
    controlPointCount,
    hasRpcs,
    corners,
  };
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
    ...(await gridInfo({ path, grid: finest.grid }, notify)),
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
  const { image } = file;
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
    ...(await gridInfo(file, options.onNotice ?? (() => {}))),
    bands: listBands([file]).map(bandInfo),
    masks: (['internal', 'alpha', 'sidecar'] as const).filter((kind) => masks[kind]),
    paletteSize: file.palette?.length ?? 0,
    overviews: overviews.map(({ width, height }) => ({ width, height })),
    metadata: file.metadata,
  };
}
