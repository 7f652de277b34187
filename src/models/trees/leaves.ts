// What a leaf's samples say.
import { sum } from '../../math/matrix.js';
import type { Outcomes } from './node-samples.js';
import { type Leaf, VOTES_PER_TREE } from './parameters.js';

export function classWeights(rows: Int32Array, { targets, weights, classCount }: Outcomes): number[] {
  const totals = new Array<number>(classCount).fill(0);
  for (let i = 0; i < rows.length; i++) totals[targets[rows[i]]] += weights[rows[i]];
  return totals;
}

export function heaviest(totals: readonly number[]): number {
  return totals.indexOf(Math.max(...totals));
}

export function leafVote(rows: Int32Array, outcomes: Outcomes): Leaf {
  const { targets } = outcomes;
  const first = targets[rows[0]];
  let alike = 1;
  while (alike < rows.length && targets[rows[alike]] === first) alike++;
  if (alike === rows.length) return first | 0;
  const totals = classWeights(rows, outcomes);
  const weight = sum(totals);
  const votes = totals.map((total) => Math.floor((VOTES_PER_TREE * total) / weight));
  votes[heaviest(totals)] += VOTES_PER_TREE - sum(votes);
  return votes;
}

export function leafMean(rows: Int32Array, { targets, weights }: Outcomes): number {
  const first = targets[rows[0]];
  let total = 0;
  let weight = 0;
  for (let i = 0; i < rows.length; i++) {
    total += weights[rows[i]] * (targets[rows[i]] - first);
    weight += weights[rows[i]];
  }
  return first + total / weight;
}

/** The least value that has `share` of the weight at or below it. */
export function leafQuantile(rows: Int32Array, { targets, weights }: Outcomes, share: number): number {
  const sorted = rows.toSorted((a, b) => targets[a] - targets[b]);
  let missing = share * sorted.reduce((total, row) => total + weights[row], 0);
  for (const row of sorted) {
    missing -= weights[row];
    if (missing <= 0) return targets[row];
  }
  return targets[sorted[sorted.length - 1]];
}

/** Scales to a sum of 1, unless all are 0. */
export function shares(values: readonly number[]): number[] {
  const total = sum(values) || 1;
  return values.map((value) => value / total);
}

/** Each band's share of the rows' sum. */
export function sharesOfSum(gainsByTree: readonly (readonly number[])[]): number[] {
  return shares(gainsByTree[0].map((_, band) => sum(gainsByTree.map((gains) => gains[band]))));
}
