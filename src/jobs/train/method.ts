// Checks which algorithm is to learn, and how, before any sample is read.

import { InputError } from '../../base/errors.js';
import { refuseFlags } from '../../base/flags.js';
import { formatCount } from '../../base/wording.js';
import type { ClassValues } from '../../labels/class-values.js';
import { type AlgorithmName, algorithmNamed, rulesOf } from '../../models/algorithms.js';
import { resolveSettings, type Settings, type SettingValue, settingName } from '../../models/settings.js';
import type { Priors } from './priors.js';
import { usesSignatures } from './recipe.js';

export interface MethodOptions {
  /** `gaussian` by default, or for regression `random-forest`. docs/rasters/learners.md lists the others. */
  algorithm?: string;
  /** Learn the labels as numbers, not as classes. */
  regression?: boolean;
  /** By scikit-learn's names, such as `n_estimators`. */
  settings?: Readonly<Record<string, SettingValue | null>>;
  /** Values to try for some settings. The combination that validates best is used. */
  grid?: Readonly<Record<string, readonly (SettingValue | null)[]>>;
  /** Added to the diagonal of every covariance, in the bands' own units squared. */
  ridge?: number;
  /** `equal` by default. Only for `gaussian` and `mahalanobis`. */
  priors?: Priors;
  /** A weight for the samples of each class. */
  classWeights?: ClassValues;
  /** The field or column that holds each sample's weight. */
  weightField?: string;
  /** Learn from at most this many samples of each class, drawn at random. */
  perClass?: number;
  /** Learn from as many samples of each class as the smallest has. */
  balance?: boolean;
  classCodes?: ClassValues;
}

export interface Choice {
  algorithm: AlgorithmName;
  /** One, or every combination of the grid. */
  candidates: Settings[];
  /** The settings that the grid varies. */
  searched: string[];
}

const MAX_CANDIDATES = 10_000;

function refuseUnused(options: MethodOptions, algorithm: AlgorithmName): void {
  const { ridge, perClass } = options;
  const takesPriors = algorithm === 'gaussian' || algorithm === 'mahalanobis';
  if (options.regression)
    refuseFlags(
      options,
      ['priors', 'classWeights', 'balance', 'classCodes'],
      'is for classes. Leave it out, or --regression.',
    );
  if (!takesPriors) refuseFlags(options, ['ridge'], `is for gaussian and mahalanobis, not ${algorithm}. Leave it out.`);
  if (usesSignatures({ algorithm }))
    refuseFlags(
      options,
      ['classWeights', 'weightField', 'perClass', 'balance'],
      `is not for ${algorithm}, which sums all samples up alike. ${takesPriors ? 'See --priors' : 'Leave it out'}.`,
    );
  if (!takesPriors)
    refuseFlags(
      options,
      ['priors'],
      `is for gaussian and mahalanobis, not ${algorithm}. ${usesSignatures({ algorithm }) ? 'Leave it out' : 'See --class-weights'}.`,
    );
  if (ridge !== undefined && !(ridge >= 0 && Number.isFinite(ridge)))
    throw new InputError('bad-option', `--ridge is ${ridge}. Give a variance of 0 or more.`);
  if (perClass !== undefined && !(Number.isInteger(perClass) && perClass >= 1))
    throw new InputError('bad-option', `--per-class is ${JSON.stringify(perClass)}. Give one whole number from 1.`);
}

export function chooseMethod(options: MethodOptions): Choice {
  const { regression = false, ridge, grid = {} } = options;
  const algorithm = algorithmNamed(options.algorithm ?? (regression ? 'random-forest' : 'gaussian'));
  const rules = rulesOf(algorithm, regression);
  refuseUnused(options, algorithm);
  const owner = regression ? `${algorithm} for regression` : algorithm;
  const fixed = [
    ...Object.entries(options.settings ?? {}),
    ...(ridge === undefined ? [] : [['ridge', ridge] as const]),
  ];
  const names = [...fixed.map(([name]) => name), ...Object.keys(grid)].map((name) => settingName(name, rules, owner));
  const twice = names.find((name, index) => names.indexOf(name) < index);
  if (twice)
    throw new InputError('bad-option', `The setting ${twice} is given twice. Give it once, with --set or --grid.`);

  const count = Object.values(grid).reduce((product, { length }) => product * length, 1);
  if (count === 0)
    throw new InputError('bad-option', '--grid has a setting with no values. Give some, as in max_depth=5,10,none.');
  if (count > MAX_CANDIDATES)
    throw new InputError(
      'too-large',
      `--grid has ${formatCount(count)} combinations, and the limit is ${formatCount(MAX_CANDIDATES)}. Try fewer values.`,
    );
  let combinations: Record<string, unknown>[] = [Object.fromEntries(fixed)];
  for (const [name, values] of Object.entries(grid))
    combinations = combinations.flatMap((settings) => values.map((value) => ({ ...settings, [name]: value })));
  return {
    algorithm,
    candidates: combinations.map((settings) => resolveSettings(settings, rules, owner)),
    searched: names.slice(fixed.length),
  };
}
