import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { openRaster } from '../../../src/formats/open-raster.js';
import { boxes, stripedScene, writeRaster } from '../../support/rasters.js';
import { describeWith, readJson, refuse, scratchFolder, succeed, tool } from '../../support/tools.js';

const at = scratchFolder();
const width = 192;
const { bands, labels: truth } = stripedScene(width, 128);
const scene = at('scene.tif');
const labels = at(
  'labels.geojson',
  boxes([
    ['west', 2, 2, 10, 10],
    ['east', 150, 70, 20, 10],
  ]),
);

const train = (...args) => succeed(['train', ...args, '--field', 'class', '-o', at('*.json')]);
const learntIn = (path) => ({ ...readJson(path), inputs: undefined });
const countsOf = ({ classes }) => Object.fromEntries(classes.map(({ name, pixelCount }) => [name, pixelCount]));

beforeAll(() => writeRaster(scene, bands, { width, bandNames: ['red', 'nir', 'swir'] }));

test('text labels get codes in sorted order, and the model is readable JSON', () => {
  const { output } = train(scene, '--labels', labels);
  expect(readJson(output)).toMatchObject({
    format: 'landsift-model',
    version: 1,
    bands: ['red', 'nir', 'swir'],
    classes: [
      { code: 1, name: 'east', pixelCount: 200, prior: 0.5 },
      { code: 2, name: 'west', pixelCount: 100 },
    ],
  });
  expect(readFileSync(output, 'utf8')).toMatch(/\n {6}"mean": \[[\d.]+, [\d.]+, [\d.]+\],\n/);
});

test('integer labels keep their codes, 0 included, also when stored as text', () => {
  const file = at(
    '*.geojson',
    boxes([
      [0, 2, 2, 10, 10],
      ['300', 150, 70, 20, 10],
      [20, 80, 2, 5, 5],
    ]),
  );
  expect(train(scene, '--labels', file).classes.map(({ code }) => code)).toEqual([0, 20, 300]);
});

test('only the blocks under the labels are read', async () => {
  const bytes = readFileSync(scene);
  const { byteOffsets, byteCounts } = (await openRaster(scene)).image.storage;
  for (const [index, offset] of byteOffsets.entries()) {
    if (index % 6 !== 0 && index % 6 !== 5) bytes.fill(0, offset, offset + byteCounts[index]);
  }
  const holed = at('*.tif', bytes);
  const { output } = train(holed, '--labels', labels);
  expect(learntIn(output)).toEqual(learntIn(train(scene, '--labels', labels).output));
  expect(refuse(['classify', holed, '--model', output, '-o', at('*.tif')])).toMatch(
    /tile \d+ \(band 1\) at byte [\d,]+ does not decode/,
  );
});

test('a label raster has 0 as a class only if it declares another nodata value', async () => {
  const codes = truth.map((label) => label - 1);
  const plain = train(scene, '--labels', await writeRaster(at('*.tif'), [codes], { width }));
  expect(countsOf(plain)).toEqual({ 1: 8192, 2: 8192 });
  expect(plain.stderr).toMatch(/0 is taken to mean no label/);
  expect(countsOf(train(scene, '--labels', await writeRaster(at('*.tif'), [codes], { width, nodata: 2 })))).toEqual({
    0: 8192,
    1: 8192,
  });
});

test('a label raster may be coarser than the scene, and cover a part of it', async () => {
  const part = await writeRaster(at('*.tif'), [Uint8Array.of(4, 0, 7, 7)], {
    width: 2,
    pixel: 50,
    origin: [500_600, 4_999_900],
  });
  expect(countsOf(train(scene, '--labels', part))).toEqual({ 4: 25, 7: 50 });
});

