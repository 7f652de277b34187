import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { boxes, ORIGIN, writeRaster } from '../../support/rasters.js';
import {
  describeWith,
  expectClose,
  landsift,
  python,
  readJson,
  refuse,
  scratchFolder,
  shared,
  succeed,
  tool,
} from '../../support/tools.js';

const at = scratchFolder();
const codesOf = ({ classes }) => classes.map(({ code }) => code);
const orfeoCsv = (rows, columns, counts) =>
  `#Reference labels (rows):${rows}\n#Produced labels (columns):${columns}\n${counts.join('\n')}\n`;

function points(list) {
  const features = list.map(([label, column, row]) => ({
    type: 'Feature',
    properties: { class: label },
    geometry: { type: 'Point', coordinates: [ORIGIN[0] + 10 * column + 5, ORIGIN[1] - 10 * row - 5] },
  }));
  const crs = { type: 'name', properties: { name: 'EPSG:32633' } };
  return at('*.geojson', JSON.stringify({ type: 'FeatureCollection', crs, features }));
}

/** 20 x 10 pixels: `left` in the left half and `right` in the other, with nodata in the last row. */
async function halves(left, right, names?, options = {}) {
  const codes = Uint8Array.from({ length: 200 }, (_, i) => (i >= 180 ? 0 : i % 20 < 10 ? left : right));
  const path = await writeRaster(at('*.tif'), [codes], { width: 20, nodata: 0, ...options });
  if (!names) return path;
  const categories = Array.from({ length: 10 }, (_, code) => `<Category>${names[code] ?? ''}</Category>`).join('');
  at(
    `${path.split('/').at(-1)}.aux.xml`,
    `<PAMDataset><PAMRasterBand band="1"><CategoryNames>${categories}</CategoryNames></PAMRasterBand></PAMDataset>`,
  );
  return path;
}

function expectMatches(result, expected) {
  expect(codesOf(result)).toEqual(expected.class_ids);
  expect(result.matrix).toEqual(expected.matrix);
  expectClose([result.overallAccuracy, result.kappa], [expected.overall_accuracy, expected.kappa], 1e-12);
}

describeWith(['shared'], 'the real scenes', () => {
  const SCENES = [
    ['landsat5-tm-1988', 'training.shp', 'class', ''],
    ['landsat5-tm-1988', 'training_wgs84.geojson', 'class', ''],
    ['sentinel2-l2a', 'training_utm21s.shp', 'class', ''],
    ['north-carolina-landsat7', 'landsat96_polygons.shp', 'id', ''],
    ['north-carolina-landsat7', 'landsat96_polygons.shp', 'id', '_5band'],
  ];
  test.each(SCENES)("%s against %s (%s%s) gives scikit-learn's matrix and kappa", (folder, vector, field, variant) => {
    const path = (name) => shared('scenes', folder, name);
    const expected = readJson(path(`expected/expected${variant}.json`));
    const labels = ['--labels', path(vector), '--field', field];
    const { output: model } = succeed(['train', ...expected.rasters.map(path), ...labels, '-o', at('*.json')]);
    const { output } = succeed(['classify', ...expected.rasters.map(path), '--model', model, '-o', at('*.tif')]);
    for (const map of [output, path(`expected/${expected.class_map.file}`)]) {
      expectMatches(succeed(['assess', map, ...labels]), expected.training_confusion);
      expectMatches(
        succeed(['assess', map, '--labels', path('expected/labels_centre.tif')]),
        expected.training_confusion,
      );
      if (!expected.point_validation) continue;
      const result = succeed(['assess', map, '--labels', path(expected.point_validation.vector), '--field', field]);
      expectMatches(result, expected.point_validation);
      expect(result.nodataCount).toBe(expected.point_validation.on_nodata);
      expect(result.stderr).toContain(`left out ${expected.point_validation.outside_raster} features outside`);
    }
  });
});

