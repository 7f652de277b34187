import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { describe, expect, test } from 'vitest';
import { initLitter, readLitter } from '../../../src/qc/index.js';
import { trendChart } from '../../../src/qc/litter/charts.js';
import { powerCurves } from '../../../src/qc/litter/power.js';
import { expectNear } from '../../support/near.js';
import { describeWith, landsift, python, refuse, scratchFolder, succeed, tool } from '../../support/tools.js';
import { run, writeProject } from './support.js';

const at = scratchFolder();
const COUNTS = [41, 12, 77, 30, 25, 160, 19, 54, 33, 8, 61, 47, 22, 95, 38, 27];
const DATES = COUNTS.map((_, survey) => new Date(Date.UTC(2018, 0, 10 + 97 * survey)).toISOString().slice(0, 10));
const linesOf = (location) => COUNTS.map((count, survey) => `${location},${DATES[survey]},${count},0\n`).join('');
const HEADER = 'location_code,date,a,b\n';
const project = (changes = {}) => writeProject(at('*'), { data: HEADER + linesOf('L'), ...changes });

describeWith(['gdal'], 'against NumPy and SciPy', () => {
  test('the baseline table', async () => {
    const rows = (await run(project(), at('*'), { baseline: true })).rows('baseline.csv');
    const expected = python(
      `x = np.array(args['counts']); result = []
windows = [(round(97 * (w - 1) / 365.25), x[i:i + w]) for w in range(4, 17) for i in range(17 - w)]
for f in (np.mean, np.median):
  for years in sorted({span for span, _ in windows}):
    v = np.array([f(w) for span, w in windows if span == years]); m = np.median(v)
    result.append([years, len(v), v.mean(), v.std(ddof=1) / v.mean(), m, 1.4826 * np.median(abs(v - m))])`,
      { counts: COUNTS },
    );
    const found = rows.map(({ years, windows, mean, cv, median, mad }) =>
      [years, windows, mean, cv, median, mad].map(Number),
    );
    expectNear(found, expected, 1e-9);
  });

  test('power, within the error of simulating', () => {
    const curves = powerCurves(Float64Array.from(COUNTS), { simulations: 3000, significance: 0.05, effectStep: 25 }, 1);
    // Without ties, p < 0.05 is V <= 17 for 12 values, and V <= 130 for 28 (tables of the signed rank test).
    const expected = python(
      `x = np.array(args['counts']); random = np.random.default_rng(1); result = []
for n, critical in ((12, 17), (28, 130)):
  d = np.interp(random.uniform(0, 15, (20000, n)), range(16), np.sort(0.75 * x)) - x.mean()
  result.append((((abs(d).argsort().argsort() + 1) * (d > 0)).sum(1) <= critical).mean())`,
      { counts: COUNTS },
    );
    expect(curves.map(({ reduction }) => reduction)).toEqual([25, 50, 75]);
    expectNear([curves[0].powers[0], curves[0].powers[4]], expected, 0.03);
  });
});

