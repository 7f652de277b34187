// Which class of a map each reference label stands for.

import { InputError, type Notify, warning } from '../../base/errors.js';
import { listed, quoted } from '../../base/wording.js';
import { type ClassValues, isList } from '../../labels/class-values.js';
import { assignCodes, type Labels } from '../../labels/labels.js';
import { describeClass } from '../../models/model.js';
import { type ClassMap, classOfCode } from './class-map.js';
import { type ClassKey, isNamed } from './confusion-sum.js';
import type { LooseMatches } from './loose-matches.js';

export interface Reference {
  path: string;
  labels: Labels;
  /** For a label raster: the names of its codes. */
  names?: ReadonlyMap<number, string>;
  classCodes?: ClassValues;
  matches: LooseMatches;
}

const REMEDY = 'Pass --class-codes, such as water=1,forest=2';

function isWholeNumber(text: string): boolean {
  return /^-?\d+$/.test(text);
}

/** For text labels and a map that names no class. `train` would number them in sorted order. */
function numberInOrder(map: ClassMap, { path, labels }: Reference, metCodes: number[], notify: Notify): ClassKey[] {
  const classes = assignCodes(labels, undefined, notify);
  const problem = `The labels of ${path} are text, and ${map.path} does not name its classes`;
  if (map.names.size > 0 || metCodes.some((code) => code < 1 || code > classes.length)) {
    const codes = listed(metCodes.toSorted((a, b) => a - b));
    throw new InputError('class-mismatch', `${problem} (${codes}). ${REMEDY}, or a --field that holds the codes.`);
  }
  const guess = listed(classes.map(({ code, name }) => `${name}=${code}`));
  const message = `${problem}. They were numbered in sorted order: ${guess}. If that is wrong, pass --class-codes.`;
  notify(warning('codes-assumed', message));
  return classes.sort((a, b) => a.label - b.label);
}

/** The codes may be a whole legend, of which this reference has only a part, and labels may share one. */
function byGivenCodes(map: ClassMap, reference: Reference, classCodes: ClassValues, notify: Notify): ClassKey[] {
  const { path, labels, matches } = reference;
  const legend = isList(classCodes)
    ? assignCodes(labels, classCodes, notify)
    : Object.entries(classCodes).map(([name, code]) => ({ code, name }));
  return labels.tallies.map(({ name, validCount }) => {
    const code = matches.find(legend, name)?.code;
    if (code === undefined && validCount === 0) return { name };
    if (code === undefined || !Number.isInteger(code))
      throw new InputError('bad-option', `--class-codes needs a whole number for ${quoted(name)} of ${path}. Add it.`);
    if (map.names.has(code) || isWholeNumber(name)) return classOfCode(map, code);
    const sharing = legend.filter((item) => item.code === code).map((item) => item.name);
    return { code, name: sharing.join(' + ') };
  });
}

function checkMatches(map: ClassMap, { path, labels }: Reference, keys: readonly ClassKey[], notify: Notify): void {
  const used = labels.tallies.filter(({ validCount }) => validCount > 0);
  const isStranger = ({ code }: ClassKey): boolean =>
    code === undefined || (map.names.size > 0 && !map.names.has(code));
  const strangers = used.map(({ label }) => keys[label]).filter(isStranger);
  const named = listed(strangers.map(({ name }) => quoted(name)));
  const classes = `Its classes are: ${listed([...map.names].map(([code, name]) => describeClass({ code, name })))}`;
  if (strangers.length === used.length) {
    const problem = `No label of ${path} (${named}) is a class of ${map.path}`;
    throw new InputError('class-mismatch', `${problem}. ${classes}. ${REMEDY}, or another --field.`);
  }
  if (strangers.length > 0) {
    const effect = 'so those samples count as wrongly mapped';
    notify(warning('unknown-label', `${path} has ${named}, which ${map.path} lacks, ${effect}. ${classes}.`));
  }
  const twofold = used.find(
    ({ name, label }) => name === keys[label].name && map.names.has(Number(name)) && keys[label].code !== Number(name),
  );
  if (twofold) {
    const problem = `Label ${twofold.name} of ${path} is the name of one class of ${map.path} and the code of another`;
    notify(warning('ambiguous-label', `${problem}. Names were used; for codes, pass --class-codes. ${classes}.`));
  }
}

/** A class for each label, in the order of the tallies. `metCodes` are the map's values under the labels. */
export function matchLabels(map: ClassMap, reference: Reference, metCodes: number[], notify: Notify): ClassKey[] {
  const { labels, classCodes } = reference;
  if (classCodes) return byGivenCodes(map, reference, classCodes, notify);
  const known = [...map.names].map(([code, name]) => ({ code, name }));
  const hasNames = known.some(isNamed);
  if (!hasNames && labels.tallies.some(({ name }) => !isWholeNumber(name)))
    return numberInOrder(map, reference, metCodes, notify);

  const keys = labels.tallies.map(({ name: label }): ClassKey => {
    const name = reference.names?.get(Number(label)) || label;
    const match = reference.matches.find(known, name);
    if (match) return match;
    if (!isWholeNumber(label)) return { name };
    if (name === label) return classOfCode(map, Number(label));
    return hasNames ? { name } : { code: Number(label), name };
  });
  checkMatches(map, reference, keys, notify);
  return keys;
}
