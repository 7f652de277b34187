// The data file: a row for each survey, and a column of counts for each type. Its checks cover the whole file.
import { note } from '../../base/errors.js';
import { quoted } from '../../base/wording.js';
import { range } from '../../math/integers.js';
import { type Columns, describeColumns, readColumns, type TextColumn } from '../../table/columns.js';
import { openTable } from '../../table/read-table.js';
import { DAY } from '../../table/time-cells.js';
import { type DatedTableOptions, readTimes } from '../../table/times.js';
import type { CheckList, Finding } from '../check-list.js';
import type { CheckedFile } from '../checks.js';
import { isDateFormat, isNaturalNumber } from './formats.js';
import { KNOWN_NAMES, layoutOf } from './layout.js';
import { plainName } from './names.js';
import { DATA_RULES, startChecks } from './rules.js';
import { checkSurveys, type Survey } from './surveys.js';

export interface SurveyTable {
  /** By location, date and record, without repeats. */
  surveys: Survey[];
  /** The included types that have a column, by name, each with a count for every record. */
  types: { name: string; counts: Float64Array }[];
  hasRegions: boolean;
}

function cellsOf({ values, codes }: TextColumn): string[] {
  const names = values.map(plainName);
  return Array.from(codes, (code) => names[code]);
}

function indicesWhere<Value>(values: ArrayLike<Value>, test: (value: Value, index: number) => boolean): number[] {
  const indices: number[] = [];
  for (let index = 0; index < values.length; index++) if (test(values[index], index)) indices.push(index);
  return indices;
}

/** Days since 1970-01-01, with NaN for a fault. A time of day is ignored. */
function readDays(checks: CheckList, columns: Columns, date: TextColumn, options: DatedTableOptions): Float64Array {
  const source = { date, zone: 'as written', usualOrder: 'dmy' } as const;
  const days = readTimes(checks.path, columns, source, options).times.map((time) => Math.floor(time / DAY));
  const invalid = indicesWhere(days, Number.isNaN);
  const example = quoted(date.values[date.codes[invalid[0]]] ?? '');
  const label = `column ${quoted(date.name)}, such as ${example},`;
  checks.add(DATA_RULES['invalid-date'], [{ name: date.name, label, indices: invalid }]);

  const spellings = (['YYYY-mm-dd', 'dd/mm/YYYY'] as const).map((format) => {
    const fits = date.values.map((text) => isDateFormat(text, format));
    return { label: format, indices: indicesWhere(date.codes, (code) => fits[code]) };
  });
  checks.add(DATA_RULES['mixed-date-formats'], spellings.every(({ indices }) => indices.length > 0) ? spellings : []);
  return days;
}

function checkCounts(checks: CheckList, { numbers, rowNumbers, faults }: Columns, headings: readonly string[]): void {
  const textFaults = headings.map((heading) => faults.list.find(({ column }) => column === heading));
  const textRows = textFaults.map((fault) => new Set(fault?.rowNumbers));
  const countsWhere = (test: (count: number, isText: boolean) => boolean): Finding[] =>
    headings.map((name, type) => ({
      name,
      label: `column ${quoted(name)}`,
      indices: indicesWhere(numbers[type], (count, index) => {
        return !isNaturalNumber(count) && test(count, textRows[type].has(rowNumbers[index]));
      }),
    }));
  const empty = countsWhere((count, isText) => Number.isNaN(count) && !isText);
  const texts = countsWhere((_, isText) => isText).map((finding, type) => {
    return { ...finding, label: `${finding.label}, such as ${quoted(textFaults[type]?.example ?? '')},` };
  });
  const negative = countsWhere((count) => count < 0);
  const fractional = countsWhere((count) => count > 0);
  const allZero = indicesWhere(rowNumbers, (_, index) => numbers.every((counts) => counts[index] === 0));
  checks.add(DATA_RULES['empty-cell'], empty);
  checks.add(DATA_RULES['text-in-counts'], texts);
  checks.add(DATA_RULES['negative-count'], negative);
  checks.add(DATA_RULES['non-integer'], fractional);
  checks.add(DATA_RULES['all-zero-survey'], [{ indices: allZero }]);
}

/** Without `typeNames`, only the locations and dates are checked. The table is given only if the file is accepted. */
export function readDataFile(
  path: string,
  typeNames: readonly string[] | undefined,
  options: DatedTableOptions,
): { checked: CheckedFile; table?: SurveyTable } {
  const table = openTable(path, options, KNOWN_NAMES);
  const layout = layoutOf(table, typeNames ?? []);
  const keyColumns = [layout.location, layout.date, layout.region];
  const texts = keyColumns.filter((column) => column !== undefined);
  const columns = readColumns(table, { numbers: layout.types.map(({ column }) => column), texts }, options);
  const [location, date, region] = keyColumns.map((column) =>
    column === undefined ? undefined : columns.texts[texts.indexOf(column)],
  );

  const checks = startChecks(path, DATA_RULES, columns.rowNumbers);
  checks.add(DATA_RULES['missing-column'], layout.missing);
  checks.add(DATA_RULES['repeated-column'], layout.repeated);
  const locations = location && cellsOf(location);
  if (locations) checks.add(DATA_RULES['missing-location'], [{ indices: indicesWhere(locations, (code) => !code) }]);
  const days = date && readDays(checks, columns, date, options);

  const hasCounts = layout.types.length > 0;
  if (hasCounts) checks.add(DATA_RULES['absent-type'], layout.absent);
  if (typeNames)
    checks.add(DATA_RULES['no-litter-columns'], hasCounts ? [] : [{ label: `there are ${describeColumns(table)}` }]);
  if (hasCounts) {
    checks.add(DATA_RULES['unused-column'], layout.unused);
    const headings = layout.types.map(({ column }) => table.columns[column]);
    checkCounts(checks, columns, headings);
  }
  if (!locations || !days || !hasCounts || !checks.result.accepted) return { checked: checks.result };

  if (region && region.name.toLowerCase() === 'country')
    options.onNotice?.(note('ospar-region', `${path} has no region_code, so ${quoted(region.name)} is the region.`));
  const regions = region && cellsOf(region);
  const records = range(days.length).map((index): Survey => {
    return { index, location: locations[index], region: regions?.[index] ?? '', day: days[index] };
  });
  const surveys = checkSurveys(checks, records, columns.numbers);
  const types = layout.types.map(({ name }, type) => ({ name, counts: columns.numbers[type] }));
  return { checked: checks.result, table: { surveys, types, hasRegions: surveys.some((each) => each.region !== '') } };
}
