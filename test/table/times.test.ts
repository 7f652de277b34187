import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readColumns } from '../../src/table/columns.js';
import { openTable } from '../../src/table/read-table.js';
import { formatTime, parseClockCell, parseDateCell } from '../../src/table/time-cells.js';
import { parseTimeOption, readTimes } from '../../src/table/times.js';
import { csvLine } from '../../src/table/write-csv.js';
import { Zone } from '../../src/table/zone.js';
import { scratchFolder, tool } from '../support/tools.js';

const at = scratchFolder();

/** Each row is a date, or a date and a clock time. */
function read(rows, source = {}, options = {}) {
  const lines = [['Date', 'Time', 'x'], ...rows.map((row) => [...[row, ''].flat().slice(0, 2), 1])];
  const table = openTable(at('times.csv', lines.map(csvLine).join('')));
  const columns = readColumns(table, { texts: [0, 1] }, {});
  const [date, clock] = columns.texts;
  const { times } = readTimes(
    'times.csv',
    columns,
    { date, clock: Array.isArray(rows[0]) ? clock : undefined, ...source },
    options,
  );
  columns.faults.refuse('times.csv', '');
  return [...times].map(formatTime);
}

test.each([
  ...[
    '2024-06-13 16:30',
    '2024-06-13T16:30:00.000Z',
    '2024-06-13 18:30:00+02:00',
    '2024-06-13 11:30 -0500',
    '2024/6/13 16:30 UTC',
  ],
  ...[
    '6/13/2024 4:30 PM',
    '6/13/24 4:30:00 p.m.',
    '13/06/2024 16:30',
    '13.06.2024, 16:30',
    '13. 6. 2024 16:30',
    '13-06-2024 16:30',
  ],
  ...['13-Jun-24 16:30', '13JUN2024 16:30', 'Thursday, June 13th, 2024 at 4:30pm', '13 June 2024 16:30'],
  ...[
    '202406131630',
    '20240613163000',
    '2024-06-13 18:30 CEST',
    '13.06.2024 16.30',
    '13JUN2024:16:30:00',
    '20240613T163000Z',
    '45456.6875',
    '45456,68749999',
    '45456.687500001',
  ],
])('%s', (cell) => {
  expect(read([cell])).toEqual(['2024-06-13T16:30:00Z']);
});

test.each([
  ['12:00:05 AM', '13T00:00:05'],
  ['12:10 PM', '13T12:10:00'],
  ['4 PM', '13T16:00:00'],
  ['24:00', '14T00:00:00'],
  ['0.25', '13T06:00:00'],
  ['1899-12-31 16:30:33', '13T16:30:33'],
])('the clock time %s', (clock, expected) => {
  expect(read([['2024-06-13', clock]])).toEqual([`2024-06-${expected}Z`]);
});

test.each([
  '2023-02-29',
  '2024-13-01',
  '31/31/2024',
  '2024-06-13 24:01',
  '2024-06-13 13:00 PM',
  '2024-06-13 x',
  '2024-06-13 16:30 CST',
  '2024',
  'June 2024',
  '12.5',
  '2024-06-013',
])('%s is no date', (cell) => {
  expect(() => read(['2024-06-01', cell])).toThrow('has no date in row 3');
});

test('one row settles the order for all, and without one the user must', () => {
  const [january, june] = ['2024-01-06T00:00:00Z', '2024-06-01T00:00:00Z'];
  expect(read(['01/06/2024', '13/06/2024'])[0]).toBe(june);
  expect(read(['01/06/2024', '06/13/2024'])[0]).toBe(january);
  expect(read(['01.06.2024'])).toEqual([june]);
  expect(read(['01.06.2024'], {}, { dateOrder: 'mdy' })).toEqual([january]);
  expect(() => read(['1/1/2024', '01/06/2024'])).toThrow(
    /row 3: .*2024-01-06 \(mdy\) or 2024-06-01 \(dmy\).*--date-order/,
  );
  expect(() => read(['13/06/2024', '06/13/2024'])).toThrow('has no date');
  const codes = [];
  expect(read(['01/06/2024'], { usualOrder: 'mdy' }, { onNotice: ({ code }) => codes.push(code) })).toEqual([january]);
  read(
    ['01/02/2020', '01/05/2020', '01/08/2020', '01/13/2021'],
    {},
    { onNotice: ({ message }) => codes.push(message) },
  );
  expect(codes).toEqual(['ambiguous-date', expect.stringContaining('as mdy only because of row 5')]);
});