test('several scenes train one model, from pairs on the command line or in a folder', async () => {
  mkdirSync(at('areas/b'), { recursive: true });
  const [first, second] = [at('areas/a.tif'), at('areas/b.tif')];
  for (const copy of [first, second, at('areas/lonely.tif')]) copyFileSync(scene, copy);
  copyFileSync(labels, at('areas/a.geojson'));
  writeFileSync(
    at('areas/b/b.geojson'),
    boxes([
      ['west', 20, 20, 5, 5],
      ['middle', 80, 2, 6, 6],
    ]),
  );

  const fromFolder = train(at('areas'));
  expect(countsOf(fromFolder)).toEqual({ east: 200, middle: 36, west: 125 });
  expect(fromFolder.stderr).toMatch(/no vector file of the same name: .*lonely.tif/);
  const fromPairs = train(first, second, '--labels', labels, '--labels', at('areas/b/b.geojson'));
  expect(learntIn(fromPairs.output)).toEqual(learntIn(fromFolder.output));
  expect(countsOf(train(first, second, '--each', '--labels', labels))).toEqual({ east: 400, west: 200 });
});

test('sample writes the pixels, and training on them gives the same model', () => {
  const sample = (...flags) =>
    succeed(['sample', scene, '--labels', labels, '--field', 'class', ...flags, '-o', at('*.csv')]).output;
  const first = bands.map((band) => band[2 * width + 2]);
  expect(readFileSync(sample('--coordinates'), 'utf8').split('\n', 2)).toEqual([
    'class,red,nir,swir,x,y',
    `west,${first},500025,4999975`,
  ]);
  expect(learntIn(train('--table', sample()).output)).toEqual(learntIn(train(scene, '--labels', labels).output));
});

test('each kind of label that is lost is told of', () => {
  const shapes = [
    ['a', 0, 0, 9, 9],
    ['b', 7, 7, 9, 9],
    [null, 30, 30, 5, 5],
    ['far', 900, 0, 5, 5],
    ['tiny', 50.1, 50.1, 0.2, 0.2],
    ['A', 99, 0, 5, 5],
  ];
  const result = train(scene, '--labels', at('*.geojson', boxes(shapes)));
  expect(countsOf(result)).toEqual({ A: 25, a: 77, b: 81 });
  for (const message of [
    /overlap on 4 pixels/,
    /no value in "class" \(number 3\)/,
    /"far" .* outside the raster/,
    /"tiny" .* no pixel centre/,
    /"A" and "a"/,
  ]) {
    expect(result.stderr).toMatch(message);
  }
});

test('labels find a geographic raster that runs past 180 degrees', async () => {
  const pacific = await writeRaster(at('*.tif'), bands, { width, epsg: 4326, pixel: 0.1, origin: [170, 10] });
  const box = (west, east) => [
    [
      [west, 5],
      [east, 5],
      [east, 6],
      [west, 6],
      [west, 5],
    ],
  ];
  const features = [
    ['split', [box(179, 180), box(-180, -179)]],
    ['east', [box(-175, -174)]],
  ].map(([name, coordinates]) => ({
    type: 'Feature',
    properties: { class: name },
    geometry: { type: 'MultiPolygon', coordinates },
  }));
  const file = at('*.geojson', JSON.stringify({ type: 'FeatureCollection', features }));
  expect(countsOf(train(pacific, '--labels', file))).toEqual({ east: 100, split: 200 });
});

test('GeoJSON in metres that names no CRS is taken to be in that of the scene, with a warning', () => {
  const result = train(scene, '--labels', at('*.geojson', JSON.stringify({ ...readJson(labels), crs: undefined })));
  expect(countsOf(result)).toEqual({ east: 200, west: 100 });
  expect(result.stderr).toMatch(/names no CRS/);
});

