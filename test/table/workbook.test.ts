import fc from 'fast-check';
import { strToU8, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { numericColumns } from '../../src/table/columns.js';
import { readTable } from '../../src/table/read-table.js';
import { describeWith, scratchFolder, tool } from '../support/tools.js';

const at = scratchFolder();
const cellsOf = (table) => [table.columns, ...table.rows.map(({ cells }) => cells)];

function workbook(rows, { properties = '', strings = '' } = {}) {
  const link = (id, kind, target) => `<Relationship Id="${id}" Type="http://x/${kind}" Target="${target}"/>`;
  const sheets = '<x:sheet name="Old" state="hidden" r:id="a"/><x:sheet name="Data" r:id="b"/>';
  const formats =
    '<numFmts><numFmt numFmtId="164" formatCode="[$-409]d\\-mmm\\-yy h:mm"/><numFmt numFmtId="165" formatCode="[Red]0.0&quot; days&quot;"/></numFmts>';
  const styles = [0, 14, 20, 164, 165].map((id) => `<xf numFmtId="${id}"/>`).join('');
  const parts = {
    'xl/workbook.xml': `<x:workbook><x:workbookPr ${properties}/><x:sheets>${sheets}</x:sheets></x:workbook>`,
    'xl/_rels/workbook.xml.rels': `<R>${link('a', 'worksheet', 'one.xml')}${link('b', 'worksheet', '/xl/two.xml')}${link('c', 'styles', 'styles.xml')}${link('d', 'sharedStrings', 'strings.xml')}</R>`,
    'xl/one.xml': '<w><row><c t="str"><v>old</v></c></row></w>',
    'xl/two.xml': `<w>${rows}</w>`,
    'xl/styles.xml': `<s>${formats}<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs>${styles}</cellXfs></s>`,
    'xl/strings.xml': `<sst>${strings}</sst>`,
  };
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, text]) => [name, strToU8(text)])));
}

const text = (value) => `<c t="inlineStr"><is><t>${value}</t></is></c>`;
const column = (cells, options) =>
  at('*.xlsx', workbook([text('x'), ...cells].map((cell) => `<row>${cell}</row>`).join(''), options));

test.each([
  ['<c><v>0.10000000000000001</v></c>', '0.1'],
  ['<c s="1"><v>45456</v></c>', '2024-06-13'],
  ['<c s="2"><v>0.68749999999</v></c>', '16:30:00'],
  ['<c s="3"><v>45456</v></c>', '2024-06-13 00:00:00'],
  ['<c s="4"><v>45456</v></c>', '45456'],
  ['<c t="d"><v>2024-06-13T16:30:00</v></c>', '2024-06-13T16:30:00'],
  ['<c t="b"><v>1</v></c>', 'TRUE'],
  ['<c t="e"><f>1/0</f><v>#DIV/0!</v></c>', '#DIV/0!'],
  ['<c><f>1+1</f><v>2</v></c>', '2'],
  ['<c><f>1+1</f><v/></c>', '=1+1'],
  ['<c t="s"><v>0</v></c>', 'a & b\tc'],
])('the cell %s reads %s', (cell, expected) => {
  const strings = '<si><r><t xml:space="preserve"> a &amp; </t></r><r><t>b_x0009_c</t></r><rPh><t>sound</t></rPh></si>';
  expect(readTable(column([cell], { strings })).rows).toEqual([{ number: 2, cells: [expected] }]);
});

test('dates may count from 1904, and --sheet picks a sheet', () => {
  const path = column(['<c s="1"><v>43994</v></c>'], { properties: 'date1904="1"' });
  expect(cellsOf(readTable(path))).toEqual([['x'], ['2024-06-13']]);
  expect(['old', '1'].map((sheet) => readTable(path, { sheet }).columns)).toEqual([['old'], ['old']]);
  expect(() => readTable(path, { sheet: 'New' })).toThrow('It has: Old, Data');
});

test('a real number is never taken for thousands, whatever the text beside it', () => {
  const path = column([text('0,5'), '<c><v>1.234</v></c>']);
  const read = (options) => [...numericColumns(readTable(path, options), [0], options, '')[0]];
  expect(() => read({})).toThrow('no number in row 2');
  expect(read({ decimal: ',' })).toEqual([0.5, 1.234]);
});

test('a workbook with any byte changed is read or refused', () => {
  const bytes = workbook(`<row>${text('x')}</row><row><c r="A2"><v>1</v></c></row>`);
  const property = fc.property(fc.nat(bytes.length - 1), fc.nat(255), (place, value) => {
    try {
      expect(readTable(at('fuzz.xlsx', bytes.with(place, value))).columns.length).toBeGreaterThan(0);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  });
  fc.assert(property, { numRuns: 300 });
});

describeWith(['gdal'], "GDAL's workbook", () => {
  test('reads as the table that it was made from', () => {
    const table = at(
      '*.csv',
      'site,value,day,time\nforêt,1.5,2024-06-13,2024-06-13 16:30:00\nlac,,1999-12-31,1999-12-31 23:59:59\n',
    );
    const path = at('*.xlsx');
    tool('ogr2ogr', '-oo', 'AUTODETECT_TYPE=YES', path, table);
    expect(cellsOf(readTable(path))).toEqual(cellsOf(readTable(table)));
  });
});
