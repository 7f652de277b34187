import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { boxes, stripedScene, writeRaster } from '../../support/rasters.js';
import { describeWith, python, readJson, refuse, scratchFolder, shared, succeed, tool } from '../../support/tools.js';

const at = scratchFolder();

const LEAVE_ONE_OUT = `
from scipy.stats import multivariate_normal
def leave_one_out(x, y, groups):
    codes = np.unique(y)
    matrix = np.zeros((len(codes), len(codes)), int)
    for group in np.unique(groups):
        held = groups == group
        parts = [x[~held & (y == code)] for code in codes]
        scores = [np.atleast_1d(multivariate_normal(part.mean(0), np.cov(part.T)).logpdf(x[held])) for part in parts]
        np.add.at(matrix, (np.searchsorted(codes, y[held]), np.argmax(scores, 0)), 1)
    return {'matrix': matrix, 'count': len(np.unique(groups))}
`;

describeWith(['shared', 'gdal'], 'with a fold for each group, the matrix is that of SciPy', () => {
  const path = (name) => shared('scenes', 'sentinel2-l2a', name);
  const scene = path('sen2.tif');
  const PIXELS = `${LEAVE_ONE_OUT}
source = gdal.Open(args['scene']); bands = source.ReadAsArray().astype(float)
labels = gdal.Open(args['labels']).ReadAsArray(); known = labels > 0
`;
  const given = { scene, labels: path('expected/labels_centre.tif'), vector: path('training.geojson') };

  test('for polygons, also when dissolved into one shape for each class', () => {
    const expected = python(
      `${PIXELS}
ids = gdal.GetDriverByName('MEM').Create('', source.RasterXSize, source.RasterYSize, 1, gdal.GDT_Int32)
ids.SetGeoTransform(source.GetGeoTransform()); ids.SetProjection(source.GetProjection())
name = ogr.Open(args['vector']); name = name.GetLayer().GetName()
gdal.Rasterize(ids, args['vector'], SQLStatement=f'select FID + 1 as n from "{name}"', attribute='n')
result = leave_one_out(bands[:, known].T, labels[known], ids.ReadAsArray()[known])`,
      given,
    );
    const validate = (labels) =>
      succeed(['train', scene, '--labels', labels, '--field', 'class', '--folds', expected.count, '-o', at('*.json')])
        .validation;
    expect(validate(given.vector)).toMatchObject({ matrix: expected.matrix, groupCount: expected.count });

    const dissolved = at('*.shp');
    const [layer] = /(?<=^1: )\S+/m.exec(tool('ogrinfo', given.vector));
    const query = `select class, ST_Collect(geometry) as geometry from "${layer}" group by class`;
    tool('ogr2ogr', '-dialect', 'sqlite', '-sql', query, dissolved, given.vector);
    const run = ['train', scene, '--labels', dissolved, '--field', 'class', '--folds', 3, '-o', at('*.json')];
    expect(succeed(run).validation.groupCount).toBeGreaterThan(expected.count / 2);
  });

  test('for the patches of a label raster', () => {
    const expected = python(
      `${PIXELS}
from scipy import ndimage
patches = sum(ndimage.label(labels == code, np.ones((3, 3)))[0] * 100 for code in range(1, 5)) + labels
result = leave_one_out(bands[:, known].T, labels[known], patches[known])`,
      given,
    );
    const { validation } = succeed([
      'train',
      scene,
      '--labels',
      given.labels,
      '--folds',
      expected.count,
      '-o',
      at('*.json'),
    ]);
    expect(validation).toMatchObject({ matrix: expected.matrix, groupCount: expected.count });
  });

  test('for the rows of a table', () => {
    const table = shared('iris', 'iris.csv');
    const [header, ...rows] = readFileSync(table, 'utf8')
      .trim()
      .split(/\r?\n/)
      .map((line) => line.replaceAll('"', '').split(','));
    const expected = python(
      `${LEAVE_ONE_OUT}
rows = np.array(args['rows'])
result = leave_one_out(rows[:, -5:-1].astype(float), rows[:, -1], np.arange(len(rows)))`,
      { rows },
    );
    const { validation } = succeed([
      'train',
      '--table',
      table,
      '--field',
      header.at(-1),
      '--folds',
      150,
      '-o',
      at('*.json'),
    ]);
    expect(validation.matrix).toEqual(expected.matrix);
  });
});

describe('splitting', () => {
  const polygons = [0, 1].flatMap((stripe) =>
    Array.from({ length: 10 }, (_, i) => [stripe + 1, 30 * stripe, 6 * i, 20, 5]),
  );
  const train = async (list, ...flags) => {
    const scene = await writeRaster(at('*.tif'), stripedScene(90, 60).bands, { width: 90 });
    return ['train', scene, '--labels', at('*.geojson', boxes(list)), '--field', 'class', ...flags, '-o', at('*.json')];
  };

  test('a hold-out takes whole polygons of each class, and the saved model still learns from all', async () => {
    const result = succeed(await train(polygons, '--holdout', 0.3));
    expect(result.validation).toMatchObject({ method: 'holdout', groupCount: 6 });
    expect(result.validation.classes.map(({ referenceCount }) => referenceCount)).toEqual([300, 300]);
    expect(readJson(result.output).classes).toEqual(readJson(succeed(await train(polygons)).output).classes);
  });

  test('folds test every pixel once, and the seed sets the split', async () => {
    const validate = async (...flags) => succeed(await train(polygons, '--folds', 5, ...flags)).validation;
    const first = await validate('--threads', 1);
    expect(first.sampleCount).toBe(2000);
    expect(await validate('--threads', 3)).toEqual(first);
    expect((await validate('--seed', 2)).foldAccuracies).not.toEqual(first.foldAccuracies);
  });

  test('a class with one polygon stays in training', async () => {
    const result = succeed(await train([...polygons, [3, 62, 0, 20, 20]], '--folds', 4));
    expect(result.stderr).toMatch(/Class 3 has only one polygon/);
    expect(result.validation.classes[2].referenceCount).toBe(0);
  });

  test.each([
    [polygons, ['--folds', 21], /only 20 polygons/],
    [[polygons[0], polygons[10]], ['--holdout', 0.3], /each class has only one polygon/],
    [polygons, ['--holdout', 30], /fraction between 0 and 1/],
    [polygons, ['--folds', 1], /whole number from 2/],
    [polygons, ['--folds', 2, '--holdout', 0.5], /not both/],
  ])('what cannot be split is refused: %#', async (list, flags, message) => {
    expect(refuse(await train(list, ...flags))).toMatch(message);
  });
});