describeWith(['shared', 'gdal', 'otb'], 'beside other tools', () => {
  const path = (name) => shared('scenes', 'north-carolina-landsat7', 'expected', name);

  test("Orfeo ToolBox's CSV is read, and ours is the same file", () => {
    const [map, reference, theirs, ours] = [
      path('classes_qda.tif'),
      path('labels_centre.tif'),
      at('*.csv'),
      at('*.csv'),
    ];
    tool(
      'otbcli_ComputeConfusionMatrix',
      '-in',
      map,
      '-ref.raster.in',
      reference,
      '-ref.raster.nodata',
      0,
      '-nodatalabel',
      0,
      '-out',
      theirs,
    );
    const result = succeed(['assess', map, '--labels', reference, '-o', ours]);
    expect(readFileSync(ours, 'utf8')).toBe(readFileSync(theirs, 'utf8'));
    expect(succeed(['assess', theirs]).matrix).toEqual(result.matrix);
  });

  test.each(['EPSG:4326', 'EPSG:32617'])('a reference raster in %s is sampled as gdalwarp does', (crs) => {
    const map = shared('scenes', 'north-carolina-landsat7', 'expected', 'classes_qda.tif');
    const [placed, moved, back] = [at('*.tif'), at('*.tif'), at('*.tif')];
    tool('gdal_translate', '-a_srs', 'EPSG:32618', '-a_ullr', 230000, 3960000, 244000, 3947000, map, placed);
    tool('gdalwarp', '-t_srs', crs, '-ts', 1300, 1100, placed, moved);
    const expected = python(
      `
source = gdal.Open(args['placed'])
warped = gdal.Warp(args['back'], args['moved'], dstSRS='EPSG:32618', outputBounds=[230000, 3947000, 244000, 3960000],
    width=source.RasterXSize, height=source.RasterYSize, errorThreshold=0)
mapped, reference = source.ReadAsArray(), warped.ReadAsArray()
codes = np.unique(mapped[mapped > 0])
result = [[int(((reference == i) & (mapped == j)).sum()) for j in codes] for i in codes]`,
      { placed, moved, back },
    );
    expect(succeed(['assess', placed, '--labels', moved]).matrix).toEqual(expected);
  });
});

