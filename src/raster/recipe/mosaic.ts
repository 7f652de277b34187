// Joins scenes that have the same bands as the tiles of one.

import { parse } from 'node:path';
import { InputError, type Notify, note, warning } from '../../base/errors.js';
import { groupedBy } from '../../base/lists.js';
import { counted, listed, quoted } from '../../base/wording.js';
import type { Grid } from '../../formats/raster-file.js';
import { movedTransform } from '../../formats/transform.js';
import { sum } from '../../math/matrix.js';
import { gridMismatch, type NamedGrid, SAME_GRID } from '../alignment.js';
import { bandKey, nameInFileName } from '../bands.js';
import { describeCrs, describeGrid } from '../crs.js';
import {
  cornersOf,
  type Extent,
  extentOf,
  gridCorners,
  intersection,
  pixelCountOf,
  toPixel,
  wholeWindow,
} from '../grid.js';
import { SceneReader } from '../readers/scene-reader.js';
import type { Mask, Mosaic, MosaicTile, PlacedGrid, Raster, Scene, Stack } from '../scene.js';
import { mosaicOf } from '../steps.js';
import { checkRectified } from '../unrectified.js';
import type { Input } from './inputs.js';
import { atResolution, checkGridSize, placementOf } from './place.js';
import { finestOf } from './stack.js';

/** Tiles that fill less of their mosaic than this hardly belong together. */
const LEAST_FILLED_SHARE = 0.02;

/** The tiles of one mosaic are much alike. */
const MOST_LOOKED_AT = 16;

/** Each input is a tile, but band files whose names differ only in their band make one together. */
export function groupTiles(inputs: readonly Input[]): Input[][] {
  const bandOf = ({ bands }: Input): string | undefined =>
    bands.length === 1 && !bands[0].inProduct ? nameInFileName(parse(bands[0].file.path).name) : undefined;
  const names = new Set(inputs.map((input) => bandKey(bandOf(input) ?? '')));
  if (names.size === 1) return inputs.map((input) => [input]);
  const tileOf = (input: Input): unknown => {
    const band = bandOf(input);
    if (band === undefined) return input;
    const { dir, name } = parse(input.bands[0].file.path);
    const at = name.lastIndexOf(band);
    // Sentinel-2 has the pixel size in its folders and names.
    return `${dir.replace(/R\d\dm$/, '')}/${name.slice(0, at)}${name.slice(at + band.length).replace(/^_\d\dm/, '')}`;
  };
  return [...groupedBy(inputs, tileOf).values()];
}

function checkPlaced(scenes: readonly Scene[], notify: Notify): void {
  const unplaced = scenes.find(({ grid }) => !grid.transform);
  if (unplaced) checkRectified(unplaced.reference);
  if (unplaced)
    throw new InputError(
      'no-georeference',
      `${unplaced.reference.path} is not georeferenced, so it has no place in a mosaic. See "landsift raster georeference".`,
    );
  const crs = scenes.find(({ grid }) => grid.crs)?.grid.crs;
  const without = scenes.filter(({ grid }) => !grid.crs).map(({ reference }) => reference.path);
  if (crs && without.length > 0)
    notify(
      warning(
        'no-crs',
        `No CRS is named by ${listed(without, 3)}. That of the other tiles is taken, ${describeCrs(crs)}.`,
      ),
    );
}

/** All the tiles' ground, with the pixel size of the finest. Like GDAL's, it starts at their outermost corner. */
async function unionGrid(scenes: readonly Scene[]): Promise<Grid> {
  const references = scenes.map(({ reference }) => reference);
  const finest = await finestOf([...references.filter(({ grid }) => grid.crs), ...references]);
  const { transform, crs } = finest.grid as PlacedGrid;
  const corners = [];
  for (const tile of references) {
    const { alignment, footprint } = await placementOf(tile, finest, () => {});
    const { x, y, width, height } = footprint;
    if (width === 0 && !alignment)
      throw gridMismatch(finest, tile, 'has no place in the CRS of', 'Check that they belong together.');
    const extent: Extent = alignment
      ? extentOf(gridCorners(tile.grid).map((corner) => toPixel(transform, corner)))
      : [x, y, x + width, y + height];
    corners.push(...cornersOf(extent));
  }
  const onLattice = (edge: number): number => (Math.abs(edge - Math.round(edge)) < 0.01 ? Math.round(edge) : edge);
  const [left, top, right, bottom] = extentOf(corners).map(onLattice);
  return {
    width: Math.round(right - left),
    height: Math.round(bottom - top),
    transform: movedTransform(transform, left, top),
    crs,
  };
}

/** Where a tile is transparent, its alpha band must give way to the next tile's too. */
export function withSelfMasking({ bands, masks }: Scene): Stack {
  const withSelf = (mask: Mask): Mask => {
    const own = bands.findIndex(({ image, band }) => image === mask.image && band === mask.band);
    return own < 0 || !mask.owners ? mask : { ...mask, owners: [...mask.owners, own] };
  };
  return { bands, masks: masks.map(withSelf) };
}

