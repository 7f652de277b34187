import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkLitter, InputError, readLitter } from '../../../src/qc/index.js';
import { readDataFile } from '../../../src/qc/litter/data-file.js';
import { readSettings } from '../../../src/qc/litter/settings.js';
import { readTypeFile } from '../../../src/qc/litter/type-file.js';
import { describeWith, scratchFolder, shared } from '../../support/tools.js';
import { readRows, writeProject } from './support.js';

const at = scratchFolder();
const types = at('types.csv', 'type_name,included,G\na,x,x\nb,x,\n');
const read = (text, options = {}) => readLitter({ data: at('*.csv', text), types, ...options });

/** Each check that found something, with its records. */
function findings({ checks }) {
  const found = checks.filter(({ status }) => status === 'error' || status === 'warning');
  return Object.fromEntries(found.map(({ id, items }) => [id, items.flatMap(({ records }) => records ?? [])]));
}

describeWith(['shared'], "litteR's validation cases", () => {
  const pathOf = (file) => shared('litter/validation', file);
  const cases = readRows(pathOf('expected.csv'));
  const ofKind = (wanted) => cases.filter(({ kind }) => kind === wanted);

  /** litteR refuses these only for their form. */
  const READ_ANYWAY = {
    'data-semicolon.csv': ['2020-01-01 a 1', '2020-01-01 b 2'],
    'data-extension.txt': ['2020-01-01 a 1', '2020-01-01 b 2'],
    'data-mixed-dates.csv': ['2020-01-01 a 1', '2020-01-01 b 2', '2020-04-01 a 3', '2020-04-01 b 4'],
  };
  const RECORDS = {
    // Record 3 is "1 May 2020", which is a date.
    'invalid-date': [2, 5],
    'empty-cell': [1],
    'text-in-counts': [1],
    'negative-count': [1],
    'non-integer': [1],
    'all-zero-survey': [1],
    'duplicate-record': [1, 3],
    'same-location-and-date': [1, 2],
  };

  test.each(ofKind('data').filter(({ file }) => !READ_ANYWAY[file]))(
    '$file',
    ({ file, outcome, rule, surveys_kept }) => {
      const { checked, table } = readDataFile(pathOf(file), ['a', 'b'], {});
      const [id] = rule.split(' ');
      expect(findings(checked)).toEqual(outcome === 'ok' ? {} : { [id]: RECORDS[id] ?? [] });
      expect(checked.accepted).toBe(outcome !== 'error');
      expect(String(table?.surveys.length ?? '')).toBe(surveys_kept);
    },
  );

  test.each(Object.entries(READ_ANYWAY))('%s is read', async (file, expected) => {
    const notices = [];
    const counts = await readLitter({
      data: pathOf(file),
      types: pathOf('types.csv'),
      onNotice: (each) => notices.push(each),
    });
    expect(counts.map(({ date, type, count }) => `${date} ${type} ${count}`)).toEqual(expected);
    const warnings = file.includes('mixed') ? [/read as dmy/, /dd\/mm\/YYYY in record 2/] : [];
    expect(notices.map(({ message }) => message)).toEqual(warnings.map((pattern) => expect.stringMatching(pattern)));
  });

  test.each(ofKind('types'))('$file', ({ file, rule }) => {
    const { checked } = readTypeFile(pathOf(file), {});
    expect([checked.accepted, Object.keys(findings(checked))]).toEqual([false, [rule]]);
  });

  test.each(ofKind('settings'))('$file', ({ file, outcome, rule }) => {
    const MESSAGES = {
      'missing-setting': /has no file_types/,
      'invalid-date': /line 3: date_min is "01\/02\/2020"/,
      'date-order': /after date_max/,
      'percentage-range': /from 1 to 100/,
      'figure-quality': /low, high/,
    };
    const reading = () => readSettings(pathOf(file), expect.unreachable);
    if (outcome === 'error') expect(reading).toThrow(MESSAGES[rule] ?? rule);
    else expect(reading()).toMatchObject({ typesPath: pathOf('t.csv'), leadingPercentage: 80, cutoffPercentage: 100 });
  });
});

