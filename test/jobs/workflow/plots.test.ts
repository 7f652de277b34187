import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import * as charts from '../../../src/jobs/workflow/learning/plot-charts.js';
import * as plots from '../../../src/jobs/workflow/learning/plots.js';
import { Random } from '../../../src/math/random.js';
import { chartPng } from '../../../src/report/chart-png.js';
import { describeWith, expectClose, python, scratchFolder } from '../../support/tools.js';

const at = scratchFolder();
const random = new Random(1);
const column = (...values) => Float64Array.from(values);
const normals = (length) => Float64Array.from({ length }, () => random.normal());
const RANKS = { ranks: { r2: ['a', 'b'], mll: ['b', 'a'] }, scores: { r2: [0.1, 0.5], mll: [900, null] } };

/** The picture's size, and how many of its pixels pass the test. */
async function ink(png, isInk = (red, _green, _blue) => red < 128) {
  const { data, info } = await sharp(png).raw().toBuffer({ resolveWithObject: true });
  expect([info.channels, ...data.subarray(0, 3)]).toEqual([3, 255, 255, 255]);
  let count = 0;
  for (let i = 0; i < data.length; i += 3) if (isInk(data[i], data[i + 1], data[i + 2])) count++;
  return { count, width: info.width, height: info.height };
}
const isBlue = (red, _green, blue) => blue > red + 60;
const textSpec = (text) => ({ data: { values: [{}] }, mark: { type: 'text', text, align: 'right', fontSize: 12 } });

describeWith(['gdal'], 'as NumPy has it', () => {
  test('correlations use the rows that each pair has', () => {
    const base = normals(300);
    const columns = [1, -2, 0.3].map((slope) =>
      base.map((value) => (random.uniform() < 0.2 ? Number.NaN : 1e6 + slope * value + random.normal())),
    );
    const script = `
columns = np.array(args, float)
result = [np.corrcoef(np.array([a, b])[:, ~np.isnan(a + b)])[0, 1] for a in columns for b in columns]`;
    const shades = charts.correlationChart(['a', 'b', 'c'], columns).spec.data.values.map(({ shade }) => shade);
    expectClose(
      shades,
      python(
        script,
        columns.map((each) => [...each]),
      ),
      1e-12,
    );
  });

  test('the histograms count every point, though few are drawn', () => {
    const [truths, predictions] = [normals(20_000), normals(20_000)];
    const script = `
x, y = np.array(args); span = [np.min(args), np.max(args)]
cells = np.histogram2d(y, x, 30, [span, span])[0]
result = [cells[cells > 0], np.histogram(y - x, 50)[0]]`;
    const [cells, dots] = charts.realVsPredictedChart(truths, predictions, {}, 'k').spec.layer;
    const residuals = charts.residualChart(truths, predictions, 'k').spec;
    const counts = [cells, residuals].map(({ data }) => data.values.map(({ count }) => count));
    expect(counts).toEqual(python(script, [[...truths], [...predictions]]));
    expect(dots.data.values.length).toBeLessThan(2000);
  });
});

test('thinning keeps an outlier', () => {
  const [values, targets] = [normals(100_000), normals(100_000)];
  values[777] = 50;
  const dots = charts.intersectionChart(['a'], [values], targets, 'k').spec.concat[0].data.values;
  expect(dots.length).toBeLessThan(4000);
  expect(dots).toContainEqual(expect.objectContaining({ x: 50, y: targets[777] }));
});

test('a large correlation matrix comes from a sample, and says so', () => {
  const columns = Array(100).fill(normals(30_000));
  const { title, data } = charts.correlationChart(
    columns.map(() => 'same'),
    columns,
  ).spec;
  expect(title.subtitle).toEqual(['From a random 20,000 of the 30,000 targets.']);
  expect(new Set(data.values.map(({ row }) => row)).size).toBe(100);
});

