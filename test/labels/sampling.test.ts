import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { clip } from '../../src/jobs/tools/copy.js';
import { sample } from '../../src/jobs/train/sample.js';
import { openSceneSamples } from '../../src/labels/scene-samples.js';
import { range } from '../../src/math/integers.js';
import { Random } from '../../src/math/random.js';
import { boxes, ORIGIN, readBand, writeRaster } from '../support/rasters.js';
import { countDifferences, describeWith, python, scratchFolder } from '../support/tools.js';

const at = scratchFolder();

/** Each labelled pixel's label and value, in the order of the values. */
async function sampled(rasters, labels, options = {}) {
  const { output } = await sample({ scenes: [{ rasters, labels }], output: at('*.csv'), threads: 2, ...options });
  const rows = readFileSync(output, 'utf8').trim().split('\n').slice(1);
  return rows.map((row) => row.split(',').map(Number)).sort((a, b) => a[1] - b[1]);
}

function layer(geometries, crs = 'EPSG:32633') {
  const features = geometries.map(([type, coordinates], i) => ({
    type: 'Feature',
    properties: { class: 1 + (i % 4) },
    geometry: { type, coordinates },
  }));
  const named = { type: 'name', properties: { name: crs } };
  return at('*.geojson', JSON.stringify({ type: 'FeatureCollection', crs: named, features }));
}

// So narrow that it has hundreds of windows, which then share tasks. Each pixel holds its own number.
const [WIDTH, HEIGHT] = [20, 90_000];
const scene = at('scene.tif');
beforeAll(() => writeRaster(scene, [new Int32Array(WIDTH * HEIGHT).map((_, i) => i)], { width: WIDTH, tile: 16 }));

const BURN = `
scene = gdal.Open(args["scene"])
target = gdal.GetDriverByName("MEM").Create("", scene.RasterXSize, scene.RasterYSize)
target.SetGeoTransform(scene.GetGeoTransform()); target.SetProjection(scene.GetProjection())
gdal.Rasterize(target, args["labels"], attribute="class")
labels = target.ReadAsArray().ravel()
result = np.c_[labels[labels > 0], np.flatnonzero(labels)]`;

describeWith(['gdal'], 'sampling', () => {
  test('scattered and overlapping parts give the pixels of gdal_rasterize', async () => {
    const random = new Random(5);
    const place = () => [ORIGIN[0] + 10 * WIDTH * random.uniform(), ORIGIN[1] - 10 * HEIGHT * random.uniform()];
    const triangle = (height) => {
      const [x, y] = place();
      const corners = range(3).map(() => [x + 60 * random.normal(), y + height * random.normal()]);
      return [[...corners, corners[0]]];
    };
    const labels = layer([
      ...range(4).map(() => ['Polygon', triangle(9000)]),
      ...range(300).map(() => ['Polygon', triangle(40)]),
      ...range(3).map(() => ['MultiPoint', range(400).map(place)]),
    ]);
    expect(await sampled([scene], labels, { field: 'class' })).toEqual(python(BURN, { scene, labels }));
  });
});

test('a small label raster gives its pixels on both sides of a window edge', async () => {
  const origin = [ORIGIN[0] + 30, ORIGIN[1] - 10 * 2559];
  const labels = await writeRaster(at('*.tif'), [Uint8Array.of(1, 2, 3, 4)], { width: 2, origin });
  const first = 2559 * WIDTH + 3;
  expect(await sampled([scene], labels)).toEqual([
    [1, first],
    [2, first + 1],
    [3, first + WIDTH],
    [4, first + WIDTH + 1],
  ]);
});

test('scenes that share a layer each get the shapes that reach them', async () => {
  const labels = at(
    '*.geojson',
    boxes([
      [1, 3, 0, 2, 1],
      [2, 7, 1, 1, 1],
      [3, 40, 0, 1, 1],
    ]),
  );
  const scenes = [];
  for (const tile of range(2)) {
    const values = Uint8Array.from(range(8), (i) => 10 * tile + i);
    const path = await writeRaster(at('*.tif'), [values], { width: 4, origin: [ORIGIN[0] + 40 * tile, ORIGIN[1]] });
    scenes.push({ rasters: [path], labels });
  }
  expect(await sampled([], labels, { scenes, field: 'class' })).toEqual([
    [1, 3],
    [1, 10],
    [2, 17],
  ]);
});

test('a polygon on both sides of a global raster keeps its own value to learn', async () => {
  const grid = { width: 36, pixel: 10, origin: [0, 10], epsg: 4326 };
  const globe = await writeRaster(at('*.tif'), [Uint8Array.from(range(36))], grid);
  const box = (west, east) => [
    'Polygon',
    [
      [
        [west, 0],
        [east, 0],
        [east, 10],
        [west, 10],
        [west, 0],
      ],
    ],
  ];
  const labels = layer([box(-10, 10), box(50, 60)], 'EPSG:4326');
  const data = await openSceneSamples([{ rasters: [globe], labels }], { field: 'class', regression: true });
  const found = [];
  await data.read(({ targets, values }) => found.push(...Array.from(targets, (target, i) => [values[i], target])));
  expect(found).toEqual([
    [0, 1],
    [5, 2],
    [35, 1],
  ]);
});

test('a clip is nodata in the windows between its polygons', async () => {
  const polygons = at(
    '*.geojson',
    boxes([
      [1, 0, 0, WIDTH, 1],
      [1, 0, 5000, WIDTH, 1],
    ]),
  );
  const { output } = await clip({ rasters: [scene], polygons, outputNodata: -5, output: at('*.tif') });
  const expected = new Int32Array(5001 * WIDTH).map((_, i) => (i < WIDTH || i >= 5000 * WIDTH ? i : -5));
  expect(countDifferences(await readBand(output), expected)).toBe(0);
});
