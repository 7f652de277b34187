import { expect, test } from 'vitest';
import { readBand } from '../../support/rasters.js';
import {
  countDifferences,
  describeWith,
  expectClose,
  gdalinfo,
  python,
  readJson,
  refuse,
  scratchFolder,
  shared,
  succeed,
} from '../../support/tools.js';

const at = scratchFolder();

const SCENES = [
  { folder: 'landsat5-tm-1988', vectors: ['training.shp', 'training.gpkg', 'training_wgs84.geojson'], field: 'class' },
  { folder: 'sentinel2-l2a', vectors: ['training.geojson', 'training_utm21s.shp'], field: 'class' },
  { folder: 'north-carolina-landsat7', vectors: ['landsat96_polygons.shp'], field: 'id' },
  { folder: 'north-carolina-landsat7', vectors: ['landsat96_polygons.shp'], field: 'id', variant: '_5band' },
];

const countsOf = (classes, key = 'pixelCount') => Object.fromEntries(classes.map((each) => [each.code, each[key]]));
const withoutZeros = (counts) => Object.fromEntries(Object.entries(counts).filter(([, count]) => count > 0));

function openScene({ folder, vectors, field, variant = '' }) {
  const path = (name) => shared('scenes', folder, name);
  const expected = readJson(path(`expected/expected${variant}.json`));
  const rasters = expected.rasters.map(path);
  const train = (labels, ...flags) =>
    succeed(['train', ...rasters, '--labels', path(labels), '--field', field, ...flags, '-o', at('*.json')]);
  let model;
  const classify = (...flags) => {
    model ??= train(vectors[0]).output;
    return succeed(['classify', ...rasters, '--model', model, ...flags, '-o', at('*.tif')]);
  };
  return { path, expected, rasters, train, classify };
}

function classifiesAsExpected({ path, expected, classify }, backend) {
  test.each([1, 3])(
    `the map equals scikit-learn's on every pixel, on the ${backend} with %i threads`,
    async (threads) => {
      const result = classify('--backend', backend, '--threads', threads);
      expect(result.backend).toBe(backend);
      expect(countsOf(result.classes)).toEqual(expected.class_map.counts);
      expect(result.nodataCount).toBe(expected.width * expected.height - expected.valid_pixels);
      expect(
        countDifferences(await readBand(result.output), await readBand(path(`expected/${expected.class_map.file}`))),
      ).toBe(0);
    },
  );

  test.each([1, 3])(`--reject %i rejects the pixels that SciPy does, on the ${backend}`, async (percent) => {
    const result = classify('--backend', backend, '--reject', percent, '--unclassified-code', 99);
    const { rejected, rejected_by_class } = expected.chi_square_reject[percent / 100];
    expect(countsOf(result.classes, 'rejectedCount')).toEqual(rejected_by_class);
    expect((await readBand(result.output)).filter((code) => code === 99).length).toBe(rejected);
  });
}

for (const description of SCENES) {
  const name = description.folder + (description.variant ?? '');

  describeWith(['shared'], name, () => {
    const scene = openScene(description);
    const { expected, train } = scene;

    test.each([...description.vectors, 'expected/labels_centre.tif'])("%s gives NumPy's signatures", (labels) => {
      const { classes } = readJson(train(labels).output);
      expect(countsOf(classes)).toEqual(withoutZeros(expected.training_pixels.centre_valid));
      for (const key of ['mean', 'covariance']) {
        expectClose(
          classes.map((each) => each[key]),
          expected.signatures.map((each) => each[key]),
          1e-10,
        );
      }
    });

    test.each(description.vectors)('%s with --all-touched gives the counts of gdal_rasterize -at', (labels) => {
      expect(countsOf(train(labels, '--all-touched').classes)).toEqual(
        withoutZeros(expected.training_pixels.all_touched_valid),
      );
    });

    classifiesAsExpected(scene, 'cpu');
  });

  describeWith(['shared', 'gpu'], name, () => classifiesAsExpected(openScene(description), 'gpu'));

  describeWith(['shared', 'gdal'], name, () => {
    test("GDAL reads the map, with the scene's grid and CRS", () => {
      const { rasters, classify, path, expected } = openScene(description);
      const { output } = classify();
      const [found, source] = [output, rasters[0]].map(gdalinfo);
      for (const key of ['size', 'geoTransform', 'coordinateSystem']) expect(found[key]).toEqual(source[key]);
      const script = 'a, b = (gdal.Open(path).ReadAsArray() for path in args); result = int((a != b).sum())';
      expect(python(script, [output, path(`expected/${expected.class_map.file}`)])).toBe(0);
    });
  });
}

describeWith(['shared'], 'North Carolina', () => {
  const { rasters, train, path } = openScene(SCENES[2]);
  const labels = ['--labels', path('landsat96_polygons.shp'), '--field', 'label'];

  test('the class without a valid pixel is left out, and keeps its place among the codes', () => {
    const { classes, leftOut, stderr } = succeed(['train', ...rasters, ...labels, '-o', at('*.json')]);
    expect(leftOut).toMatchObject([{ code: 1, name: 'agriculture' }]);
    expect(classes[0]).toMatchObject({ code: 2, name: 'developed' });
    expect(stderr).toMatch(
      /"agriculture" has no valid training pixel: each of its 46 pixels is nodata in band lsat7_2000_70/,
    );
  });

  test('--strict refuses that class', () => {
    expect(refuse(['train', ...rasters, ...labels, '--strict', '-o', at('*.json')])).toMatch(
      /"agriculture" has no valid/,
    );
  });

  test('nodata in a band that is not used does not count', () => {
    const { expected } = openScene(SCENES[3]);
    expect(countsOf(train('landsat96_polygons.shp', '--bands', '1-5').classes)).toEqual(
      expected.training_pixels.centre_valid,
    );
  });

  test('points train too, and those outside the raster are told of', () => {
    const { classes, stderr } = train('landsat96_points.shp');
    // gdal_rasterize burns the 562 points that lie on valid pixels into 561 pixels.
    expect(classes.reduce((total, each) => total + each.pixelCount, 0)).toBe(561);
    expect(stderr).toMatch(/left out 115 features outside/);
  });
});

describeWith(['shared'], 'labels from another scene', () => {
  test('are refused with both extents and both CRSs', () => {
    const args = [
      shared('scenes/sentinel2-l2a/sen2.tif'),
      '--labels',
      shared('scenes/landsat5-tm-1988/training.gpkg'),
      '--field',
      'class',
    ];
    expect(refuse(['train', ...args, '-o', at('*.json')])).toMatch(
      /x 619\d+.* in EPSG:32622\) miss .*x -56.* in EPSG:4326/,
    );
  });
});
