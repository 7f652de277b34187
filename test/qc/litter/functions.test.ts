import { describe, expect, test } from 'vitest';
import { loessAt } from '../../../src/math/loess.js';
import * as qc from '../../../src/qc/index.js';
import { formatP, fourDigits, isDateFormat, isNaturalNumber } from '../../../src/qc/litter/formats.js';
import { duplicatesAmong, enumerated, runsOf } from '../../../src/qc/litter/lists.js';
import { expectNear } from '../../support/near.js';
import { describeWith, python, readJson, shared } from '../../support/tools.js';

const near = (actual, expected) => expectNear(actual, expected, 1e-9);

describeWith(['shared'], "litteR's own results", () => {
  const reference = readJson(shared('litter/functions.json'));

  test.each(Object.entries(reference.univariate))('univariate: %s', (_, { x, adj_boxplot: box, ...wanted }) => {
    near(
      [qc.cv(x), qc.rmad(x), qc.indexOfDispersion(x), qc.trimean(x), qc.medcouple(x)],
      [wanted.cv, wanted.rmad, wanted.iod, wanted.trimean, wanted.medcouple],
    );
    const found = qc.adjustedBoxplot(x);
    for (const name of Object.keys(box)) near(found[name], box[name]);
    for (const statistic of ['mean', 'median']) {
      const rolled = wanted[`roll3_${statistic}`];
      if (rolled === 'error') expect(() => qc.rollingStatistic(x, { statistic })).toThrow(/does not fit/);
      else near(qc.rollingStatistic(x, { statistic }), rolled);
    }
  });

  test.each(Object.entries(reference.trend))('trend: %s', (_, { x, t: times, ...wanted }) => {
    const { s, variance } = qc.kendallS(x, { times });
    const { slope, intercept } = qc.theilSen(times, x);
    near([s, variance, slope, intercept], [wanted.s, wanted.var_s, wanted.slope, wanted.intercept]);
    for (const [direction, expectedP] of Object.entries(wanted.p)) {
      const { tau, p } = qc.mannKendall(x, { times, direction });
      near([tau, p], [wanted.tau, expectedP]);
    }
  });

  test.each(Object.entries(reference.wilcoxon))('Wilcoxon: %s', (_, { x, mu, ...wanted }) => {
    for (const [direction, expectedP] of Object.entries(wanted.p)) {
      const { v, p } = qc.wilcoxon(x, { mu, direction });
      near([v, p], [wanted.v, expectedP]);
    }
  });

  test.each(Object.entries(reference.regional_kendall))('Regional Kendall: %s', (_, { x, t, r, ...wanted }) => {
    for (const [direction, expectedP] of Object.entries(wanted.p)) {
      const { s, variance, z, p } = qc.regionalKendall(x, { times: t, blocks: r, direction });
      near([s, variance, z, p], [wanted.s, wanted.var_s, wanted.z, expectedP]);
    }
  });

  test('the text utilities', () => {
    const { sequenize, enumerate, list_duplicates, is_natural_number, is_date_format, four_digit_format } =
      reference.utilities;
    for (const { x, text } of sequenize) expect(runsOf(x).join(', ')).toBe(text);
    for (const { x, text } of enumerate) expect(enumerated(x)).toBe(text);
    for (const { x, groups } of list_duplicates) {
      const positions = x.map((_, index) => index + 1);
      expect(duplicatesAmong(positions, (position) => x[position - 1])).toEqual(groups);
    }
    expect(is_natural_number.x.map(isNaturalNumber)).toEqual(is_natural_number.result);
    const formats = { '%Y-%m-%d': 'YYYY-mm-dd', '%d/%m/%Y': 'dd/mm/YYYY' };
    for (const { x, format, result } of is_date_format) expect(isDateFormat(x, formats[format])).toBe(result);
    expect(four_digit_format.x.map(fourDigits)).toEqual(four_digit_format.text);
  });
});

