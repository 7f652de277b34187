import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { range } from '../../src/math/integers.js';
import { findColumn, numericColumns } from '../../src/table/columns.js';
import { readTable } from '../../src/table/read-table.js';
import { csvLine, unguardedText } from '../../src/table/write-csv.js';
import { scratchFolder } from '../support/tools.js';

const at = scratchFolder();
const CLEAN = 'site,red,nir\nforêt – est,0.5,1200\nlac,-1.25,30\n';

function read(content, options = {}) {
  const table = readTable(at('table.csv', content), options);
  const numbers = numericColumns(
    table,
    ['red', 'nir'].map((name) => findColumn(table, name, '')),
    options,
    '',
  );
  return table.rows.map(({ cells }, row) => [
    cells[findColumn(table, 'site', '')],
    ...numbers.map((column) => column[row]),
  ]);
}

test.each([
  ['as it is', CLEAN],
  ['with a byte-order mark and CRLF', `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`],
  ['with CR alone', CLEAN.replaceAll('\n', '\r')],
  ['in UTF-16 with tabs', Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
  ['in Windows-1252', Buffer.from(CLEAN.replace('–', '\x96'), 'latin1')],
  ['with semicolons and decimal commas', CLEAN.replaceAll(',', ';').replaceAll('.', ',')],
  ['with a sep= line', `sep=;\n${CLEAN.replaceAll(',', ';')}`],
  ['under a title, with empty rows and columns', `Survey 2024,,,\n,,,\n${CLEAN.replaceAll('\n', ',\n\n')}`],
  ['with spaces and capitals', CLEAN.replace('site,red,nir', ' Site , RED,Nir\u00a0').replace(',30', ', 30 ')],
  ['with thousands parted', CLEAN.replace('1200', '"1,200.0"')],
  ['under a title of two cells', `Period:,June 2024\n${CLEAN}`],
  ['from column C', CLEAN.replace(/^(?=.)/gm, ',,')],
  ['with a row of units', CLEAN.replace('\n', '\n,%,W/m2\n')],
  ['with a mark for each column', 'site;red;nir\nforêt – est;0,5;1200.0\nlac;-1,25;30.00\n'],
  ["from R's write.table", 'site\tred\tnir\n1\tforêt – est\t0.5\t1200\n2\tlac\t-1.25\t30\n'],
  ['with row names from R', '"","site","red","nir"\n"1","forêt – est",0.5,1200\n"2","lac",-1.25,30\n'],
])('a table reads the same %s', (_, content) => {
  expect(read(content)).toEqual([
    ['forêt – est', 0.5, 1200],
    ['lac', -1.25, 30],
  ]);
});

test('a code page is guessed aloud, and --encoding settles it', () => {
  const content = Buffer.from('site,red,nir\n\xeb\xe5\xf1,1,2\n', 'latin1');
  const messages = [];
  read(content, { onNotice: ({ message }) => messages.push(message) });
  expect(messages).toEqual([expect.stringMatching(/Windows-1252. If "ëåñ" looks wrong, pass --encoding/)]);
  expect(read(content, { encoding: 'cp1251' })).toEqual([['лес', 1, 2]]);
});

test('a number that could be read two ways needs --decimal', () => {
  const content = 'site;red;nir\na;1,234;5\n';
  expect(() => read(content)).toThrow(/row 2: in "1,234".*--decimal/);
  expect([',', '.'].map((decimal) => read(content, { decimal })[0][1])).toEqual([1.234, 1234]);
});

test.each([
  ['site,red,nir\n\na,1,2\nb,0x10,2\n', /column "red" has no number in row 4 \("0x10"\)/],
  ['site,red,nir\na,1,2\nb,1,5,2\nc,1,2\n', /row 3: found 4 cells, but row 1 has 3/],
  ['site,red,nir\na,1,2\n"b,1,2\nc,1,2\n', /row 3: a quotation mark is not closed/],
  ['site;red;nir\na;1,5;2\nb;1.5;2\n', /no number in row 3/],
  ['site,red,red,nir\na,1,2,3\n', /2 columns named "red"/],
  ['PK\x03\x04', /damaged xlsx workbook/],
  ['', /is empty/],
])('%j is refused with its place', (content, message) => {
  expect(() => read(content)).toThrow(message);
});

test('what is written reads back', () => {
  const text = fc
    .string({ unit: fc.constantFrom(...'ab é,;"\n=+-@'), minLength: 1 })
    .filter((each) => each === each.trim());
  const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
  fc.assert(
    fc.property(fc.array(fc.tuple(text, number, number), { minLength: 1 }), (rows) => {
      const found = read([['site', 'red', 'nir'], ...rows].map(csvLine).join(''));
      expect(found.map(([site, ...numbers]) => [unguardedText(site), ...numbers])).toEqual(rows);
    }),
  );
});

test('any text gives a table or an InputError', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'a1.,;\t"\r\n #'), maxLength: 60, size: 'max' }), (text) => {
      try {
        const { columns, rows } = readTable(at('table.csv', text));
        expect(rows.filter(({ cells }) => cells.length !== columns.length)).toEqual([]);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
    { numRuns: 500 },
  );
});

test('a long table keeps its row numbers and its cells of several lines across chunks', () => {
  const rows = range(9000).map((i) => [i % 7 === 0 ? `line\n"${i}"\nthree` : `site ${i}`, i, i / 4]);
  const text = [['site', 'red', 'nir'], ...rows].map(csvLine).join('');
  expect(read(text)).toEqual(rows);
  expect(() => read(`${text}\nlast,x,y`)).toThrow(/"red" has no number in row 9003.*"nir" has no number in row 9003/);
});

test('known names find the header under notes of any width', () => {
  const path = at('*.csv', 'Exported by,Ann,2024\nSite,Red,Nir\na,1,2\n');
  expect(readTable(path, {}, ['site', 'red'])).toMatchObject({
    columns: ['Site', 'Red', 'Nir'],
    rows: [{ number: 3 }],
  });
});

test('a column that does not tell its mark follows a later cell, --decimal or the others, and thousands are guessed aloud', () => {
  const nirOf = (rows, options = {}) => {
    const codes = [];
    const found = read(`site;red;nir\n${rows}`, { ...options, onNotice: ({ code }) => codes.push(code) });
    return [found[0][1], found[0][2], ...codes];
  };
  expect(nirOf('a;20,1;22.125\nb;1;22.5')).toEqual([20.1, 22.125]);
  expect(nirOf('a;20,1;22,125')).toEqual([20.1, 22.125]);
  expect(nirOf('a;20,1;22.125\nb;1;980')).toEqual([20.1, 22_125]);
  expect(nirOf('a;20,1;22.125')).toEqual([20.1, 22_125, 'thousands-guessed']);
  expect(nirOf('a;7,5;1\nb;8.125;2')).toEqual([7.5, 1, 'thousands-guessed']);
  expect(nirOf('a;1;7.5\nb;2;6,454')).toEqual([1, 7.5, 'thousands-guessed']);
  expect(nirOf('a;20,1;22.125', { decimal: '.' })).toEqual([20.1, 22.125]);
});
