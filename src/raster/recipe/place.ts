// Lays a stack on another grid: by an alignment where that is enough, and otherwise by a warp.
import { InputError, type Notify, note } from '../../base/errors.js';
import { rounded } from '../../base/wording.js';
import type { Grid, Transform } from '../../formats/raster-file.js';
import { type Alignment, alignmentOf, gridMismatch, type NamedGrid, SAME_GRID, windowOver } from '../alignment.js';
import { describeCrs, describeGrid, isGeographic, sharesCrs } from '../crs.js';
import {
  coveringWindow,
  describePixelSize,
  type Extent,
  extentOf,
  gridCorners,
  type Point,
  pixelCountOf,
  toMap,
  type Window,
  wholeWindow,
} from '../grid.js';
import { type PlacedGrid, type Resampling, realigned, type Stack } from '../scene.js';
import { warpOf } from '../steps.js';
import { checkRectified, warnOfOtherPlace } from '../unrectified.js';

const MAX_PIXELS = 2 ** 40;

export interface Placement {
  /** Absent for a warp. */
  alignment?: Alignment;
  /** The part of the target's lattice that the raster covers. It may reach past the target. */
  footprint: Window;
  lay(stack: Stack): Stack;
}

export async function tellOfReprojection(
  from: NamedGrid,
  to: NamedGrid,
  resampling: Resampling,
  notify: Notify,
): Promise<void> {
  const { reprojection } = await import('../projection.js');
  const move = to.grid.crs && from.grid.crs && reprojection(from.grid.crs, to.grid.crs, from.path);
  if (!move)
    throw gridMismatch(
      to,
      from,
      'has a CRS that landsift cannot turn into that of',
      'Bring them to one grid with gdalwarp.',
    );
  const change = `from ${describeCrs(from.grid.crs)} to ${describeCrs(to.grid.crs)}`;
  const method = resampling === 'nearest' ? 'nearest neighbour' : resampling;
  notify(note('reprojected', `${from.path} is reprojected ${change}, by ${method}.`));
  const { tellOfDatumShift } = await import('../datum-shift.js');
  const centreOf = ({ width, height, transform }: Grid): Point | undefined =>
    transform && toMap(transform, [width / 2, height / 2]);
  // The shift depends on the place, and the grid with fewer pixels most likely lies where both do.
  const isTargetSmaller = pixelCountOf(to.grid) < pixelCountOf(from.grid);
  const middle = isTargetSmaller ? centreOf(to.grid) : undefined;
  const centre = middle ? move.target.moveTo(move.source)?.(middle) : centreOf(from.grid);
  tellOfDatumShift(move, centre, `${from.path} (${describeCrs(from.grid.crs)}) to ${describeCrs(to.grid.crs)}`, notify);
}

/** Whether the grids meet only, or also, when one is turned by 360 degrees. A warp does that. */
async function meetRoundTheEarth(from: Grid, to: Grid): Promise<boolean> {
  const [a, b] = [from, to].map((grid) => extentOf(gridCorners(grid)));
  const goesRound = ([, , east]: Extent, [west]: Extent): boolean => east > 181 && east < 361 && west < east - 360;
  const isInside = b[0] >= a[0] && b[2] <= a[2];
  return (
    !isInside &&
    (goesRound(a, b) || goesRound(b, a)) &&
    (await isGeographic(from.transform && to.transform && from.crs))
  );
}

/** How the raster `from` comes to lie on the grid of `to`. */
export async function placementOf(
  from: NamedGrid,
  to: NamedGrid,
  notify: Notify,
  resampling: Resampling = 'nearest',
): Promise<Placement> {
  const alignment = await alignmentOf(to, from);
  warnOfOtherPlace(from, to, notify);
  if (alignment && resampling === 'nearest' && !(await meetRoundTheEarth(from.grid, to.grid))) {
    return {
      alignment,
      footprint: windowOver(wholeWindow(from.grid), alignment),
      lay: ({ bands, masks }) => ({
        bands: bands.map((band) => realigned(band, alignment)),
        masks: masks.map((mask) => realigned(mask, alignment)),
      }),
    };
  }
  const isReprojected = !(await sharesCrs(to.grid, from.grid, from.path));
  if (isReprojected) await tellOfReprojection(from, to, resampling, notify);
  else if (!alignment)
    notify(note('reprojected', `${from.path} is rotated against ${to.path}, and is resampled onto its grid.`));
  const route = { from: from.grid as PlacedGrid, to: to.grid as PlacedGrid, isReprojected, resampling };
  const extent: Extent | undefined = (await import('../footprint.js')).footprintOf(route);
  return {
    footprint: extent ? coveringWindow(extent) : { x: 0, y: 0, width: 0, height: 0 },
    lay(stack) {
      const image = warpOf(stack, route);
      return {
        bands: stack.bands.map(({ nodata }, band) => ({ image, band, alignment: SAME_GRID, nodata })),
        masks: [],
      };
    },
  };
}

export function checkGridSize({ path, grid }: NamedGrid, remedy: string): void {
  if (pixelCountOf(grid) > MAX_PIXELS || Math.max(grid.width, grid.height) >= 2 ** 31)
    throw new InputError(
      'too-large',
      `The scene of ${path} would be ${describeGrid(grid)}, which is past the limit. ${remedy}.`,
    );
}

/** A grid with the same corner and square pixels of this side. Its size is rounded as by gdalwarp -tr. */
export function atResolution({ path, grid }: NamedGrid, resolution: number): Grid {
  checkRectified({ path, grid });
  if (!grid.transform)
    throw new InputError(
      'no-georeference',
      `${path} is not georeferenced, so --resolution cannot apply. Leave it out.`,
    );
  const [x, a, b, y, c, d] = grid.transform;
  const [across, down] = [Math.hypot(a, c), Math.hypot(b, d)];
  const [width, height] = [grid.width * across, grid.height * down].map((side) => Math.floor(side / resolution + 0.5));
  const remedy = `Give it in the units of the CRS, in which a pixel is now ${describePixelSize(grid.transform)}`;
  if (Math.min(width, height) < 1)
    throw new InputError(
      'bad-option',
      `--resolution ${rounded(resolution)} is larger than ${path} (${describeGrid(grid)}). ${remedy}.`,
    );
  const transform: Transform = [
    x,
    (a / across) * resolution,
    (b / down) * resolution,
    y,
    (c / across) * resolution,
    (d / down) * resolution,
  ];
  const result = { width, height, transform, crs: grid.crs };
  checkGridSize({ path, grid: result }, `Check --resolution. ${remedy}`);
  return result;
}
