// Normal scores of a Gaussian kernel density, tabulated so that neither direction needs the targets again.
import { type Tie, tiesOf, varianceOf } from '../../../math/columns.js';
import { normalCdf, normalDensity, normalQuantile } from '../../../math/normal.js';

const KNOTS_PER_BANDWIDTH = 16;
/** Bandwidths by which the table passes the extreme targets. Scores are beyond 8 there, and nearly straight. */
const MARGIN = 8;
/** Bandwidths beyond which a kernel adds nothing, even to the tail at the table's end. */
const REACH = 11;
/** In a wide gap between targets the score stands still, and knots there would make the table ambiguous. */
const LEAST_RISE = 1e-11;

export interface KdeTable {
  /** Both rise strictly. */
  values: number[];
  scores: number[];
  /** Of score against value. */
  slopes: number[];
}

interface Density {
  ties: readonly Tie[];
  /** The number of targets. */
  total: number;
  bandwidth: number;
}

/** Scott's rule, which is SciPy's default. It is 0 if all targets are equal, and NaN for a single one. */
export function bandwidthOf(targets: Float64Array): number {
  const count = targets.length;
  return Math.sqrt((varianceOf(targets) * count) / (count - 1)) * count ** -0.2;
}

/** The score at `value`, and its slope. The ties before `first` are out of reach below it. */
function scoreAt(value: number, { ties, total, bandwidth }: Density, first: number): [score: number, slope: number] {
  // Each tail has its own sum, as 1 minus the other would lose its digits.
  let passed = ties[first].rank - (ties[first].count + 1) / 2;
  let below = passed;
  let above = 0;
  let density = 0;
  for (let i = first; i < ties.length; i++) {
    const { count } = ties[i];
    const distance = (value - ties[i].value) / bandwidth;
    if (distance < -REACH) break;
    const tail = normalCdf(-Math.abs(distance));
    below += count * (distance < 0 ? tail : 1 - tail);
    above += count * (distance < 0 ? 1 - tail : tail);
    density += count * normalDensity(distance);
    passed += count;
  }
  above += total - passed;
  const score = below <= above ? normalQuantile(below / total) : -normalQuantile(above / total);
  return [score, density / (total * bandwidth * normalDensity(score))];
}

export function kdeTable(targets: Float64Array, bandwidth: number): KdeTable {
  const ties = tiesOf(targets);
  const density = { ties, total: targets.length, bandwidth };
  const table: KdeTable = { values: [], scores: [], slopes: [] };
  const origin = ties[0].value;
  const step = bandwidth / KNOTS_PER_BANDWIDTH;
  const marginKnots = MARGIN * KNOTS_PER_BANDWIDTH;
  let knot = -marginKnots;
  let first = 0;
  let lastScore = -Infinity;
  for (const tie of ties) {
    // Only the knots near a target are visited, so that a far outlier costs little.
    const nearest = Math.round((tie.value - origin) / step);
    for (knot = Math.max(knot, nearest - marginKnots); knot <= nearest + marginKnots; knot++) {
      const value = origin + knot * step;
      while (first < ties.length - 1 && value - ties[first].value > REACH * bandwidth) first++;
      const [score, slope] = scoreAt(value, density, first);
      if (!(score > lastScore + LEAST_RISE && slope > 0)) continue;
      table.values.push(value);
      table.scores.push(score);
      table.slopes.push(slope);
      lastScore = score;
    }
  }
  return table;
}
