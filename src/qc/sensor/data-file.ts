// Reads and checks a data file: DateTime, or Date and Time, and a column for each parameter.
import { InputError, type Notice } from '../../base/errors.js';
import { matchName } from '../../base/names.js';
import { counted } from '../../base/wording.js';
import { type Columns, readColumns, type TextColumn } from '../../table/columns.js';
import { isNumeric } from '../../table/numbers.js';
import type { OpenTable } from '../../table/read-table.js';
import { parseDateCell } from '../../table/time-cells.js';
import { readTimes } from '../../table/times.js';
import { Zone } from '../../table/zone.js';
import { type Check, type CheckedFile, itemAt } from '../checks.js';
import { type SensorData, type SensorSeries, withRows } from './data.js';
import { widenedFlags } from './flags-file.js';
import * as checking from './input-checks.js';
import { DEFAULT_ZONE, type SensorReadOptions } from './options.js';
import { parameterNamed, SPELLINGS, spellingOf } from './parameters.js';

const TIME_NAMES = ['DateTime', 'Date', 'Time'];
const KNOWN_NAMES = [...TIME_NAMES, ...SPELLINGS];
const LIST_ADVICE = '"landsift sensor params" lists the parameters.';
const TIME_FORMS: Record<string, string> = {
  DateTime: '2024-06-01 16:30:00',
  Date: '2024-06-01',
  Time: '16:30:00 or 4:30 PM',
};

/** A DateTime needs a time of day. Excel's days have one, and a workbook may show a midnight as a bare date. */
function refuseBareDates(table: OpenTable, columns: Columns, times: Float64Array, hasClock: boolean): void {
  if (table.delimiter === undefined && hasClock) return;
  const [{ name, values, codes }] = columns.texts;
  const isBare = (text: string): boolean =>
    !text.includes(':') && !parseDateCell(text)?.clock && !(hasClock && isNumeric(text));
  for (let row = 0; row < times.length; row++) {
    if (Number.isNaN(times[row]) || !isBare(values[codes[row]])) continue;
    columns.faults.add(name, 'has a date without a time of day', columns.rowNumbers[row], values[codes[row]]);
    times[row] = Number.NaN;
  }
}

function formatCheck(columns: Columns, { name }: TextColumn, meaning: string, doubt?: string): Check {
  const id = `${meaning.toLowerCase()}-format`;
  const faults = columns.faults.list.filter(({ column }) => column === name);
  if (faults.length === 0 && doubt) return { id, status: 'warning', message: doubt, items: [] };
  const items = faults.length > 0 ? [checking.itemOfFaults(columns, faults)] : [];
  const remedy = faults.some(({ problem }) => problem.endsWith('skip'))
    ? 'If the logger kept one offset all year, give that as --tz, such as --tz=-05:00.'
    : `Write it like ${TIME_FORMS[meaning]}.`;
  return checking.verdict(id, items, `Every ${meaning} can be read.`, `${checking.describeFaults(faults)}. ${remedy}`);
}

function readCheckedTimes(
  table: OpenTable,
  columns: Columns,
  zone: Zone,
  { dateOrder }: SensorReadOptions,
): { times: Float64Array; checks: Check[] } {
  const [date, clock] = columns.texts;
  let doubt: string | undefined;
  const onNotice = ({ message }: Notice): void => {
    doubt = message.replace(`${table.path}, row`, 'Row');
  };
  const source = { date, clock, zone, usualOrder: 'mdy' } as const;
  const { times, hasClock } = readTimes(table.path, columns, source, { dateOrder, onNotice });
  if (clock) return { times, checks: [formatCheck(columns, date, 'Date', doubt), formatCheck(columns, clock, 'Time')] };
  refuseBareDates(table, columns, times, hasClock);
  return { times, checks: [formatCheck(columns, date, 'DateTime', doubt)] };
}

