// A flags.csv stacks the parameters. Set side by side again, its values are a data file.
import { InputError } from '../../base/errors.js';
import { matchName } from '../../base/names.js';
import { quoted } from '../../base/wording.js';
import { readColumns } from '../../table/columns.js';
import type { OpenTable, TableOptions } from '../../table/read-table.js';
import type { Row } from '../../table/rows.js';

/** Undefined for any other table. Its numbers have decimal points, and its rows are numbered as the first parameter's. */
export function widenedFlags(table: OpenTable, options: TableOptions): OpenTable | undefined {
  const indices = ['Parameter', 'DateTime', 'Value', 'gross_flag'].map((name) => matchName(table.columns, name)[0]);
  if (indices.some((index) => index === undefined)) return undefined;
  const columns = readColumns(table, { texts: indices.slice(0, 2), numbers: [indices[2]] }, options);
  const { rowNumbers, faults, texts, numbers } = columns;
  const [[names, times], [values]] = [texts, numbers];
  faults.refuse(table.path, 'Give a number, or leave the cell empty.');

  const stacks = names.values.map((): number[] => []);
  for (let row = 0; row < values.length; row++) stacks[names.codes[row]].push(row);
  const [first = []] = stacks;
  const odd = stacks.findIndex(
    (stack) => stack.length !== first.length || stack.some((row, i) => times.codes[row] !== times.codes[first[i]]),
  );
  if (odd >= 0) {
    throw new InputError(
      'bad-table',
      `${table.path} is a table of flags, but ${quoted(names.values[odd])} has other times than ${quoted(names.values[0])}. ` +
        'Give the whole flags.csv, or a file with a column for each parameter.',
    );
  }
  function* rows(): Generator<Row> {
    for (const [i, row] of first.entries()) {
      const cells = stacks.map((stack) => String(values[stack[i]]));
      yield { number: rowNumbers[row], cells: [times.values[times.codes[row]], ...cells] };
    }
  }
  return { ...table, columns: ['DateTime', ...names.values], rows: { [Symbol.iterator]: rows } };
}
