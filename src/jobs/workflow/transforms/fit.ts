// Fits each step of a plan to what the steps before it leave.
import { InputError, type Notify, note } from '../../../base/errors.js';
import { counted, formatCount, listed, quoted } from '../../../base/wording.js';
import { withoutNaN } from '../../../math/columns.js';
import { MAX_BANDS } from '../../../models/limits.js';
import { applySteps, namesAfter } from './apply.js';
import { fitGaus } from './gaus.js';
import { fitOneHot, fitRandomHot } from './hot.js';
import { fitNearest } from './nearest.js';
import { deviationsOf, meansOf } from './observed.js';
import type { ImputerName, StepSpec, TransformPlan } from './plan.js';
import type { Columns, StandardiseStep, Step } from './step.js';
import { fitWhiten } from './whiten.js';

const DEFAULT_STABILIZER = 1e-6;
/** Sums of squares of larger values overflow. */
const LARGEST_VALUE = 1e140;

type Stage = StepSpec | { name: ImputerName };

function stagesOf({ transforms, imputation }: TransformPlan): Stage[] {
  const encodings = transforms.filter(({ name }) => name === 'onehot' || name === 'randomhot');
  if (encodings.length > 1) {
    throw new InputError(
      'bad-option',
      `A set of features is encoded more than once (${listed(encodings.map(({ name }) => name))}), ` +
        'which would lose its categories. Keep one encoding.',
    );
  }
  const rest = transforms.filter((spec) => !encodings.includes(spec));
  return [...encodings, ...(imputation ? [{ name: imputation }] : []), ...rest];
}

function checkValues(columns: Columns, names: readonly string[], lastStep?: Step): void {
  for (const [i, column] of columns.entries()) {
    const feature = `Feature ${quoted(names[i])}${lastStep ? `, after ${lastStep.name},` : ''}`;
    if (column.every(Number.isNaN)) {
      throw new InputError(
        'empty-feature',
        `${feature} has no value at any target. Check that it covers the targets, or leave it out.`,
      );
    }
    const huge = column.find((value) => Math.abs(value) > LARGEST_VALUE);
    if (huge !== undefined) {
      throw new InputError(
        'bad-feature',
        `${feature} has the value ${huge}, which is too large to compute with. If it marks missing data, declare it as nodata.`,
      );
    }
  }
}

function checkSomeVary(deviations: readonly number[], names: readonly string[], stepName: string): void {
  if (deviations.some((deviation) => deviation > 0)) return;
  throw new InputError(
    'constant-features',
    `${stepName} would leave no feature, as each is the same at every target: ${listed(names.map(quoted))}. ` +
      'Use features that vary, or targets that are more spread out.',
  );
}

/** For the steps whose time grows with the cube of the width. */
function checkWidth({ length }: Columns, stepName: string): void {
  if (length <= MAX_BANDS) return;
  throw new InputError(
    'too-many-features',
    `${stepName} takes up to ${formatCount(MAX_BANDS)} features, and is given ${formatCount(length)}. ` +
      'Split the set, or use randomhot in place of onehot.',
  );
}

function fitStandardise(columns: Columns, names: readonly string[], notify: Notify): StandardiseStep {
  const deviations = deviationsOf(columns);
  checkSomeVary(deviations, names, 'standardise');
  const constant = names.filter((_, i) => deviations[i] === 0);
  if (constant.length > 0) {
    const removed = `standardise removes ${counted(constant.length, 'feature that is', 'features that are')}`;
    notify(note('constant-features', `${removed} the same at every target: ${listed(constant.map(quoted))}.`));
  }
  return { name: 'standardise', means: meansOf(columns), deviations };
}

function fitStage(stage: Stage, columns: Columns, names: readonly string[], notify: Notify): Step {
  switch (stage.name) {
    case 'centre':
    case 'mean':
      return { name: stage.name, means: meansOf(columns) };
    case 'standardise':
      return fitStandardise(columns, names, notify);
    case 'log':
    case 'sqrt': {
      const minimums = columns.map((column) => withoutNaN(column).reduce((least, value) => Math.min(least, value)));
      return { name: stage.name, minimums, stabilizer: stage.stabilizer ?? DEFAULT_STABILIZER };
    }
    case 'whiten':
      checkWidth(columns, 'whiten');
      checkSomeVary(deviationsOf(columns), names, 'whiten');
      return fitWhiten(columns, stage.keep_fraction ?? 1, notify);
    case 'onehot':
      return fitOneHot(columns, names);
    case 'randomhot':
      return fitRandomHot(columns, names, stage.n_features, stage.seed);
    case 'gaus':
      checkWidth(columns, 'The imputer gaus');
      return fitGaus(columns);
    case 'nn':
      return fitNearest(columns, names);
  }
}

/** In UncoverML's order: any encoding of categories, then the imputer, then the rest as listed. */
export function fitSteps(plan: TransformPlan, columns: Columns, names: readonly string[], notify: Notify): Step[] {
  const steps: Step[] = [];
  let current = columns;
  checkValues(current, names);
  for (const stage of stagesOf(plan)) {
    const step = fitStage(stage, current, namesAfter(steps, names), notify);
    steps.push(step);
    current = applySteps([step], current);
    checkValues(current, namesAfter(steps, names), step);
  }
  return steps;
}
