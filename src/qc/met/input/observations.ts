// One site's rows of a table, in wide form (a column for each variable) or in long form (a row for each value).
import { InputError, warning } from '../../../base/errors.js';
import { matchName } from '../../../base/names.js';
import { counted, listed } from '../../../base/wording.js';
import { type Columns, findColumn, readColumns, type TextColumn } from '../../../table/columns.js';
import { isMissing } from '../../../table/numbers.js';
import type { OpenTable } from '../../../table/read-table.js';
import type { Row } from '../../../table/rows.js';
import { unguardedText } from '../../../table/write-csv.js';
import { isCode, type MetStation } from '../dataset.js';
import { atTimes, countPresent, distinctTimes, findRows, missingColumn, rowsWhere, type Series } from '../series.js';
import { readStamps, type StampOptions } from './stamps.js';

/** Where a table holds a site's variables. */
export interface Layout {
  timeColumn: string;
  timeFormat: string;
  /** From each variable's name in the metadata to its name in the table. */
  names: Map<string, string>;
}

export function optionalColumn({ columns }: OpenTable, name: string): number | undefined {
  return matchName(columns, name)[0];
}

export function isLong(table: OpenTable): boolean {
  return ['var_name', 'value'].every((name) => optionalColumn(table, name) !== undefined);
}

export function distinctCells(table: OpenTable, column: number): string[] {
  return readColumns(table, { texts: [column] }, { decimal: '.' }).texts[0].values;
}

export function filterRows(table: OpenTable, isWanted: (cells: readonly string[]) => boolean): OpenTable {
  function* rows(): Generator<Row> {
    for (const row of table.rows) if (isWanted(row.cells)) yield row;
  }
  return { ...table, rows: { [Symbol.iterator]: rows } };
}

export function refuseFaults(path: string, { faults, rowNumbers }: Columns): void {
  faults.refuse(path, 'Mend those cells. A missing value is an empty cell or NA.');
  if (rowNumbers.length === 0)
    throw new InputError('empty-file', `${path} has a header, but no rows of data. Check the file.`);
}

/** Keeps the first row of each time. */
export function withoutRepeats(
  path: string,
  series: Series,
  { rowNumbers }: Columns,
  { onNotice }: StampOptions,
): Series {
  const times = distinctTimes(series.times);
  if (times.length === series.times.length) return series;
  const firstRows = findRows(series.times, series.times);
  const repeats = Array.from(
    rowsWhere(firstRows.length, (row) => firstRows[row] !== row),
    (row) => rowNumbers[row],
  );
  const message = `${path}: left out ${counted(repeats.length, 'row')} whose time came before (${listed(repeats, 5)}).`;
  onNotice?.(warning('repeated-time', message));
  return atTimes(series, times);
}

export function checkCodes(name: string, codes: Float64Array, { faults, rowNumbers }: Columns): void {
  for (let row = 0; row < codes.length; row++) {
    if (!Number.isNaN(codes[row]) && !isCode(codes[row]))
      faults.add(name, 'has no QC code from 0 to 8', rowNumbers[row], String(codes[row]));
  }
}

function validatorAt(column: TextColumn | undefined, row: number): string {
  const cell = column?.values[column.codes[row]] ?? '';
  return isMissing(cell) ? '' : unguardedText(cell);
}

/** With `holdsCodes` its cells must be QC codes, and a column of validators is read too. */
export function readWide(
  table: OpenTable,
  layout: Layout,
  options: StampOptions,
  holdsCodes = false,
): Series & { validators: string[] } {
  const { path } = table;
  const numbers = [...layout.names.values()].map((name) => findColumn(table, name, 'in the metadata'));
  const validator = holdsCodes ? optionalColumn(table, 'validator') : undefined;
  const texts = [findColumn(table, layout.timeColumn, 'the time'), ...(validator === undefined ? [] : [validator])];
  const read = readColumns(table, { numbers, texts }, options);
  const allTimes = readStamps(path, read, read.texts[0], layout.timeFormat, options);
  const columns = new Map([...layout.names.keys()].map((name, i) => [name, read.numbers[i]]));
  if (holdsCodes) for (const [name, codes] of columns) checkCodes(name, codes, read);
  refuseFaults(path, read);
  const series = withoutRepeats(path, { times: allTimes, columns }, read, options);
  const validators = holdsCodes
    ? Array.from(findRows(allTimes, series.times), (row) => validatorAt(read.texts[1], row))
    : [];
  return { ...series, validators };
}

export function readLong(
  whole: OpenTable,
  layout: Layout,
  options: StampOptions,
): Pick<MetStation, 'data' | 'qc' | 'ref'> {
  const [variable, time] = ['var_name', layout.timeColumn].map((name) => findColumn(whole, name, 'long form'));
  const nameByCell = new Map([...layout.names].map(([name, cell]) => [cell, name]));
  const table = filterRows(whole, (cells) => nameByCell.has(cells[variable]));
  const layers = ['value', 'qc', 'ref'].filter((name) => optionalColumn(table, name) !== undefined);
  const numbers = layers.map((name) => findColumn(table, name, 'long form'));
  const texts = [time, variable, optionalColumn(table, 'validator') ?? []].flat();
  const read = readColumns(table, { numbers, texts }, options);
  const [stamps, variables, validatorCells] = read.texts;
  const allTimes = readStamps(table.path, read, stamps, layout.timeFormat, options);
  if (layers.includes('qc')) checkCodes('qc', read.numbers[1], read);
  refuseFaults(table.path, read);

  const times = distinctTimes(allTimes);
  const wideRows = findRows(times, allTimes);
  const isTaken = variables.values.map(() => new Uint8Array(times.length));
  const validators = Array.from(times, () => '');
  for (const [row, code] of variables.codes.entries()) {
    if (isTaken[code][wideRows[row]])
      read.faults.add(
        variables.name,
        'repeats a site, time and variable',
        read.rowNumbers[row],
        variables.values[code],
      );
    isTaken[code][wideRows[row]] = 1;
    validators[wideRows[row]] = validatorAt(validatorCells, row) || validators[wideRows[row]];
  }
  read.faults.refuse(table.path, 'In long form each comes once. Remove the repeats.');

  const spread = (values: Float64Array): Series => {
    const columns = new Map([...layout.names.keys()].map((name) => [name, missingColumn(times.length)]));
    const byCode = variables.values.map((cell) => columns.get(nameByCell.get(cell) ?? '') as Float64Array);
    for (let row = 0; row < values.length; row++) byCode[variables.codes[row]][wideRows[row]] = values[row];
    return { times, columns };
  };
  const [qc, ref] = ['qc', 'ref'].map((name) => {
    const values = read.numbers[layers.indexOf(name)];
    return values && countPresent(values) > 0 ? spread(values) : undefined;
  });
  return { data: spread(read.numbers[0]), qc: qc && { ...qc, validators }, ref };
}
