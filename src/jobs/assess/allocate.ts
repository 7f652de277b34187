// How many points each stratum gets.
import { sum, type Vector } from '../../math/matrix.js';

/**
 * Shares `size` points out in proportion to `areas`, but between `least` and `most` for each, which must leave room
 * for it. Fractions go to the largest remainders.
 */
export function allocate(size: number, areas: Vector, least: Vector, most: Vector): number[] {
  const sharesAt = (rate: number): number[] =>
    areas.map((area, i) => Math.min(Math.max(rate * area, least[i]), most[i]));
  let [low, high] = [0, Math.max(...areas.map((area, i) => (area > 0 ? most[i] / area : 0)))];
  for (let step = 0; step < 200; step++) {
    const middle = (low + high) / 2;
    if (sum(sharesAt(middle)) > size) high = middle;
    else low = middle;
  }
  const shares = sharesAt(low);
  const counts = shares.map(Math.floor);
  const byRemainder = [...counts.keys()]
    .filter((i) => counts[i] < most[i])
    .sort((a, b) => (shares[b] % 1) - (shares[a] % 1));
  for (const i of byRemainder.slice(0, size - sum(counts))) counts[i]++;
  return counts;
}
