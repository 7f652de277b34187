// The labels met in training data, and how they become classes.

import { MAX_CLASSES } from '../../kernels/verdict.js';
import type { Legend } from '../base/class-names.js';
import { InputError, type Notify, warning } from '../base/errors.js';
import { counted, formatCount, listed, quoted } from '../base/wording.js';
import { sum } from '../math/matrix.js';
import { MAX_CODE } from '../models/limits.js';
import { isNumeric } from '../table/numbers.js';
import { type ClassValues, valuePerClass } from './class-values.js';

/** What became of the pixels or rows that have one label. */
export interface Tally {
  /** The label's position among those met. Samples carry it. */
  label: number;
  name: string;
  validCount: number;
  invalidCount: number;
  /** Its invalid pixels that have data in every band. */
  maskedCount: number;
  /** Its rows or shapes that have a weight of 0, or none. */
  weightlessCount: number;
  /** The bands that were nodata in its invalid pixels. */
  invalidBands: Set<string>;
  /** For vector labels: whether any of its shapes reaches the raster. */
  reachesRaster: boolean;
  /** Some of its shapes have no place on Earth. */
  hasLostShapes?: boolean;
}

export interface LabelledClass extends Tally {
  code: number;
}

export class Labels {
  readonly tallies: Tally[] = [];
  /** Their order is the user's own, as with one table for each class. */
  keepsOrder = false;
  /** Some label had the value of --label-nodata. */
  hasMetNodata = false;
  /** What the files call their codes, as far as they tell. */
  readonly legends: Legend[] = [];
  private readonly byName = new Map<string, Tally>();
  /** By the value as given, which saves working out its name for every feature or row. */
  private readonly byValue = new Map<string | number, Tally>();

  /** The tally for a label. 3, "3" and "3.0" are one label. `path` is the file that it comes from. */
  tallyOf(value: string | number, path: string): Tally {
    let tally = this.byValue.get(value);
    if (!tally) {
      tally = this.findOrAdd(value, path);
      this.byValue.set(value, tally);
    }
    return tally;
  }

  private findOrAdd(value: string | number, path: string): Tally {
    const text = String(value).trim().normalize();
    const name = /^[+-]?\d{1,15}([.,]0+)?$/.test(text) ? String(Number.parseInt(text, 10)) : text;
    let tally = this.byName.get(name);
    if (tally) return tally;
    if (this.tallies.length === MAX_CLASSES) {
      throw new InputError(
        'too-many-classes',
        `${path} has over ${formatCount(MAX_CLASSES)} different labels, which is the limit. Check that --field or --labels holds classes.`,
      );
    }
    tally = {
      label: this.tallies.length,
      name,
      validCount: 0,
      invalidCount: 0,
      maskedCount: 0,
      weightlessCount: 0,
      invalidBands: new Set(),
      reachesRaster: false,
    };
    this.tallies.push(tally);
    this.byName.set(name, tally);
    return tally;
  }
}

function defaultClasses({ tallies, keepsOrder }: Labels): LabelledClass[] {
  const areCodes = tallies.every(({ name }) => /^-?\d+$/.test(name) && Math.abs(Number(name)) <= MAX_CODE);
  const ordered = [...tallies];
  if (!keepsOrder) ordered.sort((a, b) => (areCodes ? Number(a.name) - Number(b.name) : a.name < b.name ? -1 : 1));
  return ordered.map((tally, index) => ({ ...tally, code: areCodes ? Number(tally.name) : index + 1 }));
}

function warnOfLookAlikes(classes: readonly LabelledClass[], notify: Notify): void {
  const firstSpellings = new Map<string, string>();
  for (const { name } of classes) {
    const key = name.toLowerCase().replace(/[\s_-]+/g, ' ');
    const first = firstSpellings.get(key);
    if (first === undefined) firstSpellings.set(key, name);
    else
      notify(
        warning(
          'similar-labels',
          `${quoted(first)} and ${quoted(name)} are two classes. If they are one, spell them alike.`,
        ),
      );
  }
}

/** Without --regression, every measured value would become a class. A spectral library has one sample a class too. */
export function checkNotMeasured({ tallies }: Labels, path: string, notify: Notify): void {
  const names = tallies.map(({ name }) => name);
  if (!names.every(isNumeric) || names.every((name) => /^-?\d+$/.test(name))) return;
  const problem = `The ${counted(names.length, 'label')} of ${path} look like measurements (${listed(names, 3)})`;
  const remedy = 'To learn numbers, pass --regression';
  if (2 * names.length > sum(tallies.map(({ validCount }) => validCount)))
    throw new InputError('bad-label', `${problem}. ${remedy}; for classes, check --field.`);
  notify(warning('measured-labels', `${problem}, and each becomes a class. ${remedy}.`));
}

/** Integer labels keep their codes, and text labels get 1 to K in sorted order, unless `classCodes` says otherwise. */
export function assignCodes(labels: Labels, classCodes: ClassValues | undefined, notify: Notify): LabelledClass[] {
  const classes = defaultClasses(labels);
  warnOfLookAlikes(classes, notify);
  if (!classCodes) return classes;

  const codes = valuePerClass(classCodes, classes, '--class-codes');
  if (
    new Set(codes).size < codes.length ||
    !codes.every((code) => Number.isInteger(code) && Math.abs(code) <= MAX_CODE)
  ) {
    throw new InputError(
      'bad-option',
      `--class-codes gives ${listed(codes)}. Give each class a whole number of its own, within 32 bits.`,
    );
  }
  return classes.map((item, index) => ({ ...item, code: codes[index] }));
}
