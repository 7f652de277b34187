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
import { CheckList } from '../check-list.js';
import type { CheckedFile } from '../checks.js';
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

function checkFormat(checks: CheckList, columns: Columns, { name }: TextColumn, meaning: string, doubt?: string): void {
  const id = `${meaning.toLowerCase()}-format`;
  const faults = columns.faults.list.filter(({ column }) => column === name);
  const remedy = faults.some(({ problem }) => problem.endsWith('skip'))
    ? 'If the logger kept one offset all year, give that as --tz, such as --tz=-05:00.'
    : `Write it like ${TIME_FORMS[meaning]}.`;
  const rule = { id, holds: `Every ${meaning} can be read.`, problem: () => checking.describeFaults(faults), remedy };
  if (faults.length === 0 && doubt) checks.set(id, 'warning', doubt);
  else checks.add(rule, [{ indices: checking.indicesOfFaults(columns, faults) }]);
}

function readCheckedTimes(
  checks: CheckList,
  table: OpenTable,
  columns: Columns,
  zone: Zone,
  { dateOrder }: SensorReadOptions,
): Float64Array {
  const [date, clock] = columns.texts;
  let doubt: string | undefined;
  const onNotice = ({ message }: Notice): void => {
    doubt = message.replace(`${table.path}, row`, 'Row');
  };
  const source = { date, clock, zone, usualOrder: 'mdy' } as const;
  const { times, hasClock } = readTimes(table.path, columns, source, { dateOrder, onNotice });
  if (!clock) refuseBareDates(table, columns, times, hasClock);
  checkFormat(checks, columns, date, clock ? 'Date' : 'DateTime', doubt);
  if (clock) checkFormat(checks, columns, clock, 'Time');
  return times;
}

function checkMissingValues(checks: CheckList, columns: Columns, names: readonly string[], isError: boolean): void {
  const { rowNumbers, numbers, faults } = columns;
  const findings = names.map((name, index) => {
    const unreadable = new Set(faults.list.find(({ column }) => column === name)?.rowNumbers);
    const gaps: number[] = [];
    for (let row = 0; row < rowNumbers.length; row++)
      if (Number.isNaN(numbers[index][row]) && !unreadable.has(rowNumbers[row])) gaps.push(row);
    return { name, label: name, indices: gaps };
  });
  const level = isError ? undefined : 'warning';
  const remedy = isError ? 'The legacy rules allow none: fill them, or use --rules current.' : 'They pass every test.';
  checks.add(
    { id: 'missing-values', level, holds: 'No value is missing.', problem: 'Values are missing', remedy },
    findings,
  );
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

  const checks = new CheckList(path, columns.rowNumbers, checking.WORDING);
  checking.checkColumnsKnown(checks, table, meanings, KNOWN_NAMES, `Rename or delete them; ${LIST_ADVICE}`);
  const timeRule = {
    id: 'time-columns',
    holds: `Times are in ${timeNames.join(' and ')}.`,
    problem: () => `There is no ${absent.join(' or ')} column`,
    remedy: 'Give DateTime, or both Date and Time.',
  };
  checks.add(
    timeRule,
    absent.map((name) => ({ name })),
  );
  if (found.length > 0) checks.set('has-parameter', 'passed', `It has ${counted(found.length, 'parameter')}.`);
  else checks.set('has-parameter', 'error', `No column is a parameter; ${LIST_ADVICE}`);
  if (absent.length > 0) checks.skip(['date-format', 'time-format'], checking.NO_COLUMNS);
  const times = absent.length > 0 ? new Float64Array() : readCheckedTimes(checks, table, columns, zone, options);
  if (found.length > 0) {
    const names = found.map(({ index }) => table.columns[index]);
    checkMissingValues(checks, columns, names, rules === 'legacy' && !allowsGaps);
    checking.checkNumeric(checks, columns, names, 'Give a number, or leave the cell empty.');
  } else checks.skip(['missing-values', 'numeric'], checking.NO_COLUMNS);

  const series = found.map(
    ({ parameter, index }, i): SensorSeries => ({
      name: spellings[index] ?? parameter.name,
      parameter,
      values: columns.numbers[i],
    }),
  );
  const data = { path, tz, times, series };
  const canSkip = skipChecks && data.times.some(Number.isFinite);
  const file = checking.concluded(checks, canSkip, ['has-parameter']);
  if (!data.times.some(Number.isNaN)) return { file, data };
  const timedRows = [...data.times.keys()].filter((row) => !Number.isNaN(data.times[row]));
  return { file, data: withRows(data, timedRows) };
}
