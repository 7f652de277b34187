import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';

import { train as trainModel } from '../../../src/index.js';
import { range } from '../../../src/math/integers.js';
import { boxes, readBand, readScene, stripedScene, writeRaster } from '../../support/rasters.js';
import {
  countDifferences,
  describeWith,
  expectClose,
  python,
  readJson,
  refuse,
  scratchFolder,
  succeed,
} from '../../support/tools.js';

const at = scratchFolder();
const [width, height] = [300, 90];
const { bands, labels } = stripedScene(width, height);
const [scene, labelRaster] = [at('scene.tif'), at('labels.tif')];
/** Class 3 has a quarter of the others' pixels. */
const AREAS = [10, 40, 70].flatMap((y) => [
  [1, 10, y, 20, 10],
  [2, 110, y, 20, 10],
  [3, 210, y, 5, 10],
]);
const areas = at('areas.geojson', boxes(AREAS));

const trainCommand = (algorithm, ...flags) => [
  'train',
  scene,
  '--labels',
  areas,
  '--field',
  'class',
  '--algorithm',
  algorithm,
  ...flags,
  '-o',
  at('*.json'),
];
const train = (...args) => succeed(trainCommand(...args));
const classifyCommand = (model, ...flags) => ['classify', scene, '--model', model, ...flags, '-o', at('*.tif')];
const classify = (...args) => succeed(classifyCommand(...args));
const csv = (rows) => at('*.csv', rows.map((row) => row.join(',')).join('\n'));

function withProperties(propertiesOf) {
  const collection = JSON.parse(boxes(AREAS));
  for (const [index, feature] of collection.features.entries())
    Object.assign(feature.properties, propertiesOf(index, feature.properties.class));
  return at('*.geojson', JSON.stringify(collection));
}

beforeAll(async () => {
  for (const band of bands) band[0] = 0;
  bands[1][1] = 9;
  await writeRaster(scene, bands, { width, nodata: 9 });
  await writeRaster(labelRaster, [labels], { width, nodata: 0 });
});

describeWith(['sklearn', 'gpu'], 'from the signatures', () => {
  const PEER = `
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from scipy.spatial.distance import cdist
x = gdal.Open(args['scene']).ReadAsArray().reshape(3, -1).T.astype(float)
y = np.zeros((90, 300), int)
for label, left, top, columns, rows in args['areas']: y[top:top + rows, left:left + columns] = label
y = y.ravel()
means = [x[y == k].mean(0) for k in (1, 2, 3)]
pooled = sum(np.cov(x[y == k].T) * ((y == k).sum() - 1) for k in (1, 2, 3)) / ((y > 0).sum() - 3)
distances = {'min-distance': cdist(x[2:], means), 'spectral-angle': np.arccos(1 - cdist(x[2:], means, 'cosine')),
             'mahalanobis': cdist(x[2:], means, 'mahalanobis', VI=np.linalg.inv(pooled))}
result = {name: {'classes': each.argmin(1) + 1, 'distances': each.min(1)} for name, each in distances.items()}
result['lda'] = LinearDiscriminantAnalysis(priors=[0.2, 0.1, 0.7]).fit(x[y > 0], y[y > 0]).predict(x[2:])
`;
  let expected;
  beforeAll(() => {
    expected = python(PEER, { scene, areas: AREAS });
  });

  test.each(['min-distance', 'mahalanobis', 'spectral-angle'])(
    "%s gives SciPy's classes and distances, on the CPU and the GPU",
    async (algorithm) => {
      const model = train(algorithm).output;
      for (const backend of ['cpu', 'gpu']) {
        const distance = at('*.tif');
        const map = await readBand(classify(model, '--backend', backend, '--distance', distance).output);
        expect(countDifferences(map.subarray(2), expected[algorithm].classes)).toBe(0);
        expectClose([...(await readBand(distance)).subarray(2)], expected[algorithm].distances, 1e-6);
        // A pixel of zeros has no angle.
        expect([map[0] === 0, map[1]]).toEqual([algorithm === 'spectral-angle', 0]);
      }
    },
  );

  test('mahalanobis with priors is linear discriminant analysis', async () => {
    const map = await readBand(classify(train('mahalanobis', '--priors', '0.2,0.1,0.7').output).output);
    expect(countDifferences(map.subarray(2), expected.lda)).toBe(0);
  });
});

