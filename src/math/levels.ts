// A list's levels are its distinct values, rising.

export function distinctLevels(values: Float32Array): Float32Array {
  const sorted = values.toSorted();
  let count = 0;
  for (let i = 0; i < sorted.length; i++) if (i === 0 || sorted[i] !== sorted[count - 1]) sorted[count++] = sorted[i];
  return sorted.slice(0, count);
}

/** The last level that is at most `value`, which is at least the first. */
export function levelIndex(levels: Float32Array, value: number): number {
  let low = 0;
  // No step branches, as a guess would be wrong half the time.
  for (let count = levels.length; count > 1; count -= count >> 1)
    low += (count >> 1) & -Number(levels[low + (count >> 1)] <= value);
  return low;
}
