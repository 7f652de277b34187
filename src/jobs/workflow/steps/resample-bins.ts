// Sorts a layer's features into bins, by value or by place, for resampling. Features go by their index in the layer.
import { binEdges, binOf } from '../../../../kernels/histogram/bins.js';
import { InputError, type Notify, warning } from '../../../base/errors.js';
import { counted, quoted } from '../../../base/wording.js';
import { range } from '../../../math/integers.js';
import { extentOf, type Point } from '../../../raster/grid.js';
import { parseNumber } from '../../../table/numbers.js';
import { extentOfShapes, type Layer } from '../../../vector/features.js';

export interface Bins {
  /** With the empty ones. */
  count: number;
  /** The features of each bin that has any. */
  members: number[][];
}

function binsOf(count: number, features: readonly number[], binAt: (position: number) => number): Bins {
  const members = new Map<number, number[]>();
  for (const [position, feature] of features.entries()) {
    const bin = binAt(position);
    if (!members.has(bin)) members.set(bin, []);
    members.get(bin)?.push(feature);
  }
  return { count, members: [...members.values()] };
}

function targetOf({ path, fields, features }: Layer, feature: number, field: number): number {
  const value = features[feature].values[field];
  const number = typeof value === 'string' ? parseNumber(value.trim(), '.') : value;
  if (typeof number === 'number' && Number.isFinite(number)) return number;
  throw new InputError(
    'not-a-number',
    `${path}, feature ${feature + 1}: field ${quoted(fields[field])} is ${quoted(String(value))}, but resampling by ` +
      'value needs a number. Mend it, pick another property, or use spatial resampling.',
  );
}

/** By linear interpolation between the two nearest values, as NumPy does by default. */
function percentileEdges(sorted: Float64Array, binCount: number): number[] {
  return range(binCount + 1).map((edge) => {
    const position = (edge * (sorted.length - 1)) / binCount;
    const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
    return below + (above - below) * (position % 1);
  });
}

function firstAtLeast(sorted: readonly number[], value: number): number {
  let [low, high] = [0, sorted.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A bin holds its upper edge, and the first holds its lower edge too. Bins with the same upper edge become one. */
export function valueBins(
  layer: Layer,
  features: readonly number[],
  { field, bins, interval }: { field: number; bins: number; interval: 'linear' | 'percentile' },
  notify: Notify,
): Bins {
  const values = Float64Array.from(features, (feature) => targetOf(layer, feature, field));
  const sorted = values.toSorted();
  const [least, most] = [sorted[0], sorted[sorted.length - 1]];
  const edges = interval === 'linear' && least < most ? binEdges(least, most, bins) : percentileEdges(sorted, bins);
  const upperEdges = [...new Set(edges.slice(1))];
  const { members } = binsOf(bins, features, (position) => firstAtLeast(upperEdges, values[position]));
  // Only ties can leave a bin between two percentiles empty, so it is merged too.
  const count = interval === 'percentile' ? members.length : upperEdges.length;
  if (count < bins) {
    const cause = `field ${quoted(layer.fields[field])} has too many equal values, or too few values, for ${bins} bins`;
    const outcome = `The samples are shared among ${counted(count, 'bin')} instead`;
    notify(warning('tied-edges', `${layer.path}: ${cause}. ${outcome}.`));
  }
  return { count, members };
}

/** Equal cells over the features' extent. A polygon or multipoint lies where the centre of its box does. */
export function spatialBins(
  layer: Layer,
  features: readonly number[],
  { rows, cols }: { rows: number; cols: number },
  notify: Notify,
): Bins {
  const placed: number[] = [];
  const places: Point[] = [];
  for (const feature of features) {
    const [left, bottom, right, top] = extentOfShapes([layer.features[feature].geometry]);
    const centre: Point = [(left + right) / 2, (bottom + top) / 2];
    if (!centre.every(Number.isFinite)) continue;
    placed.push(feature);
    places.push(centre);
  }
  if (placed.length === 0)
    throw new InputError('no-samples', `${layer.path} has no points or polygons to resample. Check the targets file.`);
  if (placed.length < features.length) {
    const lost = counted(features.length - placed.length, 'feature');
    notify(warning('no-geometry', `${layer.path}: left out ${lost} with no point or polygon.`));
  }
  const [minX, minY, maxX, maxY] = extentOf(places);
  const [xEdges, yEdges] = [binEdges(minX, maxX, cols), binEdges(minY, maxY, rows)];
  return binsOf(rows * cols, placed, (position) => {
    const [x, y] = places[position];
    return binOf(y, yEdges) * cols + binOf(x, xEdges);
  });
}
