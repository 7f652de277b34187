// The rows of DELTA's text files, without their comments.

import { openRows, type TableOptions } from '../../../table/read-table.js';
import { filledWidth, firstRows, type Row, type Rows } from '../../../table/rows.js';

/** DELTA's own, then those that a spreadsheet may have put in its place. */
const DELIMITERS = [';', '\t', ',', '|'];

export const DELTA_MISSING = [-999, -888];

function withoutComments({ delimiter, rows }: Rows): Rows {
  function* kept(): Generator<Row> {
    // A line that starts with the delimiter ";" has an empty first cell.
    for (const row of rows) if (row.cells[0] !== '' && row.cells[0][0] !== '#' && row.cells[0][0] !== ';') yield row;
  }
  return { delimiter, rows: { [Symbol.iterator]: kept } };
}

/** Their rows are of several widths, so the delimiter cannot be told from that, as it is for tables. */
export function openDeltaRows(path: string, options: TableOptions): Rows {
  const [usual, ...others] = DELIMITERS;
  const splits = (rows: Rows): boolean => firstRows(rows).some(({ cells }) => filledWidth(cells) >= 3);
  const opened = withoutComments(openRows(path, options, usual));
  if (splits(opened)) return opened;
  const reopened = others.map((delimiter) =>
    withoutComments(openRows(path, { ...options, onNotice: undefined }, delimiter)),
  );
  return reopened.find(splits) ?? opened;
}
