// Not quick: each test runs whole workflows on workers.
import { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { WORKFLOW_ALGORITHM_NAMES, WORKFLOW_ALGORITHMS } from '../../../src/jobs/workflow/config/algorithms.js';
import { range } from '../../../src/math/integers.js';
import { Random } from '../../../src/math/random.js';
import { readVector } from '../../../src/vector/read-vector.js';
import { ORIGIN, readBand, readScene, writeRaster } from '../../support/rasters.js';
import { describeWith, expectClose, python, readJson, scratchFolder, tool } from '../../support/tools.js';
import { jobIn, pointsAt, readCsv } from '../../support/workflow.js';

const at = scratchFolder();
const [width, height] = [90, 70];
const NODATA = Math.fround(-1e20);
const random = new Random(3);
const planeOf = (valueAt) => Float32Array.from(range(width * height), (i) => valueAt(i % width, Math.floor(i / width)));
/** The target follows the first two. A gap lies in the top row. */
const east = planeOf((x, y) => (y === 0 && x < 5 ? -9999 : x / 10));
const wave = planeOf((_, y) => 2 * Math.sin(y / 9));
const noise = planeOf(() => random.normal());
const rock = Uint8Array.from(planeOf((x) => 1 + (Math.floor(x / 7) % 3)));
const cells = random
  .shuffled(range(width * (height - 1)))
  .slice(0, 150)
  .map((cell) => cell + width);
const sites = cells.map((cell, index) => {
  const grade = 5 + east[cell] + wave[cell] + 0.1 * random.normal();
  const properties = {
    grade,
    kind: grade > 11 ? 'High Grade' : grade > 8 ? 'mid/low' : 'waste',
    trust: 1 + (index % 3),
    id: index,
  };
  return [cell % width, Math.floor(cell / width), properties];
});
const targets = { file: at('sites.geojson', pointsAt(sites)), property: 'grade' };
const files = ['east', 'noise', 'wave'].map((name) => ({ path: at(`${name}.tif`) }));
const FOLDS = { 'k-fold': { folds: 4, random_seed: 2 } };

function jobWith(algorithm, settings = {}, rest = {}) {
  const property = WORKFLOW_ALGORITHMS[algorithm].isClassifier ? 'kind' : 'grade';
  return jobIn(at('*'), {
    learning: { algorithm, arguments: settings },
    features: [{ files }],
    targets: { ...targets, property },
    ...rest,
  });
}

async function learnAndPredict(...args) {
  const job = jobWith(...args);
  return { ...job, learnt: await job.run('learn'), predicted: await job.run('predict') };
}

beforeAll(async () => {
  for (const [name, plane] of Object.entries({ east, wave, noise }))
    await writeRaster(at(`${name}.tif`), [plane], { width, nodata: -9999, tile: 32 });
  await writeRaster(at('rock.tif'), [rock], { width });
});

test.each(WORKFLOW_ALGORITHM_NAMES)('%s learns, and writes the maps that it has', async (algorithm) => {
  const { isClassifier, hasVariance } = WORKFLOW_ALGORITHMS[algorithm];
  const settings = { elasticnet: { alpha: 0.01 }, bootstrapsvr: { n_models: 5 }, boostedtrees: { n_estimators: 20 } }[
    algorithm
  ];
  const { learnt, predicted, out } = await learnAndPredict(algorithm, settings, {
    validation: FOLDS,
    prediction: { thumbnails: 0 },
  });
  expect(learnt.crossValidation[isClassifier ? 'accuracy' : 'r2_score']).toBeGreaterThan(0.8);
  expect('mll' in learnt.crossValidation).toBe(Boolean(hasVariance));
  const values = ['prediction', 'variance', 'lower_quantile', 'upper_quantile', 'expected_reduction_in_entropy'];
  const maps = isClassifier
    ? ['most_likely', 'high_grade_0', 'mid_low_1', 'waste_2']
    : values.slice(0, algorithm === 'bayesreg' ? 5 : hasVariance ? 4 : 1);
  expect(predicted).toEqual({
    outputs: [...maps.map((map) => out(`${map}.tif`)), out('metadata.txt')],
    predictedCount: width * height - 5,
  });
  for (const map of maps)
    expect((await readBand(out(`${map}.tif`))).filter((value) => value === NODATA).length).toBe(5);
});

describeWith(['sklearn'], 'against scikit-learn', () => {
  const PEER = `
from sklearn import linear_model, metrics, model_selection, neighbors, svm
from sklearn.compose import TransformedTargetRegressor
x, y, weights, scene = (np.array(args[key]) for key in ('x', 'y', 'weights', 'scene'))
model = eval(args['recipe'])
`;
  const peer = (job, recipe, script) => {
    const rows = readCsv(job.out('rawcovariates.csv'));
    const x = rows.map((row) => ['east', 'noise', 'wave'].map((name) => row[`0_${name}.tif`]));
    const scene = range(width * height)
      .slice(5)
      .map((i) => [east[i], noise[i], wave[i]]);
    return python(PEER + script, {
      x,
      y: rows.map((row) => row.target),
      weights: rows.map((row) => row.trust),
      scene,
      recipe,
    });
  };
  const weighted = { targets: { ...targets, weight_property: 'trust', write_to_csv: ['trust'] } };

  // UncoverML's learners take the features unscaled.
  test.each([
    [
      'ols',
      { target_transform: 'log' },
      'TransformedTargetRegressor(linear_model.LinearRegression(), func=np.log, inverse_func=np.exp)',
      true,
      1e-6,
    ],
    [
      'nnr',
      { min_distance: 0.3 },
      'neighbors.KNeighborsRegressor(10, weights=lambda distances: 1 / (distances + 0.3))',
      false,
      1e-6,
    ],
    ['svr', { C: 3, tol: 1e-7 }, 'svm.SVR(C=3, tol=1e-7)', true, 1e-4],
  ])("%s makes scikit-learn's map", async (algorithm, settings, recipe, takesWeights, tolerance) => {
    const job = await learnAndPredict(algorithm, settings, weighted);
    const expected = peer(
      job,
      recipe,
      `result = model.fit(x, y${takesWeights ? ', sample_weight=weights' : ''}).predict(scene)`,
    );
    expectClose([...(await readBand(job.out('prediction.tif'))).subarray(5)], expected, tolerance);
    expect(job.notices.join()).toMatch(takesWeights ? /weighted by trust/ : /takes no sample weights/);
  });

  test("logistic makes scikit-learn's probabilities", async () => {
    const job = await learnAndPredict('logistic', { tol: 1e-9 });
    const expected = peer(
      job,
      'linear_model.LogisticRegression(tol=1e-12, solver="newton-cg")',
      'result = model.fit(x, y).predict_proba(scene)[:, 1]',
    );
    const found = (await readBand(job.out('mid_low_1.tif'))).subarray(5);
    expect(Math.max(...expected.map((value, i) => Math.abs(found[i] - value)))).toBeLessThan(1e-5);
  });

  test('folds, feature ranks, permutation importance and grid search have its scores', async () => {
    const optimisation = {
      algorithm: 'ols',
      scorers: ['smse', 'r2'],
      hyperparameters: { fit_intercept: [false, true] },
    };
    const job = jobWith(
      'ols',
      {},
      { validation: { ...FOLDS, feature_rank: true, permutation_importance: true }, optimisation },
    );
    const { crossValidation } = await job.run('learn');
    const script = `
parts = np.array_split(np.random.RandomState(2).permutation(len(y)), 4)
folds = [(np.setdiff1d(np.arange(len(y)), part), part) for part in parts]
r2 = lambda x: model_selection.cross_val_score(model, x, y, cv=folds)
result = {'folds': r2(x), 'without': [r2(np.delete(x, band, 1)).mean() for band in (0, 2, 1)],
          'falls': 2 * (model.fit(x, y).coef_ * x.std(0))[[0, 2]] ** 2}`;
    const { folds, without, falls } = peer(job, 'linear_model.LinearRegression()', script);
    expectClose(crossValidation.r2_score, folds.reduce((total, score) => total + score) / 4, 1e-10);
    const { ranks, scores } = readJson(job.out('featureranks.json'));
    expect([ranks.r2_score, ranks.smse]).toEqual(range(2).map(() => ['east.tif', 'wave.tif', 'noise.tif']));
    expectClose(scores.r2_score, without, 1e-9);
    // Shuffling a covariate of a line adds, on average, twice the variance of its term to the squared error.
    const importances = readCsv(job.out('permutation_importance_neg_mean_squared_error.csv'));
    expect(importances.map(({ feature }) => feature)).toEqual(['0_east.tif', '0_wave.tif', '0_noise.tif']);
    expectClose(
      importances.slice(0, 2).map(({ weight }) => weight),
      falls,
      0.08,
    );

    expect((await job.run('gridsearch')).best.settings).toEqual({ fit_intercept: 'true' });
    const [best] = readCsv(job.out('optimisation.csv'));
    expect(best).toMatchObject({ '': 1, params: "{'ols__fit_intercept': True}", rank_test_smse: 1 });
    expectClose(
      range(4).map((fold) => best[`split${fold}_test_r2`]),
      folds,
      1e-10,
    );
  });
});

describe('where to predict', () => {
  let whole;
  beforeAll(async () => {
    whole = await learnAndPredict('ols');
  });
  const predictWith = async (rest, options) => {
    const job = jobWith('ols', {}, { output: { model: whole.out('model') }, ...rest });
    await job.run('predict', options);
    return { ...(await readScene(job.out('prediction.tif'))), ...job };
  };
  const [left, top] = ORIGIN;

  test.each([
    ['pixels from the south-west', { pixel_coordinates: true, xmin: 20, xmax: 50, ymin: 10 }],
    ['map units, in either order', { xmin: left + 201, xmax: left + 500, ymin: top + 999, ymax: top - 600 }],
  ])('extents in %s', async (_, extents) => {
    const { scene, bands } = await predictWith({ extents });
    expect([scene.grid.width, scene.grid.height, scene.grid.transform]).toEqual([
      30,
      60,
      [left + 200, 10, 0, top, 0, -10],
    ]);
    expect(bands[0]).toEqual(
      (await readScene(whole.out('prediction.tif'), { window: { x: 20, y: 0, width: 30, height: 60 } })).bands[0],
    );
  });

  test('a mask keeps one value, and a thumbnail takes the middle pixels', async () => {
    const { bands, out } = await predictWith(
      { mask: { file: at('rock.tif'), retain: 2 }, prediction: { geotif: { COMPRESS: 'LZW' } } },
      { threads: 3 },
    );
    expect(bands[0]).toEqual(
      (await readBand(whole.out('prediction.tif'))).map((value, i) => (rock[i] === 2 ? value : NODATA)),
    );
    const thumbnail = await readScene(out('prediction_thumbnail.tif'));
    expect([thumbnail.scene.grid.transform, thumbnail.scene.reference.layout]).toEqual([
      [left, 100, 0, top, 0, -100],
      expect.stringMatching(/LZW/i),
    ]);
    expect([...thumbnail.bands[0]]).toEqual(
      range(63).map((i) => bands[0][(10 * Math.floor(i / 9) + 5) * width + 10 * (i % 9) + 5]),
    );
  });

  test('covariates on other grids are named with both, and extents take the part that all cover', async () => {
    const part = (await readScene(at('wave.tif'), { window: { x: 10, y: 20, width: 40, height: 30 } })).bands;
    const features = (path) => [{ files: [files[0], files[1], { path }] }];
    const smaller = await writeRaster(at('wave part.tif'), part, { width: 40, origin: [left + 100, top - 200] });
    await expect(predictWith({ features: features(smaller) })).rejects.toThrow(
      /wave part.tif \(40 x 30 .*covers other ground than .*east.tif \(90 x 70 /,
    );
    const { bands, notices } = await predictWith({ features: features(smaller), extents: { xmin: 0 } });
    expect(bands[0]).toEqual(
      (await readScene(whole.out('prediction.tif'), { window: { x: 10, y: 20, width: 40, height: 30 } })).bands[0],
    );
    expect(notices.join()).toMatch(/0_wave part.tif for 0_wave.tif/);
    const coarser = await writeRaster(at('wave 20.tif'), part, { width: 40, pixel: 20 });
    await expect(predictWith({ features: features(coarser), extents: { xmin: 0 } })).rejects.toThrow(
      /is on another grid than/,
    );
  });

  test("the model's covariates in another order are refused, as are outputs that exist", async () => {
    await expect(predictWith({ features: [{ files: [files[2]] }, { files: files.slice(0, 2) }] })).rejects.toThrow(
      /same order/,
    );
    await expect(whole.run('predict')).rejects.toThrow(/exists.*--overwrite/);
  });
});

test('feature sets are encoded, imputed and joined', async () => {
  const features = [
    { type: 'categorical', files: [{ path: at('rock.tif') }], transforms: ['onehot'] },
    {
      files: [{ list: at('list.txt', '# covariates\r\n\r\nwave.tif\r\neast.tif,comment\r\n') }],
      transforms: ['standardise'],
      imputation: 'gauss',
    },
  ];
  const job = await learnAndPredict(
    'ols',
    {},
    { features, final_transform: { transforms: [{ whiten: { keep_fraction: 1 } }] }, validation: FOLDS },
  );
  expect(readJson(job.out('model'))).toMatchObject({
    featureCount: 4,
    sets: [{ covariates: ['0_rock.tif'] }, { covariates: ['0_east.tif', '0_wave.tif'] }],
  });
  expect([job.predicted.predictedCount, job.learnt.crossValidation.r2_score > 0.99]).toEqual([width * height, true]);
});

test('targets are dropped by value, weight, place and gaps, and a share is withheld', async () => {
  const more = [
    [2, 0, { grade: 1, trust: 1 }],
    [500, 5, { grade: 1, trust: 1 }],
    [9, 9, { grade: 'unknown', trust: 1 }],
    [9, 8, { grade: 1, trust: 0 }],
    [9, 7, { grade: null, trust: 1 }],
  ];
  const plan = { file: at('*.geojson', pointsAt([...sites, ...more])), property: 'grade', weight_property: 'trust' };
  await expect(jobWith('ols', {}, { targets: plan }).run('learn')).rejects.toThrow(
    /feature 153: field "grade" is "unknown".*List it under "drop"/,
  );
  const job = jobWith(
    'ols',
    {},
    {
      features: [{ files: [files[0]] }],
      targets: { ...plan, drop: ['unknown'] },
      validation: { out_of_sample: { percentage: 0.2 } },
    },
  );
  const { sampleCount, outOfSample } = await job.run('learn');
  expect(readFileSync(job.out('dropped_targets.txt'), 'utf8').trim().split('\n').slice(1)).toEqual([
    'feature 151: where every covariate is missing',
    'feature 152: outside the covariates or the extents',
    'feature 153: listed under "drop"',
    'feature 154: with a weight of 0 or none',
    'feature 155: without a value',
  ]);
  const withheld = (await readVector(job.out('oos_targets.shp'))).features.map(({ values }) => values[0]);
  const learnt = readCsv(job.out('rawcovariates.csv')).map(({ target }) => target);
  expect([sampleCount, withheld.length, new Set([...withheld, ...learnt]).size]).toEqual([120, 30, 150]);
  expect(readJson(job.out('oos_scores.json'))).toEqual(outOfSample);
  expect(readCsv(job.out('oos_results.csv')).length).toBe(30);
});

test("a shapefile's fields are covariates, and its records get predictions", async () => {
  const records = sites.map(([x, y, { id }]) => [
    x,
    y,
    { b: id === 0 ? -1 : y, A: x, value: id % 10 === 1 ? 'unknown' : 3 * x - y },
  ]);
  const [file, shuffled] = [records, random.shuffled(records)].map((list) => at('*.geojson', pointsAt(list)));
  const job = await learnAndPredict(
    'ols',
    {},
    {
      features: [{ type: 'ordinal' }],
      shapefile: { file, fields: ['b', 'A'], ndv: -1, transforms: ['standardise'] },
      targets: { file: shuffled, property: 'value', drop: 'unknown' },
    },
  );
  const { fields, features } = await readVector(job.out('prediction.shp'));
  expect([job.learnt.sampleCount, fields, features[0].values]).toEqual([
    134,
    ['A', 'b', 'prediction'],
    [sites[0][0], null, null],
  ]);
  for (const {
    values: [x, y, prediction],
  } of features.slice(1))
    expect(prediction).toBeCloseTo(3 * x - y, 8);
});

describe('with targets only in the west', () => {
  const western = { ...targets, file: at('*.geojson', pointsAt(sites.filter(([x]) => x < 40))) };

  test('the shift map marks the east', async () => {
    const job = jobWith('ols', {}, { targets: western });
    const { sampleCount } = await job.run('shiftmap');
    const [query, training] = await Promise.all(
      ['query_0', 'training_1'].map((map) => readBand(job.out(`shiftmap_${map}.tif`))),
    );
    const [west, far] = [30 * width + 5, 30 * width + 85];
    expect([query[west] < 0.4, query[far] > 0.9, Math.fround(query[far] + training[far])]).toEqual([true, true, 1]);
    expect(readCsv(job.out('shiftmap_generated_points.csv')).length).toBe(sampleCount);
  });

  test('a target search brings in like targets from outside the extents', async () => {
    const learning = {
      algorithm: 'ols',
      target_search: true,
      target_search_threshold: 0.6,
      target_search_extents: { pixel_coordinates: true, xmin: 75 },
    };
    const job = jobWith('ols', {}, { learning, extents: { pixel_coordinates: true, xmax: 40 } });
    await expect(job.run('learn')).rejects.toThrow(/Run "landsift workflow targetsearch" on this config first/);
    const { foundCount } = await job.run('targetsearch');
    const likely = readCsv(job.out('targetsearch_likelihood.csv')).filter(
      (row) => row.prediction_area_likelihood >= 0.6,
    );
    expect([likely.length, foundCount > 10, Math.min(...likely.map((row) => row['# lon'])) > ORIGIN[0] + 650]).toEqual([
      foundCount,
      true,
      true,
    ]);
    expect((await job.run('learn')).sampleCount).toBe(sites.filter(([x]) => x < 40).length + foundCount);
  });
});

test('clusters start from labels, which can raise their number', async () => {
  const job = jobIn(at('*'), {
    features: [{ files: [files[0], files[2]] }],
    clustering: { n_classes: 2, file: targets.file, property: 'kind' },
  });
  await job.run('cluster');
  await job.run('predict');
  const map = await readBand(job.out('class.tif'));
  expect([readJson(job.out('model')).labels, map[30 * width + 85], map[30 * width + 45], map[30 * width + 3]]).toEqual([
    ['High Grade', 'mid/low', 'waste'],
    0,
    1,
    2,
  ]);
});

test('a model is the same on any number of threads, and an aborted run leaves nothing', async () => {
  const texts = [];
  for (const threads of [1, 3]) {
    const job = jobWith('multirandomforest', { forests: 3, random_state: 5 });
    await job.run('learn', { threads });
    texts.push(readFileSync(job.out('model'), 'utf8'));
  }
  expect(texts[0]).toBe(texts[1]);
  const [job, stop] = [jobWith('randomforest'), new AbortController()];
  await expect(
    job.run('learn', { signal: stop.signal, onProgress: ({ total }) => total === 100 && stop.abort() }),
  ).rejects.toThrow(/aborted/);
  expect(existsSync(job.out('model'))).toBe(false);
});

describe('the stored samples of version 1', () => {
  const SAMPLE = 'fixtures/workflow/model-version-1.json';
  const predictWith = async (model) => {
    const job = jobWith('ols', {}, { output: { model } });
    await job.run('predict');
    return readBand(job.out('prediction.tif'));
  };

  test('the model predicts as its numbers say', async () => {
    const {
      sets: [
        {
          steps: [, { means, deviations }],
        },
      ],
      members: [{ parameters }],
    } = readJson(SAMPLE);
    const logOf = (i) =>
      [east, noise, wave].reduce(
        (total, plane, band) => total + (parameters.weights[band] * (plane[i] - means[band])) / deviations[band],
        parameters.intercept,
      );
    const map = await predictWith(SAMPLE);
    expectClose(
      [map[100], map[5000]],
      [100, 5000].map((i) => Math.exp(logOf(i))),
      1e-6,
    );
  });

  test('the target search hands its targets on', async () => {
    const job = jobWith('ols', {}, { learning: { algorithm: 'ols', target_search: true } });
    copyFileSync('fixtures/workflow/target-search-version-1.json', job.out('targetsearch_result.pk'));
    await job.run('learn');
    expect(job.notices).toEqual([
      expect.stringMatching(/adds 0 targets from outside the extents, and makes 2 others count twice/),
    ]);
  });

  test.each([
    [(model) => Object.assign(model, { version: 2 }), /version 2, and this landsift reads up to version 1/],
    [(model) => Object.assign(model, { format: 'landsift-model' }), /not a model of landsift workflow/],
    [(model) => model.sets[0].steps[1].means.pop(), /transforms do not fit its covariates/],
    [(model) => model.members[0].parameters.weights.pop(), /members\[0\].parameters.weights should be 3 numbers/],
    [(model) => Object.assign(model, { labels: ['a'] }), /ols needs a targetTransform/],
  ])('a damaged or newer model is refused: %#', async (damage, message) => {
    const model = readJson(SAMPLE);
    damage(model);
    await expect(predictWith(at('*.model', JSON.stringify(model)))).rejects.toThrow(message);
  });

  test("UncoverML's own pickle is refused", async () => {
    await expect(predictWith(at('*.model', Buffer.from([0x80, 3, 0x63, 0x75, 0, 1])))).rejects.toThrow(
      /UncoverML's own models cannot be read/,
    );
  });
});

describeWith(['gdal'], "a point on a pixel's corner", () => {
  test.each([
    [28351, [300_000, 7_000_000], 25],
    [3577, [-1_200_000, -2_900_000], 25],
    [4326, [120, -27], 0.25],
  ])('reads the pixel to its south-east, from a shapefile in EPSG:%i', async (epsg, origin, pixel) => {
    const path = await writeRaster(at('*.tif'), [Float32Array.from(range(1600))], { width: 40, epsg, origin, pixel });
    const lines = range(40).map(
      (k) => `${(origin[0] + k * pixel).toFixed(2)},${(origin[1] - k * pixel).toFixed(2)},${k}`,
    );
    const file = at('*.shp');
    const columns = ['X_POSSIBLE_NAMES=x', 'Y_POSSIBLE_NAMES=y', 'AUTODETECT_TYPE=YES'].flatMap((each) => [
      '-oo',
      each,
    ]);
    tool('ogr2ogr', '-a_srs', `EPSG:${epsg}`, ...columns, file, at('*.csv', ['x,y,k', ...lines].join('\n')));
    const job = jobWith('ols', {}, { features: [{ files: [{ path }] }], targets: { file, property: 'k' } });
    await job.run('learn');
    const values = readCsv(job.out('rawcovariates.csv')).map((row) => row[`0_${basename(path)}`]);
    expect(values.reverse()).toEqual(range(40).map((k) => 41 * k));
  });
});

test('files that share a name are ranked apart', async () => {
  const paths = Object.entries({ geo: 'east', rad: 'noise' }).map(([folder, source]) => {
    mkdirSync(at(folder));
    copyFileSync(at(`${source}.tif`), at(`${folder}/k.tif`));
    return { path: at(`${folder}/k.tif`) };
  });
  const job = jobWith('ols', {}, { features: [{ files: [...paths, files[2]] }], validation: { feature_rank: true } });
  await job.run('learn');
  expect(readJson(job.out('featureranks.json')).ranks.r2_score).toEqual(['geo/k.tif', 'wave.tif', 'rad/k.tif']);
});

test("the spellings of UncoverML's manual are taken", async () => {
  const list = at('*.txt', files.map(({ path }) => path).join('\n'));
  const job = jobWith('randomforest', { n_estimator: 3 }, { features: [{ files: [`list ${list}`] }] });
  await job.run('learn');
  expect(readJson(job.out('model'))).toMatchObject({ settings: { n_estimators: 3 }, featureCount: 3 });
});

describe('a warning tells of', () => {
  const edit = ({ path }, from, to) => writeFileSync(path, readFileSync(path, 'utf8').replace(from, to));

  test('a config that changed since learning, and the files of an earlier model', async () => {
    const job = await learnAndPredict('randomforest', {}, { validation: FOLDS });
    expect(job.notices).toEqual([]);
    edit(job, 'randomforest', 'ols');
    edit(job, 'property: grade', 'property: id');
    await job.run('predict', { overwrite: true });
    expect(job.notices.join()).toContain('differ in their algorithm, property');
    job.notices.length = 0;
    for (const step of ['learn', 'predict']) await job.run(step, { overwrite: true });
    expect(job.notices).toEqual([expect.stringMatching(/earlier model: job_lower_quantile.*job_variance/)]);
  });

  test('a target search that was made with other settings', async () => {
    const job = jobWith(
      'ols',
      {},
      { learning: { algorithm: 'ols', target_search: true, target_search_threshold: 0.3 } },
    );
    for (const step of ['targetsearch', 'learn']) await job.run(step);
    expect(job.notices.join()).not.toContain('another threshold');
    edit(job, 'threshold: 0.3', 'threshold: 0.9');
    await job.run('learn', { overwrite: true });
    expect(job.notices.join()).toContain('another threshold');
  });

  test('copies of targets under validation', async () => {
    const file = at('*.geojson', pointsAt([...sites, ...sites.slice(0, 20)]));
    const job = jobWith('ols', {}, { targets: { file, property: 'grade' }, validation: FOLDS });
    await job.run('learn');
    expect(job.notices.join()).toContain('has 20 copies');
  });
});

test("targets and covariates may be tables of points, whose notices name the config's keys", async () => {
  const rows = sites.map(([x, y]) => `${500_005 + 10 * x},${4_999_995 - 10 * y},${x},${3 * x},forêt`);
  const file = at('*.csv', Buffer.from(['x,y,A,value,cover', ...rows].join('\n'), 'latin1'));
  const targets = at('*.geojson', pointsAt(sites.map(([x, y]) => [x, y, { value: 3 * x }])));
  const job = await learnAndPredict(
    'ols',
    {},
    {
      features: [{ shapefile: { file, fields: ['A'], crs: 'EPSG:32633' } }],
      targets: { file: targets, property: 'value', crs: 32733 },
    },
  );
  expect(job.notices.join('\n')).toMatch(/is not UTF-8.*leave out "crs:"/s);
  const { crs, features } = await readVector(job.out('prediction.shp'));
  expect(crs.wkt).toContain('33N');
  for (const { values } of features) expect(values[1]).toBeCloseTo(3 * Number(values[0]), 8);
});
