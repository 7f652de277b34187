import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { range } from '../../../src/math/integers.js';
import { scratchFolder } from '../../support/tools.js';
import { evaluated, lines, refusal } from './support.js';

const scratch = scratchFolder();
const EXAMPLE = { data: 'fixtures/mqo/short.csv', attributes: 'fixtures/mqo/attributes.csv', pollutant: 'PM10' };
const textOf = (path) => readFileSync(path, 'utf8');
const table = (...rows) => ({ data: scratch('*.csv', lines(...rows)), pollutant: 'NO2' });
const stamp = (hour) => new Date(Date.UTC(2024, 2, 30, hour)).toISOString().slice(0, 16);
/** From Saturday 30 March 2024 to Tuesday 2 April. Each observation is the count of its hour. */
const HOURLY = table(
  'site,date,obs,mod',
  range(96).map((hour) => `a,${stamp(hour)},${hour},${hour + 1}`),
);
const sitesOf = async (options) => (await evaluated(options)).bySite.map(({ site }) => site);

test("mqor's file gives the same result as spreadsheets save it", async () => {
  const { bySite } = await evaluated(EXAMPLE);
  const clean = textOf(EXAMPLE.data);
  const forms = [
    Buffer.from(`\ufeffApril\r\n\r\n${clean.toLowerCase().replaceAll(';', ' \t').replaceAll('\n', '\r\n')}`, 'utf16le'),
    clean.replaceAll('.', ',').replaceAll(';;', ';-999;'),
    clean.replaceAll(';', ',').replace('_', ' '),
  ];
  for (const form of forms) {
    const result = await evaluated({ ...EXAMPLE, data: scratch('*.csv', form) });
    expect(result.bySite).toEqual(bySite);
    expect(result.notices['other-time-series']).toMatch(/short.csv were joined/);
  }
});

test.each([
  [
    'remapped columns',
    { remap: { site: 'Name', date: 'When', obs: 'A, raw', mod: 'B' } },
    'name;when;a, raw;b',
    'a;13/06/2024 1:00 PM;1;2',
    'a;13/06/2024 2:00 PM;3;5',
  ],
  ['a column of clock times', {}, 'site,date,time,obs,mod', 'a,2024-06-13,14:00,3,5', 'a,2024-06-13,13:00,1,2'],
  ['a column of hours', {}, 'site,date,hour,obs,mod', 'a,2024-06-13,13,1,2', 'a,2024-06-13,14,3,5'],
  [
    'other pollutants',
    {},
    'site,param,time,obs,mod',
    'a,no2,2024-06-13T13:00Z,1,2',
    'a,O3,never,x,y',
    'a,NO2,2024-06-13T14:00Z,3,5',
  ],
  ['summer time', { tz: 'Europe/Rome' }, 'site,date,obs,mod', 'a,2024-06-13 14:00,1,2', 'a,2024-06-13T13:00Z,3,5'],
])('reads a tidy table with %s', async (_, options, ...rows) => {
  const { bySite } = await evaluated({ ...table(rows), ...options, hour: ['13-14'], from: '2024-06-13' });
  expect(bySite).toMatchObject([{ site: 'a', type: 'fixed', n: 2, mean_obs: 2, mean_mod: 3.5 }]);
});

test('an hour that the clocks repeat needs the zone', async () => {
  const input = table(
    'site,date,obs,mod',
    ['01', '02', '02', '03'].map((hour) => `a,2024-10-27 ${hour}:00,1,2`),
  );
  expect(await refusal(input)).toMatch(/repeats a site and time in row 4 .*as in row 3.*--tz/);
  expect((await evaluated({ ...input, tz: 'Europe/Rome' })).capture).toMatchObject([{ n: 4, capture: 1 }]);
});

test("a table's problems are told together, with those of its attributes", async () => {
  const input = table(
    'Title',
    'site,type,date,obs,mod',
    'a,fixed,2024-01-01,<5,2',
    'a,indicative,2024-01-32,1,2',
    ',mobile,2024-01-01,1,2',
  );
  const message = await refusal({ ...input, attributes: scratch('*.csv', 'site,type\na,sometimes\n') });
  for (const part of [
    'no number in row 3',
    'no date in row 4',
    'second type in row 4',
    'no site in row 5',
    '"mobile"',
    '"sometimes"',
  ])
    expect(message).toContain(part);
});