test('bayes is the Gaussian model, which stays in format version 1', () => {
  expect(readJson(train('bayes').output)).toEqual({ ...readJson(train('gaussian').output), version: 1 });
});

test('a forest depends on the seed, and not on the threads or on validation', () => {
  const textOf = (...flags) =>
    readFileSync(train('random-forest', '--set', 'n_estimators=12', '--per-class', 100, ...flags).output, 'utf8');
  const one = textOf('--threads', 1);
  expect(textOf('--threads', 3, '--folds', 3)).toBe(one);
  expect(textOf('--seed', 2)).not.toBe(one);
});

// Deep trees meet ties, and a tree that tries only some bands must wait for its random numbers.
test.each([
  ['max_depth=6', 'subsample=0.7'],
  ['max_depth=2', 'max_features=2'],
])('boosting with %s and %s gives the same model on any number of threads', (...settings) => {
  const flags = ['--per-class', 100, ...['n_estimators=40', ...settings].flatMap((setting) => ['--set', setting])];
  const textOn = (threads) => readFileSync(train('gradient-boosting', ...flags, '--threads', threads).output, 'utf8');
  expect(textOn(3)).toBe(textOn(1));
});

describeWith(['gpu', 'llvmpipe'], 'learners on the GPU', () => {
  test.each([
    ['random-forest', 'n_estimators=30', {}],
    ['gradient-boosting', 'n_estimators=30', {}],
    ['svm', 'probability=true', {}],
    ['mlp', 'activation=tanh', {}],
    [
      'adaboost',
      'n_estimators=30',
      { EGL_PLATFORM: 'surfaceless', VK_ICD_FILENAMES: at('none.json'), VK_DRIVER_FILES: at('none.json') },
    ],
  ])("%s gives the CPU's map and probabilities", async (algorithm, setting, env) => {
    const model = train(algorithm, '--set', setting, '--per-class', 300).output;
    const [onCpu, onGpu] = [at('*.tif'), at('*.tif')];
    const map = await readBand(classify(model, '--backend', 'cpu', '--probabilities', onCpu).output);
    const runs = [[], ['--probabilities', onGpu]].map((flags) =>
      succeed(classifyCommand(model, '--backend', 'gpu', ...flags), env),
    );
    for (const { backend, output } of runs)
      expect([backend, countDifferences(await readBand(output), map)]).toEqual(['gpu', 0]);
    const shares = (await readScene(onCpu)).bands;
    expect((await readScene(onGpu)).bands).toEqual(shares);
    expect(shares.map((plane) => plane[1])).toEqual([Number.NaN, Number.NaN, Number.NaN]);
    expect(shares[map[50] - 1][50]).toBe(Math.max(...shares.map((plane) => plane[50])));
  });
});

