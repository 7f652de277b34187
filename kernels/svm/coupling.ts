// Class probabilities from those of pairs: the second method of Wu, Lin and Weng (2004). With r[i][j] the probability
// of i given i or j, it finds the p that sums to 1 and minimises the sum of (r[j][i] p[i] - r[i][j] p[j])^2, or p'Qp.
// Q may be singular, but Q + 1 is positive definite, and (Q + 1) p is the same in every row at the minimum.
import type { Sigmoid } from './reference.js';

/** No pair is taken as surer than this, as in LIBSVM. */
const LEAST_PROBABILITY = 1e-7;

export class Coupling {
  private readonly size: number;
  private readonly sigmoids: Float64Array;
  /** The upper triangle of Q + 1. */
  private readonly matrix: Float64Array;
  private readonly odds: Float64Array;

  constructor(sigmoids: readonly Sigmoid[], classCount: number) {
    this.size = classCount;
    this.sigmoids = Float64Array.from(sigmoids.flat());
    this.matrix = new Float64Array(classCount * classCount);
    this.odds = new Float64Array(classCount);
  }

  /** In proportion to the probabilities. The next call overwrites them. */
  oddsOf(decisions: Float64Array, first: number, stride = 1): Float64Array {
    const { size, sigmoids, matrix, odds } = this;
    matrix.fill(1);
    for (let i = 0, pair = 0; i < size; i++) {
      for (let j = i + 1; j < size; j++, pair++) {
        const logOdds = sigmoids[2 * pair] * decisions[first + pair * stride] + sigmoids[2 * pair + 1];
        const own = Math.min(Math.max(1 / (1 + Math.exp(-logOdds)), LEAST_PROBABILITY), 1 - LEAST_PROBABILITY);
        const other = 1 - own;
        matrix[i * size + i] += other * other;
        matrix[j * size + j] += own * own;
        matrix[i * size + j] -= own * other;
      }
    }
    this.solve();
    // Only rounding can make one negative.
    for (let i = 0; i < size; i++) if (odds[i] < 0) odds[i] = 0;
    return odds;
  }

  /** Solves `matrix * odds = 1` by elimination, in place, as it runs for every pixel. */
  private solve(): void {
    const { size, matrix, odds } = this;
    odds.fill(1);
    for (let pivot = 0; pivot < size; pivot++) {
      for (let row = pivot + 1; row < size; row++) {
        const factor = matrix[pivot * size + row] / matrix[pivot * size + pivot];
        for (let column = row; column < size; column++)
          matrix[row * size + column] -= factor * matrix[pivot * size + column];
        odds[row] -= factor * odds[pivot];
      }
    }
    for (let row = size - 1; row >= 0; row--) {
      for (let column = row + 1; column < size; column++) odds[row] -= matrix[row * size + column] * odds[column];
      odds[row] /= matrix[row * size + row];
    }
  }
}
