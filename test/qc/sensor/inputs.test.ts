import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkSensor, InputError, readSensorData } from '../../../src/qc/index.js';
import { formatTime } from '../../../src/table/time-cells.js';
import { landsift, scratchFolder } from '../../support/tools.js';
import { heeding, LIMITS, LIMITS_HEADER, SONDE } from './support.js';

const at = scratchFolder();
const table = (...lines) => at('*.csv', lines.join('\n'));
const timesOf = async (options) => Array.from((await readSensorData(options)).times, formatTime);

async function problems(options) {
  const [{ checks }] = await checkSensor(options);
  const found = checks.filter(({ status }) => status === 'error' || status === 'warning');
  return Object.fromEntries(found.map(({ id, message }) => [id, message]));
}

test('a file as a spreadsheet saves it reads like a clean one', async () => {
  const text = 'Site 4\r\n\r\n date ;TIME; water temp_c\r\n13.06.2024;4:30 PM;20,5\r\n14.06.2024;0,5;1.020,25\r\n';
  const { times, series } = await readSensorData({ data: at('*.txt', Buffer.from(`\ufeff${text}`, 'utf16le')) });
  expect(Array.from(times, formatTime)).toEqual(['2024-06-13T21:30:00Z', '2024-06-14T17:00:00Z']);
  expect(series).toMatchObject([{ name: 'Water Temp_C', values: Float64Array.of(20.5, 1020.25) }]);
});

test("all of a file's problems are told, by the rows of a spreadsheet", async () => {
  const data = table('Export', 'DateTime,pH_SV,DO_mg_l,do_mg_l', '2024-06-01,7,x,1', '', 'soon,7,,1');
  expect(await problems({ data })).toEqual({
    'columns-known': expect.stringMatching(/"pH_SV" \(did you mean pH_SU\?\).*"do_mg_l" repeats column 3/),
    'datetime-format': expect.stringMatching(/no date in row 5 .*without a time of day in row 3/),
    'missing-values': expect.stringContaining('DO_mg_l in row 5'),
    numeric: expect.stringContaining('DO_mg_l has no number in row 3 ("x")'),
  });
});

test("Date and Time beside DateTime are ignored, and Excel's days are rounded to the second", async () => {
  const data = table('Date,Time,DateTime,pH_SU', 'a,b,45444,7', 'a,b,45444.00694444,7');
  expect(await timesOf({ data, tz: 'UTC' })).toEqual(['2024-06-01T00:00:00Z', '2024-06-01T00:10:00Z']);
});

test('a skipped time is an error, and a repeated hour is taken in order', async () => {
  const tz = 'America/New_York';
  const skipped = await problems({ data: table('DateTime,pH_SU', '2024-03-10 02:30,7'), tz });
  expect(skipped['datetime-format']).toMatch(/skip in row 2.*--tz/);
  const data = table('DateTime,pH_SU', ...['00', '30', '00', '30'].map((minute) => `2024-11-03 01:${minute},7`));
  expect((await timesOf({ data, tz })).map((time) => time.slice(11, 16))).toEqual(['05:00', '05:30', '06:00', '06:30']);
});

test('skipping the checks leaves out what they found, with warnings', async () => {
  const data = table('DateTime,Site,pH_SU', '2024-06-01 01:00,a,err', 'soon,a,6', '2024-06-01 02:00,a,7');
  const options = heeding({ data, skipChecks: true });
  expect((await readSensorData(options)).series).toMatchObject([{ values: Float64Array.of(Number.NaN, 7) }]);
  expect(options.codes).toHaveLength(3);
  await expect(readSensorData({ data: table('Date,pH_SU', '2024-06-01,7'), skipChecks: true })).rejects.toThrow(
    /no Time/,
  );
});

test('a lock file is a warning', async () => {
  at('.~lock.open.csv#', '');
  const options = heeding({ data: at('open.csv', 'DateTime,pH_SU\n2024-06-01 01:00,7') });
  await readSensorData(options);
  expect(options.codes).toEqual(['file-open']);
});

test('limits may not repeat, in either spelling, and reversed ones are doubted', async () => {
  const dqo = table(LIMITS_HEADER, 'Water_Temp_C,Fail,9,1,,,,,', 'Water Temp_C,Fail,,,,,,,');
  expect(await problems({ dqo })).toEqual({
    'level-unique': expect.stringContaining('Water_Temp_C Fail in rows 2, 3'),
    'limits-sensible': expect.stringContaining('GrMin is above GrMax in row 2'),
  });
});

test('any table is checked, or refused with a message', async () => {
  const names = ['DateTime', 'Date', 'Time', 'pH_SU', 'Parameter', 'Flag', 'Spike', 'RoCN'];
  const cell = fc.constantFrom(
    ...names,
    '',
    'NA',
    '7',
    '1,5',
    'Fail',
    '2024-06-01',
    '1/2/2024 3:04',
    '12:00',
    '__proto__',
  );
  const rows = fc.array(fc.array(cell, { minLength: 3, maxLength: 3 }), { maxLength: 4 });
  const property = fc.asyncProperty(rows, fc.constantFrom('data', 'dqo'), async (cells, kind) => {
    const path = at('any.csv', cells.map((row) => row.join(';')).join('\n'));
    const outcome = await checkSensor({ [kind]: path }).catch((error) => error);
    expect(outcome instanceof InputError || outcome[0].checks.length > 5).toBe(true);
  });
  await fc.assert(property, { numRuns: 200 });
});

test('the command exits 0 for good files and 1 for a failed check', () => {
  const good = landsift(['sensor', 'check', SONDE, '--dqo', LIMITS]);
  expect([good.status, good.stdout.match(/^Accepted/gm).length]).toEqual([0, 2]);
  const bad = landsift(['sensor', 'check', LIMITS, '--json']);
  expect([bad.status, JSON.parse(bad.stdout).accepted]).toEqual([1, false]);
});