describe('matching classes', () => {
  const reference = () =>
    at(
      '*.geojson',
      boxes([
        ['Water ', 0, 0, 12, 2],
        ['forest', 10, 5, 4, 5],
      ]),
    );

  test('text labels match by name, whatever the codes and the letter case', async () => {
    const result = succeed([
      'assess',
      await halves(7, 2, { 7: 'water', 2: 'forest' }),
      '--labels',
      reference(),
      '--field',
      'class',
    ]);
    expect(result).toMatchObject({
      matrix: [
        [16, 0],
        [4, 20],
      ],
      nodataCount: 4,
      sampleCount: 40,
      overallAccuracy: 0.9,
    });
    expect(result.classes[0]).toEqual({
      code: 2,
      name: 'forest',
      referenceCount: 16,
      mapCount: 20,
      usersAccuracy: 0.8,
      producersAccuracy: 1,
      f1: 32 / 36,
    });
    expect(result.kappa).toBeCloseTo(0.8, 12);
  });

  test('maps that code the same names differently sum by name, and so do saved JSON files', async () => {
    const maps = [await halves(7, 2, { 7: 'water', 2: 'forest' }), await halves(2, 3, { 2: 'water', 3: 'forest' })];
    const flags = ['--labels', reference(), '--field', 'class'];
    const summed = [
      [32, 0],
      [8, 40],
    ];
    expect(succeed(['assess', ...maps, ...flags]).matrix).toEqual(summed);
    const saved = maps.map(() => at('*.json'));
    for (const [index, map] of maps.entries()) succeed(['assess', map, ...flags, '-o', saved[index]]);
    expect(succeed(['assess', ...saved]).matrix).toEqual(summed);
    expect(refuse(['assess', ...saved, at('*.csv', orfeoCsv([2], [2], [1]))])).toMatch(
      /class 2 without a name.*"forest".*"water"/,
    );
  });

  test('a map without names needs --class-codes, unless sorted order fits, which is told', async () => {
    const flags = ['--labels', reference(), '--field', 'class'];
    const map = await halves(7, 2);
    expect(refuse(['assess', map, ...flags])).toMatch(/does not name its classes \(2, 7\).*--class-codes/);
    expect(succeed(['assess', map, ...flags, '--class-codes', 'water=7,forest=2']).matrix).toEqual([
      [16, 0],
      [4, 20],
    ]);
    expect(succeed(['assess', await halves(1, 2), ...flags]).stderr).toMatch(
      /warning: .*sorted order: Water=1, forest=2/,
    );
  });

  test('a label that the map lacks is a row of errors, and no match at all is refused', async () => {
    const flags = ['--labels', reference(), '--field', 'class'];
    const result = succeed(['assess', await halves(1, 2, { 1: 'water', 2: 'grass' }), ...flags]);
    expect(result.matrix).toEqual([
      [20, 4, 0],
      [0, 0, 0],
      [0, 16, 0],
    ]);
    expect(result.classes[2]).toMatchObject({ name: 'forest', usersAccuracy: null, producersAccuracy: 0 });
    expect(result.stderr).toMatch(/"forest", which .* lacks/);
    expect(refuse(['assess', await halves(1, 2, { 1: 'lake', 2: 'wood' }), ...flags])).toMatch(
      /No label of .* is a class/,
    );
  });

  test('a reference raster with names is matched by name', async () => {
    const [map, labels] = [
      await halves(1, 2, { 1: 'water', 2: 'forest' }),
      await halves(2, 1, { 2: 'water', 1: 'forest' }),
    ];
    expect(succeed(['assess', map, '--labels', labels]).matrix).toEqual([
      [90, 0],
      [0, 90],
    ]);
    expect(succeed(['assess', map, '--labels', map]).kappa).toBe(1);
  });

  test('points that share a pixel all count', async () => {
    const labels = points([
      [1, 3, 3],
      [1, 3, 3],
      [2, 3, 3],
      [2, 15, 3],
      [2, 15, 9],
      [2, 15, 9],
    ]);
    const result = succeed(['assess', await halves(1, 2), '--labels', labels, '--field', 'class']);
    expect(result).toMatchObject({
      matrix: [
        [2, 0],
        [1, 1],
      ],
      nodataCount: 2,
    });
  });

  test('tiles share one reference, which may miss some', async () => {
    const tiles = [await halves(1, 2), await halves(1, 2, undefined, { origin: [600_000, 5_000_000] })];
    const result = succeed([
      'assess',
      ...tiles,
      '--labels',
      points([
        [1, 3, 3],
        [2, 15, 3],
      ]),
      '--field',
      'class',
    ]);
    expect(result.sampleCount).toBe(2);
    expect(result.stderr).toMatch(/warning: The shapes in .* miss/);
  });

  test('0 in a reference without nodata is a class if the map has one, and otherwise no label', async () => {
    const plain = (codeAt) =>
      writeRaster(at('*.tif'), [Uint8Array.from({ length: 200 }, (_, i) => codeAt(i % 20))], { width: 20 });
    const [map, labels] = [await plain((x) => (x < 10 ? 0 : 1)), await plain((x) => (x < 12 ? 0 : 1))];
    expect(succeed(['assess', map, '--labels', labels])).toMatchObject({
      matrix: [
        [100, 20],
        [0, 80],
      ],
      stderr: expect.stringMatching(/warning: .*taken to be a class/),
    });
    expect(succeed(['assess', map, '--labels', labels, '--label-nodata', 0]).matrix).toEqual([[80]]);
    expect(succeed(['assess', await halves(2, 1), '--labels', labels])).toMatchObject({
      matrix: [[72]],
      nodataCount: 8,
    });
  });

  test('--class-codes may list more than the reference has, and merge labels', async () => {
    const run = ['assess', await halves(7, 2), '--labels', reference(), '--field', 'class', '--class-codes'];
    expect(succeed([...run, 'crop=1,water=7,forest=2']).overallAccuracy).toBe(0.9);
    expect(succeed([...run, 'water=2,forest=2']).classes[0]).toMatchObject({
      name: 'water + forest',
      referenceCount: 40,
    });
    expect(refuse([...run, 'water=7'])).toMatch(/needs a whole number for "forest"/);
  });

  test('names match without their punctuation', async () => {
    const map = await halves(1, 2, { 1: 'fallendry', 2: 'forest' });
    expect(
      succeed(['assess', map, '--labels', points([['fallen_dry', 3, 3]]), '--field', 'class']).overallAccuracy,
    ).toBe(1);
  });

  test('what may give wrong figures is warned of', async () => {
    const flags = [
      '--labels',
      points([
        [1, 3, 3],
        [1, 4, 3],
        [2, 15, 3],
        [2, 16, 3],
      ]),
      '--field',
      'class',
    ];
    const told = (...args) => succeed(['assess', ...args, ...flags]).stderr;
    const map = await halves(1, 2, { 1: 'water', 2: 'forest' });
    const shifted = (metres) => halves(1, 2, undefined, { origin: [ORIGIN[0] + metres, ORIGIN[1]] });
    expect(told(map, '--area-adjusted')).toBe('');
    expect(told(map, await shifted(150))).toMatch(/^warning: .* overlap[^\n]*\n$/);
    expect(told(map, await shifted(200))).not.toMatch(/overlap/);
    expect(told(map, at('*.csv', orfeoCsv([1], [1], [5])))).toMatch(/names no classes.*1 "water"/);
    expect(told(await halves(1, 2, { 1: '2', 2: '1' }))).toMatch(/name of one class .* code of another/);
    // At 60 degrees north, Mercator doubles lengths.
    const mercator = await halves(1, 2, undefined, { epsg: 3857, origin: [0, 8_399_738] });
    expect(succeed(['stratify', mercator, '--samples', 10, '-o', at('*.geojson')]).stderr).toMatch(/areas 3.99 times/);
  });

  test('the table names its axes', async () => {
    const { stdout } = landsift(['assess', await halves(1, 2), '--labels', points([[1, 3, 3]]), '--field', 'class']);
    expect(stdout).toMatch(/rows: reference, columns: map[\s\S]*Overall accuracy 100.00%, kappa n\/a, on 1 sample\./);
  });

  test('what is no class map is refused', async () => {
    const heights = await writeRaster(at('*.tif'), [new Float32Array(200).fill(1.5)], { width: 20 });
    expect(refuse(['assess', heights, '--labels', points([[1, 3, 3]]), '--field', 'class'])).toMatch(
      /value 1.5, so it is not a class map/,
    );
    expect(refuse(['assess', heights])).toMatch(/needs a reference/);
  });
});

