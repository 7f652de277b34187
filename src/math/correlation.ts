import { clamp } from './integers.js';

/** Pearson's r over the rows where neither is NaN. Null if either is constant there. */
function correlation(xs: Float64Array, ys: Float64Array): number | null {
  let first = 0;
  while (first < xs.length && Number.isNaN(xs[first] + ys[first])) first++;
  // Sums are taken about the first pair, so that a large offset costs no digits and a constant sums to exactly 0.
  const xOrigin = xs[first];
  const yOrigin = ys[first];
  let count = 0;
  let xSum = 0;
  let ySum = 0;
  let xSquares = 0;
  let ySquares = 0;
  let products = 0;
  for (let row = first; row < xs.length; row++) {
    const x = xs[row] - xOrigin;
    const y = ys[row] - yOrigin;
    if (Number.isNaN(x + y)) continue;
    count++;
    xSum += x;
    ySum += y;
    xSquares += x * x;
    ySquares += y * y;
    products += x * y;
  }
  const spread = Math.sqrt(xSquares - (xSum * xSum) / count) * Math.sqrt(ySquares - (ySum * ySum) / count);
  const r = (products - (xSum * ySum) / count) / spread;
  return Number.isFinite(r) ? clamp(r, -1, 1) : null;
}

/** The correlation of each pair of columns, over the rows that both have. */
export function pairwiseCorrelations(columns: readonly Float64Array[]): (number | null)[][] {
  const lower = columns.map((xs, row) => columns.slice(0, row + 1).map((ys) => correlation(xs, ys)));
  return lower.map((_, row) => lower.map((_, column) => lower[Math.max(row, column)][Math.min(row, column)]));
}