test('bars share the first order, curves have their own, and scores are printed', () => {
  const valuesOf = ({ spec }) => spec.concat.map(({ data }) => data.values.map(({ value }) => value));
  expect(valuesOf(charts.featureRankChart(RANKS))).toEqual([
    [0.1, 0.5],
    [null, 900],
  ]);
  expect(valuesOf(charts.featureRankCurvesChart(RANKS))).toEqual([
    [0.1, 0.5],
    [900, null],
  ]);
  const { title } = charts.realVsPredictedChart(column(1), column(2), { r2: 0.123456, mll: null }, 'k').spec;
  expect(title.subtitle).toContain('r2 0.1235, mll none');
});

test('opposite covariates are blue, and a constant one is grey', async () => {
  const png = await plots.correlationPlot(['a', 'b', 'c'], [column(1, 2, 3), column(3, 2, 1), column(5, 5, 5)]);
  const cellPixels = 4 * 47 ** 2;
  const cellsOf = async (color) => {
    const { count } = await ink(png, (red, green, blue) => (red << 16) + (green << 8) + blue === color);
    return Math.round(count / cellPixels);
  };
  expect(await Promise.all([0xb2182b, 0x2166ac, 0xc4c8cc].map(cellsOf))).toEqual([2, 2, 5]);
});

const NAMES = ['constructor', `<b>&"\u0001${'long_'.repeat(40)}`, 'empty'];
const COLUMNS = [column(1, 2, -3e38), column(5, 5, 5), column(Number.NaN, Number.NaN, Number.NaN)];

test.each([
  ['intersectionPlot', plots.intersectionPlot, [NAMES, COLUMNS, column(1, 2, 3), NAMES[0]]],
  ['intersectionPlot', plots.intersectionPlot, [NAMES, COLUMNS, column(0, 1, 1), NAMES[1], NAMES]],
  ['featureRankPlot', plots.featureRankPlot, [RANKS]],
  ['featureRankCurves', plots.featureRankCurves, [RANKS]],
  ['realVsPredictedPlot', plots.realVsPredictedPlot, [column(1, 2, 3), COLUMNS[1], { r2: null }, NAMES[1]]],
  ['residualPlot', plots.residualPlot, [COLUMNS[1], COLUMNS[1], NAMES[0]]],
  [
    'confusionPlot',
    plots.confusionPlot,
    [
      NAMES.slice(0, 2),
      [
        [2.5, 0],
        [0, 0],
      ],
    ],
  ],
  ['targetScalingPlot', plots.targetScalingPlot, [COLUMNS[1], COLUMNS[2], NAMES[1], 'log']],
])('%s draws awkward data', async (_name, plot, args) => {
  const { count, width, height } = await ink(await plot(...args), isBlue);
  expect(count).toBeGreaterThan(200);
  expect(Math.max(width, height)).toBeLessThan(2200);
});

test('wide letters are not clipped', async () => {
  // A W in DejaVu Sans is 2025 of 2048 units wide. The picture is twice the chart's size, with a border of 16.
  const { width } = await ink(await chartPng(textSpec('W'.repeat(50))));
  expect(width).toBeGreaterThan(2 * 49.5 * 12 * (2025 / 2048) + 32);
});

test('a fault in a chart is thrown, not drawn as a blank', async () => {
  await expect(chartPng({ ...textSpec('a'), transform: [{ calculate: 'datum.a.b', as: 'c' }] })).rejects.toThrow();
});

test('text needs no fonts on the machine', async () => {
  const spec = { ...textSpec('Légende iiii'), title: 'Bold' };
  const script = `const { chartPng } = await import('./src/report/chart-png.ts');
(await import('node:fs')).writeFileSync(process.argv[1], await chartPng(${JSON.stringify(spec)}));`;
  const env = {
    ...process.env,
    FONTCONFIG_FILE: at('none.conf', `<fontconfig><cachedir>${at('cache')}</cachedir></fontconfig>`),
  };
  const args = ['--import', 'tsx', '--input-type=module', '-e', script, at('bare.png')];
  expect(spawnSync(process.execPath, args, { env, encoding: 'utf8' }).stderr).toBe('');
  const [bare, usual] = [await ink(readFileSync(at('bare.png'))), await ink(await chartPng(spec))];
  expect(Math.abs(bare.width - usual.width)).toBeLessThanOrEqual(3);
  expect(Math.abs(bare.count / usual.count - 1)).toBeLessThan(0.1);
});
