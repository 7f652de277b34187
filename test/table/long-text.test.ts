import fc from 'fast-check';
import { expect, test } from 'vitest';
import { range } from '../../src/math/integers.js';
import { readColumns } from '../../src/table/columns.js';
import { parseNumber } from '../../src/table/numbers.js';
import { openTable, readTable } from '../../src/table/read-table.js';
import { scratchFolder } from '../support/tools.js';

const scratch = scratchFolder();

const ENCODERS = {
  utf8: (text) => Buffer.from(text),
  utf16le: (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  utf16be: (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
};

test('rows and their numbers do not depend on where pieces end', () => {
  const form = fc.tuple(fc.constantFrom(...Object.values(ENCODERS)), fc.constantFrom('\n', '\r\n', '\r'), fc.nat(40));
  fc.assert(
    fc.property(form, ([encode, end, shift]) => {
      // In UTF-16 these letters have the bytes of line ends.
      const names = range(700).map((row) => (row % 90 === 89 ? `two\nlines${row}` : `ਊĀ਍Ċ${row}`));
      const rows = names.map((name, row) => `${name.includes('\n') ? `"${name}"` : name};${row}\n`);
      const text = `name${' '.repeat(shift)};value\n${rows.join('')}`.replaceAll('\n', end);
      const found = readTable(scratch('pieces.csv', encode(text))).rows;
      expect(found).toEqual(names.map((name, row) => ({ number: row + 2, cells: [name, String(row)] })));
    }),
    { numRuns: 40 },
  );
});

test('a file too long to hold is read in passes, with a late Windows-1252 letter', () => {
  const rows = range(5000).map((row) => `${'x'.repeat(1000)},${row}\n`);
  const notices = [];
  const path = scratch('long.csv', Buffer.from(`name,value\n${rows.join('')}Città,5000`, 'latin1'));
  const table = openTable(path, { onNotice: ({ code }) => notices.push(code) });
  const { numbers, texts, rowNumbers } = readColumns(
    table,
    { numbers: [1], texts: [0], keeps: (cells) => cells[1].endsWith('000') },
    {},
  );
  expect([[...numbers[0]], rowNumbers.at(-1), texts[0].values[1], notices]).toEqual([
    [1000, 2000, 3000, 4000, 5000],
    5002,
    'Città',
    ['encoding-guessed'],
  ]);
});

test('short decimals round as Number does', () => {
  fc.assert(
    fc.property(fc.stringMatching(/^-?\d{1,9}(\.\d{0,9})?$/), (cell) => {
      expect([parseNumber(cell, '.'), parseNumber(cell.replace('.', ','), ',')]).toEqual([Number(cell), Number(cell)]);
    }),
    { numRuns: 2000 },
  );
});
