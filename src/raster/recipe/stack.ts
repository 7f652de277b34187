// Puts bands on one grid, with the masks that come with them.

import { canBeInvalid } from '../../../kernels/validity/simd.js';
import { type Notify, note, warning } from '../../base/errors.js';
import { groupedBy } from '../../base/lists.js';
import { formatPercent, listed, rounded } from '../../base/wording.js';
import { checkDecodable } from '../../formats/open-raster.js';
import { gridMismatch, hasSameExtent, isSameGrid, type NamedGrid, SAME_GRID } from '../alignment.js';
import { type FileBand, isAlpha } from '../bands.js';
import { describeGrid, sharesCrs } from '../crs.js';
import {
  cropGrid,
  describePixelSize,
  hasPosition,
  intersection,
  pixelArea,
  pixelCountOf,
  type Window,
  wholeWindow,
} from '../grid.js';
import type { Raster, Scene } from '../scene.js';
import { isStored } from '../scene.js';
import { maskBy } from '../steps.js';
import type { Clouds } from './clouds.js';
import type { SceneOptions } from './options.js';
import { ownMasks } from './own-masks.js';
import { atResolution, placementOf } from './place.js';

export interface StackOptions extends Pick<SceneOptions, 'nodata' | 'ignoreMask' | 'cloudMask' | 'resolution'> {
  /** An alpha band among the bands is data, and so masks nothing. */
  alphaIsData?: boolean;
}

export interface StackedScene extends Scene {
  clouds: Clouds[];
}

/** The finest of those in the first one's CRS. */
export async function finestOf<Each extends NamedGrid>(rasters: readonly Each[]): Promise<Each> {
  const fineness = ({ grid }: NamedGrid): number => {
    if (grid.transform) return pixelArea(grid.transform);
    return hasPosition(grid) ? Number.MAX_VALUE : Infinity;
  };
  let [finest] = rasters;
  for (const raster of rasters) {
    // The margin keeps the first when pixel sizes differ only by rounding.
    if (fineness(raster) < 0.999 * fineness(finest) && (await sharesCrs(finest.grid, raster.grid, raster.path)))
      finest = raster;
  }
  return finest;
}

/** The part of the reference that all the files cover. */
async function overlapOf(reference: Raster, files: readonly Raster[], notify: Notify): Promise<Window> {
  const whole = wholeWindow(reference.grid);
  let overlap = whole;
  const others: string[] = [];
  for (const file of files) {
    const { alignment, footprint } = await placementOf(file, reference, () => {});
    if (alignment && hasSameExtent(reference.grid, file.grid, alignment)) continue;
    const common = intersection(overlap, footprint);
    if (!common) {
      const problem = intersection(whole, footprint)
        ? 'covers other ground than the overlap of the other bands with'
        : 'covers other ground than';
      throw gridMismatch(
        reference,
        file,
        problem,
        'For tiles of one scene, pass --mosaic. For separate scenes, pass --each.',
      );
    }
    overlap = common;
    others.push(file.path);
  }
  if (others.length === 0) return whole;
  const share = pixelCountOf(overlap) / pixelCountOf(whole);
  const facts =
    `${listed(others, 3)} and ${reference.path} cover different ground, so the scene is their overlap: ` +
    `${describeGrid(cropGrid(reference.grid, overlap))}, which is ${formatPercent(share)} of the latter.`;
  notify(
    share > 0.5
      ? note('overlap', facts)
      : warning('overlap', `${facts} If they are tiles and not bands, pass --mosaic.`),
  );
  return overlap;
}

function tellOfResampling(scene: Scene, chosen: readonly FileBand[], notify: Notify): void {
  const resampled = scene.bands.flatMap(({ name, alignment }, position) => {
    const { transform } = chosen[position].file.grid;
    const offsets = [alignment.x, alignment.y].map(({ scale, offset }) => rounded(scale > 0 ? offset % 1 : 0, 3));
    const isOnLattice = isSameGrid({
      x: { ...alignment.x, offset: Number(offsets[0]) },
      y: { ...alignment.y, offset: Number(offsets[1]) },
    });
    if (!transform || isOnLattice) return [];
    const shift = offsets.some(Number) ? `, shifted by ${offsets.join(' and ')} pixels` : '';
    return [`${name} (${describePixelSize(transform)}${shift})`];
  });
  if (resampled.length === 0 || !scene.grid.transform) return;
  const target = `the ${describePixelSize(scene.grid.transform)} grid of ${scene.reference.path}`;
  notify(note('bands-aligned', `Aligned by nearest neighbour to ${target}: ${listed(resampled)}.`));
}

