// Where a variable lies. Coordinates that are not those of an even grid never place it in silence.
import { type Notify, note, warning } from '../../base/errors.js';
import { formatPercent, listed } from '../../base/wording.js';
import type { Grid, Transform } from '../raster-file.js';
import { transformOf } from '../transform.js';
import { type Axes, nearbyCoordinates } from './axes.js';
import { mappingOf, referenceOf } from './grid-mapping.js';
import { type NetCdfFile, numbersOf, type Variable } from './netcdf-file.js';
import { EVEN, type Spacing, spacingOf } from './spacing.js';

/** In cells. Gaussian latitudes, and coordinates with few decimals, lie within this. */
const NEARLY_EVEN = 0.25;
const REGRID = 'Put it on an even grid first, with gdalwarp -geoloc or cdo remapbil.';

export interface Placement {
  grid: Grid;
  /** The last row in the file is the top one. */
  isBottomUp: boolean;
}

/** `stated` is GDAL's attribute. It is more exact than coordinates, but goes stale when a file is cut. */
function transformBy(
  x: Spacing,
  y: Spacing,
  width: number,
  height: number,
  stated: Transform | undefined,
): Transform | undefined {
  const stepX = x.step || (stated?.[1] ?? Number.NaN);
  const stepY = y.step || (stated?.[5] ?? Number.NaN);
  const left = x.step ? x.edge : x.first - stepX / 2;
  const edgeY = y.step ? y.edge : y.first - stepY / 2;
  const own = transformOf([left, stepX, 0, stepY > 0 ? edgeY + height * stepY : edgeY, 0, -Math.abs(stepY)]);
  if (!own || !stated) return own;
  const driftX = Math.abs(stated[0] - own[0]) + width * Math.abs(stated[1] - own[1]);
  const driftY = Math.abs(stated[3] - own[3]) + height * Math.abs(stated[5] - own[5]);
  return driftX < EVEN * Math.abs(stepX) && driftY < EVEN * Math.abs(stepY) ? stated : own;
}

async function whyUnplaced(file: NetCdfFile, variable: Variable): Promise<string> {
  const planes = (await nearbyCoordinates(file, variable)).filter(({ shape }) => shape.length > 1);
  if (planes.length === 0) return 'it has no coordinates along x and y. Give it a place with "landsift georeference".';
  return `its coordinates (${listed(planes.map(({ name }) => name))}) have two dimensions, as those of a swath or a curved grid do. ${REGRID}`;
}

export async function placeOf(
  path: string,
  file: NetCdfFile,
  variable: Variable,
  axes: Axes,
  notify: Notify,
): Promise<Placement> {
  const size = { width: axes.x.length, height: axes.y.length };
  const mapping = await mappingOf(file, variable, axes);
  const stated = mapping && transformOf(numbersOf(mapping, 'GeoTransform'));
  const [x, y] = [await spacingOf(file, axes.x), await spacingOf(file, axes.y)];
  const unplaced = (why: string, isBottomUp: boolean): Placement => {
    const rows = isBottomUp ? ', and is read with its last row on top' : '';
    notify(warning('not-placed', `${path} is not placed on the Earth${rows}: ${why}`));
    return { grid: size, isBottomUp };
  };

  if (!x || !y) {
    // GDAL writes and reads NetCDF from the bottom up, unless coordinates say otherwise.
    if (!stated) return unplaced(await whyUnplaced(file, variable), y ? y.step > 0 : file.format === 'NetCDF');
    const { crs } = referenceOf(path, file, variable, axes, mapping, notify);
    return { grid: { ...size, transform: stated, crs }, isBottomUp: file.attributes.has('GDAL') };
  }
  for (const [{ isNegated }, side] of [
    [x, 'west'],
    [y, 'south'],
  ] as const) {
    if (isNegated === undefined) continue;
    const outcome = isNegated ? 'so their sign is turned' : 'but none is positive, so their sign is kept';
    notify(warning('place-doubtful', `${path} has coordinates in degrees ${side}, ${outcome}. Check its place.`));
  }
  const isBottomUp = y.step > 0;
  const unevenness = Math.max(x.unevenness, y.unevenness);
  const uneven = `the values of ${(x.unevenness > y.unevenness ? axes.x : axes.y).coordinate?.name} are not evenly spaced`;
  if (unevenness > NEARLY_EVEN) return unplaced(`${uneven}. ${REGRID}`, isBottomUp);
  const own = transformBy(x, y, size.width, size.height, stated);
  if (!own) return unplaced('one coordinate alone gives no size of a cell. Add bounds to it.', isBottomUp);
  if (unevenness > EVEN)
    notify(
      warning(
        'uneven-grid',
        `${path}: ${uneven}. It is placed on an even grid, up to ${formatPercent(unevenness)} of a cell off.`,
      ),
    );
  if (x.isFromBounds || y.isFromBounds)
    notify(
      note(
        'placed-by-bounds',
        `${path} is placed by the bounds of its cells, as its coordinates are not their centres.`,
      ),
    );

  const { crs, factor } = referenceOf(path, file, variable, axes, mapping, notify);
  return { grid: { ...size, transform: transformOf(own.map((value) => value * factor)), crs }, isBottomUp };
}
