import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { range } from '../../../src/math/integers.js';
import { mqo, mqoParameters, mqoParameterTable, summariseMqo } from '../../../src/qc/index.js';
import { bySiteCsv } from '../../../src/qc/mqo/outputs.js';
import { expectNear } from '../../support/near.js';
import { describeWith, readJson, scratchFolder, shared } from '../../support/tools.js';
import { evaluated, expectRecord, expectRecords, readRecords } from './support.js';

const scratch = scratchFolder();
const at = (path) => shared('mqo', path);
const firstLine = (text) => text.split('\n')[0];

function expectRun(result, run, tolerance = 1e-9) {
  const summary = readJson(at(`${run}-summary.json`));
  expect(Object.keys(result.summary)).toEqual(Object.keys(summary));
  expectRecord(result.summary, summary, tolerance);
  expectRecords(result.bySite, readRecords(at(`${run}-by-site.csv`)), tolerance);
  expect(firstLine(bySiteCsv(result))).toBe(firstLine(readFileSync(at(`${run}-by-site.csv`), 'utf8')));
  if (result.term === 'long') expectRecords(result.byType, readRecords(at(`${run}-by-type.csv`)), tolerance);
}

describeWith(['shared'], 'the numbers that mqor publishes', () => {
  const parameters = mqoParameters({ pollutant: 'PM10', term: 'long' });
  const published = () => readJson(at('published.json'));

  test('one pair, and the sites of its demo', () => {
    const { params, single, demo_long_first_rows, demo_long_all_mqi, demo_long_mqo } = published();
    expect(parameters).toEqual(params);
    for (const { obs, mod, mqi } of [single, ...demo_long_first_rows]) {
      const decimals = mqi.split('.')[1]?.length ?? 0;
      expect(mqo.longTermMqi([obs], [mod], parameters)[0].toFixed(decimals)).toBe(mqi);
    }
    expect(mqo.meetsObjective(demo_long_all_mqi)).toBe(demo_long_mqo);
  });

  test('the range of modelled values that pass', () => {
    const { obs, tried, lowest, highest } = published().passing_integers;
    const mods = range(tried[1] + 1);
    const mqis = mqo.longTermMqi(
      mods.map(() => obs),
      mods,
      parameters,
    );
    const passing = mods.filter((mod) => mqis[mod] <= 1);
    const [{ ar_low, ar_up }] = mqo.siteIndicators([obs], [obs], parameters);
    expect([passing[0], passing.at(-1), Math.ceil(ar_low), Math.floor(ar_up)]).toEqual([
      lowest,
      highest,
      lowest,
      highest,
    ]);
  });

  test.each([
    ['alpha', 'default-params.csv'],
    ['piecewise', 'piecewise-params.csv'],
  ])('the parameters of the %s curve', (curve, file) => {
    const rows = readRecords(at(file));
    expect(mqoParameterTable({ curve })).toHaveLength(rows.length);
    for (const row of rows) {
      const withNulls = Object.entries(row).map(([key, value]) => [key, Number.isNaN(value) ? null : value]);
      expect(mqoParameterTable({ ...row, curve })).toMatchObject([Object.fromEntries(withNulls)]);
    }
  });
});

