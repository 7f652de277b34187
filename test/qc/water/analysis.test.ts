import { expect, test } from 'vitest';
import { waterFiles } from './support.js';

const { analysed } = waterFiles();
const withValues = (...values) => values.map((value) => ({ value }));

test('keeps only field results from the surface', async () => {
  const { numbers, warnings } = await analysed([
    { value: 1, depth: 9, relativeDepth: 'Surface' },
    { value: 2, depth: 3.3, depthUnit: 'ft' },
    { value: 3, depth: 1, depthUnit: '' },
    { value: 4, depth: 0.2, relativeDepth: 'Midwater' },
    { value: 5, depth: 1.1 },
    { value: 6, depth: 2, depthUnit: '' },
    { value: 7, activityType: 'Quality Control Sample-Lab Blank' },
  ]);
  expect(numbers).toEqual([1, 2, 3]);
  expect(warnings['depth-unclear']).toContain('row 7:');
});

test('takes limits from the row whose range holds them, and of several from the highest', async () => {
  const tiers = [
    { valueRange: '< 10', mdl: 2, uql: 30 },
    { valueRange: '>= 50', mdl: 8, uql: 70 },
    { valueRange: '>= 10', mdl: 4, uql: 90 },
  ];
  const rows = [
    ...withValues('BDL', 'AQL'),
    { value: 'BDL', quantitationLimit: 5 },
    { value: 'AQL', quantitationLimit: 5 },
  ];
  expect((await analysed(rows, tiers)).numbers).toEqual([1, 70, 2.5, 5]);
});

test('keeps numbers in a gap of the ranges, and leaves out censored results with no limit', async () => {
  const { numbers, warnings } = await analysed(withValues(4.5, 'AQL'), [
    { valueRange: '< 4', uql: '' },
    { valueRange: '>= 5', uql: '' },
  ]);
  expect(numbers).toEqual([4.5]);
  expect(warnings['no-limit']).toContain('row 3:');
});

test('a zero does not hide outliers on the log scale', async () => {
  const { isLog, outliers, warnings } = await analysed(withValues(0, 0, 10, 11, 12, 13, 900), [{ labBlank: '< log5' }]);
  expect({ isLog, outliers }).toMatchObject({ isLog: true, outliers: [{ value: 900, row: 8 }] });
  expect(warnings['not-positive']).toContain('rows 2, 3:');
});

test('refuses units that differ between the files, or between the two names of a parameter', async () => {
  await expect(analysed([{ unit: 'ug/l' }])).rejects.toThrow(/DO is in "ug\/l" in .*, but in "mg\/l" in /);
  await expect(analysed([{}, { parameter: 'Dissolved oxygen (DO)', unit: 'ug/l' }])).rejects.toThrow('one unit');
});

test('skips a parameter with nothing left, unless it is the one asked for', async () => {
  const rows = [{}, { parameter: 'TP', date: '2023-01-01' }];
  const period = { from: '2024-05-01', to: '2024-05-01' };
  const { parameters, warnings } = await analysed(rows, [{}], period);
  expect(parameters.map(({ parameter }) => parameter)).toEqual(['DO']);
  expect(warnings['parameter-skipped']).toContain('TP has no field results from 2024-05-01');
  await expect(analysed(rows, [{}], { ...period, param: 'TP' })).rejects.toThrow('Check --from and --to');
  await expect(analysed(rows, [{}], { param: 'pH' })).rejects.toThrow('It has: DO, TP.');
});

test('with the checks skipped, it still tells of what it cannot read, unless it is silenced', async () => {
  const rows = [{}, { value: '<3' }, { date: 'May' }];
  const { numbers, warnings } = await analysed(rows, [{}], { skipChecks: true });
  expect(numbers).toEqual([8]);
  expect(warnings['incomplete-result']).toContain('rows 3, 4:');
  expect((await analysed(rows, [{}], { skipChecks: true, warnings: false })).warnings).toEqual({});
});

test.each([
  [{ from: '2024-05-01' }, 'both --from and --to'],
  [{ from: '05/01/2024', to: '2024-06-01' }, 'YYYY-MM-DD'],
  [{ from: '2024-02-30', to: '2024-06-01' }, 'YYYY-MM-DD'],
  [{ group: 'year' }, 'group should be one of month, site, week'],
  [{ opacity: 2 }, '--opacity is 2'],
  [{ results: { rows: 3 } }, 'should be a path'],
  [{ outputFile: 'a/b' }, 'plain file name'],
  [{ outputFile: 'a.zip' }, '--format is word'],
  [{ outputFile: 'a', param: 'DO' }, '--format word or zip'],
])('refuses the options %j', async (options, message) => {
  await expect(analysed([{}], [{}], options)).rejects.toThrow(message);
});