describe('data files', () => {
  test('give long rows by location, date and type', async () => {
    const rows = await read(
      'date,B,a,location_code\n2020-02-01,1,2,b\n2020-03-01,3,4,A\n2020-03-01,5,6,A\n2020-01-01,7,8,b',
    );
    expect(rows.map(({ location, record, type, count }) => `${location}${record}${type}${count}`).join(' ')).toBe(
      'A2a4 A3a6 A2b3 A3b5 b4a8 b4b7 b1a2 b1b1',
    );
  });

  test('tell all faults at once, by record and by row', async () => {
    const text =
      'Beach survey\n\nlocation_code,date,a,b\nL,2020-01-01,1,x\nL,,1,2\nL,soon,-1,2\n,2020-01-04,1,2\n\nL,2020-02-30,NA,2';
    for (const part of [
      'records 2-3, 5 (spreadsheet rows 5-6, 9)',
      'location is empty: record 4',
      'empty or NA: column "a" in record 5',
      'column "b", such as "x", in record 1',
      'negative: column "a" in record 3',
    ])
      await expect(read(text)).rejects.toThrow(part);
  });

  test('read the same however they were saved', async () => {
    const clean = await read('location_code,date,a,b\nÎle,2020-01-13,1.5,2\nÎle,2020-04-01,3,4');
    const saved =
      '\ufeffCounts\r\n Beach ID ;SURVEY DATE;A;b\r\nÎle;13/01/2020 23:30;1,5;2\r\n;;;\r\nÎle;1 Apr 2020;3;4\r\n';
    expect(await read(Buffer.from(saved, 'utf16le'))).toEqual(clean);
    expect(await read('Location code,date,a,b\nI\u0302le,2020-01-13,1.5,2\nÎle,2020-04-01,3,4')).toEqual(clean);
    expect((await read('location_code,date,a\nL,01/04/2020,1', { dateOrder: 'mdy' }))[0].date).toBe('2020-01-04');
  });

  test("prefer the standard names to OSPAR's", async () => {
    const [row] = await read(
      'RefNo,location_code,Country,region_code,Survey date,date,a\nr,L,c,R,2001-01-01,2020-01-01,1',
    );
    expect(row).toMatchObject({ location: 'L', region: 'R', date: '2020-01-01' });
  });

  test('with a type in two columns are refused', async () => {
    await expect(read('location_code,date,a,A\nL,2020-01-01,1,2')).rejects.toThrow(/same name: "a"/);
  });

  test('warn of codes and regions that look like slips', () => {
    const text = 'region_code,location_code,date,a,b\nN,L,2020-01-01,1,2\nS,L,2020-01-02,1,2\n,l,2020-01-01,1,2';
    const { checked, table } = readDataFile(at('*.csv', text), ['a', 'b'], {});
    expect(findings(checked)).toEqual({ 'similar-codes': [], 'unclear-region': [3, 2] });
    expect(table.surveys.map(({ region }) => region)).toEqual(['', 'N', 'N']);
  });

  test('of any cells are read or refused, and never crash', async () => {
    const cell = fc.constantFrom(
      '',
      'L',
      '0',
      '2',
      '-1',
      '1.5',
      '1e999',
      'NA',
      '2020-01-01',
      '03/04/2020',
      '__proto__',
    );
    const heading = fc.constantFrom('location_code', 'date', 'a', 'b', 'region_code', 'RefNo', '');
    const rows = fc.array(fc.array(cell, { minLength: 3, maxLength: 4 }), { maxLength: 3 });
    const property = fc.asyncProperty(fc.array(heading, { minLength: 4, maxLength: 4 }), rows, async (header, body) => {
      let counts = [];
      try {
        counts = await read([header, ...body].join('\n'));
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
      expect(counts.filter(({ count }) => !(count >= 0))).toEqual([]);
    });
    await fc.assert(property);
  });
});

describe('projects', () => {
  const data = 'location_code,date,a,b\nL,2020-01-01,1,-2';

  test('have both tables checked together', async () => {
    const settings = writeProject(at('*'), { data, types: 'type_name,included,G,tc\na,x,1,\nb,x,,' });
    expect((await checkLitter({ settings })).map(findings)).toEqual([
      {},
      { 'bad-mark': [1], 'reserved-group': [] },
      { 'negative-count': [1] },
    ]);
  });

  test('go on past an unknown setting, and keep codes as spelt', () => {
    const notices = [];
    const path = writeProject(at('*'), { data, settings: 'date_mn: 2020-01-01\nLocation_Code: [007, NO]\ntype_name:' });
    expect(readSettings(path, (notice) => notices.push(notice))).toMatchObject({ locations: ['007', 'NO'], types: [] });
    expect(notices).toMatchObject([{ level: 'warning', message: expect.stringMatching(/line 3.*mean date_min/) }]);
  });

  test('take a date in any spelling that has one reading', () => {
    const path = writeProject(at('*'), { data, settings: 'date_min: 2 Jan 1970\ndate_max: 31/01/1970' });
    expect(readSettings(path, expect.unreachable)).toMatchObject({ firstDay: 1, lastDay: 30 });
  });

  test('have all bad settings told together', async () => {
    const [checked] = await checkLitter({
      settings: writeProject(at('*'), { data, settings: 'alpha: 2\ncutoff_count_axis: 101' }),
    });
    expect(checked.checks).toMatchObject([
      { status: 'error', message: expect.stringMatching(/Line 3: alpha.*Line 4: cutoff/) },
    ]);
  });
});
