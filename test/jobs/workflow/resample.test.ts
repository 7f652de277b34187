import { expect, test } from 'vitest';
import { resampleLayer } from '../../../src/jobs/workflow/steps/resample.js';
import { emptyGeometry } from '../../../src/vector/features.js';
import { readVector } from '../../../src/vector/read-vector.js';
import { describeWith, python, shared } from '../../support/tools.js';

const layerOf = (targets) => ({
  path: 'sites.shp',
  fields: ['id', 'k', 'rock'],
  features: targets.map((target, id) => ({
    geometry: { ...emptyGeometry(), points: [[id, id]] },
    values: [id, target, 'granite'],
  })),
});

function resample(layer, options, field = 1, seed = 1) {
  const codes = [];
  const result = resampleLayer(layer, field, options, seed, ({ code }) => codes.push(code));
  return { ...result, codes, targets: result.features.map(({ values }) => values[0]) };
}

test('a bin holds its upper edge, and without bootstrap a short bin gives what it has', () => {
  const value = { bins: 3, interval: 'linear', bootstrap: false, output_samples: 6 };
  const { targets, codes } = resample(layerOf([0, 100, 200, 250, 300]), { value });
  expect({ targets, codes }).toEqual({ targets: [0, 100, 200, 250, 300], codes: ['short-bins'] });
});

test('follows the seed, leaves its input alone, and keeps the fields of both steps', () => {
  const layer = layerOf(Array.from({ length: 200 }, (_, index) => index ** 2));
  const before = structuredClone(layer);
  const options = {
    value: { output_samples: 50, fields_to_keep: ['rock', 'k'] },
    spatial: { rows: 1, cols: 2, fields_to_keep: ['ID'] },
  };
  const result = resample(layer, options);
  expect(result.fields).toEqual(['k', 'rock', 'id']);
  expect(result.features).toHaveLength(50);
  for (const { geometry, values } of result.features)
    expect(values).toEqual([values[2] ** 2, 'granite', geometry.points[0][0]]);
  expect(resample(layer, options)).toEqual(result);
  expect(resample(layer, options, 1, 2).targets).not.toEqual(result.targets);
  expect(layer).toEqual(before);
});

test('warns of missing values, tied edges, empty bins and features with no place', () => {
  const tied = resample(layerOf([0, 0, 0, 0, 0, 0, null, 1, '2']), { value: { bins: 4 } });
  expect(tied.codes).toEqual(['missing-values', 'tied-edges']);
  expect(tied.targets.slice(0, 2)).toEqual([0, 0]);
  const constant = resample(layerOf([5, 5, 5]), { value: { interval: 'linear' } });
  expect(constant).toMatchObject({ codes: ['tied-edges'], targets: [5, 5, 5] });
  const layer = layerOf(['a', 'b', 'c']);
  layer.features[2].geometry = emptyGeometry();
  expect(resample(layer, { spatial: { rows: 2, cols: 2, output_samples: 8 } })).toMatchObject({
    codes: ['no-geometry', 'empty-bins'],
    targets: ['a', 'a', 'b', 'b'],
  });
});

test.each([
  [[1, 2], {}, 'Add "value" or "spatial"'],
  [[1, 2], { value: { bins: 0 } }, 'value.bins is 0'],
  [[1, 2], { value: { interval: 'log' } }, 'linear or percentile'],
  [[1, 2], { value: { output_samples: 1e9 } }, 'from 1 to 5,000,000'],
  [[1, 2], { spatial: {} }, 'has 100 bins but only 2 samples'],
  [[1, 2], { value: { fields_to_keep: ['site'] } }, 'no field "site". The choices are: id, k, rock'],
  [[1, 'high'], { value: {} }, 'feature 2: field "k" is "high"'],
  [[null], { value: {} }, 'no feature with a value'],
])('refuses %j with %j', (targets, options, message) => {
  expect(() => resample(layerOf(targets), options)).toThrow(message);
});

describeWith(['gdal', 'shared'], 'on the Sir Samuel sites, as NumPy bins them', () => {
  const sites = () => readVector(shared('sirsam/targets/geochem_sites.shp'));

  test.each(['linear', 'percentile'])('%s bins give equal shares', async (interval) => {
    const layer = await sites();
    const field = layer.fields.indexOf('K_ppm_imp');
    const { targets } = resample(layer, { value: { bins: 3, interval, output_samples: 1000 } }, field);
    const script = `
edges = np.quantile(args['all'], np.linspace(0, 1, 4)) if args['interval'] == 'percentile' else np.histogram_bin_edges(args['all'], 3)
result = np.bincount(np.searchsorted(edges[1:-1], args['targets']))`;
    const all = layer.features.map(({ values }) => values[field]);
    expect(python(script, { all, targets, interval })).toEqual([333, 333, 333]);
  });

  test('each cell gives its share or all that it has, each site once', async () => {
    const layer = await sites();
    const spatial = { rows: 4, cols: 7, bootstrap: false, output_samples: 1000 };
    const { features } = resample(layer, { spatial }, layer.fields.indexOf('K_ppm_imp'));
    const script = `
before, *edges = np.histogram2d(*np.transpose(args[0]), [7, 4])
result = [np.histogram2d(*np.transpose(args[1]), edges)[0], np.minimum(before, 1000 // 28)]`;
    const [found, expected] = python(
      script,
      [layer.features, features].map((each) => each.map(({ geometry }) => geometry.points[0])),
    );
    expect(found).toEqual(expected);
    expect(new Set(features.map(({ geometry }) => geometry)).size).toBe(features.length);
  });
});
