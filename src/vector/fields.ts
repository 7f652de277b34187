// Finding a layer's fields by name, and reading them as numbers.
import { InputError } from '../base/errors.js';
import { matchName } from '../base/names.js';
import { quoted } from '../base/wording.js';
import { isMissing, parseNumber } from '../table/numbers.js';
import { type Layer, placeOfFeature } from './features.js';

export function fieldIndexOf({ path, fields }: Layer, name: string): number | undefined {
  // A Shapefile cuts the names of its fields to ten characters.
  const spellings = [name, ...(/\.shp$/i.test(path) ? [name.slice(0, 10)] : [])];
  return spellings.flatMap((spelling) => matchName(fields, spelling))[0];
}

/** NaN if it is missing. Text that is no number is an error, which ends in `remedy`. */
export function numberAt(layer: Layer, record: number, field: number, remedy: string): number {
  const { fields, features } = layer;
  const value = features[record].values[field];
  if (value === null || isMissing(String(value).trim())) return Number.NaN;
  const number = typeof value === 'number' ? value : parseNumber(value.trim(), '.');
  if (number !== undefined && Number.isFinite(number)) return number;
  throw new InputError(
    'not-a-number',
    `${placeOfFeature(layer, record)}: field ${quoted(fields[field])} is ${JSON.stringify(value)}, which is not a number. ${remedy}`,
  );
}

/** NaN if it is missing. */
export function weightAt(layer: Layer, record: number, field: number): number {
  const weight = numberAt(layer, record, field, 'Mend it, or name another field for the weights.');
  if (!(weight < 0)) return weight;
  throw new InputError(
    'bad-weight',
    `${placeOfFeature(layer, record)}: the weight is ${weight}. Give weights of 0 or more.`,
  );
}
