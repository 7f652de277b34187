// Which class of a map each reference label stands for.
import type { ClassValues } from '../classify/class-values.js';
import { assignCodes, type Labels } from '../classify/labels.js';
import { InputError, type Notify, warning } from '../errors.js';
import { describeClass } from '../models/model.js';
import { matchName } from '../names.js';
import { listed, quoted } from '../wording.js';
import { type ClassMap, classOfCode } from './class-map.js';
import { type ClassKey, isNamed } from './confusion-sum.js';

export interface Reference {
  path: string;
  labels: Labels;
  /** For a label raster: the names of its codes. */
  names?: ReadonlyMap<number, string>;
  classCodes?: ClassValues;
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
  notify(
    warning(
      'codes-assumed',
      `${problem}. They were numbered in sorted order: ${guess}. If that is wrong, pass --class-codes.`,
    ),
  );
  return classes.sort((a, b) => a.label - b.label);
}

/** A class for each label, in the order of the tallies. `metCodes` are the map's values under the labels. */
export function matchLabels(map: ClassMap, reference: Reference, metCodes: number[], notify: Notify): ClassKey[] {
  const { path, labels, classCodes } = reference;
  if (classCodes) {
    const classes = assignCodes(labels, classCodes, notify).sort((a, b) => a.label - b.label);
    return classes.map(({ code, name }) =>
      map.names.has(code) || isWholeNumber(name) ? classOfCode(map, code) : { code, name },
    );
  }

  const known = [...map.names].map(([code, name]) => ({ code, name })).filter(isNamed);
  const knownNames = known.map(({ name }) => name);
  const isText = labels.tallies.some(({ name }) => !isWholeNumber(name));
  if (isText && known.length === 0) return numberInOrder(map, reference, metCodes, notify);

  const keys = labels.tallies.map(({ name: label }): ClassKey => {
    const name = reference.names?.get(Number(label)) || label;
    const match = known[matchName(knownNames, name)[0]];
    if (match) return match;
    if (!isWholeNumber(label)) return { name };
    if (name === label) return classOfCode(map, Number(label));
    return known.length > 0 ? { name } : { code: Number(label), name };
  });

  const used = keys.filter((_, label) => labels.tallies[label].validCount > 0);
  const isStranger = ({ code }: ClassKey): boolean =>
    code === undefined || (map.names.size > 0 && !map.names.has(code));
  const strangers = listed(used.filter(isStranger).map(({ name }) => quoted(name)));
  const classes = `Its classes are: ${listed([...map.names].map(([code, name]) => describeClass({ code, name })))}`;
  if (used.every(isStranger)) {
    throw new InputError(
      'class-mismatch',
      `No label of ${path} (${strangers}) is a class of ${map.path}. ${classes}. ${REMEDY}, or another --field.`,
    );
  }
  if (strangers) {
    const effect = 'so those samples count as wrongly mapped';
    notify(warning('unknown-label', `${path} has ${strangers}, which ${map.path} lacks, ${effect}. ${classes}.`));
  }
  return keys;
}
