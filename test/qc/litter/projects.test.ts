import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describeWith, scratchFolder, shared } from '../../support/tools.js';
import { readRows, run } from './support.js';

const at = scratchFolder();
const FULL_PRECISION = ['location-stats.csv', 'region-stats.csv', 'group-totals.csv', 'boxplots.csv'];
const isMissing = (cell) => cell === 'NA' || cell === 'NaN';

function isAlike(found, wanted) {
  if (found === wanted || (isMissing(found) && isMissing(wanted))) return true;
  return Math.abs(found - wanted) <= 1e-9 * Math.max(1e-3, Math.abs(wanted));
}

function expectAlike(found, wanted) {
  const keyOf = (row) => [row.location_code ?? row.region_code, row.name, row.record, row.group].join();
  const byKey = new Map(found.map((row) => [keyOf(row), row]));
  expect(found.length).toBe(wanted.length);
  expect(Object.keys(found[0])).toEqual(Object.keys(wanted[0]));
  const differences = wanted.flatMap((row) =>
    Object.keys(row)
      .filter((column) => !isAlike(byKey.get(keyOf(row))?.[column], row[column]))
      .map((column) => `${keyOf(row)} ${column}: ${byKey.get(keyOf(row))?.[column]} for ${row[column]}`),
  );
  expect(differences).toEqual([]);
}

function expectFiles(result, folder, except = []) {
  for (const name of readdirSync(folder).filter((each) => !except.includes(each))) {
    if (FULL_PRECISION.includes(name)) expectAlike(result.rows(name), readRows(`${folder}/${name}`));
    else expect(result.text(name), name).toBe(readFileSync(`${folder}/${name}`, 'utf8'));
  }
}

describeWith(['shared'], "litteR's results", () => {
  test.each([
    ['nl-2012-2017', '-materials'],
    ['nl-2012-2017', '-sup-fish'],
    ['single-survey', ''],
  ])('of %s%s', async (project, ending) => {
    const result = await run(shared('litter', project, `settings${ending}.yaml`), at('*'));
    const expected = shared('litter', project, `expected${ending}`);
    expectFiles(result, expected);
    const names = (rows) => rows.map(({ name }) => name);
    expect(names(result.rows('location-stats.csv'))).toEqual(names(readRows(`${expected}/location-stats.csv`)));
  });

  test('without regions', async () => {
    const result = await run(shared('litter/no-region/settings.yaml'), at('*'));
    expectFiles(result, shared('litter/no-region/expected'));
    expect(result.text('report.html')).toContain('no regional results');
    expect(existsSync(`${result.output}/region-stats.csv`)).toBe(false);
  });

  test('in the OSPAR layout', async () => {
    const data = shared('litter/ospar-layout/beach-litter-nl-2012-2017-ospar.csv');
    const types = shared('litter/nl-2012-2017/types-ospar-sup-fish-other.csv');
    const result = await run(at('ospar.yaml', `file_data: ${data}\nfile_types: ${types}\n`), at('*'));
    expect(result.text('results.csv')).toBe(readFileSync(shared('litter/ospar-layout/expected-results.csv'), 'utf8'));
    expect(result.rows('trend-region.csv')).toMatchObject([{ region_code: 'Netherlands', N: '95' }]);
    expect(result.messages).not.toMatch(/Beach name|Period/);
  });

  test('of the edge cases, with its defects mended', async () => {
    const result = await run(shared('litter/edge/settings.yaml'), at('*'));
    const expected = (name) => readRows(shared('litter/edge/expected', name));
    const mended = ['location-stats.csv', 'location-stats-corrected.csv', 'results.csv', 'trend-location.csv'];
    expectFiles(result, shared('litter/edge/expected'), mended);

    const corrections = expected('location-stats-corrected.csv');
    const correctionOf = (row, name) =>
      corrections.find((each) => each.location_code === row.location_code && each.name === name);
    expectAlike(
      result.rows('location-stats.csv'),
      expected('location-stats.csv').map((row) => ({ ...row, ...correctionOf(row, row.name) })),
    );
    const results = expected('results.csv').map((row) => {
      const { pct_tc, p_value } = correctionOf(row, row['type/group_name']);
      return { ...row, '%TC': String(Number(Number(pct_tc).toPrecision(4))), p_value: Number(p_value).toFixed(4) };
    });
    results.sort((a, b) => a.location_code.localeCompare(b.location_code) || b['%TC'] - a['%TC']);
    expect(result.rows('results.csv')).toEqual(results);
    const trends = expected('trend-location.csv').map((row) => {
      return { ...row, 'p-value': Number(correctionOf(row, row['type name / group code']).p_value).toFixed(4) };
    });
    expect(result.rows('trend-location.csv')).toEqual(trends);

    for (const part of [
      'no column: "pot [26]"',
      '"observer"; "Wax [108]"',
      '"Cap [15]" in record 28 (spreadsheet row 29)',
      'Every count is 0: record 32',
      'Alder on 2018-04-28 in records 20, 41',
      'Alder on 2019-05-18 in records 13, 34',
      'location_code "Fir" is not',
      'location_code "Nowhere" is not',
      'group_code "GLASS" is not',
      'fewer than 5 years at Alder, Birch, Cedar, Dune and Elm',
      'fewer than 10 surveys at Birch, Cedar, Dune and Elm',
      'fewer than 3 surveys at Elm',
    ])
      expect(result.messages).toContain(part);
  });
});
