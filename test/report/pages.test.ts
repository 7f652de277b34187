import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { boxes, stripedScene, writeRaster } from '../support/rasters.js';
import { describeWith, landsift, readJson, refuse, scratchFolder, succeed, tool } from '../support/tools.js';

const at = scratchFolder();
const NAMES = ['<b>wet</b> & "dry"', 'forêt', "it's.a[0]"];
const [scene, labels, model, map] = ['scene.tif', 'labels.geojson', 'model.json', 'map.tif'].map((name) => at(name));
const labelFlags = ['--labels', labels, '--field', 'class'];

beforeAll(async () => {
  await writeRaster(scene, stripedScene(90, 60).bands, { width: 90 });
  at(
    'labels.geojson',
    boxes(NAMES.flatMap((name, stripe) => [0, 20, 40].map((row) => [name, 30 * stripe, row, 25, 15]))),
  );
  succeed(['train', scene, ...labelFlags, '-o', model]);
  succeed(['classify', scene, '--model', model, '-o', map]);
});

test('a report that cannot be written stops the job before it starts', () => {
  const run = (report) => refuse(['classify', scene, '--model', model, '-o', at('never.tif'), '--report', report]);
  expect(run(at('old.html', ''))).toMatch(/exists/);
  at('other.data.json', '');
  expect(run(at('other.html'))).toMatch(/other.data.json exists/);
  expect(run(at('report.pdf'))).toMatch(/HTML/);
  expect(existsSync(at('never.tif'))).toBe(false);
});

describeWith(['browser'], 'in a browser', () => {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: tool('which', 'chromium').trim() });
  });
  afterAll(() => browser.close());

  /** Opens a page offline, and checks that it fetches nothing, logs no error, and fits a narrow screen. */
  async function open(path) {
    const page = await browser.newPage({ offline: true, viewport: { width: 420, height: 800 } });
    const trouble = [];
    page.on('console', (message) => trouble.push(message.text()));
    page.on('request', (request) => request.isNavigationRequest() || trouble.push(request.url()));
    await page.goto(pathToFileURL(path).href);
    const found = await page.evaluate(() => {
      const all = (selector, within = document) => [...within.querySelectorAll(selector)];
      const texts = (selector, within?) => all(selector, within).map((node) => node.textContent);
      return {
        headings: texts('h2'),
        figures: texts('.figures b'),
        key: texts('.key li'),
        warnings: texts('.warnings li'),
        rows: all('tbody tr').map((row) => texts('td', row)),
        charts: Object.fromEntries(
          all('figure[role=img]').map((figure) => [
            figure.ariaLabel,
            {
              cells: texts('.mark-text.role-mark text', figure),
              bars: all('.mark-rect.role-mark path', figure).map((bar) => bar.getBBox().width),
              dotCount: all('.mark-symbol.role-mark path', figure).length,
            },
          ]),
        ),
        pictureShapes: all('img').map(({ naturalWidth, naturalHeight }) => naturalWidth / naturalHeight),
        overflow: document.documentElement.scrollWidth - innerWidth,
        injected: all('script, td b, li b, svg b').length,
      };
    });
    expect({ trouble, overflow: found.overflow, injected: found.injected }).toEqual({
      trouble: [],
      overflow: 0,
      injected: 0,
    });
    expect(readFileSync(path, 'utf8').replace(/"data:[^"]*"/g, '')).not.toMatch(/NaN|undefined/);
    return { ...found, data: readJson(path.replace('.html', '.data.json')) };
  }

  test('train shows the validation, signatures, band pairs and separability', async () => {
    const result = succeed([
      'train',
      scene,
      ...labelFlags,
      '--folds',
      3,
      '-o',
      at('*.json'),
      '--report',
      at('train.html'),
    ]);
    const page = await open(at('train.html'));
    expect(page.headings).toEqual(['Validation', 'Classes', 'Spectral signatures', 'Band pairs', 'Separability']);
    expect(page.charts['Confusion matrix'].cells.map((cell) => Number(cell.replace(',', '')))).toEqual(
      result.validation.matrix.flat(),
    );
    expect(page.charts['band2 against band1'].dotCount).toBe(450);
    expect(page.charts['Separability of each pair of classes'].cells.sort()).toEqual(
      result.separability.map((pair) => pair.jeffriesMatusita.toFixed(2)),
    );
    expect(page.key.slice(0, 3)).toEqual(NAMES.map((name, index) => `${index + 1} ${name}`));
    expect(page.data.validation).toEqual(result.validation);
  });

  test('classify shows the map, and bars in proportion to the areas', async () => {
    const flags = ['--window', '10,0,80,40', '--report', at('classify.html')];
    const { classes } = succeed(['classify', scene, '--model', model, '-o', at('*.tif'), ...flags]);
    const page = await open(at('classify.html'));
    expect(page.headings.slice(0, 2)).toEqual(['Map', 'Class areas']);
    expect(page.pictureShapes).toEqual([2]);
    const { bars } = page.charts['Class areas'];
    expect(bars[0] / bars[1]).toBeCloseTo(classes[0].areaHa / classes[1].areaHa, 3);
    expect(page.data.classes).toEqual(classes);
  });

  test('classify reports on a folder with a bad scene, and on a table', async () => {
    mkdirSync(at('scenes'));
    for (const name of ['a', 'b']) at(`scenes/${name}.tif`, readFileSync(scene));
    at('scenes/c.tif', 'not a raster');
    landsift(['classify', at('scenes'), '--each', '--model', model, '-o', at('maps'), '--report', at('each.html')]);
    const page = await open(at('each.html'));
    expect(page.rows.slice(0, 3).map((row) => row[1])).toEqual(['done', 'done', 'failed']);
    expect(page.pictureShapes).toHaveLength(2);

    const table = at('*.csv', 'band1,band2,band3\n1150,1300,1450\n1150,,1450\n');
    succeed(['classify', table, '--model', model, '-o', at('*.csv'), '--report', at('table.html')]);
    expect((await open(at('table.html'))).warnings).toEqual([expect.stringMatching(/no class for 1 row/)]);
  });

  test('assess shows the matrix, the areas and its warnings', async () => {
    const result = succeed(['assess', map, ...labelFlags, '--area-adjusted', '--report', at('assess.html')]);
    const page = await open(at('assess.html'));
    expect(page.figures.slice(0, 2)).toEqual([
      `${(100 * result.overallAccuracy).toFixed(2)}%`,
      result.kappa.toFixed(4),
    ]);
    expect(Object.keys(page.charts)).toEqual(['Confusion matrix', 'Estimated area of each class']);
    expect(page.warnings).toEqual([expect.stringMatching(/random sample of points/)]);
  });

  test('scan shows the findings, and does not scan its own report', async () => {
    mkdirSync(at('archive'));
    at('archive/sound.tif', readFileSync(scene));
    const broken = at('archive/<b>empty.tif', '');
    const run = () => landsift(['scan', at('archive'), '--report', at('archive/scan.html'), '--overwrite']).status;
    expect([run(), run()]).toEqual([1, 1]);
    const page = await open(at('archive/scan.html'));
    expect(page.figures).toEqual(['1', '0', '1', '0']);
    expect(page.rows).toEqual([[broken, 'empty-file', expect.any(String)], [broken]]);
  });
});
