// The record of who changed what, when and why.

import { formatCount, listed } from '../../base/wording.js';
import { type Section, tableBlock } from '../../report/report.js';
import { formatTime } from '../../table/time-cells.js';
import { type Cell, csvLine } from '../../table/write-csv.js';
import type { Edit } from './edits.js';
import type { Review } from './review.js';

export const LOG_NAME = 'log.csv';

export interface Change {
  edit: Edit;
  series: string;
  /** Of the point, unless the change is to the whole series. */
  time?: number;
  /** Such as "value", "flag", or the name of a limit. */
  what: string;
  /** NaN is missing. */
  from: Cell;
  to: Cell;
}

/** In the order of `edits`, by which they are numbered from 1. */
export function* logLines(edits: readonly Edit[], changes: readonly Change[]): Generator<string> {
  const numbers = new Map(edits.map((edit, index) => [edit, index + 1]));
  const numberOf = ({ edit }: Change): number => numbers.get(edit) ?? 0;
  yield csvLine(['edit', 'reviewer', 'edited_at', 'action', 'reason', 'series', 'time', 'what', 'from', 'to']);
  for (const change of changes.toSorted((a, b) => numberOf(a) - numberOf(b))) {
    const { edit, series, time = Number.NaN, what, from, to } = change;
    yield csvLine([
      numberOf(change),
      edit.by,
      edit.at,
      edit.action,
      edit.reason,
      series,
      formatTime(time),
      what,
      from,
      to,
    ]);
  }
}

/** For a report: a row for each edit. */
export function editsSection({ actions }: Review, edits: readonly Edit[], changes: readonly Change[]): Section {
  const counts = new Map<Edit, number>();
  for (const { edit } of changes) counts.set(edit, (counts.get(edit) ?? 0) + 1);
  const rows = edits.map((edit, index) => [
    String(index + 1),
    edit.by,
    edit.at,
    actions.find(({ id }) => id === edit.action)?.label ?? edit.action,
    listed(
      edit.targets.map(({ series }) => series),
      3,
    ),
    edit.reason,
    formatCount(counts.get(edit) ?? 0),
  ]);
  const header = ['Edit', 'Reviewer', 'When', 'Action', 'Series', 'Reason', 'Changes'];
  return { heading: 'Edits', blocks: [tableBlock({ rows: [header, ...rows], textColumns: [1, 2, 3, 4, 5] })] };
}