function missingValues(columns: Columns, names: readonly string[], isError: boolean): Check {
  const { rowNumbers, numbers, faults } = columns;
  const items = names.flatMap((name, index) => {
    const unreadable = new Set(faults.list.find(({ column }) => column === name)?.rowNumbers);
    const gaps: number[] = [];
    for (let row = 0; row < rowNumbers.length; row++)
      if (Number.isNaN(numbers[index][row]) && !unreadable.has(rowNumbers[row])) gaps.push(row);
    return gaps.length > 0 ? [itemAt(rowNumbers, gaps, name)] : [];
  });
  const outcome = isError ? 'The legacy rules allow none: fill them, or use --rules current.' : 'They pass every test.';
  const failure = `Values are missing: ${checking.describeItems(items)}. ${outcome}`;
  return checking.verdict('missing-values', items, 'No value is missing.', failure, isError ? 'error' : 'warning');
}

/** The data is in the file's order, and is of use only if the file is accepted. */
export function readDataFile(
  path: string,
  options: SensorReadOptions & { allowsGaps?: boolean },
): { file: CheckedFile; data: SensorData } {
  const { tz = DEFAULT_ZONE, rules, skipChecks, allowsGaps } = options;
  const zone = new Zone(tz);
  const opened = checking.openInput(path, options, KNOWN_NAMES);
  const table = widenedFlags(opened, options) ?? opened;
  const spellings = table.columns.map(spellingOf);
  const parameters = spellings.map((spelling) => parameterNamed(spelling ?? ''));
  const meanings = table.columns.map(
    (name, index) => parameters[index]?.name ?? TIME_NAMES[matchName(TIME_NAMES, name.replace(/[\s_]/g, ''))[0]],
  );
  const timeNames = meanings.includes('DateTime') ? ['DateTime'] : ['Date', 'Time'];
  const absent = timeNames.filter((name) => !meanings.includes(name));
  const found = parameters.flatMap((parameter, index) =>
    parameter && parameters.indexOf(parameter) === index ? { parameter, index } : [],
  );

  const texts = absent.length > 0 ? [] : timeNames.map((name) => meanings.indexOf(name));
  const columns = readColumns(
    table,
    { numbers: found.map(({ index }) => index), texts },
    table === opened ? options : { decimal: '.' },
  );
  if (columns.rowNumbers.length === 0) throw new InputError('empty-file', `${path} has a header but no readings.`);
  const timed = absent.length > 0 ? undefined : readCheckedTimes(table, columns, zone, options);
  const names = found.map(({ index }) => table.columns[index]);

  const checks = [
    checking.columnsKnown(table, meanings, KNOWN_NAMES, `Rename or delete them; ${LIST_ADVICE}`),
    checking.verdict(
      'time-columns',
      absent.map((name) => ({ name })),
      `Times are in ${timeNames.join(' and ')}.`,
      `There is no ${absent.join(' or ')} column. Give DateTime, or both Date and Time.`,
    ),
    found.length > 0
      ? checking.passed('has-parameter', `It has ${counted(found.length, 'parameter')}.`)
      : checking.failed('has-parameter', `No column is a parameter; ${LIST_ADVICE}`),
    ...(timed?.checks ?? ['date-format', 'time-format'].map(checking.skipped)),
    ...(found.length > 0
      ? [
          missingValues(columns, names, rules === 'legacy' && !allowsGaps),
          checking.numeric(columns, names, 'Give a number, or leave the cell empty.'),
        ]
      : ['missing-values', 'numeric'].map(checking.skipped)),
  ];

  const series = found.map(
    ({ parameter, index }, i): SensorSeries => ({
      name: spellings[index] ?? parameter.name,
      parameter,
      values: columns.numbers[i],
    }),
  );
  const data = { path, tz, times: timed?.times ?? new Float64Array(), series };
  const canSkip = skipChecks && data.times.some(Number.isFinite);
  const file = checking.concluded(path, checks, canSkip, ['has-parameter']);
  if (!data.times.some(Number.isNaN)) return { file, data };
  const timedRows = [...data.times.keys()].filter((row) => !Number.isNaN(data.times[row]));
  return { file, data: withRows(data, timedRows) };
}
