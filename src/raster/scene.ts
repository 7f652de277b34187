// A scene is a stack of bands on one grid, with the masks that say which of its pixels are valid. It is plain data.
import { parse } from 'node:path';
import { bytesPerSample } from '../../kernels/samples.js';
import { canBeInvalid } from '../../kernels/validity/simd.js';
import { InputError, type Notify, note, warning } from '../errors.js';
import { openRaster } from '../formats/open-raster.js';
import { isFile } from '../formats/output-file.js';
import type { Grid, Image, RasterFile } from '../formats/raster-file.js';
import { sum } from '../math/matrix.js';
import { listed } from '../wording.js';
import { type Alignment, align, covers, gridMismatch, hasSameExtent, isSameGrid, overlaps } from './alignment.js';
import { type FileBand, listBands, pickBands } from './bands.js';
import { describePixelSize, pixelArea } from './grid.js';

/** One band of one image, as it lies on the scene's grid. */
export interface Channel {
  image: Image;
  band: number;
  alignment: Alignment;
  nodata?: number;
}

export interface Scene {
  /** The file whose grid the scene has. */
  reference: RasterFile;
  grid: Grid;
  bands: (Channel & { name: string })[];
  /** A pixel is invalid where one of these is 0 or nodata, or does not reach. */
  masks: Channel[];
}

export interface SceneOptions {
  /** The bands to use, in order, by number (from 1) or name. All by default. */
  bands?: readonly (string | number)[];
  /** The nodata value of bands whose file declares none. */
  nodata?: number;
  /** A raster that is 0 or nodata wherever pixels are to be left out. */
  mask?: string;
}

/** The bands of some files, narrowed to those asked for. */
export async function openBands(paths: readonly string[], wanted?: SceneOptions['bands']): Promise<FileBand[]> {
  if (paths.length === 0)
    throw new InputError('bad-option', 'No raster was given. Name one file, or a file for each band.');
  const files: RasterFile[] = [];
  for (const path of paths) files.push(await openRaster(path));
  const bands = listBands(files);
  return wanted ? pickBands(bands, wanted) : bands;
}

function finestFile(files: readonly RasterFile[]): RasterFile {
  const fineness = ({ grid }: RasterFile): number => (grid.transform ? pixelArea(grid.transform) : Infinity);
  // The margin keeps the first file when pixel sizes differ only by rounding.
  return files.reduce((finest, file) => (fineness(file) < 0.999 * fineness(finest) ? file : finest));
}

async function alignBandFile(reference: RasterFile, file: RasterFile, notify: Notify): Promise<Alignment> {
  const alignment = await align(reference, file);
  if (!hasSameExtent(reference.grid, file.grid, alignment)) {
    const remedy = 'The bands of one scene must have one extent: clip them to it. For separate scenes, pass --each.';
    throw gridMismatch(reference, file, 'covers other ground than', remedy);
  }
  if (reference.grid.transform && !file.grid.transform) {
    notify(
      warning(
        'no-georeference',
        `${file.path} is not georeferenced. It is taken to lie on the grid of ${reference.path}.`,
      ),
    );
  }
  return alignment;
}

function tellOfResampling(scene: Scene, chosen: readonly FileBand[], notify: Notify): void {
  const resampled = scene.bands.flatMap(({ name, alignment }, position) => {
    const { transform } = chosen[position].file.grid;
    return transform && !isSameGrid(alignment) ? [`${name} (${describePixelSize(transform)})`] : [];
  });
  if (resampled.length === 0 || !scene.grid.transform) return;
  const target = `the ${describePixelSize(scene.grid.transform)} grid of ${scene.reference.path}`;
  notify(note('bands-aligned', `Aligned by nearest neighbour to ${target}: ${listed(resampled)}.`));
}

