// How steady a baseline is, by the length of the period that it is taken from.

import { groupedBy } from '../../base/lists.js';
import { coefficientOfVariation, sampleMean, scaledMad } from '../../math/dispersion.js';
import { range } from '../../math/integers.js';
import { medianOf, quantileOfSorted } from '../../math/quantiles.js';
import { DAYS_PER_YEAR } from './location-statistics.js';

export const SHORTEST_WINDOW = 4;
/** Windows grow with the square of this. */
export const MOST_BASELINE_SURVEYS = 2000;

/** Every run of at least 4 consecutive surveys. */
export interface Windows {
  /** From its first survey to its last, in years. */
  spans: Float64Array;
  mean: Float64Array;
  median: Float64Array;
}

/** One statistic of the windows whose spans round to the same number of years. */
export interface BaselineRow {
  statistic: 'mean' | 'median';
  years: number;
  windowCount: number;
  mean: number;
  cv: number;
  median: number;
  mad: number;
}

export function windowsOf(days: Float64Array, counts: Float64Array): Windows {
  const startCount = Math.max(0, counts.length - SHORTEST_WINDOW + 1);
  const [spans, mean, median] = range(3).map(() => new Float64Array((startCount * (startCount + 1)) / 2));
  let window = 0;
  for (let first = 0; first < startCount; first++) {
    // Each window adds a survey to the one before, which saves sorting and summing it anew.
    const sorted: number[] = [];
    let total = 0;
    for (let last = first; last < counts.length; last++) {
      let at = sorted.length;
      for (; at > 0 && sorted[at - 1] > counts[last]; at--) sorted[at] = sorted[at - 1];
      sorted[at] = counts[last];
      total += counts[last];
      if (sorted.length < SHORTEST_WINDOW) continue;
      spans[window] = (days[last] - days[first]) / DAYS_PER_YEAR;
      mean[window] = total / sorted.length;
      median[window++] = quantileOfSorted(sorted, 0.5);
    }
  }
  return { spans, mean, median };
}

export function baselineRows(windows: Windows): BaselineRow[] {
  const { spans } = windows;
  const byYears = [...groupedBy(spans.keys(), (window) => Math.round(spans[window]))].sort(([a], [b]) => a - b);
  return (['mean', 'median'] as const).flatMap((statistic) =>
    byYears.map(([years, members]) => {
      const values = Float64Array.from(members.map((window) => windows[statistic][window]));
      return {
        statistic,
        years,
        windowCount: values.length,
        mean: sampleMean(values),
        cv: coefficientOfVariation(values),
        median: medianOf(values),
        mad: scaledMad(values),
      };
    }),
  );
}