describeWith(['shared'], 'the reference runs', () => {
  const withAttributes = (folder, name) => ({
    data: at(`${folder}/${name}`),
    attributes: at(`${folder}/attributes.csv`),
    pollutant: 'PM10',
  });
  const delta = (obs, model) => ({
    data: at('fvg-delta/startup.ini'),
    obs: at(`fvg-delta/${obs}`),
    model: at(`fvg-delta/${model}`),
  });
  const hourly = delta('monitoring', 'modeling-csv');

  test('percentiles', () => {
    for (const { x, q, expected } of readJson(at('percentile.json'))) expectNear(mqo.percentile(x, q), expected, 1e-9);
  });

  test('a tidy table of both types, from its file and from arrays', async () => {
    const data = at('mixed-long/data.csv');
    expectRun(await evaluated({ data, pollutant: 'pm10' }), 'mixed-long/expected/pm10');
    const columns = ['site', 'type', 'obs', 'mod'].map((name) => [name, readRecords(data).map((row) => row[name])]);
    expectRun(summariseMqo({ ...Object.fromEntries(columns), pollutant: 'PM10' }), 'mixed-long/expected/pm10');
  });

  test('awkward short series, with default and own parameters', async () => {
    const result = await evaluated(withAttributes('edge-short', 'short.csv'));
    expectRun(result, 'edge-short/expected/pm10');
    expect(result.notices['few-sites']).toMatch(/7 sites/);
    expect(result.notices['no-pairs']).toMatch(/: empty\./);
    const params = { rv: 45, u_rv: 0.25, a: 1, b: 0.75 };
    expectRun(await evaluated({ ...withAttributes('edge-short', 'short.csv'), params }), 'edge-short/expected/custom');
  });

  test.each(['short', 'long'])("mqor's %s file", async (term) => {
    expectRun(await evaluated(withAttributes('fvg-pm10', `${term}.csv`)), `fvg-pm10/expected/${term}`);
  });

  test("a year's paired means of the short file are the long file", async () => {
    const options = { ...withAttributes('fvg-pm10', 'short.csv'), term: 'long', year: [2017], pairsOnly: true };
    const { bySite } = await evaluated(options);
    const rounded = bySite.map(({ site, obs, mod }) => ({ site, obs: +obs.toFixed(2), mod: +mod.toFixed(2) }));
    expect(readRecords(at('fvg-pm10/expected/long-by-site.csv'))).toMatchObject(rounded);
  });

  test.each([
    ['modeling-csv', 1e-9],
    ['modeling/2016_MODEL_TIME.cdf', 1e-5],
    ['modeling/2016_MODELNC4_TIME.cdf', 1e-5],
  ])("DELTA's hourly files with %s", async (model, tolerance) => {
    const runs = {
      'no2-hourly': { pollutant: 'NO2' },
      'no2-daily': { pollutant: 'NO2', daily: 'mean' },
      'o3-max8h': { pollutant: 'O3', daily: 'max8h' },
    };
    for (const [run, options] of Object.entries(runs)) {
      const result = await evaluated({ ...delta('monitoring', model), ...options });
      expectRun(result, `fvg-delta/expected/${run}`, tolerance);
      expect(result.notices).not.toHaveProperty('other-averaging');
    }
  });

  test('only sites with 75% capture', async () => {
    const { summary } = await evaluated({ ...hourly, pollutant: 'NO2', minCapture: 0.75 });
    expectRecord(summary, readJson(at('fvg-delta/expected/no2-hourly-capture75-summary.json')));
  });

  test.each(['NO2', 'O3'])("DELTA's yearly files, for %s", async (pollutant) => {
    const result = await evaluated({ ...delta('monitoring-yearly', 'modeling/2016_MODELYEAR_TIME.csv'), pollutant });
    expectRun(result, `fvg-delta/expected/${pollutant.toLowerCase()}-long`);
  });

  test.each([
    ['no2-daily-mean', { pollutant: 'NO2', daily: 'mean' }],
    ['o3-daily-max8h', { pollutant: 'O3', daily: 'max8h' }],
    ['o3-rolling8h-first-site', { pollutant: 'O3', rolling: true, where: ['site=CAI'] }],
  ])('the series %s', async (name, options) => {
    const output = scratch(name);
    await evaluated({ ...hourly, ...options, output, series: true, plotSites: [] });
    const comparable = (path) =>
      readRecords(path)
        .filter(({ obs, mod }) => options.rolling || !Number.isNaN(obs) || !Number.isNaN(mod))
        .map(({ site, date, time = date, obs, mod }) => ({ site, time: time.slice(0, 16), obs, mod }));
    expectRecords(comparable(join(output, 'series.csv')), comparable(at(`fvg-delta/expected/${name}.csv`)));
  });
});
