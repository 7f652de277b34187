// Rasters that only control points or RPCs place. landsift keeps those, but does not find pixels by them.
import { isDeepStrictEqual } from 'node:util';
import { InputError, type Notify, warning } from '../base/errors.js';
import { groundOfRpcs, isSameView } from '../formats/rpcs.js';
import type { NamedGrid } from './alignment.js';
import { describeLack, type Extent, hasPosition } from './grid.js';

/** For work in map coordinates. */
export function checkRectified({ path, grid }: NamedGrid): void {
  if (grid.transform || !hasPosition(grid)) return;
  const command = grid.controlPoints ? 'gdalwarp' : 'gdalwarp -rpc';
  throw new InputError(
    'no-georeference',
    `${path} is ${describeLack(grid)}, which landsift does not warp by. Warp it first, for instance with ${command}.`,
  );
}

function meet(a: Extent, b: Extent): boolean {
  return a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];
}

/** Refuses shapes that may be in map coordinates, before they are taken for columns and rows. */
export function checkTakesPixelShapes(raster: NamedGrid, shapes: Extent): void {
  const { width, height, controlPoints, rpcs } = raster.grid;
  const areInPixels = rpcs && !meet(shapes, groundOfRpcs(rpcs)) && meet(shapes, [0, -height, width, height]);
  if (controlPoints || !areInPixels) checkRectified(raster);
}

/** Without two transforms, rasters are laid on each other pixel by pixel. That needs one position for both. */
export function warnOfOtherPlace(from: NamedGrid, to: NamedGrid, notify: Notify): void {
  const [a, b] = [from.grid, to.grid];
  if ((a.transform && b.transform) || !hasPosition(a) || !hasPosition(b)) return;
  if (a.controlPoints && isDeepStrictEqual(a.controlPoints, b.controlPoints)) return;
  if (a.rpcs && b.rpcs && isSameView(a.rpcs, b.rpcs)) return;
  const [unrectified, other] = a.transform ? [to, from] : [from, to];
  const problem = `${unrectified.path} is ${describeLack(unrectified.grid)}, and ${other.path} is placed otherwise`;
  notify(
    warning(
      'position-unchecked',
      `${problem}. They are matched pixel by pixel, and may show different ground. Warp both to one grid with gdalwarp.`,
    ),
  );
}
