import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { met } from '../../../src/qc/index.js';
import { MARGIN } from '../../../src/qc/review/page/frame.js';
import { describeWith, scratchFolder, succeed, tool } from '../../support/tools.js';
import { csvRows, twoStations } from '../met/support.js';
import { cellsOf, LIMITS, SONDE } from '../sensor/support.js';

const at = scratchFolder();

describeWith(['browser'], 'in a browser', () => {
  let browser;
  let page;
  const trouble = [];
  const flagged = at('flagged');
  beforeAll(async () => {
    succeed(['sensor', 'flag', SONDE, '--dqo', LIMITS, '-o', flagged]);
    browser = await chromium.launch({ executablePath: tool('which', 'chromium').trim() });
    page = await browser.newPage({ offline: true, viewport: { width: 1200, height: 950 } });
    page.setDefaultTimeout(20_000);
    page.on('console', (message) => trouble.push(message.text()));
    page.on('pageerror', (error) => trouble.push(error.message));
    page.on('request', (request) => request.isNavigationRequest() || trouble.push(request.url()));
    page.on('dialog', (dialog) => dialog.accept());
  });
  afterEach(() => expect(trouble).toEqual([]));
  afterAll(() => browser.close());

  const text = (selector) => page.textContent(selector);
  const texts = (selector) => page.locator(selector).allTextContents();
  const press = (name) => page.getByRole('button', { name, exact: true }).click();
  const drawn = () => page.evaluate(() => new Promise(requestAnimationFrame));

  async function open(path) {
    await page.goto(pathToFileURL(path).href);
    await page.waitForSelector('#panels canvas');
  }

  /** A place in the first panel's frame, by shares of its width and of the height of its values. */
  async function place(across, down) {
    await drawn();
    const { x, y, width, height } = await page.locator('#panels .plot').first().boundingBox();
    const { left, right, top, bottom, foot } = MARGIN;
    return [x + left + across * (width - left - right), y + top + down * (height - top - bottom - foot)];
  }

  async function drag(...corners) {
    for (const [index, corner] of corners.entries()) {
      await page.mouse.move(...(await place(...corner)));
      if (index === 0) await page.mouse.down();
    }
    await page.mouse.up();
  }

  async function showPeriod(from, to) {
    await page.fill('#to', to);
    await page.fill('#from', from);
    await page.press('#from', 'Tab');
    await page.fill('#to', to);
    await page.press('#to', 'Tab');
  }

  async function apply(reason) {
    await page.fill('#reason', reason);
    await page.fill('#reviewer', 'Ada');
    await press('Apply');
    return text('#status');
  }

  async function save() {
    const [download] = await Promise.all([page.waitForEvent('download'), press('Save edits')]);
    const path = at('*.json');
    await download.saveAs(path);
    return path;
  }

  test('points are selected, edited and saved, and "sensor apply" replays that', async () => {
    await open(`${flagged}/review.html`);
    await press('Apply');
    expect(await text('#status')).toBe('Select some points first.');

    // The spike of 31.5 is at 15:00, and is the highest value.
    await showPeriod('2025-06-01 12:00', '2025-06-01 18:00');
    const spike = await place(0.5, 1 / 22);
    await page.mouse.move(...spike);
    expect(await text('#tip')).toMatch(/^2025-06-01 15:00:00\nWater Temp \(C\): 31.5\nGross range: fail\nSpike: fail/);
    await page.mouse.click(...spike);
    await press('Apply');
    expect(await text('#status')).toBe('Give a reason.');
    expect(await apply('out of the water')).toMatch(/^Remove: 3 points/);

    await drag([0.02, 0], [0.19, 1]);
    expect(await text('#selected')).toBe('4 points selected');
    await apply('a slip');
    await press('Undo');
    expect(await texts('#history li')).toHaveLength(1);

    await press('Lasso');
    await drag([0.52, 0], [0.6, 0], [0.6, 1], [0.52, 1]);
    await page.selectOption('#action', 'flag');
    expect(await apply('settling')).toMatch(/^Flag: 2 points/);

    await page.getByRole('tab', { name: 'DO (mg/l)' }).click();
    await page.selectOption('#action', 'drift');
    await page.fill('#start', '2025-06-01 12:00');
    await page.fill('#end', '2025-06-01 15:00');
    await page.getByLabel('Reference', { exact: true }).fill('7,3');
    expect(await apply('calibration')).toMatch(/was removed/);
    await page.fill('#end', '2025-06-02');
    expect(await apply('calibration')).toMatch(/^Correct drift: 144 points/);

    await page.getByRole('tab', { name: 'pH' }).click();
    await page.selectOption('#action', 'limits');
    expect(await page.getByLabel('Suspect GrMax').inputValue()).toBe('9');
    expect(await texts('#legend button')).not.toContain('Gross range: suspect');
    await page.getByLabel('Suspect GrMax').fill('7.3');
    await apply('a soft-water site');
    expect(await texts('#legend button')).toContain('Gross range: suspect');

    const edits = await save();
    await press('Start over');
    expect(await texts('#history li')).toEqual([]);
    await page.setInputFiles('#file', edits);
    await page.getByText('Loaded 4 edits').waitFor();
    expect(await page.getByLabel('Suspect GrMax').inputValue()).toBe('7.3');

    const output = at('reviewed');
    expect(succeed(['sensor', 'apply', SONDE, '--edits', edits, '-o', output]).reviewers).toEqual(['Ada']);
    const data = cellsOf(`${output}/contdat.csv`);
    expect([data[61], Number(data[192][2])]).toEqual([['2025-06-01T20:00:00Z', '', '', ''], 7.3]);
    const log = cellsOf(`${output}/log.csv`).map((row) => [row[0], row[1], ...row.slice(3)].join());
    expect(log).toContain('1,Ada,remove,out of the water,Water_Temp_C,2025-06-01T20:00:00Z,value,31.5,');
    expect(log).toContain('2,Ada,flag,settling,Water_Temp_C,2025-06-01T20:15:00Z,flag,pass,suspect');
    expect(log.at(-1)).toBe('4,Ada,limits,a soft-water site,pH_SU,,Suspect GrMax,9,7.3');
  });

  test('zoom and pan move the period', async () => {
    await open(`${flagged}/review.html`);
    const period = async () => {
      await drawn();
      return [await page.inputValue('#from'), await page.inputValue('#to')].map((time) => time.slice(8, 13));
    };
    await showPeriod('2025-06-01 00:30', '2025-06-01 20:30');
    await press('Zoom');
    await drag([0.25, 0.5], [0.75, 0.5]);
    expect(await period()).toEqual(['01 05', '01 15']);
    await press('Pan');
    await drag([0.7, 0.5], [0.2, 0.5]);
    expect(await period()).toEqual(['01 10', '01 20']);
    await page.mouse.wheel(0, 5000);
    await expect.poll(period).toEqual(['31 23', '03 00']);
  });

  test('weather data are imputed and edited, and "met apply" writes what the page showed', async () => {
    const [folder, html] = [at('<b>two stations'), at('weather.html')];
    await met.save({ dataset: twoStations(at), output: folder });
    succeed(['met', 'review', folder, '-o', html]);
    // Notes the last view that the page is given of each series. Its script takes the preview once the data is unpacked.
    await page.addInitScript(() => {
      globalThis.seen = {};
      const Stream = DecompressionStream;
      globalThis.DecompressionStream = class extends Stream {
        constructor(format) {
          super(format);
          const { preview } = globalThis.reviewJob;
          const noting = (series, ...rest) =>
            Object.assign(globalThis.seen, { [series.id]: preview(series, ...rest) })[series.id];
          globalThis.reviewJob = { preview: noting };
        }
      };
    });
    await open(html);
    expect(await text('h1')).toBe('Review of <b>two stations');
    expect([await texts('[role=tab]'), await page.locator('#panels .plot').count()]).toEqual([['TA', 'SW_IN'], 2]);

    const lassoAll = () => drag([0, 0], [1, 0], [1, 1.1], [0, 1.1]);
    await press('Lasso');
    await press('T2');
    await lassoAll();
    expect(await text('#selected')).toBe('96 points selected');
    expect(await page.getByLabel('Knots').inputValue()).toBe('10');
    await page.getByLabel('Knots').fill('51');
    expect(await apply('gap')).toBe('Knots (k) should be at most 50.');
    await page.getByLabel('Knots').fill('12');
    await page.getByLabel('0 raw').uncheck();
    expect(await apply('gap')).toMatch(/^T1 at Darwin cannot be imputed by time: it has 0 values to go by/);
    await page.getByLabel('0 raw').check();
    await page.getByLabel('Method').selectOption('zero');
    expect(await apply('a slip')).toBe('Impute: 96 points of T1, of which 5 changed.');
    await press('Undo');
    expect(await texts('#legend button')).not.toContain('Zero');
    await lassoAll();
    await page.getByLabel('Method').selectOption('time');
    expect(await apply('gap')).toBe('Impute: 96 points of T1, of which 5 changed.');

    await page.selectOption('#action', 'remove');
    await drag([0.1, 0], [0.2, 0], [0.2, 1], [0.1, 1]);
    expect(await apply('door open')).toBe('Remove: 10 points of T1, of which 10 changed.');
    await press('T1');
    await press('T2');
    await lassoAll();
    await page.selectOption('#action', 'impute');
    await page.getByLabel('Method').selectOption('regn');
    await page.selectOption('[name=x]', 'T1');
    expect(await apply('twin')).toBe('Impute: 96 points of T2, of which 4 changed.');
    // The line of T2 was fitted without those ten, and must follow when they come back.
    await page.getByLabel('Take back').nth(1).click();
    await page.selectOption('#action', 'check');
    await apply('');
    expect(await texts('[role=tab]')).toEqual(['TA ✓', 'SW_IN']);
    await page.click('summary');
    await page.getByLabel('96 pairs at the same times').waitFor();

    const { output, changeCount, checked } = succeed(['met', 'apply', folder, '--edits', await save()]);
    expect(output).toMatch(/two stations_qc_by_Ada_on_\d{4}-\d\d-\d\d$/);
    expect([changeCount, checked]).toEqual([9, ['TA']]);
    const written = csvRows(`${output}/long.csv`).sort((a, b) => a.TIMESTAMP.localeCompare(b.TIMESTAMP));
    for (const name of ['T1', 'T2']) {
      const shown = await page.evaluate((id) => {
        const { values, states } = globalThis.seen[id];
        return [...values].map((value, row) => [value, Math.log2(states[row])]);
      }, `Darwin/${name}`);
      const rows = written.filter((row) => row.site === 'Darwin' && row.var_name === name);
      expect(rows.map(({ value, qc }) => [Number(value), Number(qc)])).toEqual(shown);
    }

    await page.setInputFiles('#file', 'fixtures/review/edits-version-1.json');
    await page.getByText('was made on other data').waitFor();
  });
});
