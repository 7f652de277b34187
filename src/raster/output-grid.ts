// Every job that writes a raster takes its grid from here. So no output loses its inputs' position without a warning.
import { isDeepStrictEqual } from 'node:util';
import { type Notify, warning } from '../base/errors.js';
import { listed } from '../base/wording.js';
import type { Grid } from '../formats/raster-file.js';
import { isSameView, movedRpcs } from '../formats/rpcs.js';
import { alignmentOf, type NamedGrid } from './alignment.js';
import { withGeoKeys } from './crs.js';

/** RPCs beside a transform hold on any grid that is a crop or a scaling of theirs, if the sources have only one view. */
async function rpcsOn(grid: Grid, sources: readonly NamedGrid[]): Promise<Grid['rpcs']> {
  if (!grid.transform) return grid.rpcs;
  const views = sources.flatMap((source) => (source.grid.rpcs ? { source, rpcs: source.grid.rpcs } : []));
  const [first] = views;
  if (!first?.source.grid.transform || !views.every(({ rpcs }) => isSameView(rpcs, first.rpcs))) return undefined;
  const alignment = await alignmentOf({ path: '', grid }, first.source);
  return (
    alignment && movedRpcs(first.rpcs, alignment.x.offset, alignment.y.offset, alignment.x.scale, alignment.y.scale)
  );
}

function groundOf(controlPoints: readonly number[] = []): number[] {
  return controlPoints.filter((_, index) => index % 6 >= 3);
}

/** By what may be lost: whether a source has it and the output does not. */
const IS_LOST: Record<string, (source: Grid, output: Grid) => boolean> = {
  'control points': ({ controlPoints, spareControlPointCount }, output) =>
    Boolean(spareControlPointCount) ||
    (controlPoints !== undefined && !isDeepStrictEqual(groundOf(controlPoints), groundOf(output.controlPoints))),
  RPCs: ({ rpcs }, output) => rpcs !== undefined && !(output.rpcs && isSameView(rpcs, output.rpcs)),
  CRS: ({ crs }, output) => crs !== undefined && output.crs === undefined,
};

/** `grid` as a GeoTIFF holds it, with all that still holds of its sources' position. */
export async function outputGrid(grid: Grid, sources: readonly NamedGrid[], notify: Notify): Promise<Grid> {
  const { spareControlPointCount: _unused, ...own } = grid;
  const output = { ...own, rpcs: await rpcsOn(grid, sources) };
  const remedy = grid.transform
    ? 'It is placed by its transform alone.'
    : 'It has the position of the first raster that has one.';
  for (const [what, isLost] of Object.entries(IS_LOST)) {
    const paths = new Set(sources.filter((source) => isLost(source.grid, output)).map(({ path }) => path));
    if (paths.size === 0) continue;
    const advice = what === 'CRS' ? 'Give the first raster one, for instance in a .prj file.' : remedy;
    notify(warning('position-dropped', `The output does not keep the ${what} of ${listed([...paths], 3)}. ${advice}`));
  }
  return { ...output, crs: await withGeoKeys(grid.crs, notify) };
}
