// Weighted least squares, reduced to sums of products so that no fit has to go through the samples again.
import { gramMatrix, meanOf, sumOfProducts } from '../../math/columns.js';
import type { Eigenpair } from '../../math/eigen.js';
import { dot, type Vector } from '../../math/matrix.js';
import { principalAxes } from '../../math/principal-axes.js';
import { weightsOf } from '../dataset.js';
import type { Dataset } from '../learner.js';
import type { LinearParameters } from './parameters.js';

/** X and y are the columns and targets less their means, with each row scaled by the root of its weight. */
export interface Problem {
  /** The means, or zeros if there is to be no intercept. */
  centre: number[];
  targetMean: number;
  /** y, X'X, X'y and y'y. */
  targets: Float64Array;
  gram: number[][];
  crossProducts: number[];
  targetSquares: number;
}

/** An eigenpair of X'X, with the part of X'y along it. The value is exactly 0 where columns are collinear. */
export interface Axis extends Eigenpair {
  crossProduct: number;
}

export function poseProblem(data: Dataset, hasIntercept: boolean): Problem {
  const roots = weightsOf(data).map(Math.sqrt);
  const centreOf = (values: Float64Array): number => (hasIntercept ? meanOf(values, data.weights) : 0);
  const scaled = (values: Float64Array, mean: number): Float64Array =>
    values.map((value, row) => (value - mean) * roots[row]);
  const centre = data.columns.map(centreOf);
  const targetMean = centreOf(data.targets);
  const columns = data.columns.map((column, i) => scaled(column, centre[i]));
  const targets = scaled(data.targets, targetMean);
  return {
    centre,
    targetMean,
    targets,
    gram: gramMatrix(columns),
    crossProducts: columns.map((column) => sumOfProducts(column, targets)),
    targetSquares: sumOfProducts(targets, targets),
  };
}

export function axesOf({ gram, crossProducts }: Problem): Axis[] {
  return principalAxes(gram).map((pair) => ({ ...pair, crossProduct: dot(pair.vector, crossProducts) }));
}

/** The shortest weights that minimise the squared errors plus `penalty` times their own squares. */
export function ridgeWeights(axes: readonly Axis[], penalty: number): number[] {
  const weights = axes.map(() => 0);
  for (const { value, vector, crossProduct } of axes) {
    if (value === 0) continue;
    const length = crossProduct / (value + penalty);
    for (let i = 0; i < weights.length; i++) weights[i] += length * vector[i];
  }
  return weights;
}

/** The weighted sum of squared errors. */
export function squaredErrors({ gram, crossProducts, targetSquares }: Problem, weights: Vector): number {
  const fitted = gram.reduce((total, row, i) => total + weights[i] * dot(row, weights), 0);
  // Rounding may take that of a perfect fit below 0.
  return Math.max(0, targetSquares - 2 * dot(weights, crossProducts) + fitted);
}

export function withIntercept({ centre, targetMean }: Problem, weights: number[]): LinearParameters {
  return { intercept: targetMean - dot(centre, weights), weights };
}
