// The metadata, with a row for each site and variable, and the site table.
import { InputError } from '../../../base/errors.js';
import { listed, quoted } from '../../../base/wording.js';
import { describeColumns, readColumns } from '../../../table/columns.js';
import { isMissing } from '../../../table/numbers.js';
import { readTable, type TableOptions } from '../../../table/read-table.js';
import { formatTime, parseDateCell } from '../../../table/time-cells.js';
import { unguardedText } from '../../../table/write-csv.js';
import { type Attributes, numberIn } from '../dataset.js';

export interface AttributeTable {
  path: string;
  rows: Attributes[];
  rowNumbers: Map<Attributes, number>;
}

interface Kind {
  title: string;
  required: string[];
  /** With the least and the most that each may be. */
  numbers: Record<string, [number, number]>;
  /** The other columns that have a meaning. */
  known: RegExp;
}

const ANY: [number, number] = [-Infinity, Infinity];

const OPEN_ENDS = { range_min: /^-inf(inity)?$/i, range_max: /^\+?inf(inity)?$/i };

const METADATA: Kind = {
  title: 'metadata',
  required: ['site', 'name_dt', 'type'],
  numbers: { range_min: ANY, range_max: ANY },
  known:
    /^((long_)?name_.+|units_.+|time_char_format|imputation_method|(horizontal|vertical|replicate)_id|(start|end)_date)$/,
};

const SITES: Kind = {
  title: 'a site table',
  required: ['site'],
  numbers: { lon: [-180, 360], lat: [-90, 90], elev: ANY },
  known: /^long_name$/,
};

function readAttributes(
  path: string,
  { title, required, numbers, known }: Kind,
  options: TableOptions,
): AttributeTable {
  const meaningful = [...required, ...Object.keys(numbers)];
  const table = readTable(path, options, meaningful);
  const columns = table.columns.map((name) => {
    const plain = name.toLowerCase().replace(/\s+/g, '_');
    return meaningful.includes(plain) || known.test(plain) ? plain : name;
  });
  const absent = required.filter((name) => !columns.includes(name));
  if (absent.length > 0) {
    throw new InputError(
      'no-such-field',
      `${path} is not ${title}: it has no column ${listed(absent.map(quoted))}. It has: ${describeColumns(table)}.`,
    );
  }
  const repeated = columns.find((name, i) => name !== '' && columns.indexOf(name) < i);
  if (repeated)
    throw new InputError('bad-table', `${path} has two columns named ${quoted(repeated)}. Give each its own name.`);

  if (table.rows.length === 0) throw new InputError('empty-file', `${path} has a header, but no rows. Check the file.`);

  // R writes a range without an end as Inf.
  for (const { cells } of table.rows) {
    for (const [name, infinity] of Object.entries(OPEN_ENDS))
      if (infinity.test(cells[columns.indexOf(name)] ?? '')) cells[columns.indexOf(name)] = '';
  }
  const numeric = Object.keys(numbers).filter((name) => columns.includes(name));
  const { numbers: values, faults } = readColumns(
    table,
    { numbers: numeric.map((name) => columns.indexOf(name)) },
    options,
  );
  const rows = table.rows.map(({ number, cells }, index) => {
    const entries = columns.map((name, i) => [name, isMissing(cells[i]) ? '' : unguardedText(cells[i])]);
    const row: Attributes = Object.fromEntries(entries.filter(([name]) => name !== ''));
    for (const [i, name] of numeric.entries()) {
      const [value, [least, most]] = [values[i][index], numbers[name]];
      if (value < least || value > most) faults.add(name, `is not from ${least} to ${most}`, number, row[name] ?? '');
      row[name] = Number.isNaN(value) ? '' : String(value);
    }
    if (numberIn(row, 'range_min') > numberIn(row, 'range_max'))
      faults.add('range_min', 'is above range_max', number, row.range_min ?? '');
    if (!row.site) faults.add('site', 'has no site', number, '');
    return row;
  });
  faults.refuse(path, 'Mend those cells.');
  return { path, rows, rowNumbers: new Map(rows.map((row, index) => [row, table.rows[index].number])) };
}

/** The day comes first, unless only the month can. Nothing depends on these dates, so other text is left as it is. */
function spellDatesAsIso(rows: readonly Attributes[], column: string): void {
  const dates = rows.map((row) => parseDateCell(row[column] ?? ''));
  const reads = (order: 'dmy' | 'mdy'): boolean => dates.every((date) => !date || !Number.isNaN(date.days[order]));
  const order = !reads('dmy') && reads('mdy') ? 'mdy' : 'dmy';
  for (const [index, date] of dates.entries()) {
    const time = date ? date.days[order] + (date.clock?.time ?? 0) - (date.clock?.offset ?? 0) : Number.NaN;
    if (!Number.isNaN(time)) rows[index][column] = formatTime(time);
  }
}

export function readMetadata(path: string, options: TableOptions): AttributeTable {
  const table = readAttributes(path, METADATA, options);
  for (const column of ['start_date', 'end_date']) spellDatesAsIso(table.rows, column);
  // Programs that hold a column with gaps as floats save 1 as 1.0, which must not get into a name.
  for (const row of table.rows) {
    for (const id of ['horizontal_id', 'vertical_id', 'replicate_id'])
      if (row[id]) row[id] = row[id].replace(/[.,]0+$/, '');
  }
  return table;
}

export function readSites(path: string, options: TableOptions): AttributeTable {
  return readAttributes(path, SITES, options);
}