/** --nodata overrules what is only known from a loose file's name. */
function nodataOf({ file, index, nodata, inProduct }: FileBand, given: number | undefined): number | undefined {
  return (inProduct ? nodata : file.bands[index].nodata) ?? given ?? nodata;
}

function tellOfUnusedNodata(chosen: readonly FileBand[], nodata: number, notify: Notify): void {
  const unaffected = chosen.flatMap((band) => {
    const { dataType } = band.file.image;
    const used = nodataOf(band, nodata);
    if (!Object.is(used, nodata)) return [`${band.name} (its file declares ${used})`];
    return canBeInvalid(dataType, nodata) || Object.is(band.nodata, nodata)
      ? []
      : [`${band.name} (${dataType} cannot hold it)`];
  });
  if (unaffected.length > 0)
    notify(warning('nodata-unused', `--nodata ${nodata} does not apply to ${listed(unaffected, 4)}.`));
}

/** Adds a file's bands at these positions, and its masks. */
async function addFile(
  scene: Scene,
  chosen: readonly FileBand[],
  positions: number[],
  options: StackOptions,
  notify: Notify,
): Promise<void> {
  const own = positions.map((position) => chosen[position]);
  const [{ file }] = own;
  if (isStored(file.image)) checkDecodable(file.image);
  for (const notice of file.notices) notify(notice);
  if (hasPosition(scene.grid) && !hasPosition(file.grid))
    notify(
      warning(
        'no-georeference',
        `${file.path} is not georeferenced. It is taken to lie on the grid of ${scene.reference.path}.`,
      ),
    );
  const usesAlpha = !(options.alphaIsData && own.some(isAlpha));
  const indices = own.map(({ index }) => index);
  const { bands, masks } = (await placementOf(file, scene.reference, notify)).lay({
    bands: own.map((band) => ({
      image: file.image,
      band: band.index,
      alignment: SAME_GRID,
      nodata: nodataOf(band, options.nodata),
    })),
    masks: options.ignoreMask ? [] : await ownMasks(file, indices, usesAlpha, notify),
  });
  for (const [place, { name, role, units }] of own.entries())
    scene.bands[positions[place]] = { ...bands[place], name, role, units };
  for (const mask of masks)
    scene.masks.push({ ...mask, owners: mask.owners?.map((place) => positions[place]) ?? positions });
}

async function addClouds(scene: StackedScene, clouds: Clouds, owners: number[]): Promise<void> {
  scene.clouds.push(clouds);
  for (const { file, quality, leavesOut } of clouds.masks) {
    const { lay } = await placementOf(file, scene.reference, () => {});
    scene.masks.push({ ...lay({ bands: [maskBy(quality, leavesOut)], masks: [] }).bands[0], owners });
  }
}

/** The grid is that of the finest band, cut to the ground that all cover. */
export async function stackBands(
  chosen: readonly FileBand[],
  options: StackOptions,
  notify: Notify,
): Promise<StackedScene> {
  const byFile = groupedBy(chosen.keys(), (position) => chosen[position].file);
  const byProduct = groupedBy(chosen.keys(), (position) => chosen[position].inProduct?.product);
  const files = [...byFile.keys()];
  const finest = await finestOf(files);
  const path = chosen.find(({ file }) => file === finest)?.inProduct?.product.path ?? finest.path;
  let grid = finest.grid;
  const overlap = await overlapOf(finest, files, notify);
  if (pixelCountOf(overlap) < pixelCountOf(grid)) grid = cropGrid(grid, overlap);
  if (options.resolution !== undefined) grid = atResolution({ path, grid }, options.resolution);

  const sidecars = [
    ...files.flatMap((file) => file.sidecars),
    ...[...byProduct.keys()].flatMap((product) => product?.files ?? []),
  ];
  const scene: StackedScene = {
    reference: { ...finest, path, grid },
    grid,
    bands: [],
    masks: [],
    sources: files,
    sidecars,
    clouds: [],
  };
  for (const positions of byFile.values()) await addFile(scene, chosen, positions, options, notify);
  for (const [product, positions] of byProduct)
    if (product && options.cloudMask !== false)
      await addClouds(scene, await (await import('./clouds.js')).openClouds(product, notify), positions);
  tellOfResampling(scene, chosen, notify);
  if (options.nodata !== undefined) tellOfUnusedNodata(chosen, options.nodata, notify);
  return scene;
}
