import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkWater, readWater } from '../../../src/qc/water/exports.js';
import { clockText } from '../../../src/qc/water/results.js';
import { contains, parseRange } from '../../../src/qc/water/value-range.js';
import { FIXTURES, waterFiles } from './support.js';

const { at, results, accuracy } = waterFiles();
const clean = readFileSync(FIXTURES.results, 'utf8');

/** The checks that did not pass, by ID. */
async function faults(options) {
  const checks = (await checkWater(options)).flatMap((file) => file.checks);
  return Object.fromEntries(checks.filter(({ status }) => status !== 'passed').map((check) => [check.id, check]));
}

test("tells all of a file's problems together, with the rows that a spreadsheet shows", async () => {
  const text = readFileSync(results([{ depth: '1-2' }, { value: '<3' }, { parameter: 'Ecoli' }]), 'utf8');
  const found = await faults({ results: at('*.csv', `River survey\r\n\r\n${text}`) });
  expect(Object.keys(found)).toEqual(['R6', 'R10', 'R11']);
  expect(found.R11.items).toEqual([{ name: '<3', rows: [5], records: [2] }]);
  expect(found.R10.message).toContain('"Ecoli" (perhaps "E.coli") in row 6');
});

test('skips only the checks that need an absent column, and names a repeated one', async () => {
  const found = await faults({ results: at('*.csv', clean.replace('Result Value', 'Result Unit')) });
  expect(found.R1.message).toContain('a second "Result Unit"');
  expect(found.R2.items).toEqual([{ name: 'Result Value' }]);
  expect(Object.values(found).filter(({ status }) => status === 'skipped')).toMatchObject([{ id: 'R11' }]);
});

test('compares whole units, and knows those of pH', async () => {
  expect(Object.keys(await faults({ results: results([{ unit: 'g/l' }]) }))).toEqual(['R16']);
  for (const unit of ['', 'NA', 's.u.', 'None'])
    expect(await faults({ results: results([{ parameter: 'pH', unit }]) })).toEqual({});
});

test.each([
  [['<10', '>=10', '>=50'], []],
  [['≤ 4', '> 4'], []],
  [['≤ 4', '≥ 4'], ['A6']],
  [['< 4', 'all'], ['A6']],
  [['all', '< 4'], []],
  [['< 4', '>= 5'], ['A7']],
  [['< 4', '>= 4 || 1'], ['A5']],
  [['< 4', 'BDL'], ['A5']],
  [['< 4', '4'], ['A3']],
])('the ranges %j fail %j', async (ranges, expected) => {
  const path = accuracy(ranges.map((valueRange) => ({ valueRange })));
  expect(Object.keys(await faults({ accuracy: path }))).toEqual(expected);
});

test('reads files as a European spreadsheet saves them', async () => {
  const european = (text) => text.replaceAll(',', ';').replace(/(\d)\.(\d)/g, '$1,$2');
  const shouted = clean.replace(/.*/, (header) => header.toUpperCase()).replace(/(\d{4})-(\d\d)-(\d\d)/g, '$3/$2/$1');
  const found = await readWater({
    results: at('*.csv', Buffer.from(`\ufeff${european(shouted)}`, 'utf16le')),
    accuracy: at('*.csv', european(readFileSync(FIXTURES.accuracy, 'utf8'))),
  });
  const expected = await readWater(FIXTURES);
  expect([found.results.rows, found.accuracy.rows]).toEqual([expected.results.rows, expected.accuracy.rows]);
});

test('a column has its own decimal mark, or else that of its neighbours', async () => {
  const read = (row) => readWater({ results: results([row]), accuracy: accuracy() });
  expect((await read({ depth: '0,5', value: '8.25' })).results.rows).toMatchObject([{ depth: 0.5, value: 8.25 }]);
  expect((await read({ depth: '0,5', value: '1,250' })).results.rows).toMatchObject([{ value: 1.25 }]);
  await expect(read({ depth: 1, value: '1,250' })).rejects.toThrow('--decimal');
});

test('asks for the order of day and month, and keeps the day that is written', async () => {
  const files = { results: results([{ date: '01/02/2024 23:30-05:00' }]), accuracy: accuracy() };
  await expect(readWater(files)).rejects.toThrow('--date-order');
  expect((await readWater({ ...files, dateOrder: 'dmy' })).results.rows[0].date).toBe('2024-02-01');
});

test.each([
  ['12:15 AM', '00:15'],
  ['12:15 PM', '12:15'],
  ['7:05:59', '07:05'],
  ['0.3437', '08:15'],
  ['1899-12-31 14:45:50', '14:45'],
  ['noonish', null],
])('the time %s is %s', (cell, expected) => {
  expect(clockText(cell)).toBe(expected);
});

test('refuses the errors of both files at once, and a file without rows', async () => {
  const files = { results: results([{ value: 'x' }]), accuracy: accuracy([{ mdl: 'low' }]) };
  await expect(readWater(files)).rejects.toThrow(/check R11\)\n.*check A3/);
  await expect(checkWater({ results: at('*.csv', clean.split('\n')[0]) })).rejects.toThrow('no rows');
  await expect(checkWater({})).rejects.toThrow('nothing to check');
});

test('a range means what its comparison does', () => {
  const comparisons = { '<': (a, b) => a < b, '<=': (a, b) => a <= b, '>': (a, b) => a > b, '>=': (a, b) => a >= b };
  const number = fc.integer({ min: -8, max: 8 }).map((count) => count / 4);
  const [operators, spaces] = [fc.constantFrom(...Object.keys(comparisons)), fc.constantFrom('', ' ')];
  fc.assert(
    fc.property(operators, spaces, number, number, (operator, space, bound, value) => {
      expect(contains(parseRange(operator + space + bound), value)).toBe(comparisons[operator](value, bound));
    }),
  );
});