test.each([
  [() => [scene, '--labels', labels, '--field', 'klass'], /no field "klass". Its fields are: class\./],
  [() => [scene, '--labels', at('*.csv', 'lon,lat,class,site\n15,45,a,b')], /--field must say.*may be: class, site/],
  [() => [scene, '--field', 'class'], /No labels were found/],
  [() => [labels, '--labels', scene], /No raster was given/],
  [
    () => [scene, '--labels', at('*.tif', readFileSync(scene))],
    /has 3 bands, and a mask or label raster must have one/,
  ],
  [() => [scene, '--labels', scene], /both as the labels and as a band/],
  [() => [at('.'), '--labels', labels], /is a folder. Name its band files/],
  [() => [scene, '--labels', at('missing.shp')], /missing.shp: no such file/],
  [() => [scene, '--labels', at('*.geojson', '{"type":\n"FeatureCollection",\n')], /not valid JSON/],
  [
    () => [scene, '--labels', at('*.geojson', boxes([[1.5, 0, 0, 5, 5]])), '--field', 'class'],
    /feature 1: field "class" is 1.5/,
  ],
  [
    () => [scene, '--labels', labels, '--field', 'class', '--bands', 'red,blue'],
    /no band "blue".*1 \(red\), 2 \(nir\)/,
  ],
  [() => [at('*.tif', '<html>Not found</html>'), '--labels', labels], /is an HTML page, not a GeoTIFF/],
])('bad input %# is refused with its cause', (args, message) => {
  expect(refuse(['train', ...args(), '-o', at('*.json')])).toMatch(message);
});

describeWith(['gdal'], 'vector files written by GDAL', () => {
  const ring = (x, y, side) =>
    [
      [x, y],
      [x + side, y],
      [x + side, y + side],
      [x, y + side],
      [x, y],
    ].map(([a, b]) => [500_000 + 10 * a, 5_000_000 - 10 * b, 7]);
  const polygons = [
    ['forêt', { type: 'Polygon', coordinates: [ring(2, 2, 10), ring(4, 4, 3)] }],
    ['prairie', { type: 'MultiPolygon', coordinates: [[ring(70, 2, 6)], [ring(90, 40, 5)]] }],
    ['prairie', null],
  ];
  const fileOf = (features) =>
    at(
      '*.geojson',
      JSON.stringify({
        ...readJson(labels),
        features: features.map(([name, geometry]) => ({ type: 'Feature', properties: { class: name }, geometry })),
      }),
    );

  test.each([
    ['shp', []],
    ['shp', ['-lco', 'ENCODING=UTF-8', '-dim', 'XYZM', '-t_srs', 'EPSG:3857']],
    ['gpkg', ['-t_srs', 'EPSG:3035']],
    ['gpkg', ['-dim', 'XYZM', '-nlt', 'MULTISURFACE', '-t_srs', 'EPSG:4326']],
    ['geojson', ['-t_srs', 'EPSG:4326']],
  ])('.%s %j keeps holes, parts and accents', (extension, flags) => {
    const converted = at(`*.${extension}`);
    tool('ogr2ogr', ...flags, converted, fileOf(polygons));
    expect(countsOf(train(scene, '--labels', converted))).toEqual({ forêt: 91, prairie: 61 });
  });

  test.each(['shp', 'gpkg'])('.%s keeps multi-points', (extension) => {
    const converted = at(`*.${extension}`);
    tool('ogr2ogr', converted, fileOf([['a', { type: 'MultiPoint', coordinates: ring(2.5, 2.5, 9) }]]));
    expect(countsOf(train(scene, '--labels', converted))).toEqual({ a: 4 });
  });

  test('a GeoPackage with two layers needs --layer', () => {
    const converted = at('*.gpkg');
    tool('ogr2ogr', '-nln', 'old', converted, fileOf(polygons));
    tool('ogr2ogr', '-update', '-nln', 'new', converted, labels);
    expect(refuse(['train', scene, '--labels', converted, '--field', 'class', '-o', at('*.json')])).toMatch(
      /--layer with one of: new, old/,
    );
    expect(countsOf(train(scene, '--labels', converted, '--layer', 'new'))).toEqual({ east: 200, west: 100 });
  });

  test('a deleted record of a Shapefile is left out, and the others keep their labels', () => {
    tool('ogr2ogr', at('edited.shp'), labels);
    const table = readFileSync(at('edited.dbf'));
    table.write('*', table.readUInt16LE(8));
    writeFileSync(at('edited.dbf'), table);
    expect(countsOf(train(scene, '--labels', at('edited.shp')))).toEqual({ east: 200 });
  });
});
