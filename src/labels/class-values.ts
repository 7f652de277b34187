import { InputError, type Notify, note } from '../base/errors.js';
import { matchName } from '../base/names.js';
import { counted, listed, quoted } from '../base/wording.js';
import type { NamedClass } from '../math/accuracy.js';
import { describeClass } from '../models/model.js';

/** A number for each class: a list in the order of the classes, or a record by class name or code. */
export type ClassValues = readonly number[] | Readonly<Record<string, number>>;

export function isList(values: ClassValues): values is readonly number[] {
  return Array.isArray(values);
}

/**
 * A value for each class. A class that a record omits gets `fallback`, or is an error if there is none.
 * `notify` is told of names that match only loosely.
 */
export function valuePerClass(
  values: ClassValues,
  classes: readonly NamedClass[],
  flag: string,
  fallback?: number,
  notify?: Notify,
): number[] {
  const known = `The classes are: ${listed(classes.map(describeClass))}.`;
  if (isList(values)) {
    if (values.length === classes.length) return [...values];
    const counts = `${counted(values.length, 'value')} for ${counted(classes.length, 'class', 'classes')}`;
    throw new InputError('bad-option', `${flag} has ${counts}. Give one for each, in order. ${known}`);
  }

  const names = classes.map(({ name }) => name);
  const found = new Map<number, number>();
  for (const [key, value] of Object.entries(values)) {
    const byCode = classes.findIndex(({ code }) => String(code) === key);
    const matches = matchName(names, key);
    if (new Set(matches.map((match) => names[match])).size > 1)
      throw new InputError('bad-option', `In ${flag}, ${quoted(key)} fits several classes. Spell it exactly. ${known}`);
    const index = matches[0] ?? byCode;
    if (byCode >= 0 && byCode !== index) {
      throw new InputError(
        'bad-option',
        `In ${flag}, ${key} is the name of one class and the code of another. Give a plain list. ${known}`,
      );
    }
    if (index < 0) throw new InputError('bad-option', `${flag} names ${quoted(key)}, which is not a class. ${known}`);
    if (found.has(index))
      throw new InputError(
        'bad-option',
        `${flag} names class ${describeClass(classes[index])} twice. Give it one value.`,
      );
    if (matches.length > 0 && names[index] !== key)
      notify?.(note('loose-match', `In ${flag}, ${quoted(key)} is taken to mean ${quoted(names[index])}.`));
    found.set(index, value);
  }
  return classes.map((item, index) => {
    const value = found.get(index) ?? fallback;
    if (value !== undefined) return value;
    throw new InputError(
      'bad-option',
      `${flag} has no value for class ${describeClass(item)}. Give one for each class.`,
    );
  });
}
