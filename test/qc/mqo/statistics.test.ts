import fc from 'fast-check';
import { expect, test } from 'vitest';
import { range } from '../../../src/math/integers.js';
import { mqo, mqoParameters, summariseMqo, sweepMqo } from '../../../src/qc/index.js';
import { HOUR } from '../../../src/table/time-cells.js';
import { expectNear } from '../../support/near.js';
import { evaluated } from './support.js';

const SET = { rv: 40, u_rv: 0.25, a: 0.6, b: 0.75 };

test('statistics of plain arrays drop incomplete pairs', () => {
  const [obs, mod] = [
    [1, 3, null, 9],
    [2, 8, 5, Number.NaN],
  ];
  expectNear(
    [mqo.bias(obs, mod), mqo.rmse(obs, mod), mqo.crmse(obs, mod), mqo.correlation(obs, mod)],
    [3, Math.sqrt(13), 2, 1],
    1e-15,
  );
  expectNear(
    [mqo.mean(obs), mqo.sd([1, 3]), mqo.sd([1, 3], 'long'), mqo.capture(obs, mod, 5)],
    [13 / 3, 1, Math.SQRT2, 0.4],
    1e-15,
  );
  expectNear(mqo.uncertainty([0, 40, null], SET), [6, 10, null], 1e-15);
  expectNear([mqo.rmsu([40], SET), mqo.rmsuStar([40], SET), mqo.shortTermMqi([40], [65], SET)], [10, 12.5, 2], 1e-15);
  expectNear(Object.values(mqo.spatialIndicators([40], [15], SET)), [2, -2, null, null], 1e-15);
  expect([mqo.percentile([]), mqo.rmse([], []), mqo.meetsObjective([]), mqo.meetsObjective([1])]).toEqual([
    NaN,
    NaN,
    false,
    true,
  ]);
});

test('bad arguments are refused', () => {
  expect(() => mqo.rmse([1], [1, 2])).toThrow(/1 and 2 values/);
  expect(() => mqo.rmse(['1'], [1])).toThrow(/index 0 is a string/);
  expect(() => mqo.percentile([1], 90)).toThrow(/from 0 to 1/);
  expect(() => mqo.rmsu([1], { ...SET, u_rv: 25 })).toThrow(/0.25 for 25%/);
  expect(() => mqo.rollingMean([0, 0], [1, 2])).toThrow(/twice/);
  expect(() => mqo.rollingMean([0, HOUR / 2], [1, 2])).toThrow(/whole hours/);
  expect(() =>
    summariseMqo({ pollutant: 'NO2', site: ['a', 'a'], type: ['fixed', 'indicative'], obs: [1, 2], mod: [1, 2] }),
  ).toThrow(/all "fixed"/);
});

test('the temporal indicators add up to the MQI', () => {
  const value = fc.integer({ min: 0, max: 3000 }).map((tenths) => tenths / 10);
  fc.assert(
    fc.property(fc.array(fc.tuple(value, value), { minLength: 1 }), (pairs) => {
      const found = mqo.temporalIndicators(
        pairs.map(([obs]) => obs),
        pairs.map(([, mod]) => mod),
        SET,
      );
      expectNear(found.ti_bias ** 2 + found.ti_cor ** 2 + found.ti_sd ** 2, found.mqi ** 2, 1e-9);
      expectNear(Math.hypot(found.target_x, found.ti_bias), found.mqi, 1e-9);
    }),
  );
});

test('the piecewise curve is a line up to the reference value, and proportional above it', () => {
  const parameters = mqoParameters({ pollutant: 'NO2', term: 'short', curve: 'piecewise' });
  expect(parameters).toEqual({ rv: 200, u_rv: 0.15, u_zero: 3, b: 3.2 });
  expectNear(mqo.uncertainty([0, 100, 200, 400], parameters), [3, 16.5, 30, 60], 1e-15);
});

test('defaults go by the requested time, then the normative row, and name what is lacking', () => {
  expect(mqoParameters({ pollutant: 'no2', term: 'short' }).rv).toBe(200);
  expect(mqoParameters({ pollutant: 'NO₂', term: 'short', time: 'daily' }).rv).toBe(50);
  expect(mqoParameters({ pollutant: 'PM25', term: 'long', type: 'indicative' }).b).toBe(1.28);
  expect(() => mqoParameters({ pollutant: 'SO2', term: 'short' })).toThrow('--time daily or --time hourly');
  expect(() => mqoParameters({ pollutant: 'SO2', term: 'long' })).toThrow('--params-fixed a=VALUE');
  const columns = { site: ['a'], obs: [40], mod: [65] };
  expect(() => summariseMqo({ ...columns, pollutant: 'NH3' })).toThrow(/no default long-term parameters for NH3/);
  expect(summariseMqo({ ...columns, pollutant: 'NH3', paramsFixed: SET }).summary.mqi_90).toBe(2);
  expect(summariseMqo({ ...columns, pollutant: 'lead' }).inputs.paramsIndicative).toBeNull();
});

test('absent hours count as missing in rolling and daily means', () => {
  const hours = [0, 1, 2, 3, 4, 5, 9];
  const { values } = mqo.rollingMean(
    hours.map((hour) => new Date(hour * HOUR)),
    hours,
  );
  expectNear(values, [...range(7).map(() => null), 2.5, null, null], 0);
  const twoDays = range(48).filter((hour) => hour >= 6 && hour < 41);
  const daily = (statistic) =>
    mqo.dailySummary(
      twoDays.map((hour) => hour * HOUR),
      twoDays,
      { statistic },
    ).values;
  expectNear([daily('mean'), daily('max')], [14.5, null, 23, null], 0);
});

test.each(['both', 'fixed'])('a sweep over %s types agrees with evaluating each point', async (vary) => {
  const input = { data: 'fixtures/mqo/short.csv', attributes: 'fixtures/mqo/attributes.csv', pollutant: 'PM10' };
  const { points } = await sweepMqo({ ...input, alpha: [0, 0.7], beta: [0.25, 3], vary });
  expect(new Set(points.map((point) => point.mqo)).size).toBe(2);
  for (const { alpha: a, beta: b, mqi_90 } of points) {
    const { summary } = await evaluated({ ...input, [vary === 'both' ? 'params' : 'paramsFixed']: { a, b } });
    expectNear(mqi_90, summary.mqi_90, 1e-12);
  }
});
