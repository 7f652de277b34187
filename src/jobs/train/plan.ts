// The door of `train`: how to learn is settled before any sample is read.

import type { JobOptions } from '../../pipeline/job.js';
import type { ReportOptions } from '../../report/report-writer.js';
import { checkValidation, type ValidationOptions } from './folds.js';
import { type Choice, chooseMethod, type MethodOptions } from './method.js';
import type { Priors } from './priors.js';
import { usesSignatures } from './recipe.js';

export interface LearnOptions extends MethodOptions, ValidationOptions, ReportOptions, JobOptions {
  /** Refuse a singular covariance and a class without valid pixels, instead of warning. */
  strict?: boolean;
}

const SEARCH_FOLDS = 5;

export interface LearningPlan extends Pick<MethodOptions, 'classCodes' | 'classWeights' | 'perClass' | 'balance'> {
  choice: Choice;
  regression: boolean;
  priors: Priors;
  /** Absent if nothing is validated. */
  validation?: Pick<ValidationOptions, 'holdout' | 'folds'>;
  seed: number;
  strict: boolean;
  /** Keep a few samples for a report's scatter plots. */
  keepsPlotted: boolean;
}

export function planLearning(options: LearnOptions): LearningPlan {
  checkValidation(options);
  const choice = chooseMethod(options);
  const {
    classCodes,
    classWeights,
    perClass,
    balance,
    holdout,
    regression = false,
    seed = 1,
    strict = false,
  } = options;
  const needsFolds = choice.searched.length > 0 && holdout === undefined;
  const folds = options.folds ?? (needsFolds ? SEARCH_FOLDS : undefined);
  return {
    choice,
    regression,
    priors: options.priors ?? (usesSignatures(choice) ? 'equal' : 'training'),
    classCodes,
    classWeights,
    perClass,
    balance,
    validation: (holdout ?? folds) === undefined ? undefined : { holdout, folds },
    seed,
    strict,
    keepsPlotted: options.report !== undefined,
  };
}
