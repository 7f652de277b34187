// Nearest neighbours. The model is the samples themselves.
import type { NeighbourParameters } from '../../../kernels/neighbours/reference.js';
import { InputError } from '../../base/errors.js';
import { counted, formatCount } from '../../base/wording.js';
import { clamp } from '../../math/integers.js';
import { inOnePart } from '../dataset.js';
import type { Dataset } from '../learner.js';
import { scalingOf } from '../scaling.js';

interface KnnSettings {
  n_neighbors: number;
  weights: NeighbourParameters['weighting'];
  min_distance?: number;
}

/** Samples times bands. Every thread that classifies holds its own copies of them. */
const MAX_STORED_VALUES = 20_000_000;
/** Within these, a vote neither overflows nor rounds to 0, however near or far the sample. */
export const [LEAST_WEIGHT, GREATEST_WEIGHT] = [1e-80, 1e80];

function fit({ columns, targets, weights, keepsScales }: Dataset, settings: KnnSettings): NeighbourParameters {
  const samples = counted(targets.length, 'sample');
  if (settings.n_neighbors > targets.length) {
    throw new InputError(
      'too-few-samples',
      `n_neighbors of knn is ${settings.n_neighbors}, but it has only ${samples} to train on. Lower it, or add samples.`,
    );
  }
  if (targets.length * columns.length > MAX_STORED_VALUES) {
    throw new InputError(
      'too-large',
      `knn would store ${samples} of ${counted(columns.length, 'band')}, over its limit of ` +
        `${formatCount(MAX_STORED_VALUES)} values. Train on fewer samples with --per-class.`,
    );
  }
  return {
    ...scalingOf({ columns, keepsScales }),
    neighbourCount: settings.n_neighbors,
    weighting: settings.weights,
    ...(settings.min_distance ? { distanceOffset: settings.min_distance } : {}),
    samples: columns.map((column) => Array.from(column)),
    targets: Array.from(targets),
    ...(weights && { weights: Array.from(weights, (weight) => clamp(weight, LEAST_WEIGHT, GREATEST_WEIGHT)) }),
  };
}

export const knnLearner = inOnePart(fit);
