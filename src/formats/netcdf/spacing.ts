// Fits evenly spaced cells to the coordinates along one axis.
import type { Axis } from './axes.js';
import { coordinatesOf, isGeographic } from './axes.js';
import { type NetCdfFile, textOf, type Variable } from './netcdf-file.js';
import { variableFrom } from './variables.js';

/** In cells. Coordinates within this of their places are regular. */
export const EVEN = 0.01;
const WEST_OR_SOUTH = /^degrees?[_ ]?(w(est)?|s(outh)?)$/i;
const FLOAT32_ROUNDING = 2 ** -23;

export interface Spacing {
  /** The outer edge of the first cell. */
  edge: number;
  /** NaN for a single cell of unknown size. */
  step: number;
  /** The first cell's coordinate. */
  first: number;
  /** In cells: how far a coordinate lies from its cell's centre at most, beyond its own rounding. */
  unevenness: number;
  isFromBounds?: boolean;
  /** For degrees west or south: whether their sign was turned. */
  isNegated?: boolean;
}

/** The decimal that a float32 stands for, such as -179.975. */
function shortestDecimal(value: number): number {
  for (let digits = 1; digits < 8; digits++) {
    const decimal = Number(value.toPrecision(digits));
    if (Math.fround(decimal) === value) return decimal;
  }
  return value;
}

/** Takes the jump out of longitudes such as 350, 355, 0, 5. */
function unwrap(longitudes: Float64Array): void {
  for (let i = 1; i < longitudes.length; i++) {
    const jump = longitudes[i] - longitudes[i - 1];
    if (Math.abs(jump) > 180 && Math.abs(jump) < 720) longitudes[i] -= 360 * Math.round(jump / 360);
  }
}

function fitted(values: Float64Array, isFloat32: boolean): Spacing {
  const [first, last] = [values[0], values[values.length - 1]].map((value) =>
    isFloat32 ? shortestDecimal(value) : value,
  );
  const step = (last - first) / (values.length - 1);
  const rounding = isFloat32 ? FLOAT32_ROUNDING * Math.max(Math.abs(first), Math.abs(last)) : 0;
  const farthest = values.reduce((most, value, i) => Math.max(most, Math.abs(value - (first + i * step))), 0);
  const unevenness = values.length === 1 ? 0 : Math.max(0, farthest - rounding) / Math.abs(step);
  return { edge: first - step / 2, step, first, unevenness: Number.isNaN(unevenness) ? Infinity : unevenness };
}

/** Coordinates need not lie at the centres of their cells, and one alone tells no size. */
async function byBounds(
  file: NetCdfFile,
  coordinate: Variable,
  own: Spacing,
  sign: number,
): Promise<Spacing | undefined> {
  const bounds = await variableFrom(file, coordinate, textOf(coordinate, 'bounds'));
  const [length] = coordinate.shape;
  if (!bounds?.type || bounds.shape.join() !== `${length},2`) return undefined;
  const pairs = (await coordinatesOf(bounds)).map((value) => sign * value);
  if (length === 1) {
    const step = Math.abs(pairs[1] - pairs[0]);
    return step > 0 ? { ...own, edge: Math.min(pairs[0], pairs[1]), step } : undefined;
  }
  const centres = Float64Array.from({ length }, (_, i) => (pairs[2 * i] + pairs[2 * i + 1]) / 2);
  const spacing = fitted(centres, bounds.type === 'float32');
  const shift = Math.abs((spacing.first - own.first) / own.step);
  const isBetter = spacing.unevenness <= EVEN && shift < 1 && (shift > 10 * EVEN || own.unevenness > EVEN);
  return isBetter ? { ...spacing, isFromBounds: true } : undefined;
}

export async function spacingOf(file: NetCdfFile, { coordinate, direction }: Axis): Promise<Spacing | undefined> {
  if (!coordinate || !direction) return undefined;
  const stored = await coordinatesOf(coordinate);
  // Values that are all negative are signed already, and the unit only names their hemisphere.
  const isNegated = WEST_OR_SOUTH.test(textOf(coordinate, 'units')) ? stored.some((value) => value > 0) : undefined;
  const sign = isNegated ? -1 : 1;
  const values = stored.map((value) => sign * value);
  const isLongitude = direction === 'x' && isGeographic(coordinate);
  if (isLongitude) unwrap(values);
  // Float32 is often widened when a file is rewritten.
  const own = fitted(
    values,
    coordinate.type?.startsWith('float') === true && values.every((value) => Math.fround(value) === value),
  );
  const spacing = { ...((await byBounds(file, coordinate, own, sign)) ?? own), isNegated };
  // As in GDAL, longitudes that all lie past 180 become negative.
  const isFarEast = isLongitude && Math.min(values[0], values[values.length - 1]) > 180;
  return isFarEast ? { ...spacing, edge: spacing.edge - 360, first: spacing.first - 360 } : spacing;
}
