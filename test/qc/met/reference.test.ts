import { expect, test } from 'vitest';
import { met, processMet } from '../../../src/qc/index.js';
import { isNight } from '../../../src/qc/met/night.js';
import { conventionalName } from '../../../src/qc/met/steps/rename.js';
import { converterFor } from '../../../src/qc/met/units.js';
import { describeWith, readJson, scratchFolder, shared } from '../../support/tools.js';
import { collecting, column, csvRows, expectWithin, numberOf } from './support.js';

const at = scratchFolder();
const file = (name) => shared('met', name);
const [EXACT, SPLINE] = [1e-9, 1e-3];

function filesFor(name) {
  const folder = name.startsWith('edge/') ? 'edge/' : '';
  return { data: file(name), meta: file(`${folder}dt_meta.csv`), site: file(`${folder}dt_site.csv`) };
}

const build = (name, options = {}) => met.build({ ...filesFor(name), ...options });
const renamed = (name) => met.rename({ dataset: build(name), names: 'icos' });

/** Compares every cell. `source` names the expected column that stands for one of ours. */
function expectSeries({ times, columns }, name, source = {}) {
  const all = csvRows(file(name));
  const [time, ...others] = Object.keys(all[0]);
  const rows = all.toSorted((a, b) => Date.parse(a[time]) - Date.parse(b[time]));
  expect([...times]).toEqual(rows.map((row) => Date.parse(row[time])));
  expect([...columns.keys()].sort()).toEqual(
    others.filter((each) => !['site', 'wind_direction_vector'].includes(each)).sort(),
  );
  for (const [own, values] of columns)
    expectWithin(
      values,
      rows.map((row) => numberOf(row[source[own] ?? own])),
      EXACT,
    );
}

/** The points whose code is not 0, as "time name". */
function codedPoints(dataset, names) {
  const [{ data, qc }] = dataset.stations;
  const points = new Map();
  for (const name of names) {
    for (const [row, code] of qc.columns.get(name).entries()) {
      if (code !== 0) points.set(`${data.times[row]} ${name}`, { code, value: data.columns.get(name)[row] });
    }
  }
  return points;
}

const keyOf = (row) => `${Date.parse(row.TIMESTAMP)} ${row.var_name}`;

function expectImputed(points, expected) {
  expect([...points.keys()].sort()).toEqual(expected.map(keyOf).sort());
  expect(expected.map((row) => points.get(keyOf(row)).code)).toEqual(expected.map(({ qc }) => Number(qc)));
  for (const isSpline of [true, false]) {
    const rows = expected.filter(({ qc }) => (qc === '2') === isSpline);
    expectWithin(
      rows.map((row) => points.get(keyOf(row)).value),
      rows.map(({ value }) => numberOf(value)),
      isSpline ? SPLINE : EXACT,
    );
  }
}

describeWith(['shared'], 'the readers agree with metamet', () => {
  test.each(['toa5-bush', 'toa5-edge'])('%s', (name) => {
    expectSeries(met.readLogger({ path: file(`readers/${name}.dat`) })[0], `readers/${name}.expected.csv`);
  });

  test('old Campbell arrays, across New Year', () => {
    const arrays = met.readLogger({ path: file('readers/whim_met_2026_01_05.dat'), dld: file('readers/whim.dld') });
    expect(arrays.map(({ id }) => id)).toEqual([227, 120]);
    for (const array of arrays) expectSeries(array, `readers/whim.expected-table-${array.id}.csv`);
  });

  test('BADC-CSV', () => {
    const { notices, onNotice } = collecting();
    expectSeries(
      met.readLogger({ path: file('readers/badc-amo.csv'), format: 'badc', onNotice })[0],
      'readers/badc-amo.expected.csv',
    );
    expect(notices).toEqual([]);
  });

  test('names, of which those of ERA5 clash', () => {
    const dataset = build('readers/toa5-bush.dat');
    expect(dataset.stations[0].id).toBe('UK-BUC');
    expectSeries(renamed('readers/toa5-bush.dat').stations[0].data, 'readers/toa5-bush.expected-icos.csv');
    const names = dataset.stations[0].meta.map((row) => ({
      name_dt: row.name_dt,
      icos: conventionalName(row, 'icos'),
      era5: conventionalName(row, 'era5'),
    }));
    expect(names).toEqual(csvRows(file('readers/toa5-bush.expected-names.csv')));
    expect(() => met.rename({ dataset })).toThrow(
      /AURN_O3_4_1_1_Avg and AURN_NOx_4_1_1_Avg and .* share the name t2m_4_1_1/,
    );
  });
});

describeWith(['shared'], 'Auchencorth agrees with metamet', () => {
  const minutes = (name) => build(`amo/UK-AMo_BM_${name}.dat`);
  const halfHours = (name) => met.average({ dataset: minutes(name) });

  test('range QC over earlier codes', () => {
    const { codes, onNotice } = collecting();
    const dataset = build('amo/UK-AMO_BM_dt_2026.csv', { qc: file('amo/UK-AMO_BM_qc_2026.csv') });
    expect(dataset.stations[0].qc?.validators[0]).toBe('plevy');
    const [before, after] = [dataset, met.applyQc({ dataset, onNotice })].map((each) =>
      met.summarise({ dataset: each }),
    );
    const expected = csvRows(file('amo/expected-2026-qc-summary.csv'));
    expect(after.map(({ variable }) => variable)).toEqual(expected.map((row) => row.var_name));
    expectWithin(
      after.flatMap((each, i) => [
        each.count + each.missingCount,
        each.methodCounts.missing ?? 0,
        each.mean,
        before[i].missingCount,
      ]),
      expected.flatMap((row) => [row.n, row.n_qc1, row.mean_after, row.n_missing_before].map(numberOf)),
      EXACT,
    );
    expect(codes()).toContain('codes-lost');
  });

  test('averages', () => {
    expectSeries(halfHours('20250822_L03_F02').stations[0].data, 'amo/expected-L03-30min.csv');
    const starts = met.average({ dataset: minutes('20250822_L03_F02'), interval: '5 min', label: 'start' });
    expectSeries(starts.stations[0].data, 'amo/expected-L03-5min-start.csv');
  });

  test.each([
    ['columns', '20250822_L04_F01'],
    ['rows', '20260126_L03_F02'],
  ])('a join of %s', (kind, second) => {
    const joined = met.join({ datasets: ['20250822_L03_F02', second].map(halfHours) });
    expectSeries(joined.stations[0].data, `amo/expected-join-${kind}.csv`);
  });
});

