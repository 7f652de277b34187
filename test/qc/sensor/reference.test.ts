import { expect, test } from 'vitest';
import {
  checkSensor,
  correctSensorDrift,
  flagSensor,
  readSensorData,
  SENSOR_PARAMETERS,
} from '../../../src/qc/index.js';
import { readLimitsFile } from '../../../src/qc/sensor/limits-file.js';
import { limitsRows } from '../../../src/qc/sensor/tables.js';
import { readTable } from '../../../src/table/read-table.js';
import { formatTime } from '../../../src/table/time-cells.js';
import { csvLine } from '../../../src/table/write-csv.js';
import { describeWith, readJson, scratchFolder, shared } from '../../support/tools.js';
import { cellsOf, textOf } from './support.js';

const at = scratchFolder();
const reference = (name) => shared('sensor-qc', name);

describeWith(['shared'], 'as AquaSensR', () => {
  test('the 36 parameters', () => {
    const expected = readTable(reference('parameters.csv')).rows.map(({ cells }) => cells);
    expect(SENSOR_PARAMETERS.map(Object.values)).toEqual(expected);
  });

  test.each(['1.csv', '2.csv', '1.xlsx', '2.xlsx'])('reads ExampleCont%s', async (name) => {
    const { times, series } = await readSensorData({ data: reference(`example/ExampleCont${name}`) });
    const rows = Array.from(times, (time, row) => [formatTime(time), ...series.map(({ values }) => values[row])]);
    const header = ['DateTime', ...series.map((each) => each.name)];
    expect([header, ...rows].map(csvLine).join('')).toBe(textOf(reference('example/expected-parsed.csv')));
  });

  test('reads the limits', () => {
    const { limits } = readLimitsFile(reference('example/ExampleDQO.xlsx'), {});
    const text = [...limitsRows(limits, [], 'current')].map(csvLine).join('');
    expect(text).toBe(textOf(reference('example/expected-dqo.csv')));
  });

  const legacy = { rules: 'legacy' };
  const legacyFlags = 'example-legacy/expected-flags-legacy.csv';
  test.each([
    ['example/ExampleCont1.xlsx', 'example/ExampleDQO.xlsx', 'example/expected-flags.csv', {}],
    ['example-legacy/ExampleCont1.xlsx', 'example-legacy/ExampleDQO.xlsx', legacyFlags, legacy],
    ['example-legacy/ExampleCont2.xlsx', 'example-legacy/ExampleDQO.xlsx', legacyFlags, legacy],
    ...['csv', 'xlsx'].flatMap((form) => [
      ['edge/week-cont.csv', `edge/week-dqo.${form}`, 'edge/week-expected-flags.csv', {}],
      ['edge/bounds-cont.csv', `edge/bounds-dqo.${form}`, 'edge/bounds-expected-flags.csv', { tz: 'UTC' }],
      ['edge/legacy-cont.xlsx', `edge/legacy-dqo.${form}`, 'edge/legacy-expected-flags.csv', legacy],
    ]),
  ])('flags %s by %s', async (data, dqo, expected, options) => {
    const { outputs } = await flagSensor({ data: reference(data), dqo: reference(dqo), output: at('*'), ...options });
    expect(textOf(outputs[0])).toBe(textOf(reference(expected)));
  });

  test.each([
    [
      'example/ExampleCont1.csv',
      'example/expected-drift.csv',
      'Water_Temp_C',
      26,
      '2024-08-14 14:30',
      '2024-08-14 16:00',
    ],
    ['edge/week-cont.csv', 'edge/week-expected-drift.csv', 'DO_mg_l', 7.5, '2025-06-02 12:00', '2025-06-06 00:00'],
  ])('corrects drift in %s', async (data, expected, param, ref, from, to) => {
    const output = at('*');
    await correctSensorDrift({ data: reference(data), param, ref, from, to, output });
    const [found, wanted] = [cellsOf(`${output}/drift.csv`), cellsOf(reference(expected))];
    const exactPart = (rows) => rows.map(([time, original, corrected]) => [time, original, corrected === '']);
    expect([found[0], exactPart(found)]).toEqual([wanted[0], exactPart(wanted)]);
    const errors = wanted.slice(1).map((row, i) => Math.abs(row[2] - found[i + 1][2]));
    expect(Math.max(...errors)).toBeLessThanOrEqual(1e-12);
  });

  test('every case of the checks', async () => {
    const itemText = ({ name, records }, id) => {
      if (id === 'numeric' || id === 'missing-values') return `${name} (${records.join(', ')})`;
      return name ?? records.join(', ');
    };
    const told = ({ id, items }) => ({
      check: id,
      items: items.map((item) => itemText(item, id)).join(/numeric|missing/.test(id) ? '; ' : ', ') || null,
    });
    const cases = readJson(reference('checks/expected.json'));
    expect(cases).toHaveLength(22);
    for (const { utc, ...expected } of cases) {
      const { file, rules } = expected;
      const options = { [file.startsWith('dqo') ? 'dqo' : 'data']: reference(`checks/${file}`), rules };
      const [{ accepted, checks }] = await checkSensor(options);
      const [error = null] = checks.filter(({ status }) => status === 'error').map(told);
      const warnings = checks.filter(({ status }) => status === 'warning').map(told);
      if (file === 'cont-ok-ambiguous.csv') expected.warnings.push({ check: 'date-format', items: null });
      expect({ file, rules, accepted, error, warnings }).toEqual(expected);
      if (utc) expect(Array.from((await readSensorData(options)).times, formatTime)).toEqual(utc);
    }
  });
});