describeWith(['gdal'], 'against Python', () => {
  test('loess is a parabola fitted with tricube weights', () => {
    const xs = Float64Array.from({ length: 31 }, (_, i) => 17_000 + 90 * i + ((i * 37) % 23));
    const ys = xs.map((x, i) => 50 * Math.sin(x / 400) + ((i * 53) % 17));
    const places = [xs[0], 17_800.5, 18_500, xs[30]];
    const expected = python(
      `x, y = np.array(args['xs']), np.array(args['ys']); result = []
for at in args['places']:
  d = abs(x - at); w = np.clip(1 - (d / np.sort(d)[22]) ** 3, 0, 1) ** 3
  result.append(np.polyfit(x - at, y, 2, w=np.sqrt(w))[2])`,
      { xs: [...xs], ys: [...ys], places },
    );
    near(
      places.map((place) => loessAt(xs, ys, place)),
      expected,
    );
  });

  test("rounding is C's, at and beside exact halves", () => {
    const values = Array.from({ length: 3000 }, (_, i) => (7 * i + 1) / [32, 200, 64_000][i % 3]);
    const expected = python("result = [['%.4g' % v, '%.4f' % v] for v in args['values']]", { values });
    expect(values.map((value) => [Number(fourDigits(value)), formatP(value)])).toEqual(
      expected.map(([short, fixed]) => [Number(short), fixed]),
    );
  });
});

describe('the library', () => {
  const { cv, rmad, indexOfDispersion, trimean, medcouple } = qc;
  test.each(Object.entries({ cv, rmad, indexOfDispersion, trimean, medcouple }))(
    '%s is NaN unless told to drop',
    (_, statistic) => {
      expect(statistic([1, null, 2, 7, Number.NaN, 9])).toBeNaN();
      expect(statistic([1, null, 2, 7, Number.NaN, 9], { dropMissing: true })).toBe(statistic([1, 2, 7, 9]));
      expect(statistic([])).toBeNaN();
    },
  );

  test('has the published rule for ties at the median too', () => {
    const values = [0, 0, 0, 0, 0, 0, 1, 2, 9];
    expect([qc.medcouple(values), qc.medcouple(values, { ties: 'signed' })]).toEqual([0, 1]);
  });

  test('counts dates in days', () => {
    const dates = [new Date('1970-01-03'), new Date('1970-01-07')];
    expect(qc.theilSen(dates, [1, 3])).toEqual({ slope: 0.5, intercept: 0 });
  });

  test("rolls a caller's own function", () => {
    const statistic = (window) => window.sort()[0];
    expect(qc.rollingStatistic([3, 1, 4, 5], { width: 2, statistic })).toEqual([1, 1, 4]);
  });

  test('draws between the values, by seed, and whole numbers from integers', () => {
    const draws = qc.sampleEcdf([100, 0, 10], 4000, { seed: 3 });
    // Half are uniform on 0 to 10, and half on 10 to 100.
    for (const [limit, share] of [
      [5, 0.25],
      [10, 0.5],
      [55, 0.75],
    ])
      expect(Math.abs(draws.filter((draw) => draw < limit).length / 4000 - share)).toBeLessThan(0.03);
    expect(qc.sampleEcdf(Int32Array.of(0, 10, 100), 4000, { seed: 3 })).toEqual(draws.map(Math.round));
    expect(qc.sampleEcdf([100, 0, 10], 5, { seed: 4 })).not.toEqual(draws.slice(0, 5));
  });

  test.each([
    [() => qc.cv('123'), /values should be an array/],
    [() => qc.cv([1, '2']), /values\[1\] is of type string/],
    [() => qc.medcouple([1, Infinity]), /values\[1\] is Infinity/],
    [() => qc.theilSen([1, 2], [1, 2, 3]), /times has length 2, and values has length 3/],
    [() => qc.mannKendall([1, 2], { direction: 'up' }), /direction should be "both"/],
    [() => qc.mannKendall([1, 2], { type: 'increasing' }), /no option "type"/],
    [() => qc.mannKendall([1, 2], [3, 4]), /Give the options as an object/],
    [() => qc.regionalKendall([1, 2], { blocks: ['a', null] }), /blocks\[1\]/],
    [() => qc.rollingStatistic([1, 2], { width: 0 }), /width should be a whole number from 1/],
    [() => qc.sampleEcdf([1, 2], -1), /count is -1/],
  ])('refuses a bad argument (%#)', (call, message) => {
    expect(call).toThrow(qc.InputError);
    expect(call).toThrow(message);
  });

  test('makes runs only of ascending whole numbers', () => {
    for (const numbers of [[2, 1], [1, 1], [1.5]]) expect(() => runsOf(numbers)).toThrow(RangeError);
  });
});