/** The names that the tiles give their classes, if they are class maps. */
function joinedLegend(scenes: readonly Scene[], notify: Notify): Raster['classNames'] {
  const names = new Map<number, string>();
  for (const { reference } of scenes) {
    for (const [code, name] of reference.classNames) {
      const earlier = names.get(code) ?? name;
      names.set(code, earlier);
      if (earlier === name) continue;
      const problem = `Code ${code} is ${quoted(name)} in ${reference.path}, but ${quoted(earlier)} in an earlier tile`;
      notify(
        warning(
          'code-twice',
          `${problem}, so the mosaic mixes two classes. Give the tiles one legend with "landsift raster reclass".`,
        ),
      );
    }
  }
  return names;
}

async function tilesOn(target: NamedGrid, scenes: readonly Scene[], notify: Notify): Promise<MosaicTile[]> {
  const tiles: MosaicTile[] = [];
  const resampled: string[] = [];
  for (const scene of scenes) {
    const { alignment, footprint, lay } = await placementOf(scene.reference, target, notify);
    const reach = intersection(footprint, wholeWindow(target.grid));
    if (reach) tiles.push({ ...lay(withSelfMasking(scene)), reach, targets: [...scene.bands.keys()] });
    const axes = alignment ? [alignment.x, alignment.y] : [];
    if (axes.some(({ scale, offset }) => scale !== 1 || !Number.isInteger(offset)))
      resampled.push(scene.reference.path);
  }
  if (resampled.length > 0)
    notify(
      note(
        'bands-aligned',
        `Aligned by nearest neighbour to the mosaic (${describeGrid(target.grid)}): ${listed(resampled, 3)}.`,
      ),
    );
  return tiles;
}

/** Whether the tile declares no nodata, and yet has 0 in every band at a corner, as a swath's border has. */
async function hasBareBorder({ bands, masks, reach }: MosaicTile): Promise<boolean> {
  if (masks.length > 0 || bands.length < 2 || bands.some(({ nodata }) => nodata !== undefined)) return false;
  const reader = new SceneReader(bands);
  try {
    for (const [x, y] of cornersOf([reach.x, reach.y, reach.x + reach.width - 1, reach.y + reach.height - 1])) {
      const pixel = await reader.read({ x, y, width: 1, height: 1 });
      if (pixel.valid?.[0] !== 0 && pixel.bands.every(([value]) => value === 0)) return true;
    }
    return false;
  } finally {
    reader.close();
  }
}

async function warnOfBareBorders(tiles: readonly MosaicTile[], notify: Notify): Promise<void> {
  for (const [index, tile] of tiles.slice(0, MOST_LOOKED_AT).entries()) {
    const overlaps = tiles.some((other, place) => place !== index && intersection(other.reach, tile.reach));
    if (!overlaps || !(await hasBareBorder(tile))) continue;
    const problem = `${tile.bands[0].image.path} is 0 in every band at a corner, but declares no nodata value, so those zeros count where tiles overlap`;
    return notify(warning('fill-values', `${problem}. If they mark missing data, pass --nodata 0.`));
  }
}

export async function joinTiles(
  scenes: readonly Scene[],
  method: Mosaic['method'],
  resolution: number | undefined,
  notify: Notify,
): Promise<Scene> {
  checkPlaced(scenes, notify);
  const [first] = scenes;
  const { path } = first.reference;
  let grid = await unionGrid(scenes);
  if (resolution !== undefined) grid = atResolution({ path, grid }, resolution);
  checkGridSize({ path, grid }, 'Check that the tiles belong together');
  const tiles = await tilesOn({ path, grid }, scenes, notify);
  if (tiles.length === 0)
    throw new InputError(
      'bad-option',
      `No tile holds the centre of a pixel of ${describeGrid(grid)}. Give a finer --resolution.`,
    );
  if (sum(tiles.map(({ reach }) => pixelCountOf(reach))) < LEAST_FILLED_SHARE * pixelCountOf(grid))
    notify(
      warning(
        'sparse-mosaic',
        `The ${counted(scenes.length, 'tile')} lie far apart, so their mosaic is nearly empty: ${describeGrid(grid)}. Check their CRSs, or work on each alone.`,
      ),
    );

  await warnOfBareBorders(tiles, notify);

  // A value that is nodata in one tile may be data in another.
  const sharedNodata = first.bands.map(({ nodata }, position) =>
    scenes.every(({ bands }) => Object.is(bands[position].nodata, nodata)) ? nodata : undefined,
  );
  const image = mosaicOf(tiles, grid, { path, method, bandCount: first.bands.length, background: sharedNodata[0] });
  image.hasGaps ||= scenes.some(({ bands }) =>
    bands.some(({ nodata }, position) => !Object.is(nodata, sharedNodata[position])),
  );
  return {
    reference: { ...first.reference, grid, classNames: joinedLegend(scenes, notify) },
    grid,
    bands: first.bands.map(({ name, role, units }, band) => ({
      image,
      band,
      alignment: SAME_GRID,
      nodata: sharedNodata[band],
      name,
      role,
      units,
    })),
    masks: [],
    sources: scenes.flatMap(({ sources }) => sources),
    sidecars: scenes.flatMap(({ sidecars }) => sidecars),
  };
}
