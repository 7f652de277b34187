import { describe, expect, test } from 'vitest';
import { fitSmoothingSpline } from '../../../src/math/smoothing-spline.js';
import { met } from '../../../src/qc/index.js';
import { converterFor } from '../../../src/qc/met/units.js';
import { scratchFolder } from '../../support/tools.js';
import { builder, clocks, collecting, column, ERA5, expectWithin, STATION } from './support.js';

const at = scratchFolder();
const made = builder(at);
const NA = Number.NaN;
const timeAt = (clock) => Date.parse(`2024-01-01T${clock}Z`);
const era5File = (header, rows) => at('*.csv', `time,${header}\n${rows.map((row) => `2024-01-01T${row}\n`).join('')}`);

describe('names and units', () => {
  const station = met.applyQc({ dataset: met.addEra5({ dataset: met.build(STATION), era5: ERA5 }) });

  test('renaming reaches every table and changes no value', () => {
    const renamed = met.rename({ dataset: station, names: 'icos' });
    for (const layer of ['data', 'raw', 'qc', 'ref'])
      expect(column(renamed, 'PA_1_1_1', layer)).toEqual(column(station, 'Baro', layer));
    expect([renamed.timeName, met.rename({ dataset: renamed }).timeName]).toEqual(['TIMESTAMP', 'time']);
    expect(() => met.rename({ dataset: station, names: 'wmo' })).toThrow(/one of era5, icos/);
  });

  test('conversion takes the range and the observations along, but not the reference, and happens once', () => {
    const converted = met.convertUnits({
      dataset: met.convertUnits({ dataset: station, units: 'icos' }),
      units: 'icos',
    });
    expectWithin(
      ['data', 'raw', 'ref'].map((layer) => column(converted, 'Baro', layer)[0]),
      [98.22, 98.22, 98.529],
      1e-12,
    );
    expect(converted.stations[0].meta.at(-1)).toMatchObject({ units_dt: 'kPa', range_min: '85', range_max: '110' });
    expect(() => met.convertUnits({ dataset: station, units: 'm', variables: ['TA'] })).toThrow(
      /AirT at HILL \(degC and m measure different things\), AirT2/,
    );
  });

  test('other spellings of a unit are known', () => {
    for (const unit of ['W m-2', 'W/m2', 'W m**-2', 'W/m²', 'J/s/m^2'])
      expect(converterFor(unit, 'W / m^2')?.(3)).toBe(3);
    expect([converterFor('degree', '1'), converterFor('furlong', 'm')]).toEqual([undefined, undefined]);
  });

  test('a rate goes by the commonest step, and is made once', () => {
    const rates = met.toRates({
      dataset: made('P', ['00:00,6', '00:30,6', '00:40,12', '00:50,'], ['P,precipitation,mm,0,60']),
    });
    expect(column(rates, 'P')).toEqual([0.01, 0.01, 0.02, NA]);
    expect(rates.stations[0].meta[1]).toMatchObject({ units_dt: 'mm/s', range_max: '0.1' });
    expect(() => met.toRates({ dataset: rates })).toThrow(/Already a rate/);
  });
});