function tellOfUnusedNodata(chosen: readonly FileBand[], nodata: number, notify: Notify): void {
  const unaffected = chosen.flatMap(({ file, index, name }) => {
    const own = file.bands[index].nodata;
    if (own !== undefined) return Object.is(own, nodata) ? [] : [`${name} (its file declares ${own})`];
    return canBeInvalid(file.image.dataType, nodata) ? [] : [`${name} (${file.image.dataType} cannot hold it)`];
  });
  if (unaffected.length > 0)
    notify(warning('nodata-unused', `--nodata ${nodata} does not apply to ${listed(unaffected, 4)}.`));
}

/** GDAL names a mask scene.tif.msk, and pyeo scene.msk. */
function maskBeside(path: string): string | undefined {
  const { ext } = parse(path);
  const candidates = [path, path.slice(0, path.length - ext.length)].flatMap((base) => [`${base}.msk`, `${base}.MSK`]);
  return candidates.find((candidate) => candidate !== path && isFile(candidate));
}

/** The masks that come with a file, for the bands of it that are used. */
async function ownMasks(
  reference: RasterFile,
  file: RasterFile,
  used: number[],
  alignment: Alignment,
  notify: Notify,
): Promise<Channel[]> {
  const channelsOf = (image: Image): Channel[] =>
    (image.bandCount === file.bands.length ? used : [0]).map((band) => ({ image, band, alignment }));
  const masks = file.mask ? channelsOf(file.mask) : [];
  if (file.hasAlpha) masks.push({ image: file.image, band: file.bands.length - 1, alignment });

  const path = maskBeside(file.path);
  if (!path) return masks;
  const beside = await openRaster(path);
  notify(note('mask-found', `Pixels that are 0 in ${path} are left out.`));
  const isSameSize = beside.grid.width === file.grid.width && beside.grid.height === file.grid.height;
  return [...masks, ...(isSameSize ? channelsOf(beside.image) : [await overlay(reference, beside)])];
}

/** A one-band raster, such as a mask or labels, laid over the grid of `base`. */
export async function overlay(base: RasterFile, file: RasterFile): Promise<Channel> {
  if (file.bands.length !== 1) {
    throw new InputError(
      'band-count',
      `${file.path} has ${file.bands.length} bands, and a mask or label raster must have one. Check the order of the arguments.`,
    );
  }
  const alignment = await align(base, file);
  if (!overlaps(base.grid, file.grid, alignment)) {
    throw gridMismatch(base, file, 'does not overlap', 'Check that the two belong together.');
  }
  return { image: file.image, band: 0, alignment, nodata: file.bands[0].nodata };
}

/** Puts bands on the finest of their grids, and finds their masks. */
export async function stackBands(chosen: readonly FileBand[], options: SceneOptions, notify: Notify): Promise<Scene> {
  const files = [...new Set(chosen.map(({ file }) => file))];
  const reference = finestFile(files);
  const scene: Scene = { reference, grid: reference.grid, bands: [], masks: [] };
  for (const file of files) {
    const alignment = await alignBandFile(reference, file, notify);
    const used: number[] = [];
    for (const [position, { index, name }] of chosen.entries()) {
      if (chosen[position].file !== file) continue;
      const nodata = file.bands[index].nodata ?? options.nodata;
      scene.bands[position] = { name, image: file.image, band: index, alignment, nodata };
      used.push(index);
    }
    scene.masks.push(...(await ownMasks(reference, file, used, alignment, notify)));
  }
  tellOfResampling(scene, chosen, notify);
  if (options.nodata !== undefined) tellOfUnusedNodata(chosen, options.nodata, notify);

  if (options.mask !== undefined) {
    const file = await openRaster(options.mask);
    const mask = await overlay(reference, file);
    if (!covers(scene.grid, file.grid, mask.alignment)) {
      notify(warning('mask-partial', `${file.path} covers only part of the scene. Pixels outside it are left out.`));
    }
    scene.masks.push(mask);
  }
  return scene;
}

/** Every file that the scene reads. */
export function pathsOf({ bands, masks }: Scene): string[] {
  return [...bands, ...masks].map(({ image }) => image.path);
}

export function bytesPerPixel(channels: readonly Channel[]): number {
  return sum(channels.map(({ image }) => bytesPerSample(image.dataType)));
}