test.each([
  [table('site,param,obs,mod', 'a,O3,1,2'), /no rows for "NO2".*"O3"/],
  [table('site,value,mod', 'a,1,2'), /--remap obs=COLUMN/],
  [table('site,obs,mod', 'a,1,2', 'a,1,2'), /--remap date=COLUMN/],
  [table('site,obs,mod'), /no rows/],
  [table('site,obs,mod', 'a,,2'), /No site has both/],
  [table('site,date,obs,mod', 'a,01/02/2024,1,2', 'a,01/03/2024,1,2'), /--date-order/],
  [table('site,date,obs,mod', 'a,2023,1,2', 'a,2024,1,2'), /several years.*--year 2024/],
  [table('site,date,obs,mod', 'a,2024-01-02,1,2', 'a,2204-01-03,1,2'), /100 years/],
  [table('Stat_Code;Year;Month;Day;Observation;Model', 'a;2023;2;29;1;2'), /a day that its month lacks in row 2/],
  [{ ...EXAMPLE, where: ['Colour=red'] }, /"Colour", which the files lack/],
  [{ ...EXAMPLE, rolling: true }, /--rolling needs hourly data/],
  [{ ...EXAMPLE, month: ['smarch'] }, /--month has "smarch"/],
  [{ ...EXAMPLE, minCapture: 75 }, /0.75 for 75%/],
  [{ ...EXAMPLE, params: { u_zero: 1 } }, /--curve piecewise/],
  [{ ...EXAMPLE, year: 2024 }, /In the options, year/],
])('refuses bad input %#', async (options, message) => {
  expect(await refusal(options)).toMatch(message);
});

test('rows without a pollutant are not passed over in silence', async () => {
  const { notices } = await evaluated(table('site,param,obs,mod', 'a,NO2,1,2', 'b,,1,2'));
  expect(notices['other-pollutants']).toMatch(/pollutant is ""/);
});

test('the term is guessed and told, unless it is given', async () => {
  const years = table('site,date,obs,mod', 'a,2023-01-01,1,2', 'a,2024-01-01,3,4');
  expect(await evaluated({ ...years, year: [2023] })).toMatchObject({ term: 'long', bySite: [{ obs: 1 }] });
  expect((await evaluated(HOURLY)).notices['term-guessed']).toMatch(/short term.*--term long/);
  const given = await evaluated({ ...HOURLY, term: 'long' });
  expect(given.bySite).toMatchObject([{ obs: 47.5, mod: 48.5 }]);
  expect(given.notices).not.toHaveProperty('term-guessed');
  // Ozone's season starts on 1 April, which is hour 48.
  expect((await evaluated({ ...HOURLY, term: 'long', pollutant: 'O3' })).bySite).toMatchObject([{ obs: 71.5 }]);
});

test('filters on attributes and on columns', async () => {
  expect(await sitesOf({ ...EXAMPLE, where: ['area type=Rural'] })).toEqual(['Quarry', 'Meadow', 'Hilltop']);
  expect(await sitesOf({ ...EXAMPLE, where: ['Area_Type!=urban,suburban', 'type=indicative'] })).toEqual(['Hilltop']);
  const input = table('site;height;obs;mod', 'a;99,5;1;2', 'b;100;1;2', 'c;;1;2');
  expect(await sitesOf({ ...input, where: ['height<100'] })).toEqual(['a']);
  const { notices } = await evaluated({ ...EXAMPLE, where: ['Area_Type=urban,rurral'] });
  expect(notices['unmet-condition']).toMatch(/"rurral".*"rural"/);
});

test('attributes are joined by data file and by year', async () => {
  const data = scratch(
    'two-years.csv',
    lines('site,date,obs,mod', 'a,2023-12-31,1,2', 'a,2024-01-01,3,4', 'b,2024-01-01,3,4'),
  );
  const rows = [
    'a;2023;A;indicative;rural;two-years.csv',
    'a;2024;A;indicative;urban;two-years.csv',
    'a;2024;X;fixed;rural;other.csv',
  ];
  const attributes = scratch(
    '*.csv',
    lines('Stat_Code;Year;Stat_Abbreviation;Measurement_Type;Area;Time_Series', rows),
  );
  const input = { data, attributes, pollutant: 'PM10' };
  const { bySite, notices } = await evaluated(input);
  expect(bySite).toMatchObject([
    { site: 'A', type: 'indicative', n: 2 },
    { site: 'b', type: 'fixed' },
  ]);
  expect(notices['no-attributes']).toMatch(/no row for 1 site: b/);
  expect((await evaluated({ ...input, where: ['Area=rural'] })).bySite).toMatchObject([{ n: 1, mean_obs: 1 }]);
});

