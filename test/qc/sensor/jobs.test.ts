import { existsSync, readFileSync } from 'node:fs';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { applySensorEdits, correctSensorDrift, flagSensor, readSensorData } from '../../../src/qc/index.js';
import { flagChart } from '../../../src/qc/sensor/charts.js';
import { flagReadings } from '../../../src/qc/sensor/flags.js';
import { SENSOR_PARAMETERS } from '../../../src/qc/sensor/parameters.js';
import { Zone } from '../../../src/table/zone.js';
import { describeWith, readJson, scratchFolder, tool } from '../../support/tools.js';
import { cellsOf, heeding, LIMITS, SONDE, textOf } from './support.js';

const at = scratchFolder();
const EDITS = 'fixtures/review/edits-version-1.json';
const steady = at(
  'steady.csv',
  `DateTime,pH_SU\n${[7, 7, '', 7, 7].map((pH, i) => `2024-06-01 0${i}:00,${pH}\n`).join('')}`,
);
const drift = { data: steady, param: 'pH_SU', ref: 8, from: '2024-06-01', to: '2024-06-01' };

test('one parameter is flagged by either spelling, and an absent or unknown one is refused', async () => {
  const options = { data: SONDE, dqo: LIMITS, output: at('one') };
  await expect(flagSensor({ ...options, param: 'TDS_mg_l' })).rejects.toThrow(/has no TDS_mg_l/);
  await expect(flagSensor({ ...options, param: 'DO_mgl' })).rejects.toThrow(/did you mean DO_mg_l/);
  await expect(flagSensor({ ...options, rules: 'old' })).rejects.toThrow(/rules should be current or legacy/);
  expect(existsSync(options.output)).toBe(false);
  const overlay = at('*.csv', 'when,<Flow>\n2025-06-01 12:00,3\n2025-06-01 06:00,5\n');
  const { parameters, outputs } = await flagSensor({ ...options, param: 'Water Temp_C', overlay });
  expect(parameters).toMatchObject([{ parameter: 'Water_Temp_C', values: 192, tests: { gross: { fail: 1 } } }]);
  expect(textOf(outputs[1])).toContain('&lt;Flow&gt;');
  await expect(flagSensor(options)).rejects.toThrow(/--overwrite/);
});

test('flags.csv reads back as data, unless rows are gone', async () => {
  const [flags] = (await flagSensor({ data: SONDE, dqo: LIMITS, output: at('*') })).outputs;
  expect({ ...(await readSensorData({ data: flags })), path: SONDE }).toEqual(await readSensorData({ data: SONDE }));
  const cut = at('*.csv', textOf(flags).replace(/pH_SU.*\n/, ''));
  await expect(readSensorData({ data: cut })).rejects.toThrow(/"pH_SU" has other times/);
});

test('the plot of a long series is bounded', () => {
  const times = Float64Array.from({ length: 100_000 }, (_, i) => 60_000 * i);
  const values = times.map((time) => Math.sin(time));
  const flags = flagReadings({ times, values }, { Fail: { GrMax: 0, Spike: 0.01 } }, 'current');
  const { spec } = flagChart(times, { name: 'x', parameter: SENSOR_PARAMETERS[0], values, flags }, new Zone('UTC'));
  expect(JSON.stringify(spec).match(/"time":/g).length).toBeLessThan(2100);
});

test('corrections stack, by their log or on the corrected data', async () => {
  const [first, byLog, onData] = [at('*'), at('*'), at('*')];
  await correctSensorDrift({ ...drift, output: first, zip: true });
  expect(cellsOf(`${first}/contdat.csv`).map((row) => row[1])).toEqual(['pH_SU', '7', '7.25', '', '7.75', '8']);
  const second = { ...drift, ref: 7, from: '2024-06-01 03:00' };
  await correctSensorDrift({ ...second, corrections: `${first}/corrections.csv`, output: byLog });
  const workbook = at('*.xlsx', unzipSync(readFileSync(`${first}/export.zip`))['contdat.xlsx']);
  await correctSensorDrift({ ...second, data: workbook, output: onData });
  expect(textOf(`${onData}/contdat.csv`)).toBe(textOf(`${byLog}/contdat.csv`));
  expect(cellsOf(`${byLog}/corrections.csv`)).toEqual([
    ['Parameter', 'drift_start', 'drift_end', 'cal_ref', 'cal_check', 'drift_applied'],
    ['pH_SU', '2024-06-01T05:00:00Z', '2024-06-02T04:59:59Z', '8', '7', '1'],
    ['pH_SU', '2024-06-01T08:00:00Z', '2024-06-02T04:59:59Z', '7', '8', '-1'],
  ]);
});

