// Statistics of long columns of numbers.

/** Summed about the first value, so that a constant column gives exactly that value. */
export function meanOf(values: Float64Array, weights?: Float64Array): number {
  const origin = values[0];
  let total = 0;
  let totalWeight = 0;
  for (let i = 0; i < values.length; i++) {
    const weight = weights ? weights[i] : 1;
    total += weight * (values[i] - origin);
    totalWeight += weight;
  }
  return origin + total / totalWeight;
}

/** With divisor n. */
export function covarianceOf(a: Float64Array, b: Float64Array): number {
  const [meanA, meanB] = [meanOf(a), meanOf(b)];
  let total = 0;
  for (let i = 0; i < a.length; i++) total += (a[i] - meanA) * (b[i] - meanB);
  return total / a.length;
}

/** With divisor n. */
export function varianceOf(values: Float64Array): number {
  return covarianceOf(values, values);
}

export function sumOfProducts(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** The sum of products of each pair of columns. */
export function gramMatrix(columns: readonly Float64Array[]): number[][] {
  const gram = columns.map(() => new Array<number>(columns.length).fill(0));
  for (let i = 0; i < columns.length; i++) {
    for (let j = 0; j <= i; j++) {
      gram[i][j] = sumOfProducts(columns[i], columns[j]);
      gram[j][i] = gram[i][j];
    }
  }
  return gram;
}

/** A run of equal values. */
export interface Tie {
  value: number;
  count: number;
  /** The mean of the run's ranks, which count from 1. */
  rank: number;
}

/** The distinct values, in ascending order. */
export function tiesOf(values: Float64Array): Tie[] {
  const sorted = values.toSorted();
  const ties: Tie[] = [];
  let start = 0;
  for (let end = 1; end <= sorted.length; end++) {
    if (sorted[end] === sorted[start]) continue;
    ties.push({ value: sorted[start], count: end - start, rank: (start + 1 + end) / 2 });
    start = end;
  }
  return ties;
}

export function withoutNaN(values: Float64Array): Float64Array {
  return values.filter((value) => !Number.isNaN(value));
}

/** The least and greatest finite values of the columns, or 0 and 0 if there are none. */
export function finiteRange(...columns: ArrayLike<number>[]): [least: number, most: number] {
  let [least, most] = [Infinity, -Infinity];
  for (const column of columns) {
    for (let i = 0; i < column.length; i++) {
      if (!Number.isFinite(column[i])) continue;
      least = Math.min(least, column[i]);
      most = Math.max(most, column[i]);
    }
  }
  return least <= most ? [least, most] : [0, 0];
}

export function joined<Whole extends { set(part: ArrayLike<number>, at: number): void }>(
  Type: new (length: number) => Whole,
  parts: readonly ArrayLike<number>[],
): Whole {
  const whole = new Type(parts.reduce((total, { length }) => total + length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export function concatenated(parts: readonly Float64Array[]): Float64Array {
  return joined(Float64Array, parts);
}