test.each([
  [{ weekday: ['sun-mon'] }, 48, 47.5, 48],
  [{ month: ['nov-mar'], hour: [0, '22-23'] }, 6, 27, 6],
  [{ from: '2024-04-02', to: '2024-04-03' }, 24, 83.5, 48],
  [{ to: '2024-03-30 02:00' }, 3, 1, 3],
  [{ daily: 'mean', hour: ['0-3'] }, 4, 37.5, 4],
  [{ daily: 'max' }, 4, 59, 4],
  [{ rolling: 2, from: '2024-04-02' }, 24, 83, 24],
])('%j leaves the right steps', async (options, n, mean_obs, expected_steps) => {
  const { bySite, capture } = await evaluated({ ...HOURLY, ...options });
  expect([bySite, capture]).toMatchObject([[{ n, mean_obs }], [{ expected_steps }]]);
});

test('the two sides are averaged apart, unless only pairs are asked for', async () => {
  const input = {
    ...table(
      'site,date,obs,mod',
      range(24).map((hour) => `a,${stamp(hour)},${hour < 6 ? '' : 1},${hour}`),
    ),
    daily: 'mean',
  };
  expect((await evaluated(input)).bySite[0].mean_mod).toBe(11.5);
  expect((await evaluated({ ...input, pairsOnly: true })).bySite[0].mean_mod).toBe(14.5);
  expect(await refusal({ ...input, coverage: 0.8 })).toMatch(/No site has both/);
});

test('warns of parameters for another averaging time or unit, and of unlikely values', async () => {
  expect((await evaluated({ ...HOURLY, pollutant: 'O3' })).notices['other-averaging']).toMatch(/--daily max8h/);
  const input = table('site,obs,mod', 'a,-9999,2', 'b,1,2');
  const { notices } = await evaluated({ ...input, attributes: scratch('*.csv', 'site,unit\na,ppb\nb,µg/m3\n') });
  expect(notices['unlikely-value']).toMatch(/-9999 at a.*--nodata/);
  expect(notices['other-unit']).toMatch(/is in ppb, and/);
  expect(await sitesOf({ ...input, nodata: -9999 })).toEqual(['b']);
});

test('absent rows at the end of a series count as blank ones do', async () => {
  // With 17 hours of windows from the rows, the 18th comes from the hour after them.
  const rows = range(41).map((hour) => `a,${stamp(hour)},${hour},${hour + 1}`);
  const blanks = range(7).map((hour) => `a,${stamp(41 + hour)},,`);
  const [absent, blank] = [rows, [...rows, ...blanks]].map((each) => ({
    ...table('site,date,obs,mod', each),
    daily: 'max8h',
    pollutant: 'O3',
  }));
  expect((await evaluated(absent)).bySite).toEqual((await evaluated(blank)).bySite);
});

test('local midnights stay days across a change of the clocks', async () => {
  const days = ['03-29T23:00Z', '03-30T23:00Z', '03-31T22:00Z'].map((time, i) => `a,2024-${time},${i},2`);
  const { capture } = await evaluated({ ...table('site,date,obs,mod', days), pollutant: 'PM10', tz: 'Europe/Rome' });
  expect(capture).toMatchObject([{ n: 3, expected_steps: 3 }]);
});

test.each([
  ['offsets-ignored', {}, 'site,date,obs,mod', 'a,2024-01-01 01:00+01:00,1,2', 'a,2024-01-01 02:00Z,1,2'],
  ['other-unit', {}, 'site,obs,mod,unit', 'a,1,2,mg/m3'],
  ['monthly-rows', {}, 'site,year,month,obs,mod', 'a,2024,1,1,2', 'a,2024,2,1,2'],
  ['unpaired-means', { term: 'long' }, 'site,date,obs,mod', 'a,2024-01-02,,9', 'a,2024-01-03,1,1', 'a,2024-01-04,1,1'],
])('a warning tells of %s', async (code, options, ...rows) => {
  expect(Object.keys((await evaluated({ ...table(...rows), ...options })).notices)).toContain(code);
});