test('all bad cells are told together, and missing ones only if they matter', () => {
  const rows = [
    ['x', '1:00'],
    ['2024-06-01', '25:61'],
    ['', '2:00'],
  ];
  expect(() => read(rows)).toThrow(
    /"Date" has no date in row 2 \("x"\) and in 1 more row \(4\), column "Time" has no time of day in row 3/,
  );
  expect(read(['NA', '2024-06-01'], { mayBeMissing: true })[0]).toBe('');
});

test('a skipped wall time is a fault, and a repeated hour that is gone through twice keeps its order', () => {
  const zone = new Zone('America/New_York');
  expect(() => read(['2024-03-10 02:30'], { zone })).toThrow('that the clocks of America/New_York skip');
  const hoursOf = (clocks) =>
    read(
      clocks.map((clock) => ['2024-11-03', clock]),
      { zone },
    ).map((time) => time.slice(11, 16));
  const twice = ['0:30', '1:00', '1:30', '1:00', '1:30', '2:00'];
  expect(hoursOf(twice)).toEqual(['04:30', '05:00', '05:30', '06:00', '06:30', '07:00']);
  expect(hoursOf(twice.toReversed())).toEqual(hoursOf(twice).reverse());
  expect(hoursOf(['0:00', '1:00', '1:00', '2:00'])).toEqual(['04:00', '05:00', '06:00', '07:00']);
  expect(hoursOf(twice.toSorted())).toEqual(['04:30', '05:00', '06:00', '05:30', '06:30', '07:00']);
  expect(hoursOf(['0:30', '1:30', '2:30'])).toEqual(['04:30', '06:30', '07:30']);
  expect(read(['2024-06-01 12:00+02:00'], { zone: 'as written' })).toEqual(['2024-06-01T12:00:00Z']);
});

test.each(['Europe/Rome', 'Australia/Lord_Howe', 'Etc/GMT+5', 'Asia/Kathmandu'])(
  '%s has the wall times of the date command',
  (name) => {
    const zone = new Zone(name);
    const instants = Array.from({ length: 5000 }, (_, i) => Date.UTC(2023, 0, 1) + i * 107 * 60_000);
    const list = at('*.txt', instants.map((instant) => `@${instant / 1000}`).join('\n'));
    const walls = tool('env', `TZ=${name}`, 'date', '-f', list, '+%FT%TZ').trim().split('\n');
    expect(instants.map((instant) => formatTime(zone.wallTimeOf(instant)))).toEqual(walls);
    expect(instants.filter((instant, i) => !zone.instantsOf(Date.parse(walls[i])).includes(instant))).toEqual([]);
  },
);

test('a time in an option is never guessed', () => {
  expect(parseTimeOption('2024-06-01 12:00', '--start', new Zone('UTC-5')).time).toBe(Date.UTC(2024, 5, 1, 17));
  expect(() => parseTimeOption('01/06/2024', '--start')).toThrow('--start is "01/06/2024"');
  expect(() => new Zone('Mars/Olympus')).toThrow('not a time zone');
});

test('any text is a time or none', () => {
  const text = fc.string({
    unit: fc.constantFrom(...'0123459-/.:, TZ+', 'PM', 'Jun', '2024'),
    maxLength: 14,
    size: 'max',
  });
  const property = fc.property(text, (cell) => {
    expect(Object.values(parseDateCell(cell)?.days ?? { any: 0 }).some(Number.isFinite)).toBe(true);
    expect(parseClockCell(cell)?.time ?? 0).toBeLessThanOrEqual(86_400_000);
  });
  fc.assert(property, { numRuns: 3000 });
});
