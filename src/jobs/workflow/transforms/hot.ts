// Encodings of categories. A value's category is its whole part.
import { InputError } from '../../../base/errors.js';
import { counted, formatCount, quoted } from '../../../base/wording.js';
import { withoutNaN } from '../../../math/columns.js';
import { range } from '../../../math/integers.js';
import type { Vector } from '../../../math/matrix.js';
import { Random, seedFor } from '../../../math/random.js';
import type { Columns, OneHotStep, RandomHotStep } from './step.js';

/** For each column. */
const MAX_ONEHOT_CATEGORIES = 1000;
/** Categories times `n_features`, for each column. The model file stores them all. */
const MAX_RANDOM_CODES = 1_000_000;

/** UncoverML's mark for a match. */
const HOT = 0.5;
const UNSEEN = -1;
const MISSING = -2;

function categoriesOf(column: Float64Array): number[] {
  return [...new Set(withoutNaN(column).map(Math.trunc))].sort((a, b) => a - b);
}

export function fitOneHot(columns: Columns, names: readonly string[]): OneHotStep {
  const categories = columns.map(categoriesOf);
  for (const [i, { length }] of categories.entries()) {
    if (length <= MAX_ONEHOT_CATEGORIES) continue;
    throw new InputError(
      'too-many-categories',
      `Feature ${quoted(names[i])} has ${formatCount(length)} categories, and onehot takes up to ` +
        `${formatCount(MAX_ONEHOT_CATEGORIES)}. If it is a measurement, move it to a set without onehot; else use randomhot.`,
    );
  }
  return { name: 'onehot', categories };
}

export function fitRandomHot(
  columns: Columns,
  names: readonly string[],
  featureCount: number,
  seed: number,
): RandomHotStep {
  const categories = columns.map(categoriesOf);
  const codes = categories.map((own, i) => {
    if (own.length * featureCount > MAX_RANDOM_CODES) {
      throw new InputError(
        'too-many-categories',
        `Feature ${quoted(names[i])} has ${counted(own.length, 'category', 'categories')}, and randomhot would store ` +
          `${formatCount(featureCount)} numbers for each: over ${formatCount(MAX_RANDOM_CODES)} in all. Lower n_features.`,
      );
    }
    const random = new Random(seedFor(seed, i));
    return range(featureCount).map(() => own.map(() => random.normal()));
  });
  return { name: 'randomhot', categories, codes };
}

/** Each row's place among the categories, or else UNSEEN or MISSING. */
function placesOf(column: Float64Array, categories: Vector): Int32Array {
  const lookup = new Map(categories.map((category, place) => [category, place]));
  const places = new Int32Array(column.length);
  for (let row = 0; row < column.length; row++) {
    places[row] = Number.isNaN(column[row]) ? MISSING : (lookup.get(Math.trunc(column[row])) ?? UNSEEN);
  }
  return places;
}

export function applyOneHot({ categories }: OneHotStep, columns: Columns): Float64Array[] {
  return columns.flatMap((column, i) => {
    const places = placesOf(column, categories[i]);
    const encoded = categories[i].map(() => new Float64Array(places.length));
    for (let row = 0; row < places.length; row++) {
      const place = places[row];
      if (place >= 0) encoded[place][row] = HOT;
      else if (place === MISSING) for (let j = 0; j < encoded.length; j++) encoded[j][row] = Number.NaN;
    }
    return encoded;
  });
}

function codedColumn(places: Int32Array, codes: Vector): Float64Array {
  const coded = new Float64Array(places.length);
  for (let row = 0; row < places.length; row++) {
    const place = places[row];
    if (place !== UNSEEN) coded[row] = place === MISSING ? Number.NaN : codes[place];
  }
  return coded;
}

export function applyRandomHot({ categories, codes }: RandomHotStep, columns: Columns): Float64Array[] {
  return columns.flatMap((column, i) => {
    const places = placesOf(column, categories[i]);
    return codes[i].map((own) => codedColumn(places, own));
  });
}
