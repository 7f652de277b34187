// Against MassWateR 2.2.0.
import { expect, test } from 'vitest';
import { ACCURACY_HEADINGS } from '../../../src/qc/water/accuracy.js';
import { checkWater, findWaterOutliers, readWater } from '../../../src/qc/water/exports.js';
import { PARAMETERS } from '../../../src/qc/water/parameters.js';
import { RESULT_HEADINGS } from '../../../src/qc/water/results.js';
import { describeWith, readJson, scratchFolder, shared } from '../../support/tools.js';
import { readCsv } from './support.js';

const at = scratchFolder();
const reference = (...parts) => shared('water-outliers', ...parts);
const CASES = [
  ['example', 'ExampleResults.xlsx', 'ExampleDQOAccuracy.xlsx', 30],
  ['edge', 'results.xlsx', 'accuracy.xlsx', 19],
  ['edge', 'results.csv', 'accuracy.csv', 19],
];

/** Text must be the same, and numbers within 1e-12 of their size. */
function expectRows(found, expected) {
  const isNear = (value, cell) => value !== '' && cell !== '' && Math.abs(value - cell) <= 1e-12 * Math.abs(cell);
  const aligned = found.map((row, index) => {
    const cells = Object.entries(expected[index] ?? {}).map(([name, cell]) => {
      const value = row[name] ?? '';
      return [name, isNear(value, cell) ? cell : String(value)];
    });
    return Object.fromEntries(cells);
  });
  expect(aligned).toEqual(expected);
}

const headed = (rows, headings) =>
  rows.map((row) => Object.fromEntries(Object.entries(headings).map(([key, heading]) => [heading, row[key]])));

describeWith(['shared'], 'water samples against the reference', () => {
  test('the parameters are the 46 of the original', () => {
    const expected = readCsv(reference('parameters.csv')).map(({ name, wqx_name, units, group }) => ({
      name,
      wqxName: wqx_name,
      units: units
        .split(/, ?/)
        .filter(Boolean)
        .map((unit) => unit.replace('blank', '')),
      group,
    }));
    expect(PARAMETERS).toEqual(expected);
  });

  test('each faulty file fails the one check that it should, in the same places', async () => {
    const cases = readJson(reference('checks', 'expected.json'));
    expect(cases).toHaveLength(32);
    for (const { file, accepted, error, warnings } of cases) {
      const [checked] = await checkWater({ [file.split('-')[0]]: reference('checks', file) });
      const withStatus = (wanted, expected) =>
        checked.checks
          .filter(({ status }) => status === wanted)
          .map(({ id, items }, index) =>
            expected[index]?.rows
              ? { check: id, rows: items.flatMap(({ records }) => records).sort() }
              : { check: id, items: items.map(({ name }) => name).join(', ') },
          );
      const errors = error ? [error] : [];
      const found = {
        file,
        accepted: checked.accepted,
        errors: withStatus('error', errors),
        warnings: withStatus('warning', warnings),
      };
      expect(found).toEqual({ file, accepted, errors, warnings });
    }
  });

  for (const [folder, results, accuracy, runCount] of CASES) {
    const paths = { results: reference(folder, results), accuracy: reference(folder, accuracy) };
    const expected = (name) => readCsv(reference(folder, `expected-${name}.csv`));

    test(`${folder}/${results}: the checks and the tidied files`, async () => {
      const checks = (await checkWater(paths)).flatMap((file) => file.checks);
      expect(checks).toHaveLength(16 + 12);
      expect(checks.filter(({ status }) => status !== 'passed').map(({ id }) => id)).toEqual(
        folder === 'edge' ? ['R9'] : [],
      );
      const data = await readWater(paths);
      expectRows(headed(data.results.rows, RESULT_HEADINGS), expected('results-parsed'));
      expectRows(headed(data.accuracy.rows, ACCURACY_HEADINGS), expected('accuracy-parsed'));
    });

    test(`${folder}/${results}: the values of every parameter`, async () => {
      const output = at('*');
      await findWaterOutliers({ ...paths, group: 'month', plots: false, output });
      expectRows(readCsv(`${output}/values.csv`), expected('values'));
    });

    test(`${folder}/${results}: the outliers and boxes of every run`, async () => {
      const data = await readWater(paths);
      const runs = readCsv(reference(folder, 'runs.csv'));
      expect(runs).toHaveLength(runCount);
      for (const { run, param, group, yscl, from, to, log, n_outliers, n_values } of runs) {
        const output = at('*');
        const period = from ? { from, to } : {};
        const { parameters } = await findWaterOutliers({
          ...data,
          param,
          group,
          yscl,
          ...period,
          plots: false,
          output,
        });
        const [{ isLog, outliers, values }] = parameters;
        expect([run, isLog, outliers.length, values.length].map(String)).toEqual([run, log, n_outliers, n_values]);
        for (const name of ['outliers', 'boxes']) {
          const written = readCsv(`${output}/${name}.csv`).map((row) => ({ ...row, run }));
          expectRows(
            written,
            expected(name).filter((row) => row.run === run),
          );
        }
      }
    });
  }
});
