// The series and points that an action applies to.
import { rowsWithin } from '../../../math/sorted-series.js';
import { parsePeriod } from '../../wall-time.js';
import type { Edit } from '../edits.js';
import type { Action, ReviewSeries } from '../review.js';
import { spansOf } from '../spans.js';
import type { Display } from './display.js';
import { part } from './dom.js';

/** The rows of `other` at the instants that are selected in any series of its site. */
function linkedRows({ selection }: Display, other: ReviewSeries): number[] {
  const isLinked = new Uint8Array(other.times.length);
  for (const [{ site, times }, rows] of selection) {
    if (site !== other.site) continue;
    // On the same times, the rows tell repeated instants apart.
    if (times === other.times) for (const row of rows) isLinked[row] = 1;
    else for (const row of rows) isLinked.fill(1, ...rowsWithin(other.times, times[row], times[row]));
  }
  const rows: number[] = [];
  for (let row = 0; row < isLinked.length; row++) if (isLinked[row]) rows.push(row);
  return rows;
}

function rowsOf(display: Display, { scope, canLink }: Action): [ReviewSeries, number[]][] {
  if (scope === 'period') {
    const period = parsePeriod([part('start').value, part('end').value], ['Start', 'End'], display.zone);
    return display.shownSeries.map((series) => {
      const [start, end] = rowsWithin(series.times, ...period);
      return [series, Array.from({ length: end - start }, (_, i) => start + i)];
    });
  }
  if (!canLink || !part('linked').checked) return [...display.selection];
  return display.session.review.series.map((series) => [series, linkedRows(display, series)]);
}

export function targetsOf(display: Display, action: Action): Edit['targets'] {
  if (action.scope === 'tab') return display.tabSeries.map(({ id }) => ({ series: id, spans: [] }));
  const found = rowsOf(display, action).filter(([, rows]) => rows.length > 0);
  if (found.length === 0)
    throw new Error(action.scope === 'period' ? 'That period has no points' : 'Select some points first');
  return found.map(([{ id, times }, rows]) => ({ series: id, spans: spansOf(times, rows) }));
}