describe('a report', () => {
  test('has power that follows from the seed and the series alone', async () => {
    const options = { power: true, simulations: 20 };
    const alone = (await run(project(), at('*'), options)).rows('power.csv');
    const more = project({ data: `${HEADER}${linesOf('K')}${linesOf('L')}Short,2020-01-01,1,2` });
    const beside = await run(more, at('*'), options);
    expect(alone).toHaveLength(45);
    expect(beside.rows('power.csv').slice(45)).toEqual(alone);
    expect(beside.messages).toContain('needs at least 16 surveys, and leaves out Short');
    expect((await run(project(), at('*'), { ...options, seed: 2 })).rows('power.csv')).not.toEqual(alone);
  });

  test('goes beside the settings by default, with a log and copies of the inputs', async () => {
    const settings = project();
    const result = await run(settings, undefined, { from: '2018-01-10', to: DATES[3], logLevel: 'warn' });
    expect(result.output.replace(dirname(settings), '')).toMatch(/^.litteR-results-\d{8}T\d{6}$/);
    expect(result.surveyCount).toBe(4);
    expect(result.text('litter.log')).toMatch(/^(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d \[WARN\] .+\n){2}$/);
    for (const name of ['settings.yaml', 'data.csv', 'types.csv'])
      expect(result.text(name)).toBe(readFileSync(join(dirname(settings), name), 'utf8'));
  });

  test("may go into the project's folder, and replaces only on request", async () => {
    const settings = project();
    await run(settings, dirname(settings), { baseline: true });
    await expect(run(settings, dirname(settings))).rejects.toThrow(/exists.*--overwrite/);
    const { messages } = await run(settings, dirname(settings), { overwrite: true });
    expect(readdirSync(dirname(settings))).toContain('baseline.csv');
    expect(messages).toContain('still has baseline.csv');
  });

  test.each([
    [{ from: '2030-01-01' }, /no survey from 2030-01-01 to 2100-12-31: its surveys run from 2018-01-10/],
    [{ from: '2020-01-01', to: '2019-01-01' }, /ends before it starts/],
    [{ significance: 0.1 }, /Add --power/],
    [{ power: true, simulations: 0.5 }, /--simulations is 0.5/],
    [{ power: 'yes' }, /In the options, power .*boolean/],
  ])('with %j is refused, and leaves nothing', async (options, message) => {
    const output = at('*');
    await expect(run(project(), output, options)).rejects.toThrow(message);
    expect(existsSync(output)).toBe(false);
  });

  test('tells a type without letters from a group, and keeps names as text', async () => {
    const data = 'location_code,date,7,8\n=<b>,2020-01-01,3,1\nNone,2020-01-01,0,0';
    const result = await run(project({ data, types: 'type_name,included\n7,x\n8,x' }), at('*'));
    expect(result.text('results.csv').split('\n').slice(1, -1)).toEqual([
      "'=<b>,2020-01-01,2020-01-01,TC,100,4,4,NA,0,1,NA,NA",
      "'=<b>,2020-01-01,2020-01-01,7,75,3,3,NA,0,1,NA,NA",
      'None,2020-01-01,2020-01-01,TC,NA,0,0,NA,NA,1,NA,NA',
    ]);
    expect(result.text('report.html')).not.toContain('=<b>');
  });

  test('of many locations draws a few, the chosen first', async () => {
    const data = HEADER + Array.from({ length: 150 }, (_, index) => `L${index},2020-01-01,${index},1\n`).join('');
    const result = await run(project({ data, settings: 'location_code: L99' }), at('*'));
    const page = result.text('report.html');
    expect(page.match(/<figure/g)).toHaveLength(1 + 12 + 12 + 1);
    expect(page).toMatch(/Only 12 of 150 are drawn[^<]*<\/p>\s*<figure[^>]* in L99"/);
    expect(result.rows('top10-location.csv')).toHaveLength(300);
  });
});

describe('a trend plot', () => {
  const chartOf = (count, cutoff = 100) => {
    const days = Float64Array.from({ length: count }, (_, survey) => 100 * survey);
    const plot = { title: 'L', days, counts: days, line: { slope: 1, intercept: 0 }, isRegional: false };
    return trendChart(plot, [0, 3000], cutoff).spec;
  };
  const [RED, GREY, BLUE] = ['#d7191c', '#9aa1a9', '#2f6fb7'];

  test.each([
    [4, []],
    [5, [GREY, RED]],
    [24, [GREY, RED]],
    [25, [BLUE, RED]],
  ])('of %i surveys has the lines %j', (count, colors) => {
    const [, ...lines] = chartOf(count).layer;
    expect(lines.map(({ mark }) => mark.color)).toEqual(colors);
  });

  test('counts the points above its cutoff', () => {
    const { title, encoding } = chartOf(11, 70);
    expect([title.subtitle, encoding.y.scale.domain]).toEqual([['3 points hidden above the axis'], [0, 700]]);
  });
});

test('the example follows its seed, passes every check, and spares a folder in use', async () => {
  const surveysOf = async (seed) => {
    const { outputs } = await initLitter({ output: at('*'), seed });
    return readLitter({ data: outputs[1], types: outputs[3], onNotice: expect.unreachable });
  };
  const first = await surveysOf();
  expect(await surveysOf(1)).toEqual(first);
  expect(await surveysOf(2)).not.toEqual(first);
  await expect(initLitter({ output: dirname(project()) })).rejects.toThrow(/is not empty/);
});

test('bad data makes check exit with 1, and report with 2', () => {
  const settings = project({ data: `${HEADER}L,2020-01-01,-1,2` });
  expect(landsift(['litter', 'check', settings])).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/error +negative/),
  });
  expect(refuse(['litter', 'report', settings, '-o', at('*')])).toContain('record 1 (spreadsheet row 2)');
});

describeWith(['browser'], 'in a browser', () => {
  test("the example's report shows every section, offline", async () => {
    const { settings } = succeed(['litter', 'init', at('example')]);
    const { output, stderr } = succeed(['litter', 'report', settings, '-o', at('example-results')]);
    expect(stderr).toBe('');
    const browser = await chromium.launch({ executablePath: tool('which', 'chromium').trim() });
    try {
      const page = await browser.newPage({ offline: true, viewport: { width: 420, height: 800 } });
      const trouble = [];
      page.on('console', (message) => trouble.push(message.text()));
      await page.goto(pathToFileURL(join(output, 'report.html')).href);
      const found = await page.evaluate(() => ({
        figures: [...document.querySelectorAll('section')].map((section) => section.querySelectorAll('figure').length),
        dots: document.querySelectorAll('[aria-label="Trend of Gull Point: TC"] .mark-symbol path').length,
        overflow: document.documentElement.scrollWidth - window.innerWidth,
      }));
      expect(found).toEqual({ figures: [0, 1, 0, 5, 5, 0, 2, 8, 8, 8, 8], dots: 32, overflow: 0 });
      expect(trouble).toEqual([]);
    } finally {
      await browser.close();
    }
  });
});
