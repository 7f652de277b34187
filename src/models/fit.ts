// From samples to the parameters of an algorithm that learns from the samples themselves.
import type { Notify } from '../base/errors.js';
import type { AlgorithmName } from './algorithms.js';
import { balanced, sharedColumn, weightsOf } from './dataset.js';
import { knnLearner } from './knn/learner.js';
import type { Dataset, Learner } from './learner.js';
import type { Estimator } from './model.js';
import { logisticLearner } from './network/logistic.js';
import { perceptronLearner } from './network/perceptron.js';
import type { Settings } from './settings.js';
import { svmLearner } from './svm/learner.js';
import { adaboostLearner } from './trees/adaboost.js';
import { boostingLearner } from './trees/boosting.js';
import { forestLearner } from './trees/forest.js';

export interface Method {
  algorithm: AlgorithmName;
  /** All of them, checked. */
  settings: Settings;
  seed: number;
  /** By class. They multiply the samples' own. */
  classWeights?: readonly number[];
}

const LEARNERS: Partial<Record<AlgorithmName, Learner<never, unknown, unknown>>> = {
  'decision-tree': forestLearner(),
  'random-forest': forestLearner(),
  'extra-trees': forestLearner({ splitter: 'random' }),
  'gradient-boosting': boostingLearner,
  adaboost: adaboostLearner,
  knn: knnLearner,
  svm: svmLearner,
  mlp: perceptronLearner,
  logistic: logisticLearner,
};

function withClassWeights(data: Dataset, { settings, classWeights }: Method): Dataset {
  const isBalanced = settings.class_weight === 'balanced';
  if (!isBalanced && !classWeights) return data;
  const { targets } = data;
  const own = weightsOf(data);
  const balance = isBalanced ? balanced(data, own) : own;
  const weights = sharedColumn(targets.length);
  for (let row = 0; row < targets.length; row++) weights[row] = balance[row] * (classWeights?.[targets[row]] ?? 1);
  return { ...data, weights };
}

/** One fit, whose parts may be made by other threads that have the same data, method and `shared` memory. */
export class Fit {
  readonly shared: SharedArrayBuffer;
  private readonly data: Dataset;
  private readonly method: Method;
  private readonly learner: Learner<Settings, unknown, unknown>;
  private fitter?: (index: number) => unknown;

  constructor(data: Dataset, method: Method, shared?: SharedArrayBuffer) {
    this.data = withClassWeights(data, method);
    this.method = method;
    // The algorithm's rules have checked that the settings are the learner's.
    this.learner = LEARNERS[method.algorithm] as Learner<Settings, unknown, unknown>;
    this.shared = shared ?? new SharedArrayBuffer(this.learner.sharedBytes?.(data, method.settings) ?? 0);
  }

  partCount(): number {
    return this.learner.partCount(this.data, this.method.settings);
  }

  part(index: number): unknown {
    this.fitter ??= this.learner.begin(this.data, this.method.settings, this.method.seed, this.shared);
    return this.fitter(index);
  }

  join(parts: unknown[], notify: Notify): Estimator {
    const { algorithm, settings } = this.method;
    return { algorithm, parameters: this.learner.join(parts, this.data, settings, notify) } as Estimator;
  }

  /** All parts, on this thread. */
  whole(notify: Notify): Estimator {
    return this.join(
      Array.from({ length: this.partCount() }, (_, index) => this.part(index)),
      notify,
    );
  }
}
