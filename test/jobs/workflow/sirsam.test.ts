// UncoverML's own configs and data.
import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { readBand } from '../../support/rasters.js';
import {
  describeWith,
  expectClose,
  gdalinfo,
  python,
  readJson,
  scratchFolder,
  shared,
  succeed,
} from '../../support/tools.js';
import { jobIn, readCsv } from '../../support/workflow.js';

const at = scratchFolder();
const sirsam = (...parts) => shared('sirsam', ...parts);

/** Their paths are relative to the data's folder. */
function runConfig(name, ...steps) {
  const folder = at('*');
  const results = steps.map((step) =>
    succeed(['workflow', step, `configs/${name}.yaml`, '-p', 2, '-o', folder], {}, sirsam()),
  );
  return { results, out: (suffix) => join(folder, `${name}_${suffix}`) };
}

function expectPoints(path, name, field) {
  const [found, expected] = [readCsv(path), readCsv(sirsam('expected', `${name}_points.csv`))];
  const files = Object.keys(expected[0]).filter((key) => key.endsWith('.tif'));
  expect(Object.keys(found[0]).filter((key) => key.startsWith('0_'))).toEqual(files.map((file) => `0_${file}`));
  expect(found.map((row) => [row.X, row.Y, row.target, ...files.map((file) => row[`0_${file}`])])).toEqual(
    expected.map((row) => [row.x, row.y, row[field], ...files.map((file) => row[file])]),
  );
  return expected;
}

describeWith(['shared', 'gdal'], 'the configs of UncoverML', () => {
  test('sirsam_Na_randomforest intersects, folds and maps as UncoverML does', async () => {
    const { out, results } = runConfig('sirsam_Na_randomforest', 'learn', 'predict');
    const upstream = (suffix) => sirsam('upstream_outputs', `sirsam_Na_randomforest_${suffix}`);
    const points = expectPoints(out('rawcovariates.csv'), 'clip_na', 'Na_log');
    expect(readCsv(out('rawcovariates.csv')).map((row) => row.SITEID)).toEqual(points.map((row) => row.SITEID));
    const truthsIn = (path) =>
      readFileSync(path, 'utf8')
        .trim()
        .split('\n')
        .slice(1)
        .map((line) => line.split(',')[0]);
    expect(truthsIn(out('crossval_results.csv'))).toEqual(truthsIn(upstream('crossval_results.csv')));
    expect(Object.keys(readJson(out('crossval_scores.json')))).toEqual(
      Object.keys(readJson(upstream('crossval_scores.json'))),
    );
    expect(
      results[0].outputs
        .filter((path) => path.endsWith('.png'))
        .map((path) => basename(path).slice(23))
        .sort(),
    ).toEqual([
      'correlation.png',
      'featurerank_curves.png',
      'featureranks.png',
      'intersected.png',
      'real_vs_pred.png',
      'residual.png',
      'target_scaling.png',
    ]);

    for (const map of ['prediction', 'variance', 'lower_quantile', 'upper_quantile']) {
      const [ours, theirs] = [out(`${map}.tif`), upstream(`${map}.tif`)].map(gdalinfo);
      const describe = ({ size, bands: [band] }) => [
        size,
        band.type,
        Math.fround(band.noDataValue),
        band.metadata[''].image_type,
      ];
      expect(describe(ours)).toEqual(describe(theirs));
      expect(ours.geoTransform).toEqual(gdalinfo(sirsam('covariates', 'dem_foc2.tif')).geoTransform);
      expect(gdalinfo(out(`${map}_thumbnail.tif`)).size).toEqual([18, 24]);
    }
    // UncoverML writes its maps south up. The forests differ in their random draws.
    const correlation = python(
      'read = lambda path: gdal.Open(path).ReadAsArray()\nresult = np.corrcoef(read(args[0]).ravel(), read(args[1])[::-1].ravel())[0, 1]',
      [out('prediction.tif'), upstream('prediction.tif')],
    );
    expect(correlation).toBeGreaterThan(0.6);
    const [mean, variance, upper] = await Promise.all(
      ['prediction', 'variance', 'upper_quantile'].map((map) => readBand(out(`${map}.tif`))),
    );
    expectClose(
      [...upper],
      [...mean].map((value, i) => value + 1.959963984540054 * Math.sqrt(variance[i])),
      1e-6,
    );
  });

  test('random_forest pools its forests, and kmeans maps five clusters', async () => {
    const forest = runConfig('random_forest', 'learn', 'predict');
    expect(readJson(forest.results[0].outputs[0]).members[0].parameters.trees.length).toBe(200);
    expect(forest.results[1].predictedCount).toBe(187 * 241);
    const { out } = runConfig('kmeans', 'cluster', 'predict');
    expect([...new Set(await readBand(out('class.tif')))].sort()).toEqual([0, 1, 2, 3, 4]);
  });

  test('optimisation ranks 972 combinations, and resampling draws from three bins', () => {
    const rows = readCsv(runConfig('optimisation', 'gridsearch').out('optimisation.csv'));
    expect(rows.length).toBe(972);
    expect(rows.map((row) => row.mean_test_r2)).toEqual(rows.map((row) => row.mean_test_r2).sort((a, b) => b - a));
    expect([rows[0].rank_test_r2, rows[0].rank_test_smse]).toEqual([1, 1]);
    const [{ outputs, sampleCount }] = runConfig('resampling', 'resample').results;
    expect(outputs[0]).toMatch(/geochem_sites_resampled.geochem_sites_resampled\.shp$/);
    expect([
      sampleCount,
      python('source = ogr.Open(args); result = source.GetLayer().GetFeatureCount()', outputs[0]),
    ]).toEqual([999, 999]);
    expect(existsSync(sirsam('out'))).toBe(false);
  });

  test.each([
    ['clip_k', 'covariates', -Infinity],
    ['wide_k', 'covariates_wide', 0.41],
  ])('%s has the expected values and folds, and a 100-tree forest does well enough', async (name, folder, leastR2) => {
    const job = jobIn(at('*'), {
      learning: { algorithm: 'randomforest', arguments: { n_estimators: 100 } },
      features: [{ files: [{ directory: sirsam(folder) }], transforms: ['standardise'], imputation: 'mean' }],
      targets: { file: sirsam('targets', 'geochem_sites.shp'), property: 'K_ppm_imp_' },
      validation: { 'k-fold': { folds: 5, random_seed: 1 } },
    });
    expect((await job.run('learn')).crossValidation.r2_score).toBeGreaterThanOrEqual(leastR2);
    const byFold = expectPoints(job.out('rawcovariates.csv'), name, 'K_ppm_imp_').sort((a, b) => a.fold - b.fold);
    expect(readCsv(job.out('crossval_results.csv')).map(({ x }) => x)).toEqual(
      byFold.map(({ x }) => Number(x.toFixed(4))),
    );
  });
});
