import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { classify, info, merge, mosaic, readWindow, train } from '../../../src/index.js';
import { range } from '../../../src/math/integers.js';
import { Random } from '../../../src/math/random.js';
import { nearestPixel, windowOver } from '../../../src/raster/alignment.js';
import { coversAll } from '../../../src/raster/grid.js';
import { writeSentinel2 } from '../../support/products.js';
import { ORIGIN, readBand, readScene, stripedScene, writeRaster } from '../../support/rasters.js';
import { indices, LABELS, listening, rowOf, sceneBands, WIDTH } from '../../support/scenes.js';
import { sameBytes } from '../../support/split-job.js';
import {
  describeWith,
  expectClose,
  gdalinfo,
  peakMegabytes,
  python,
  refuse,
  scratchFolder,
  succeed,
  tool,
} from '../../support/tools.js';

const at = scratchFolder();
const labels = at('labels.geojson', LABELS);
const planes = sceneBands(3);

/** A part of some planes that are `wholeWidth` wide, as a file in its own place. */
function tileOf(bands, [x, y, width, height], { wholeWidth = WIDTH, path = at('*.tif'), ...options } = {}) {
  const cut = bands.map((plane) =>
    plane.slice(0, width * height).map((_, i) => plane[(y + Math.floor(i / width)) * wholeWidth + x + (i % width)]),
  );
  return writeRaster(path, cut, { width, origin: [ORIGIN[0] + 10 * x, ORIGIN[1] - 10 * y], ...options });
}

test('windowOver gives the pixels whose centres lie in a window', () => {
  const axis = fc.record({
    scale: fc.constantFrom(1, -1, 0.5, 1 / 6, 2, 2.5, -0.3),
    offset: fc.integer({ min: -40, max: 40 }).map((n) => n / 4),
  });
  fc.assert(
    fc.property(axis, fc.nat(9), fc.integer({ min: 1, max: 9 }), (mapping, start, length) => {
      const { x, width } = windowOver({ x: start, y: 0, width: length, height: 1 }, { x: mapping, y: mapping });
      const inside = range(600)
        .map((i) => i - 300)
        .filter((pixel) => nearestPixel(mapping, pixel) >= start && nearestPixel(mapping, pixel) < start + length);
      expect(range(Math.max(0, width)).map((i) => x + i)).toEqual(inside);
    }),
  );
});

test('coversAll finds any gap', () => {
  const side = fc.integer({ min: 1, max: 5 });
  const windows = fc.array(fc.record({ x: fc.nat(2), y: fc.nat(2), width: side, height: side }), { maxLength: 12 });
  const holds = ({ x, y, width, height }, i) => i % 4 >= x && i % 4 < x + width && i >> 2 >= y && i >> 2 < y + height;
  fc.assert(
    fc.property(
      windows,
      (list) =>
        coversAll(list, { width: 4, height: 4 }) === range(16).every((i) => list.some((each) => holds(each, i))),
    ),
    { numRuns: 1000 },
  );
});

test('rasters of different extents stack on their overlap', async () => {
  const heard = listening();
  const rasters = [await tileOf([planes[0]], [0, 0, 110, 57]), await tileOf([planes[1]], [3, 2, 117, 58])];
  const { data, grid } = await readWindow({ rasters, ...heard });
  expect(grid).toMatchObject({ width: 107, height: 55, transform: [500_030, 10, 0, 4_999_980, 0, -10] });
  expect([data.get(0, 5, 7), data.get(1, 5, 7)]).toEqual([0, 1].map((band) => planes[band][7 * WIDTH + 10]));
  expect([heard.warnings(), heard.told('overlap')]).toEqual([[], expect.stringMatching(/107 x 55 pixels/)]);
});

test('tiles that are given as bands point to --mosaic', async () => {
  const [west, east, far] = await Promise.all([0, 50, 60].map((x) => tileOf(planes, [x, 0, 60, 60])));
  expect(succeed(['stats', '--stack', west, east]).stderr).toMatch(/warning: .*16\.7%.*--mosaic/);
  expect(refuse(['stats', '--stack', west, far])).toMatch(/other ground.*--mosaic/);
});

test('band files of several tiles are joined by their names', async () => {
  const rasters = [];
  for (const [name, x] of [
    ['west', 0],
    ['east', 60],
  ])
    for (const band of x ? [2, 0, 1] : [0, 1, 2])
      rasters.push(await tileOf([planes[band]], [x, 0, 60, 60], { path: at(`${name}_B${band + 2}.tif`) }));
  expect((await readScene(rasters, { mosaic: true })).bands).toEqual(planes);
});

