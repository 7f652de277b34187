// Tells how far a change of datum can be trusted. PROJ picks a shift for each place, and does not say which.
import { type Notify, note, warning } from '../base/errors.js';
import { RADIANS_PER_DEGREE } from '../math/angles.js';
import type { Point } from './grid.js';
import type { Reprojection } from './projection.js';
import { longitudeNear } from './route.js';
import { type System, WGS84_AXES } from './systems/system.js';

/** Metres. Shifts between modern datums stay below this, and need no grids. */
const SLIGHT_SHIFT = 3;
/** Metres. A few islands were surveyed nearly this far off. */
const GREATEST_SHIFT = 4000;
const NO_SHIFT = 1e-3;

function metresShifted({ source, target }: Reprojection, point: Point): number | undefined {
  const [from, to] = [source.inDegrees(), target.inDegrees()];
  const before = source.moveTo(from)?.(point);
  const after = before && from.moveTo(to)?.(before);
  if (!before || !after) return undefined;
  const east = longitudeNear(after[0] + target.primeMeridian - before[0] - source.primeMeridian, 0);
  const degrees = Math.hypot(east * Math.cos(before[1] * RADIANS_PER_DEGREE), after[1] - before[1]);
  return degrees * RADIANS_PER_DEGREE * WGS84_AXES.semiMajorAxis;
}

function haveSameAxes(first = WGS84_AXES, second = WGS84_AXES): boolean {
  const misses = [first.semiMajorAxis - second.semiMajorAxis, first.semiMinorAxis - second.semiMinorAxis];
  return misses.every((miss) => Math.abs(miss) < 1);
}

/** Datums on its ellipsoid are mostly within 2 m of it. On a sphere, as for MODIS, latitudes are its own by convention. */
function passesForWgs84({ ellipsoid = WGS84_AXES }: System): boolean {
  return ellipsoid.semiMajorAxis === ellipsoid.semiMinorAxis || haveSameAxes(ellipsoid, WGS84_AXES);
}

function mayBeOneDatum(source: System, target: System): boolean {
  if (passesForWgs84(source) && passesForWgs84(target)) return true;
  // A datum has another name for each prime meridian, as in "Monte Mario (Rome)".
  const names = [source, target].map(({ datumName }) => datumName.replace(/ \(.*/, ''));
  const isUnnamed = names.some((name) => /^$|unknown|unnamed|user|not specified/i.test(name));
  return haveSameAxes(source.ellipsoid, target.ellipsoid) && (isUnnamed || names[0] === names[1]);
}

/** `point` is in the source CRS. `change` reads as "a.shp (EPSG:4326) to EPSG:27700". */
export function tellOfDatumShift(move: Reprojection, point: Point | undefined, change: string, notify: Notify): void {
  const metres = point && metresShifted(move, point);
  if (metres === undefined) return;
  if (metres > GREATEST_SHIFT) {
    const problem = `PROJ shifts the datum by ${Math.round(metres)} m from ${change}, which is more than datums differ by`;
    const cause = 'A sphere that has a TOWGS84, as MODIS has in some .img files, does that';
    notify(warning('large-datum-shift', `${problem}. ${cause}. Check the place, and give the file its CRS anew.`));
  } else if (metres > SLIGHT_SHIFT) {
    const done = `The datum is shifted by ${Math.round(metres)} m from ${change}, as PROJ does without correction grids`;
    const caveat = 'That can be some metres off, or tens for a few old datums';
    notify(note('datum-shift', `${done}. ${caveat}. To use a grid, reproject with QGIS or GDAL first.`));
  } else if (metres < NO_SHIFT && !mayBeOneDatum(move.source, move.target)) {
    const risk = `No datum shift is known here from ${change}, so places may be hundreds of metres off`;
    notify(warning('no-datum-shift', `${risk}. Reproject with QGIS or GDAL first, and choose a shift there.`));
  }
}