describe('rows', () => {
  const dataset = met.applyQc({ dataset: made('T', ['00:00,1', '00:10,2', '00:20,3', '00:45,4', '01:00,5'], ['T']) });

  test('padding keeps a row that is off the grid', () => {
    const padded = met.pad({ dataset });
    expect(clocks(padded.stations[0].data)).toEqual([
      '00:00',
      '00:10',
      '00:20',
      '00:30',
      '00:40',
      '00:45',
      '00:50',
      '01:00',
    ]);
    expect(column(padded, 'T', 'qc')).toEqual([0, 0, 0, 1, 1, 0, 1, 0]);
    expect(() => met.pad({ dataset, step: 'soon' })).toThrow(/--step/);
  });

  test('a grid beyond the limit is refused', () => {
    const data = at('*.csv', 'time,T\n2024-01-01 00:00,1\n2024-01-01 00:01,1\n2204-01-01 00:02,1\n');
    expect(() => met.pad({ dataset: made('T', [], ['T'], { data }) })).toThrow(/limit is 5,000,000/);
  });

  test('gaps come with their lengths', () => {
    expect(met.findGaps({ dataset }).map(({ time, seconds }) => [time, seconds])).toEqual([
      [timeAt('00:45'), 1500],
      [timeAt('01:00'), 900],
    ]);
  });

  test('a subset includes both ends, in every table', () => {
    const whole = met.applyQc({ dataset: met.addEra5({ dataset: met.build(STATION), era5: ERA5 }) });
    const [part] = met.subset({ dataset: whole, from: '2024-06-13 23:00', to: '2024-06-13' }).stations;
    for (const layer of ['data', 'raw', 'qc', 'ref']) expect(clocks(part[layer])).toEqual(['23:00', '23:30']);
    expect(column(met.subset({ dataset, from: '2024-01-01 00:10', to: '2024-01-01 00:20' }), 'T')).toEqual([2, 3]);
    expect(() => met.subset({ dataset, from: '2025-01-01' })).toThrow(/A runs from 2024-01-01T00:00:00Z/);
  });
});

describe('averaging', () => {
  const dataset = made(
    'P',
    ['00:00,1', '00:15,2', '00:30,4', '01:30,8', '01:45,16', '02:00,32'],
    ['P,precipitation,mm'],
  );

  test.each([
    [{}, [1.5, 4, NA, 12]],
    [{ fill: true }, [1.5, 4, 12, 12]],
    [{ sumRain: true }, [3, 4, NA, 24]],
    [{ closed: 'right' }, [1, 3, NA, 8, 24]],
    [{ label: 'start' }, [1.5, 4, NA, 12, 32]],
  ])('with %o', (options, expected) => {
    expect(column(met.average({ dataset, ...(options as object) }), 'P')).toEqual(expected);
  });

  test('filled values are not observations', () => {
    const filled = met.average({ dataset: met.applyQc({ dataset }), fill: true });
    expect([column(filled, 'P', 'raw')[2], column(filled, 'P', 'qc')[2]]).toEqual([NA, 1]);
  });

  test('wind without a speed is a mean of unit vectors', () => {
    const winds = made('D', ['00:00,350', '00:10,30', '00:30,0'], ['D,wind direction']);
    expectWithin(column(met.average({ dataset: winds }), 'D'), [10], 1e-9);
  });

  test('codes take the commonest, the larger on a tie, and the reference its median', () => {
    const table = (cells) =>
      at('*.csv', `time,T,validator\n${cells.map((cell, i) => `2024-01-01 00:0${i},${cell},Ann\n`).join('')}`);
    const options = {
      data: table([1, 1, 1, 1, 1, 1]),
      qc: table([0, 0, 7, 7, 2, 0]),
      reference: table([1, 2, 3, 4, 100, 0]),
    };
    const averaged = met.average({ dataset: made('T', [], ['T'], options), interval: '5 min' });
    expect([column(averaged, 'T', 'qc'), column(averaged, 'T', 'ref'), averaged.stations[0].qc?.validators]).toEqual([
      [7],
      [3],
      [''],
    ]);
  });
});

describe('joining', () => {
  const first = met.applyQc({ dataset: made('T', ['00:10,99', '00:00,1'], ['T,,degC,0,50']) });

  test('keeps codes that only the first has, and its observations', () => {
    const joined = met.join({ datasets: [first, made('U', ['00:20,3'], ['U'])] });
    expect(['data', 'raw', 'qc'].map((layer) => column(joined, 'T', layer))).toEqual([
      [1, NA, NA],
      [1, 99, NA],
      [0, 1, NA],
    ]);
  });

  test('warns when a value fills a gap that is coded as missing', () => {
    const { codes, onNotice } = collecting();
    met.join({ datasets: [first, made('T', ['00:10,3'], ['T'])], onNotice });
    expect(codes()).toEqual(['codes-outdated']);
  });

  test('stacks sites, each with its own range', () => {
    const stacked = met.applyQc({
      dataset: met.join({ datasets: [made('T', ['00:00,1', '00:10,-9'], ['T,,degC,,0.5'], {}, 'B'), first] }),
    });
    expect(stacked.stations.map(({ id }, site) => [id, column(stacked, 'T', 'data', site)])).toEqual([
      ['A', [1, NA]],
      ['B', [NA, -9]],
    ]);
  });

  test('refuses one variable in two units', () => {
    expect(() => met.join({ datasets: [first, made('T', ['00:20,3'], ['T,,K'])] })).toThrow(
      /T at A is in degC and in K/,
    );
  });
});