describe('sampling and weights', () => {
  const countsOf = ({ classes }) => classes.map(({ pixelCount }) => pixelCount);
  const rootShares = ({ output }) => readJson(output).parameters.trees[0].leaves[0];
  const STUMP = ['decision-tree', '--set', 'min_samples_split=9999'];

  test('--balance and --per-class thin the classes', () => {
    expect(countsOf(train('decision-tree', '--balance'))).toEqual([150, 150, 150]);
    expect(countsOf(train('decision-tree', '--per-class', 200))).toEqual([200, 200, 150]);
  });

  test("class weights and a weight field set the classes' shares", () => {
    expect(rootShares(train(...STUMP, '--class-weights', '3=8'))).toEqual([25_000, 25_000, 50_000]);
    const weighted = withProperties((index, label) => ({ trust: index === 0 ? 0 : [1.5, '2', 4][label - 1] }));
    const result = succeed([
      'train',
      scene,
      '--labels',
      weighted,
      '--field',
      'class',
      '--weight-field',
      'trust',
      '--algorithm',
      ...STUMP,
      '-o',
      at('*.json'),
    ]);
    expect([countsOf(result), rootShares(result)]).toEqual([
      [400, 600, 150],
      [25_000, 50_000, 25_000],
    ]);
  });

  test("a table's weight column is no band, and a negative weight is refused by row", () => {
    const rows = [
      ['x', 'w', 'kind'],
      [1, 3, 'a'],
      [2, 0, 'a'],
      [3, '', 'a'],
      [4, 1, 'b'],
    ];
    const command = (table) => [
      'train',
      '--table',
      csv(table),
      '--field',
      'kind',
      '--weight-field',
      'w',
      '--algorithm',
      ...STUMP,
      '-o',
      at('*.json'),
    ];
    const result = succeed(command(rows));
    expect([result.bands, rootShares(result)]).toEqual([['x'], [75_000, 25_000]]);
    expect(result.stderr).toMatch(/left out 1 row with a missing value \(row 4\)/);
    expect(refuse(command([...rows, [5, -1, 'b']]))).toMatch(/row 6: the weight is -1/);
  });
});

describe('regression', () => {
  const regress = (...flags) => succeed(['train', ...flags, '--regression', '-o', at('*.json')]);

  test('learns a field of polygons, and writes values with their variance', async () => {
    const plots = withProperties((index, label) => ({ height: index === 0 ? null : label * 2.5 }));
    const result = regress(
      scene,
      '--labels',
      plots,
      '--field',
      'height',
      '--set',
      'n_estimators=10',
      '--folds',
      2,
      '--report',
      at('*.html'),
    );
    expect(result).toMatchObject({
      algorithm: 'random-forest',
      target: 'height',
      classes: [],
      regressionValidation: { sampleCount: 1150, groupCount: 8 },
    });
    const variance = at('*.tif');
    const { output, nodataCount } = classify(result.output, '--variance', variance, '--report', at('*.html'));
    const [values, variances] = [await readBand(output), await readBand(variance)];
    expect([nodataCount, values[1], variances[1]]).toEqual([1, Number.NaN, Number.NaN]);
    expect([20, 120, 212].map((x) => [values[45 * width + x], variances[45 * width + x]])).toEqual([
      [2.5, 0],
      [5, 0],
      [7.5, 0],
    ]);
    expect(Math.max(...variances.subarray(2))).toBeGreaterThan(0);
    expect(refuse(classifyCommand(result.output, '--backend', 'gpu'))).toMatch(/for regression\) has no GPU form/);
    expect(refuse(['export', result.output, '-o', at('*.sig')])).toMatch(/no signatures/);
  });

  test('learns a raster of values, zeros included, and holds it out in squares', async () => {
    const targets = Float32Array.from(bands[0], (value, i) => (i === 5 ? Number.NaN : value > 1300 ? 0.25 : -0));
    const result = regress(
      scene,
      '--labels',
      await writeRaster(at('cover.tif'), [targets], { width }),
      '--algorithm',
      'decision-tree',
      '--folds',
      3,
    );
    expect(result).toMatchObject({
      target: 'cover',
      importances: [1, 0, 0],
      regressionValidation: { sampleCount: width * height - 2, groupCount: 30 },
    });
    expect(readJson(result.output).parameters.trees).toEqual([
      { bands: [0, -1, -1], thresholds: [1300.5], leaves: [0, 0.25] },
    ]);
  });

  test("scores a table's held-out rows, and predicts rows", () => {
    // Each row is held out alone, and a tree that may not split predicts the mean of the others: 4, 3.5 and 1.5.
    const table = csv([
      ['x', 'y'],
      [1, 1],
      [2, 2],
      [3, 6],
    ]);
    const { output, regressionValidation } = regress(
      '--table',
      table,
      '--field',
      'y',
      '--algorithm',
      'decision-tree',
      '--set',
      'min_samples_split=3',
      '--folds',
      3,
    );
    const { r2, rmse, mae, bias } = regressionValidation;
    expectClose([r2, rmse, mae, 1 + bias], [-1.25, Math.sqrt(10.5), 3, 1], 1e-14);
    const predicted = succeed(['classify', csv([['x'], [1], ['NA'], [9]]), '--model', output, '-o', at('*.csv')]);
    expect(readFileSync(predicted.output, 'utf8').split(/\r?\n/)).toEqual(['x,predicted', '1,1.5', ',', '9,6', '']);
  });
});

