// Probabilities for a pair of classes (Platt, 1999): a sigmoid, fitted to the decision values of held-out samples.
import type { Sigmoid } from '../../../kernels/svm/reference.js';
import { range } from '../../math/integers.js';
import { minimise, type Objective } from '../../math/lbfgs.js';
import { logLoss } from '../../math/log-loss.js';
import type { Random } from '../../math/random.js';
import type { DualProblem, DualSolution } from './smo.js';

export const INNER_FOLDS = 5;

/** Each sample's decision value, from a machine that was trained without its fold. */
export function heldOutDecisions(
  problem: DualProblem,
  solve: (problem: DualProblem) => DualSolution,
  random: Random,
): Float64Array {
  const { aims } = problem;
  // Dealt out class by class, so that each fold has its share of both.
  const dealt = random.shuffled(range(aims.length)).sort((a, b) => aims[a] - aims[b]);
  const decisions = new Float64Array(aims.length);
  for (let fold = 0; fold < Math.min(INNER_FOLDS, aims.length); fold++) {
    const heldOut = dealt.filter((_, place) => place % INNER_FOLDS === fold);
    // Pinned at 0, a sample takes no part, but the solver still keeps its slope.
    const [lower, upper] = [problem.lower.slice(), problem.upper.slice()];
    for (const i of heldOut) [lower[i], upper[i]] = [0, 0];
    const { slopes, intercept } = solve({ ...problem, lower, upper });
    for (const i of heldOut) decisions[i] = aims[i] - slopes[i] + intercept;
  }
  return decisions;
}

/** `signs` is 1 for the pair's first class, and -1 for its second. */
export function fitSigmoid(decisions: Float64Array, signs: Float64Array): Sigmoid {
  const firstCount = signs.filter((sign) => sign > 0).length;
  const secondCount = signs.length - firstCount;
  // Aiming short of 0 and 1 keeps the slope finite where the classes are fully apart.
  const aims = signs.map((sign) => (sign > 0 ? (firstCount + 1) / (firstCount + 2) : 1 / (secondCount + 2)));
  const objective: Objective = (sigmoid, gradient) => {
    let loss = 0;
    gradient.fill(0);
    for (let i = 0; i < aims.length; i++) {
      const logOdds = sigmoid[0] * decisions[i] + sigmoid[1];
      const error = 1 / (1 + Math.exp(-logOdds)) - aims[i];
      loss += logLoss(logOdds) + (1 - aims[i]) * logOdds;
      gradient[0] += error * decisions[i];
      gradient[1] += error;
    }
    return loss;
  };
  const start = Float64Array.of(0, Math.log((firstCount + 1) / (secondCount + 1)));
  const { point } = minimise(objective, start, { maxIterations: 200, gradientTolerance: 1e-7, valueTolerance: 0 });
  return [point[0], point[1]];
}