test('a window that ends in a gap is refused, and one without a ramp changes nothing', async () => {
  await expect(correctSensorDrift({ ...drift, to: '2024-06-01 02:00', output: at('*') })).rejects.toThrow(
    /no value at/,
  );
  const options = heeding({ ...drift, to: '2024-06-01 00:30', output: at('*') });
  expect((await correctSensorDrift(options)).corrections).toEqual([]);
  expect(options.codes).toContain('no-drift-window');
  const [before, after] = [steady, `${options.output}/contdat.csv`].map((data) => readSensorData({ data }));
  expect((await after).series).toEqual((await before).series);
});

test('the tables of a review resume it, and holes do not alter the flags', async () => {
  const [reviewed, resumed] = [at('*'), at('*')];
  const result = await applySensorEdits({ data: SONDE, edits: EDITS, output: reviewed });
  expect(result).toMatchObject({ editCount: 4, removedCount: 3, flaggedCount: 2, correctionCount: 1 });
  const [data, dqo, removed] = ['contdat', 'dqodat', 'removed'].map((name) => `${reviewed}/${name}.csv`);
  await flagSensor({ data, dqo, removed, output: resumed });
  const flagsIn = (folder) => cellsOf(`${folder}/flags.csv`).map((row) => row.slice(3, 7));
  expect(flagsIn(resumed)).toEqual(flagsIn(reviewed));
  expect(cellsOf(removed)[1]).toEqual([
    'Water_Temp_C',
    '2025-06-01T20:00:00Z',
    '31.5',
    'fail',
    'fail',
    'suspect',
    'pass',
  ]);
  await expect(flagSensor({ data: steady, dqo, removed, output: at('*') })).rejects.toThrow(/row 2/);
});

test('edits are refused on other data, and when they are damaged', async () => {
  const apply = (change, data = SONDE) => {
    const saved = readJson(EDITS);
    change(saved);
    return applySensorEdits({ data, edits: at('*.json', JSON.stringify(saved)), output: at('*') });
  };
  await expect(apply(() => {}, at('*.csv', textOf(SONDE).replace('31.5', '31.4')))).rejects.toThrow(/other data/);
  for (const [change, message] of [
    [(saved) => Object.assign(saved, { version: 2 }), /Upgrade landsift/],
    [(saved) => Object.assign(saved, { job: 'met' }), /landsift met apply/],
    [({ settings }) => Object.assign(settings, { rules: 'old' }), /settings/],
    [({ edits }) => Object.assign(edits[0], { by: ' ' }), /edits\[0\].by should name the reviewer/],
    [({ edits }) => Object.assign(edits[0], { action: 'burn' }), /edit 1: there is no action "burn"/],
    [({ edits }) => Object.assign(edits[1].fields, { level: 'bad' }), /edit 2: Level should be one of/],
    [({ edits }) => edits[0].targets[0].spans[0].fill('2025-06-01T20:01:00Z'), /no row at/],
  ])
    await expect(apply(change)).rejects.toThrow(message);
});

describeWith(['gdal'], 'with GDAL', () => {
  test('an exported workbook opens in another reader', async () => {
    const output = at('*');
    await correctSensorDrift({ ...drift, output, zip: true });
    const workbook = at('*.xlsx', unzipSync(readFileSync(`${output}/export.zip`))['contdat.xlsx']);
    const lines = tool('ogr2ogr', '-f', 'CSV', '/vsistdout/', workbook).split('\n');
    expect(lines.slice(2, 4)).toEqual(['2024-06-01 01:00:00,7.25', '2024-06-01 02:00:00,']);
  });
});
