// A scene is a stack of bands on one grid, with the masks that say which of its pixels are valid. It is plain data.

import { bytesPerSample } from '../../kernels/samples.js';
import { canBeInvalid } from '../../kernels/validity/simd.js';
import { InputError, type Notify, note, warning } from '../base/errors.js';
import { listed, rounded } from '../base/wording.js';
import { checkDecodable, openRaster } from '../formats/open-raster.js';
import { isFile } from '../formats/output-file.js';
import type { Grid, Image, RasterFile } from '../formats/raster-file.js';
import { sidecarCandidates } from '../formats/sidecars.js';
import { sum } from '../math/matrix.js';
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

/** A pixel is invalid where a mask is 0 or nodata, or does not reach. */
export interface Mask extends Channel {
  /** The positions of the scene's bands that it belongs to. Absent if it belongs to all. */
  owners?: number[];
}

export interface Scene {
  /** The file whose grid the scene has. */
  reference: RasterFile;
  grid: Grid;
  bands: (Channel & { name: string })[];
  masks: Mask[];
  sidecars: string[];
}

export interface SceneOptions {
  /** The bands to use, in order, by number (from 1) or name. All by default. */
  bands?: readonly (string | number)[];
  /** The nodata value of bands whose file declares none. */
  nodata?: number;
  /** A raster that is 0 or nodata wherever pixels are to be left out. */
  mask?: string;
}

/** The part of a job's options that says how to read its scenes. */
export function sceneOptionsOf({ bands, nodata, mask }: SceneOptions): SceneOptions {
  return { bands, nodata, mask };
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
    const remedy =
      'The bands of one scene must have one extent: clip them to it. To train on or classify separate scenes, pass --each.';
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
    if (!transform || isSameGrid(alignment)) return [];
    const offsets = [alignment.x, alignment.y].map(({ scale, offset }) => rounded(scale > 0 ? offset : 0, 3));
    const shift = offsets.some(Number) ? `, shifted by ${offsets.join(' and ')} pixels` : '';
    return [`${name} (${describePixelSize(transform)}${shift})`];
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

/** The masks that come with a file. `positions` are those of its bands in the scene. */
async function ownMasks(scene: Scene, file: RasterFile, positions: number[], notify: Notify): Promise<Mask[]> {
  const { alignment } = scene.bands[positions[0]];
  const masksIn = (image: Image): Mask[] =>
    image.bandCount > 1 && image.bandCount === file.bands.length
      ? positions.map((position) => ({ image, band: scene.bands[position].band, alignment, owners: [position] }))
      : [{ image, band: 0, alignment, owners: positions }];
  const masks = file.mask ? masksIn(file.mask) : [];
  if (file.hasAlpha) {
    const band = file.bands.length - 1;
    masks.push({
      image: file.image,
      band,
      alignment,
      owners: positions.filter((position) => scene.bands[position].band !== band),
    });
  }

  const path = sidecarCandidates(file.path).mask.find(isFile);
  if (!path) return masks;
  const beside = await openRaster(path);
  notify(note('mask-found', `Pixels that are 0 in ${path} are left out.`));
  const isSameSize = beside.grid.width === file.grid.width && beside.grid.height === file.grid.height;
  return [
    ...masks,
    ...(isSameSize ? masksIn(beside.image) : [{ ...(await overlay(scene.reference, beside)), owners: positions }]),
  ];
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
export async function stackBands(
  chosen: readonly FileBand[],
  options: SceneOptions & { ignoreMask?: boolean },
  notify: Notify,
): Promise<Scene> {
  const files = [...new Set(chosen.map(({ file }) => file))];
  const reference = finestFile(files);
  const scene: Scene = {
    reference,
    grid: reference.grid,
    bands: [],
    masks: [],
    sidecars: files.flatMap(({ sidecars }) => sidecars),
  };
  for (const file of files) {
    checkDecodable(file.image);
    for (const notice of file.notices) notify(notice);
    const alignment = await alignBandFile(reference, file, notify);
    const positions: number[] = [];
    for (const [position, { index, name }] of chosen.entries()) {
      if (chosen[position].file !== file) continue;
      const nodata = file.bands[index].nodata ?? options.nodata;
      scene.bands[position] = { name, image: file.image, band: index, alignment, nodata };
      positions.push(position);
    }
    if (!options.ignoreMask) scene.masks.push(...(await ownMasks(scene, file, positions, notify)));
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
export function pathsOf({ bands, masks, sidecars }: Scene): string[] {
  return [...bands, ...masks].map(({ image }) => image.path).concat(sidecars);
}

export function bytesPerPixel(channels: readonly Channel[]): number {
  return sum(channels.map(({ image }) => bytesPerSample(image.dataType)));
}
