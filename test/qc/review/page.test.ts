import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { readEdits, stepsToReplay } from '../../../src/qc/review/edits-file.js';
import { MARGIN } from '../../../src/qc/review/page/frame.js';
import { renderReview } from '../../../src/qc/review/render.js';
import { describeWith, scratchFolder, succeed, tool } from '../../support/tools.js';
import { cellsOf, LIMITS, SONDE } from '../sensor/support.js';
import { stationsReview } from './stations.js';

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

  test('sites, replicates and imputations, with no script of the job', async () => {
    const review = stationsReview();
    await open(at('stations.html', renderReview(review)));
    expect(await text('h1')).toBe(review.title);
    expect([await texts('[role=tab]'), await page.locator('#panels .plot').count()]).toEqual([['TA', 'RH'], 2]);

    await press('TA_2');
    await drag([0, 0], [1, 1.1]);
    expect(await text('#selected')).toBe('96 points selected');
    await page.getByLabel('k', { exact: true }).fill('51');
    expect(await apply('gap')).toBe('k should be at most 50.');
    await page.getByLabel('Method').selectOption('regn');
    await apply('gap');
    // Raw values were protected, so only the gap has changed its state.
    await press('Regression');
    await drag([0, 0], [1, 1.1]);
    expect(await text('#selected')).toBe('92 points selected');

    await page.selectOption('#action', 'check');
    await apply('');
    expect(await texts('[role=tab]')).toEqual(['TA ✓', 'RH']);
    await page.click('summary');
    await page.getByLabel('92 pairs at the same times').waitFor();

    const path = await save();
    const [imputed, checked] = stepsToReplay(path, readEdits(path, 'stations'), review);
    expect([...imputed.keys(), checked.size]).toEqual(['Moor/TA_1', 4]);
    expect(imputed.get('Moor/TA_1').edit.fields).toEqual({ method: 'regn', keep: ['raw'], x: 'RH_1' });

    await page.setInputFiles('#file', 'fixtures/review/edits-version-1.json');
    await page.getByText('was made on other data').waitFor();
  });
});
