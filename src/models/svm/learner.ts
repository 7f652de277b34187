// Support vector machines: one against one for classes, with a part for each pair, and one machine for regression.
import { type Scaling, standardColumns } from '../../../kernels/scaled/scaling.js';
import type { SampleSpace } from '../../../kernels/svm/likeness-rows.js';
import type { Expansion, RadialMachines, Sigmoid, SvmParameters } from '../../../kernels/svm/reference.js';
import { warning } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import { sum } from '../../math/matrix.js';
import { spreadOf } from '../../math/moments.js';
import { Random, seedFor } from '../../math/random.js';
import { classesWithSamples, weightsOf } from '../dataset.js';
import type { Dataset, Learner } from '../learner.js';
import { scalingOf } from '../scaling.js';
import { fitSigmoid, heldOutDecisions } from './platt.js';
import { countMachines, pairProblem, pairsOf, regressionProblem, rowsOfPresentClasses } from './problems.js';
import { type DualProblem, type DualSolution, solveDual } from './smo.js';

interface SvmSettings {
  kernel: SvmParameters['kernel'];
  C: number;
  gamma: number | 'scale' | 'auto';
  tol: number;
  probability?: boolean;
  epsilon?: number;
}

/** Its support is rows of the samples. */
interface Machine extends Expansion {
  intercept: number;
  sigmoid?: Sigmoid;
  hasConverged: boolean;
}

function spaceOf(data: Dataset, scaling: Scaling, { kernel, gamma }: SvmSettings): SampleSpace {
  const columns = standardColumns(data.columns, scaling);
  if (gamma !== 'scale') return { columns, kernel, gamma: gamma === 'auto' ? 1 / columns.length : gamma };
  // As in scikit-learn, the variance is that of all bands' values together.
  const spreads = (data.keepsScales ? data.columns : columns).map(spreadOf);
  const between = spreadOf(spreads.map(({ mean }) => mean)).deviation ** 2;
  const totalVariance = sum(spreads.map(({ deviation }) => deviation ** 2 + between));
  return { columns, kernel, gamma: totalVariance > 0 ? 1 / totalVariance : 1 };
}

function expansionOf(samples: Int32Array, coefficients: Float64Array): Expansion {
  const totals = new Map<number, number>();
  for (const [i, row] of samples.entries()) totals.set(row, (totals.get(row) ?? 0) + coefficients[i]);
  const terms = [...totals].filter(([, total]) => total !== 0);
  return { support: terms.map(([row]) => row), coefficients: terms.map(([, total]) => total) };
}

/** Stores each sample once, however many machines rest on it. */
function sharedVectors(parts: readonly Machine[], { columns }: Dataset): Pick<RadialMachines, 'vectors' | 'machines'> {
  const rows = [...new Set(parts.flatMap(({ support }) => support))];
  const places = new Map(rows.map((row, place) => [row, place]));
  return {
    vectors: rows.map((row) => columns.map((column) => column[row])),
    machines: parts.map(({ support, coefficients }) => ({
      support: support.map((row) => places.get(row) as number),
      coefficients,
    })),
  };
}

function collapsed({ support, coefficients }: Machine, { columns }: SampleSpace): number[] {
  return columns.map((column) => sum(support.map((row, i) => coefficients[i] * column[row])));
}

export const svmLearner: Learner<SvmSettings, SvmParameters, Machine> = {
  partCount: (data, { probability = false }) => countMachines(data, probability),

  begin(data, settings, seed) {
    const { C, tol, probability, epsilon = 0 } = settings;
    const space = spaceOf(data, scalingOf(data), settings);
    const costs = weightsOf(data).map((weight) => weight * C);
    const pairs = data.classCount > 0 ? pairsOf(rowsOfPresentClasses(data)) : undefined;
    const solve = (problem: DualProblem): DualSolution => solveDual(space, problem, { tolerance: tol });
    return (index) => {
      const problem = pairs ? pairProblem(pairs[index], costs) : regressionProblem(data.targets, epsilon, costs);
      const { coefficients, intercept, hasConverged } = solve(problem);
      const machine = { ...expansionOf(problem.samples, coefficients), intercept, hasConverged };
      if (!probability) return machine;
      const decisions = heldOutDecisions(problem, solve, new Random(seedFor(seed, index)));
      return { ...machine, sigmoid: fitSigmoid(decisions, problem.aims) };
    };
  },

  join(parts, data, settings, notify) {
    const unfinished = parts.filter(({ hasConverged }) => !hasConverged).length;
    if (unfinished > 0) {
      const message = `svm reached its limit of steps before ${unfinished} of ${counted(parts.length, 'machine')} converged.`;
      notify(warning('not-converged', `${message} Lower C, or raise tol.`));
    }
    const scaling = scalingOf(data);
    const space = spaceOf(data, scaling, settings);
    const common = {
      ...scaling,
      ...(data.classCount > 0 && { classes: classesWithSamples(data) }),
      intercepts: parts.map(({ intercept }) => intercept),
      ...(settings.probability && { sigmoids: parts.map(({ sigmoid }) => sigmoid as Sigmoid) }),
    };
    return settings.kernel === 'linear'
      ? { kernel: 'linear', ...common, weights: parts.map((part) => collapsed(part, space)) }
      : { kernel: 'rbf', gamma: space.gamma, ...common, ...sharedVectors(parts, data) };
  },
};
