import { InputError, type Notify, note } from '../../base/errors.js';
import { listed, quoted, rounded } from '../../base/wording.js';
import { type ClassValues, isList, valuePerClass } from '../../labels/class-values.js';
import type { LabelledClass } from '../../labels/labels.js';
import { sum } from '../../math/matrix.js';

/** The same for all classes, their shares of the training pixels, or a weight for each. */
export type Priors = 'equal' | 'training' | ClassValues;

function givenWeights(priors: ClassValues, all: readonly LabelledClass[], kept: readonly LabelledClass[]): number[] {
  // The user may or may not have foreseen that a class would be left out.
  const countsAll = isList(priors) ? priors.length === all.length : Object.keys(priors).length > kept.length;
  const weights = countsAll
    ? valuePerClass(priors, all, '--priors', 0).filter((_, index) => all[index].validCount > 0)
    : valuePerClass(priors, kept, '--priors');
  if (weights.every((weight) => weight > 0 && Number.isFinite(weight))) return weights;
  throw new InputError('bad-option', `--priors gives ${listed(weights)}. Give each class a number above 0.`);
}

/** A prior for each class that has valid samples. They sum to 1. */
export function resolvePriors(priors: Priors, all: readonly LabelledClass[], notify: Notify): number[] {
  const kept = all.filter(({ validCount }) => validCount > 0);
  if (typeof priors === 'string' && priors !== 'equal' && priors !== 'training') {
    throw new InputError(
      'bad-option',
      `--priors is ${quoted(priors)}. Give equal, training, or a value for each class.`,
    );
  }
  const isGiven = typeof priors !== 'string';
  const weights = isGiven
    ? givenWeights(priors, all, kept)
    : kept.map(({ validCount }) => (priors === 'equal' ? 1 : validCount));
  const total = sum(weights);
  if (isGiven && Math.abs(total - 1) > 1e-6) {
    notify(note('priors-scaled', `The priors sum to ${rounded(total, 6)}, and were scaled to sum to 1.`));
  }
  return weights.map((weight) => weight / total);
}