describeWith(['shared'], 'the whole workflow agrees with metamet', () => {
  const referenced = (site) => met.addEra5({ dataset: renamed(`${site}/obs.csv`), era5: file(`${site}/era5.csv`) });

  test.each([
    ['whim', '1hour'],
    ['whim', '3hour'],
    ['whim', '1day'],
    ['edge', '1hour'],
    ['edge', '2hour'],
  ])('%s averaged over %s', (site, interval) => {
    const { stations } = met.average({ dataset: renamed(`${site}/obs.csv`), interval, fill: true });
    expectSeries(stations[0].data, `${site}/expected-average-${interval}.csv`, { WD_1_1_1: 'wind_direction_vector' });
  });

  test.each(['whim', 'edge'])('%s: the reference and range QC', (site) => {
    const dataset = met.applyQc({ dataset: referenced(site) });
    expectSeries(dataset.stations[0].ref as never, `${site}/expected-ref.csv`);
    const points = codedPoints(dataset, dataset.stations[0].data.columns.keys());
    expect([...points.keys()].sort()).toEqual(
      csvRows(file(`${site}/expected-qc1.csv`))
        .map(keyOf)
        .sort(),
    );
  });

  test.each([
    ['whim', 10],
    ['edge', 8],
  ])('%s: all %i runs of imputation', (site, runCount) => {
    const checked = met.applyQc({ dataset: referenced(site) });
    const [runs, expected] = [readJson(file(`${site}/impute-runs.json`)), csvRows(file(`${site}/expected-impute.csv`))];
    const fits = csvRows(file(`${site}/expected-spline-fits.csv`));
    expect(runs.length).toBe(runCount);
    for (const { run, method, variable, ...others } of runs) {
      const choice = method === 'metadata' ? {} : { method, variables: [variable] };
      const { dataset, imputations } = met.impute({ dataset: checked, ...choice, ...others });
      const ofRun = (row) => Number(row.run) === run;
      expectImputed(
        codedPoints(
          dataset,
          imputations.map((each) => each.variable),
        ),
        expected.filter(ofRun),
      );
      for (const fit of fits.filter(ofRun)) {
        const spline = imputations.find((each) => each.variable === fit.var_name)?.spline;
        expect(spline).toMatchObject({ n: Number(fit.n), k: Number(fit.k) });
        // mgcv stops its search early, so ours is no worse.
        expect(spline?.gcv).toBeLessThanOrEqual(Number(fit.gcv) * (1 + EXACT));
        expect(spline?.gcv).toBeGreaterThan(Number(fit.gcv) * (1 - 1e-4));
      }
    }
  });

  test.each(['whim', 'edge'])('%s: process writes long.csv', async (site) => {
    const output = at(site);
    const { dataset } = await processMet({
      ...filesFor(`${site}/obs.csv`),
      era5: file(`${site}/era5.csv`),
      names: 'icos',
      output,
    });
    const rows = csvRows(`${output}/long.csv`);
    expect(Object.keys(rows[0])).toEqual(['TIMESTAMP', 'var_name', 'value', 'qc']);
    expect(rows.length).toBe(column(dataset, 'TA_1_1_1').length * dataset.stations[0].data.columns.size);
    const points = rows
      .filter(({ qc }) => qc !== '0')
      .map((row) => [keyOf(row), { code: Number(row.qc), value: numberOf(row.value) }] as const);
    expectImputed(
      new Map(points),
      csvRows(file(`${site}/expected-impute.csv`)).filter(({ run }) => run === '1'),
    );
  });

  test('a join with overlaps', () => {
    const joined = met.join({ datasets: [build('edge/join-a.csv'), build('edge/join-b.csv')] });
    expect(joined.timeName).toBe('Stamp');
    expectSeries(joined.stations[0].data, 'edge/expected-join.csv');
  });

  test('night, as openair has it', () => {
    const rows = csvRows(file('edge/expected-night.csv'));
    const found = rows.map(({ time, lat, lon }) => Number(isNight(Date.parse(time), Number(lat), Number(lon))));
    expect(found).toEqual(rows.map(({ night }) => Number(night)));
  });

  test('units, as UDUNITS has them', () => {
    const rows = csvRows(file('edge/expected-units.csv'));
    const found = rows.map(({ from, to, value }) => converterFor(from, to)?.(Number(value)));
    expectWithin(
      found,
      rows.map(({ expected }) => Number(expected)),
      EXACT,
    );
  });

  test('every unit of the metadata is known', () => {
    const rows = csvRows(file('dt_meta.csv'));
    const units = new Set(rows.flatMap((row) => [row.units_local, row.units_era5, row.units_icos]));
    expect([...units].filter((unit) => unit && unit !== 'NA' && !converterFor(unit, ` ${unit}`))).toEqual([]);
  });
});