describe('grid search', () => {
  test('scores each combination as --folds would, and keeps the best', () => {
    const result = train(
      'decision-tree',
      '--grid',
      'max_depth=1,3',
      '--grid',
      'criterion=gini,entropy',
      '--folds',
      3,
      '--report',
      at('*.html'),
    );
    expect(result.search.map(({ settings }) => settings.max_depth)).toEqual([3, 3, 1, 1]);
    const alone = ({ settings }) =>
      train('decision-tree', '--set', `max_depth=${settings.max_depth},criterion=${settings.criterion}`, '--folds', 3);
    expect(result.search[3].score).toBe(alone(result.search[3]).validation.overallAccuracy);
    expect(readJson(result.output)).toEqual(readJson(alone(result.search[0]).output));
  });

  test("searches the Gaussian's ridge, and takes the least error in regression", async () => {
    const scenes = [{ rasters: [scene], labels: areas }];
    const { search, validation } = await trainModel({ scenes, field: 'class', grid: { ridge: [1e9, 0] } });
    expect([search[0].settings, validation.foldAccuracies.length]).toEqual([{ ridge: 0 }, 5]);
    const { model } = await trainModel({
      scenes,
      field: 'class',
      regression: true,
      algorithm: 'decision-tree',
      grid: { max_depth: [1, null] },
    });
    expect(model.settings.max_depth).toBe('none');
  });
});

test.each([
  [['forrest'], /--algorithm is "forrest". .*Give one of gaussian, /],
  [['random_forest', '--set', 'n_estimator=5'], /no setting "n_estimator". Did you mean n_estimators\?/],
  [['rf', '--set', 'random_state=5'], /Pass --seed/],
  [['rf', '--set', 'max_depth=0'], /max_depth of random-forest is "0". Give a whole number from 1, or none/],
  [['rf', '--set', 'max_depth'], /Give NAME=VALUE/],
  [['rf', '--set', 'max_depth=2', '--grid', 'max-depth=3,4'], /max_depth is given twice/],
  [['rf', '--priors', 'training'], /--priors is for gaussian and mahalanobis.*See --class-weights/],
  [['rf', '--class-weights', '1=0'], /Give each class a number above 0/],
  [['extra-trees', '--set', 'max_samples=0.5'], /Set bootstrap=true too/],
  [['gaussian', '--balance'], /--balance is not for gaussian/],
  [['adaboost', '--regression'], /adaboost only classifies/],
  [['rf', '--weight-field', 'w'], /has no field "w"/],
])('train --algorithm %j is refused', (flags, message) => {
  expect(refuse(trainCommand(...flags))).toMatch(message);
});

test.each([
  ['min-distance', ['--confidence', at('*.tif')], /\(min-distance\) gives no probabilities/],
  ['decision-tree', ['--reject', 1], /--reject cannot be used/],
  ['decision-tree', ['--variance', at('*.tif')], /random-forest and extra-trees do, for regression/],
])('classify refuses what %s cannot give: %j', (algorithm, flags, message) => {
  expect(refuse(classifyCommand(train(algorithm).output, ...flags))).toMatch(message);
});