describe('ERA5', () => {
  const era5 = era5File('t2m,tp', ['00:00,10,0', '01:00,11,3.6', '02:00,12,7.2', '03:00,13,0', '04:00,14,0']);
  const referenceAt = (times, options = {}) =>
    column(
      met.addEra5({
        dataset: made(
          'T',
          times.map((time) => `${time},1`),
          ['T,,,,,,t2m'],
        ),
        era5,
        ...options,
      }),
      'T',
      'ref',
    );

  test('is matched, averaged or carried forward', () => {
    expect(referenceAt(['01:00', '02:00', '04:00'])).toEqual([11, 12, 13, 14]);
    expect(referenceAt(['00:00', '02:00', '04:00'])).toEqual([NA, 10.5, 12.5]);
    expect(referenceAt(['00:30', '01:00', '01:30', '02:00'])).toEqual([11, 11, 11, 11]);
    expect(referenceAt(['00:30', '01:00', '01:30', '02:00'], { label: 'start' })).toEqual([11, 11, 11, 12]);
    expect(referenceAt(['00:30', '01:00'], { cutReference: false })).toEqual([10, 10, 10, 11, 11, 12, 12, 13, 13]);
  });

  test('that is too short is pointed out', () => {
    const { codes, onNotice } = collecting();
    const times = ['03:00', '04:00', '05:00', '06:00'];
    expect([referenceAt(times, { onNotice }), codes()]).toEqual([[13, 14, NA, NA], ['short-reference']]);
    expect(referenceAt(times, { cutObservations: true })).toEqual([13, 14]);
    expect(() => referenceAt(['10:00', '11:00'])).toThrow(/Give ERA5 for the time/);
    expect(() => referenceAt(times, { era5: era5File('sp', ['00:00,1']) })).toThrow(/no column "t2m" \(for T\)/);
  });

  test('rain is copied as the amount of a step, or as a rate', () => {
    const sums = met.addEra5({
      dataset: made('P', ['01:00,', '01:30,', '02:00,'], ['P,precipitation,mm,,,era5,tp']),
      era5,
    });
    expectWithin(column(met.impute({ dataset: sums }).dataset, 'P'), [1.8, 1.8, 1.8], 1e-12);
    expectWithin(
      column(met.impute({ dataset: met.toRates({ dataset: sums }) }).dataset, 'P'),
      [0.001, 0.001, 0.001],
      1e-15,
    );
  });
});