describe('saved matrices', () => {
  const text = orfeoCsv(
    [1, 2],
    [1, 2, 5],
    [
      [40, 3, 1],
      [2, 54, 0],
    ],
  );
  const matrix = [
    [40, 3, 1],
    [2, 54, 0],
    [0, 0, 0],
  ];

  test.each([
    ['as Orfeo writes it', text],
    ['with a byte-order mark and CRLF', `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['as a spreadsheet saves it', text.replaceAll(',', ';').replace('1;2\n', '1;2;\n')],
    ['with counts as NumPy writes them', text.replace('40,3', '4.000e+01,3.0')],
    ['with tabs', text.replaceAll(',', '\t')],
  ])('axes that differ are read %s', (_, content) => {
    expect(succeed(['assess', at('*.csv', content)])).toMatchObject({ matrix, overallAccuracy: 0.94 });
  });

  test.each([
    [text.replace('2,54,0\n', ''), /row 1: it lists 2 labels, but 1 row/],
    [text.replace('54,0', '54'), /row 4: found 2 counts for 3/],
    [text.replace('54', '-54'), /row 4: "-54" is not a count/],
    [text.replace('1,2,5', '1,2,2'), /listed twice/],
    ['a,b\n1,2\n', /row 1 should start with "#Reference labels/],
    [orfeoCsv([1], [1], [0]), /Every count/],
  ])('a damaged one is refused: %#', (content, message) => {
    expect(refuse(['assess', at('*.csv', content)])).toMatch(message);
  });

  test('version 1 of the JSON opens, and a later one is refused', () => {
    expect(succeed(['assess', 'fixtures/assessments/v1.json']).matrix).toEqual(matrix);
    const later = at('*.json', JSON.stringify({ ...readJson('fixtures/assessments/v1.json'), version: 2 }));
    expect(refuse(['assess', later])).toMatch(/version 2.*reads version 1/);
  });
});

// Olofsson et al. 2014, table 8. Its rows are the map.
const COUNTS = [
  [66, 0, 5, 4],
  [0, 55, 8, 12],
  [1, 0, 153, 11],
  [2, 1, 9, 313],
];
const MAPPED_PIXELS = [200_000, 150_000, 3_200_000, 6_450_000];

function expectWorkedExample({ areaAdjusted: { classes, overallAccuracy } }) {
  const shown = (key, digits) =>
    classes.map((item) => `${item[key].estimate.toFixed(digits)} ± ${item[key].margin.toFixed(digits)}`);
  expect(shown('areaHa', 0)).toEqual(['21158 ± 6158', '11686 ± 3756', '285770 ± 15510', '581386 ± 16282']);
  expect(shown('usersAccuracy', 4)).toEqual([
    '0.8800 ± 0.0740',
    '0.7333 ± 0.1008',
    '0.9273 ± 0.0397',
    '0.9631 ± 0.0205',
  ]);
  expect(shown('producersAccuracy', 4)).toEqual([
    '0.7487 ± 0.2133',
    '0.8472 ± 0.2544',
    '0.9345 ± 0.0343',
    '0.9616 ± 0.0184',
  ]);
  expect([overallAccuracy.estimate.toFixed(4), overallAccuracy.margin.toFixed(4)]).toEqual(['0.9465', '0.0185']);
}

describe("Olofsson's worked example", () => {
  test('from a saved matrix and given areas', () => {
    const byReference = COUNTS.map((_, j) => COUNTS.map((row) => row[j]));
    const saved = at('*.csv', orfeoCsv([1, 2, 3, 4], [1, 2, 3, 4], byReference));
    expectWorkedExample(succeed(['assess', saved, '--mapped-areas', MAPPED_PIXELS.map((count) => 0.09 * count)]));
    expect(refuse(['assess', saved, '--area-adjusted'])).toMatch(/--mapped-areas/);
    expect(refuse(['assess', saved, '--mapped-areas', '1=5,2=5,3=5'])).toMatch(/area above 0 for class 4/);
  });

  test('from a map, through stratify', async () => {
    const codes = new Uint8Array(10_000_000);
    let start = 0;
    for (const [index, count] of MAPPED_PIXELS.entries()) {
      codes.fill(index + 1, start, start + count);
      start += count;
    }
    const map = await writeRaster(at('*.tif'), [codes], { width: 4000, pixel: 30, tile: 512 });
    const sized = succeed([
      'stratify',
      map,
      '--standard-error',
      0.01,
      '--expected-accuracy',
      '0.7,0.6,0.9,0.95',
      '-o',
      at('*.geojson'),
    ]);
    expect(sized.pointCount).toBe(641);
    expect(sized.classes.map(({ pointCount }) => pointCount)).toEqual([50, 50, 179, 362]);

    const sample = readJson(succeed(['stratify', map, '--per-class', '75,75,165,325', '-o', at('*.geojson')]).output);
    const answers = COUNTS.map((row) => row.flatMap((count, j) => Array(count).fill(j + 1)));
    for (const { properties } of sample.features) properties.reference = answers[properties.map_code - 1].pop();
    const labels = at('*.geojson', JSON.stringify(sample));
    expectWorkedExample(succeed(['assess', map, '--labels', labels, '--field', 'reference', '--area-adjusted']));
  });
});

describe('strata', () => {
  test('a class without samples is refused, one sample leaves no interval, and polygons are warned of', async () => {
    const map = await halves(1, 2);
    const run = (labels) => ['assess', map, '--labels', labels, '--field', 'class', '--area-adjusted'];
    expect(refuse(run(points([[1, 3, 3]])))).toMatch(/No reference sample lies where the map has class 2/);
    const lone = succeed(
      run(
        points([
          [1, 3, 3],
          [2, 4, 4],
          [2, 15, 3],
        ]),
      ),
    );
    expect(lone.areaAdjusted.overallAccuracy).toEqual({ estimate: 0.75, margin: null });
    expect(succeed(run(at('*.geojson', boxes([[1, 5, 0, 10, 2]])))).stderr).toMatch(/need a random sample of points/);
  });

  test('the sample depends on the seed alone, and takes all of a small class', async () => {
    const codes = Uint8Array.from({ length: 90_000 }, (_, i) => (i < 7 ? 3 : 1 + (i % 2)));
    const maps = [
      await writeRaster(at('*.tif'), [codes], { width: 300 }),
      await writeRaster(at('*.tif'), [codes], { width: 300, tile: 256 }),
    ];
    const draw = (map, ...flags) =>
      readJson(succeed(['stratify', map, '--samples', 207, ...flags, '-o', at('*.geojson')]).output);
    const sample = draw(maps[0], '--threads', 1);
    expect(
      [1, 2, 3].map((code) => sample.features.filter(({ properties }) => properties.map_code === code).length),
    ).toEqual([100, 100, 7]);
    expect(new Set(sample.features.map(({ geometry }) => String(geometry.coordinates))).size).toBe(207);
    expect(draw(maps[1], '--threads', 3)).toEqual(sample);
    expect(draw(maps[0], '--seed', 2)).not.toEqual(sample);
    expect(refuse(['stratify', maps[0], '--samples', 5, '-o', at('*.geojson')])).toMatch(/at least two for each/);
    expect(refuse(['stratify', maps[0], '--samples', 50, '--per-class', 5, '-o', at('*.geojson')])).toMatch(
      /only one of/,
    );
  });
});

describeWith(['gdal'], 'a geographic grid', () => {
  test('has the areas of an equal-area projection, and is sampled evenly by area', async () => {
    const codes = Uint8Array.from({ length: 400 * 800 }, (_, i) => (i < 400 * 100 ? 1 : 2));
    const map = await writeRaster(at('*.tif'), [codes], { width: 400, pixel: 0.1, origin: [0, 80], epsg: 4326 });
    const [right, ...heights] = python(`
degrees, metres = osr.SpatialReference(), osr.SpatialReference()
degrees.ImportFromProj4('+proj=longlat +ellps=WGS84'); metres.ImportFromProj4('+proj=cea +ellps=WGS84')
move = osr.CoordinateTransformation(degrees, metres).TransformPoint
result = [move(40, 0)[0]] + [move(0, latitude)[1] for latitude in (80, 70, 35)]`);
    const { output } = succeed(['stratify', map, '--per-class', '50,20000', '-o', at('*.geojson')]);
    const { areaAdjusted } = succeed(['assess', map, '--labels', output, '--field', 'map_code', '--area-adjusted']);
    const hectares = [heights[0] - heights[1], heights[1]].map((height) => (right * height) / 1e4);
    expectClose(
      areaAdjusted.classes.map(({ areaHa }) => areaHa.estimate),
      hectares,
      1e-9,
    );

    const southern = readJson(output).features.filter(({ geometry }) => geometry.coordinates[1] < 35).length;
    // By pixel, half would be. The margin is four standard errors.
    expect(Math.abs(southern / 20_000 - heights[2] / heights[1])).toBeLessThan(0.014);
  });
});