describe('slips in the labels', () => {
  const onTable = (rows, ...flags) => ['train', '--table', csv(rows), '--field', 'y', ...flags, '-o', at('*.json')];
  const rowsOf = (cellsOf) => [['x', 'y', 'w'], ...range(24).map((i) => [i, ...cellsOf(i)])];

  test('measurements are not taken for classes', () => {
    expect(
      refuse(
        onTable(
          rowsOf((i) => [i + 0.5, 1]),
          '--algorithm',
          'rf',
        ),
      ),
    ).toContain('pass --regression');
    expect(
      succeed(
        onTable(
          rowsOf((i) => [(i % 2) + 0.1, 1]),
          '--algorithm',
          'dt',
        ),
      ).stderr,
    ).toContain('pass --regression');
  });

  test('a class whose weights are all 0 is told of, and keeps its code to itself', () => {
    const flags = ['--algorithm', 'dt', '--weight-field', 'w'];
    const weighted = withProperties((_, label) => ({ w: Number(label !== 2), name: 'abc'[label - 1] }));
    for (const command of [
      onTable(
        rowsOf((i) => ['abc'[i % 3], Number(i % 3 !== 1)]),
        ...flags,
      ),
      ['train', scene, '--labels', weighted, '--field', 'name', ...flags, '-o', at('*.json')],
    ]) {
      expect(refuse([...command, '--strict'])).toContain('weight of 0');
      expect(succeed(command)).toMatchObject({ classes: [{ code: 1 }, { code: 3 }], leftOut: [{ name: 'b' }] });
    }
    expect(
      refuse(
        onTable(
          rowsOf((i) => [i, '']),
          '--regression',
          ...flags,
        ),
      ),
    ).toContain('none in --weight-field');
  });

  test('a regression tells of plots that overlap, and of its range', () => {
    const plots = at(
      '*.geojson',
      boxes([
        [10, 5, 5, 4, 4],
        [-9999, 7, 7, 4, 4],
        [10, 4, 4, 2, 2],
      ]),
    );
    const { stderr } = succeed([
      'train',
      scene,
      '--labels',
      plots,
      '--field',
      'class',
      '--regression',
      '--algorithm',
      'dt',
      '-o',
      at('*.json'),
    ]);
    expect(stderr).toContain('different values overlap on 4 pixels');
    expect(stderr).toContain('from -9999 to 10, in 31 samples');
  });

  test('one band has no spectral angle, and a second setting needs a second --set', () => {
    expect(refuse(trainCommand('spectral-angle', '--bands', 1))).toContain('two bands or more');
    expect(refuse(trainCommand('rf', '--set', 'max_depth=2', 'n_estimators=5'))).toContain('its own --set');
  });
});

test('a table with decimal commas comes out with points in every column of numbers', () => {
  const table = at('*.csv', 'x;y;note\n0,5;1,25;a,b\n1,5;2,5;1,2');
  const [model, output] = [at('*.json'), at('*.csv')];
  succeed([
    'train',
    '--table',
    table,
    '--field',
    'y',
    '--columns',
    'x',
    '--regression',
    '--algorithm',
    'dt',
    '-o',
    model,
  ]);
  succeed(['classify', table, '--model', model, '-o', output]);
  expect(readFileSync(output, 'utf8')).toBe('x,y,note,predicted\n0.5,1.25,"a,b",1.25\n1.5,2.5,"1,2",2.5\n');
});

test("a regression's reports plot the best candidate's held-out samples, and give the map a scale", () => {
  const [report, mapReport] = [at('*.html'), at('*.html')];
  const { output } = train('dt', '--regression', '--grid', 'max_depth=1,4,1', '--folds', 3, '--report', report);
  expect(readFileSync(report, 'utf8')).toContain('aria-label="Held-out samples"');
  classify(output, '--report', mapReport);
  expect(readFileSync(mapReport, 'utf8')).toMatch(/1 or less.*3 or more/);
});