describe('imputation', () => {
  const rows = Array.from({ length: 20 }, (_, i) => `00:${10 + i},${i === 5 ? 900 : 2 * i + 1},${i === 7 ? '' : i}`);
  const dataset = made('T,X', rows, ['T,,,0,100,time', 'X']);
  const checked = met.applyQc({ dataset });
  const pointAt = (row) => ({ time: timeAt(`00:${10 + row}`), variable: 'T' });

  test('targets are left out of the fit', () => {
    for (const method of ['time', 'regn'] as const) {
      const result = met.impute({ dataset, method, x: 'X', keep: [], points: [pointAt(5)] }).dataset;
      expectWithin(column(result, 'T').slice(4, 7), [9, 11, 13], 1e-9);
    }
  });

  test('a target without a predictor keeps its value and code', () => {
    const result = met.impute({
      dataset: checked,
      method: 'regn',
      x: 'X',
      keep: [],
      points: [pointAt(6), pointAt(7)],
    }).dataset;
    expect([column(result, 'T')[7], column(result, 'T', 'qc').slice(6, 8)]).toEqual([15, [3, 0]]);
  });

  test('raw brings back the observation, and the input stays as it was', () => {
    const restored = met.impute({ dataset: met.impute({ dataset: checked }).dataset, method: 'raw' }).dataset;
    expect([column(restored, 'T')[5], column(restored, 'T', 'qc')[5], column(restored, 'X', 'qc')[7]]).toEqual([
      900, 0, 1,
    ]);
    expect(checked).toEqual(met.applyQc({ dataset }));
  });

  test("a person's changes are signed and logged", () => {
    const by = { validator: 'Ann', reason: 'bird', editedAt: 0, keep: [] };
    const flagged = met.impute({ dataset: checked, method: 'flagged', points: [pointAt(1)], ...by }).dataset;
    const points = at('*.csv', 'TIMESTAMP,var_name\n2024-01-01 00:12,T\n');
    const { edits, stations } = met.impute({ dataset: flagged, method: 'missing', points, ...by }).dataset;
    expect(edits).toMatchObject([
      { validator: 'Ann', reason: 'bird', site: 'A', ...pointAt(1), oldValue: 3, newValue: 3, oldCode: 0, newCode: 8 },
      { ...pointAt(2), oldValue: 5, newValue: NA, oldCode: 0, newCode: 1 },
    ]);
    expect(stations[0].qc?.validators.slice(0, 6)).toEqual(['', 'Ann', 'Ann', '', '', 'auto']);
  });

  test("night is each site's own", () => {
    const [north, south] = ['A', 'B'].map((site) => made('S', ['12:00,', '22:00,'], ['S,,,,,nightzero'], {}, site));
    const result = met.impute({ dataset: met.join({ datasets: [north, south] }) }).dataset;
    expect([column(result, 'S', 'data', 0), column(result, 'S', 'data', 1)]).toEqual([
      [NA, 0],
      [0, NA],
    ]);
  });

  test('what cannot be imputed is skipped with a warning', () => {
    const { notices, onNotice } = collecting();
    met.impute({ dataset: checked, nMin: 19, onNotice });
    expect(notices.map(({ message }) => message)).toEqual([
      expect.stringMatching(/T at A: it has 19 values/),
      expect.stringMatching(/X at A: it has no imputation_method/),
    ]);
  });

  test.each([
    [{ method: 'magic' }, /one of raw, missing/],
    [{ method: 'regn' }, /--x/],
    [{ keep: [9] }, /--keep/],
    [{ k: 2.5 }, /k should be a whole number/],
    [{ variables: ['TA'] }, /no variable "TA"/],
    [{ points: [pointAt(30)] }, /lacks 1 selected point, such as T 2024-01-01T00:40:00Z/],
    [{ dataset: 'folder' }, /should be a dataset/],
  ])('refuses %o', (options, message) => {
    expect(() => met.impute({ dataset: checked, ...(options as object) })).toThrow(message);
  });

  test('the spline is straight beyond its ends, and joins them without a kink', () => {
    const xs = Float64Array.from({ length: 80 }, (_, i) => i / 10);
    const { valueAt } = fitSmoothingSpline(xs, xs.map(Math.sin), 20) as { valueAt(x: number): number };
    expectWithin([valueAt(4)], [Math.sin(4)], 1e-3);
    for (const [end, side] of [
      [0, -1],
      [7.9, 1],
    ]) {
      const slope = (valueAt(end) - valueAt(end - side * 1e-5)) / 1e-5;
      expectWithin(
        [1, 3].map((away) => valueAt(end + side * away) - valueAt(end)),
        [slope, 3 * slope],
        1e-6,
      );
    }
  });
});

test('a column of ERA5 without values is warned of', () => {
  const { notices, onNotice } = collecting();
  const dataset = builder(at)('T', ['00:00,1', '01:00,2'], ['T,air,,,,,t2m']);
  met.addEra5({ dataset, era5: at('*.csv', 'time,t2m\n2024-01-01 00:00,\n2024-01-01 01:00,\n'), onNotice });
  expect(notices.map(({ message }) => message)).toEqual([expect.stringContaining('has no values of t2m')]);
});