test("a mosaic gives the whole scene's model and map, in shards too", async () => {
  const [width, height] = [700, 600];
  const { bands } = stripedScene(width, height);
  const folder = at('*');
  mkdirSync(folder);
  for (const [index, box] of [
    [0, 0, 333, 600],
    [300, 0, 400, 271],
    [333, 271, 367, 329],
  ].entries())
    await tileOf(bands, box, { wholeWidth: width, path: join(folder, `${index}.tif`) });
  const whole = await writeRaster(at('*.tif'), bands, { width });
  const { model } = await train({ scenes: [{ rasters: [whole], labels }], field: 'class' });
  const tiled = await train({ scenes: [{ rasters: [folder], labels }], field: 'class', mosaic: true });
  // The samples are summed in another order.
  const figuresOf = ({ classes }) =>
    classes.map(({ pixelCount, mean, covariance }) => [pixelCount, ...mean, ...covariance.flat()]);
  expectClose(figuresOf(tiled.model), figuresOf(model), 1e-12);
  const job = { rasters: [folder], mosaic: true, model };
  const { output } = await classify({ ...job, output: at('*.tif') });
  expect(await readBand(output)).toEqual(
    await readBand((await classify({ rasters: [whole], model, output: at('*.tif') })).output),
  );
  const parts = [];
  for (const shard of ['1/2', '2/2']) parts.push((await classify({ ...job, shard, output: at('*.tif') })).output);
  expect(sameBytes((await merge({ parts, output: at('*.tif') })).outputs[0], output)).toBe(true);
  const other = await classify({ ...job, nodata: 1, shard: '2/2', output: at('*.tif') });
  await expect(merge({ parts: [parts[0], other.output], output: at('*.tif') })).rejects.toThrow(/different jobs/);
});

test('class maps with two names for a code get a warning, and have no median', async () => {
  const codes = [Uint8Array.from(indices, () => 1)];
  const rasters = await Promise.all(
    ['water', 'forest'].map((name, i) => tileOf(codes, [60 * i, 0, 60, 60], { metadata: { CLASS_1: name } })),
  );
  const heard = listening();
  await mosaic({ rasters, output: at('*.tif'), ...heard });
  expect(heard.told('code-twice')).toMatch(/Code 1 is "forest".*"water"/);
  await expect(mosaic({ rasters, method: 'median', output: at('*.tif') })).rejects.toThrow(/class map/);
});

test('a border of zeros that would cover another tile gets a warning', async () => {
  const bordered = planes.map((plane) => plane.map((value, i) => (rowOf(i) < 3 ? 0 : value)));
  const rasters = await Promise.all([bordered, planes].map((bands) => tileOf(bands, [0, 0, 60, 60])));
  const warningsWith = async (options) => {
    const heard = listening();
    await readWindow({ rasters, mosaic: true, ...options, ...heard });
    return heard.warnings();
  };
  expect([await warningsWith({}), await warningsWith({ nodata: 0 })]).toEqual([['fill-values'], []]);
});

test('hectares in Web Mercator get a warning', async () => {
  const { model } = await train({
    scenes: [{ rasters: [await tileOf(planes, [0, 0, WIDTH, 60])], labels }],
    field: 'class',
  });
  const heard = listening();
  // At 60 degrees north, lengths are doubled.
  const raster = await writeRaster(at('*.tif'), planes, { width: WIDTH, epsg: 3857, origin: [0, 8_399_738] });
  await classify({ rasters: [raster], model, output: at('*.tif'), ...heard });
  expect(heard.told('area-distorted')).toMatch(/areas (3\.99|4\.00) times/);
});

test('where one tile is transparent, the next shows', async () => {
  const rgba = (level, isClear) => [
    ...range(3).map(() => Uint8Array.from(indices, () => level)),
    Uint8Array.from(indices, (i) => (isClear(i) ? 0 : 255)),
  ];
  const tiles = [rgba(10, (i) => i < 2), rgba(20, (i) => i < 1)];
  const rasters = await Promise.all(
    tiles.map((bands) => writeRaster(at('*.tif'), bands, { width: WIDTH, isRgb: true, hasAlpha: true })),
  );
  const { output, nodata } = await mosaic({ rasters, output: at('*.tif') });
  const { bands } = await readScene(output);
  expect([nodata, [...bands[0].subarray(0, 3)], [...bands[3].subarray(0, 3)]]).toEqual([
    null,
    [0, 20, 10],
    [0, 255, 255],
  ]);
});

