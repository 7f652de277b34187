// Support vector machines, and the definition that the fast form equals to the last bit. There is a machine for each
// pair of `classes`, in the order (0, 1), (0, 2), ..., (1, 2), ...; a regression has one.
import { squaredDistance } from '../scaled/bundle.js';
import { exponential } from '../scaled/exponential.js';
import { type Scaling, standardPoint } from '../scaled/scaling.js';

/** The probability of a pair's first class is the logistic function of `slope * decision + offset`. */
export type Sigmoid = [slope: number, offset: number];

interface Machines extends Scaling {
  /** The indices of the classes that had samples, ascending. Absent for regression. */
  classes?: number[];
  /** For each machine. */
  intercepts: number[];
  /** For each machine. Absent if the model gives no probabilities. */
  sigmoids?: Sigmoid[];
}

export interface LinearMachines extends Machines {
  kernel: 'linear';
  /** For each machine, a weight for each band in standard units. */
  weights: number[][];
}

export interface Expansion {
  /** Indices of vectors. */
  support: number[];
  coefficients: number[];
}

export interface RadialMachines extends Machines {
  kernel: 'rbf';
  gamma: number;
  /** The support vectors of all machines, in the bands' own units. */
  vectors: number[][];
  machines: Expansion[];
}

export type SvmParameters = LinearMachines | RadialMachines;

export function pairCount(classCount: number): number {
  return (classCount * (classCount - 1)) / 2;
}

/** For each machine, the value of a regression, or a vote: for the pair's first class unless it is negative. */
export function decisionsReference(svm: SvmParameters, pixel: readonly number[]): number[] {
  const point = standardPoint(pixel, svm);
  const decide = (machine: number, factors: readonly number[], terms: readonly number[]): number =>
    factors.reduce((sum, factor, i) => sum + factor * terms[i], svm.intercepts[machine]);
  if (svm.kernel === 'linear') return svm.weights.map((weights, machine) => decide(machine, weights, point));

  const distances = svm.vectors.map((vector) => squaredDistance(point, standardPoint(vector, svm)));
  return svm.machines.map(({ support, coefficients }, machine) => {
    const likenesses = support.map((vector) => exponential(-svm.gamma * distances[vector]));
    return decide(machine, coefficients, likenesses);
  });
}