test('a mosaic of 1,000 tiles takes under 350 MB', async () => {
  const folder = at('*');
  mkdirSync(folder);
  const bands = stripedScene(128, 128, 4).bands;
  for (const i of range(1000))
    await writeRaster(join(folder, `${i}.tif`), bands, {
      width: 128,
      tile: 128,
      origin: [ORIGIN[0] + 1280 * (i % 40), ORIGIN[1] - 1280 * Math.floor(i / 40)],
    });
  const { stdout, megabytes } = peakMegabytes(['stats', '--mosaic', folder, '--threads', 2, '--json']);
  expect(JSON.parse(stdout).bands[0].count).toBe(1000 * 128 * 128);
  expect(megabytes).toBeLessThan(350);
});

describeWith(['gdal'], 'beside GDAL', () => {
  const readByGdal = (path) => python('result = gdal.Open(args).ReadAsArray().reshape(-1)', path);

  test.each([1, 2, 3, 4])('random tiles %d equal gdalbuildvrt, in which the last wins', async (seed) => {
    const random = new Random(seed);
    const below = (limit) => Math.floor(random.normal() ** 2 * 1000) % limit;
    const rasters = [];
    for (const _ of range(6)) {
      const [width, height] = [40 + below(300), 40 + below(300)];
      const pixel = seed > 2 && rasters.length % 2 ? 20 : 10;
      const bands = range(2).map(() =>
        Int16Array.from({ length: width * height }, () => (below(9) ? below(500) : -9999)),
      );
      rasters.push(
        await writeRaster(at('*.tif'), bands, {
          width,
          pixel,
          nodata: -9999,
          origin: [ORIGIN[0] + 20 * below(200), ORIGIN[1] - 20 * below(200)],
        }),
      );
    }
    const vrt = at('*.vrt');
    tool('gdalbuildvrt', '-q', '-resolution', 'highest', vrt, ...rasters.toReversed());
    const { output } = succeed(['raster', 'mosaic', ...rasters, '-o', at('*.tif')]);
    const [own, expected] = [output, vrt].map(gdalinfo);
    expect([own.geoTransform, own.size, own.bands[1].noDataValue]).toEqual([
      expected.geoTransform,
      expected.size,
      -9999,
    ]);
    expect(readByGdal(output)).toEqual(readByGdal(vrt));
  });

  test("a band and a mask in the next UTM zone are read as gdalwarp's nearest", async () => {
    const first = await writeRaster(at('*.tif'), [planes[0]], { width: WIDTH });
    const [moved, back] = [at('*.tif'), at('*.tif')];
    tool('gdalwarp', '-q', '-t_srs', 'EPSG:32632', '-dstnodata', 0, first, moved);
    tool(
      'gdalwarp',
      '-q',
      '-et',
      0,
      '-t_srs',
      'EPSG:32633',
      '-te',
      500_000,
      4_999_400,
      501_200,
      5_000_000,
      '-tr',
      10,
      10,
      moved,
      back,
    );
    const expected = readByGdal(back);
    const { bands, notices } = await readScene([first, moved]);
    expect([...bands[1]]).toEqual(expected);
    expect(notices.map(({ code }) => code)).toEqual(['overlap', 'reprojected']);
    expect([...(await readScene(first, { mask: moved })).valid]).toEqual(expected.map(Math.sign));
  });

  test("the median of cloudy dates and two baselines equals NumPy's", async () => {
    const dates = range(4).map((date) => ({
      plane: sceneBands(1, date + 1)[0],
      isCloud: (i) => rowOf(i) < 2 || (rowOf(i) >> 1) % (date + 2) === 0,
    }));
    const rasters = [];
    for (const [date, { plane, isCloud }] of dates.entries()) {
      const bands = {
        B04: plane.map((value) => value + 1000 * (date % 2)),
        SCL: Uint8Array.from(indices, (i) => (isCloud(i) ? 9 : 4)),
      };
      rasters.push(
        await writeSentinel2(at('dates'), {
          date: `2022010${date + 1}`,
          baseline: date % 2 ? '04.00' : '03.01',
          bands,
          width: WIDTH,
        }),
      );
    }
    const { output } = await mosaic({ rasters, method: 'median', output: at('*.tif') });
    const stack = dates.map(({ plane, isCloud }) => indices.map((i) => (isCloud(i) ? null : plane[i])));
    const expected = python('result = np.nan_to_num(np.nanmedian(np.array(args, float), axis=0), nan=-1)', stack);
    const { bands, valid } = await readScene(output);
    expect(indices.map((i) => (valid[i] ? bands[0][i] : -1))).toEqual(expected);
    expect((await info(output)).bands[0]).toMatchObject({ name: 'B04', scale: 0.0001, offset: 0 });
  });
});
