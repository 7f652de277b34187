import { readdirSync } from 'node:fs';
import ndarray from 'ndarray';
import sharp from 'sharp';
import { beforeAll, describe, expect, test } from 'vitest';
import { fromSamples, readWindow, toSamples, writeArray } from '../../../src/index.js';
import { Random } from '../../../src/math/random.js';
import { readBand, readScene, stripedScene, writeRaster } from '../../support/rasters.js';
import {
  countDifferences,
  describeWith,
  gdalinfo,
  python,
  refuse,
  scratchFolder,
  shared,
  succeed,
  tool,
} from '../../support/tools.js';

const at = scratchFolder();
const [width, height] = [1100, 700];
const { bands, labels } = stripedScene(width, height);
const [scene, map] = [at('scene.tif'), at('map.tif')];
const raster = (name, ...args) => succeed(['raster', name, ...args, '-o', at('*.tif')]);

const COMPARE = `
a, b = (gdal.Open(path) for path in args)
result = {"pixels": int((~np.isclose(a.ReadAsArray(), b.ReadAsArray(), 0, 0, True)).sum()), "grid": bool(np.allclose(a.GetGeoTransform(), b.GetGeoTransform(), 0, 1e-7)),
          "crs": bool(a.GetSpatialRef().IsSame(b.GetSpatialRef()))}`;
const expectSameRaster = (found, expected) =>
  expect(python(COMPARE, [found, expected])).toEqual({ pixels: 0, grid: true, crs: true });

function byGdal(command, ...args) {
  const path = at('*.tif');
  tool(command, '-q', ...args, path);
  return path;
}

beforeAll(async () => {
  await writeRaster(scene, bands, { width, bandNames: ['red', 'nir', 'swir'] });
  const { output: model } = succeed([
    'train',
    scene,
    '--labels',
    await writeRaster(at('*.tif'), [labels], { width }),
    '--class-codes',
    '3,5,9',
    '-o',
    at('*.json'),
  ]);
  const mask = await writeRaster(at('*.tif'), [labels.map((_, i) => i % 97)], { width });
  succeed(['classify', scene, '--model', model, '--mask', mask, '--cog', '-o', map]);
});

describeWith(['shared', 'gdal'], 'on the real scenes', () => {
  const sentinel = (name) => shared('scenes/sentinel2-l2a', name);

  test.each([
    [[], 'labels_centre.tif'],
    [['--all-touched'], 'labels_all_touched.tif'],
  ])('rasterize %j equals gdal_rasterize', (flags, name) => {
    const { output } = raster(
      'rasterize',
      sentinel('training_utm21s.shp'),
      '--field',
      'class',
      '--like',
      sentinel('sen2.tif'),
      ...flags,
    );
    expectSameRaster(output, sentinel(`expected/${name}`));
    expect(gdalinfo(output).bands[0].categories).toEqual(['', 'dryout', 'forest', 'village', 'water']);
  });

  test('clip to polygons in another CRS equals gdalwarp -cutline', () => {
    const { output, width: clipped } = raster(
      'clip',
      sentinel('sen2.tif'),
      '--polygons',
      sentinel('training_utm21s.shp'),
    );
    const {
      size,
      geoTransform: [left, dx, , top, , dy],
    } = gdalinfo(output);
    const extent = [left, top + size[1] * dy, left + size[0] * dx, top];
    expectSameRaster(
      output,
      byGdal(
        'gdalwarp',
        '-cutline',
        sentinel('training_utm21s.shp'),
        '-te',
        ...extent,
        '-ts',
        ...size,
        sentinel('sen2.tif'),
      ),
    );
    expect(clipped).toBeLessThan(247);
    expect(succeed(['stats', output]).bands[0].count).toBe(204 + 1056 + 614 + 496);
  });

  test('stack joins mixed types and nodata values without losing either', async () => {
    const paths = [10, 70].map((band) => shared(`scenes/north-carolina-landsat7/lsat7_2000_${band}.tif`));
    const { output, type, nodata } = raster('stack', ...paths);
    expect([type, nodata]).toEqual(['float32', -99_999]);
    expect(succeed(['stats', output]).bands).toEqual(
      succeed(['stats', ...paths, '--stack']).bands.map((band) => ({
        ...band,
        mean: expect.closeTo(band.mean, 9),
        stddev: expect.closeTo(band.stddev, 9),
      })),
    );
  });
});

describeWith(['gdal'], 'against GDAL', () => {
  test('clip to a box equals gdal_translate -projwin, and keeps a map its names', () => {
    const { output } = raster('clip', map, '--bbox', '500370,4994490,509370,4998990');
    expectSameRaster(output, byGdal('gdal_translate', '-projwin', 500_370, 4_998_990, 509_370, 4_994_490, map));
    const [found, source] = [output, map].map((path) => gdalinfo(path).bands[0]);
    expect([found.categories, found.colorTable]).toEqual([source.categories, source.colorTable]);
  });

  test.each(['none', 'deflate', 'lzw', 'zstd'])('convert --compress %s is read back by GDAL', (codec) => {
    for (const source of [scene, map]) {
      const { output } = raster('convert', source, '--compress', codec);
      expectSameRaster(output, source);
      expect(gdalinfo(output).metadata.IMAGE_STRUCTURE.COMPRESSION ?? 'NONE').toBe(codec.toUpperCase());
    }
  });

  test.each([
    ['uint8', 'Byte'],
    ['int16', 'Int16'],
    ['float64', 'Float64'],
  ])('convert --type %s rounds and clamps as gdal_translate does', async (type, name) => {
    const source = await writeRaster(
      at('*.tif'),
      [Float32Array.from(bands[0], (value) => (value - 1200) / 2 + 0.5).map((value, i) => (i % 9 ? value : value * 3))],
      { width },
    );
    const { output, stderr } = raster('convert', source, '--type', type);
    expectSameRaster(output, byGdal('gdal_translate', '-ot', name, source));
    expect(/did not fit/.test(stderr)).toBe(type === 'uint8');
  });

  test("COGs pass GDAL's validator, with averaged overviews for imagery and whole classes for maps", () => {
    const { output } = raster('convert', scene, '--cog');
    const script = `
from osgeo_utils.samples.validate_cloud_optimized_geotiff import validate
image, classes = (gdal.Open(path) for path in args)
full = image.GetRasterBand(2).ReadAsArray().astype(float)
means = np.floor(full.reshape(350, 2, 550, 2).mean((1, 3)) + 0.5)
result = [[validate(path, full_check=True)[:2] for path in args], image.GetRasterBand(1).GetOverviewCount(),
          bool((image.GetRasterBand(2).GetOverview(0).ReadAsArray() == means).all()), np.unique(classes.GetRasterBand(1).GetOverview(1).ReadAsArray())]`;
    expect(python(script, [output, map])).toEqual([
      [
        [[], []],
        [[], []],
      ],
      3,
      true,
      [0, 3, 5, 9],
    ]);
    expectSameRaster(output, scene);
    expect(readdirSync(at('.')).filter((name) => name.endsWith('.partial'))).toEqual([]);
  });

  test.each([
    ['*.tif', '-co PROFILE=BASELINE'],
    ['*.png', '-of PNG -ot Byte -scale'],
    ['*.png', '-of PNG -b 1'],
    ['*.png', '-of PNG -b 1 -b 2 -b 3 -b 1'],
    ['*.jpg', '-of JPEG -ot Byte -scale'],
  ])('georeference of %s %s equals gdal_translate -a_ullr', (name, flags) => {
    const plain = at(name);
    tool('gdal_translate', '-q', '--config', 'GDAL_PAM_ENABLED', 'NO', ...flags.split(' '), scene, plain);
    const { output } = raster('georeference', plain, '--corners', '-26,38,0,0', '--crs', 'wgs84');
    const expected = byGdal('gdal_translate', '-a_ullr', -26, 38, 0, 0, '-a_srs', 'EPSG:4326', plain);
    expectSameRaster(output, expected);
    const colours = (path) => gdalinfo(path).bands.map(({ colorInterpretation }) => colorInterpretation);
    expect(colours(output)).toEqual(colours(expected));
  });
});

describeWith(['otb'], "majority equals Orfeo's regularisation, across window edges", () => {
  const noisy = at('noisy.tif');
  beforeAll(() => {
    const random = new Random(5);
    return writeRaster(noisy, [labels.map((label) => (random.uniform() < 0.6 ? 6 * random.uniform() : label))], {
      width,
      nodata: 0,
    });
  });

  test.each([
    ['--radius 1', '-ip.radius 1'],
    ['--radius 2', '-ip.radius 2'],
    ['--radius 5 --undecided-code 77', '-ip.radius 5 -ip.suvbool true -ip.undecidedlabel 77'],
    ['--isolated 2', '-ip.onlyisolatedpixels true -ip.isolatedthreshold 2'],
  ])('%s', async (flags, otbFlags) => {
    const expected = at('*.tif');
    tool('otbcli_ClassificationMapRegularization', '-io.in', noisy, '-io.out', expected, ...otbFlags.split(' '));
    expect(
      countDifferences(await readBand(raster('majority', noisy, ...flags.split(' ')).output), await readBand(expected)),
    ).toBe(0);
  });
});

describe('reclass', () => {
  const expectMapped = async (result, source, newValue) => {
    const {
      bands: [values],
      valid,
    } = await readScene(source);
    const found = await readScene(result.output);
    const plain = (plane, isValid) => Float64Array.from(plane, (value, i) => (isValid[i] ? value : Number.NaN));
    expect(
      countDifferences(
        plain(found.bands[0], found.valid),
        plain(values, valid).map((value) => (Number.isNaN(value) ? value : newValue(value))),
      ),
    ).toBe(0);
    return found.scene.reference.classNames;
  };

  test('turns one value to 1 and the rest to 0, and nodata stays nodata', () =>
    expectMapped(raster('reclass', map, '--value', 5), map, (value) => Number(value === 5)));

  test('by a table keeps unlisted values, also when a class becomes 0 or outgrows the type', async () => {
    const names = await expectMapped(
      raster('reclass', map, '--table', at('*.csv', 'from;to;name\n3;0;low\n9;300;high\n')),
      map,
      (value) => ({ 3: 0, 9: 300 })[value] ?? value,
    );
    expect([...names].sort()).toEqual([
      [0, 'low'],
      [300, 'high'],
      [5, '2'],
    ]);
  });

  test('a class that gets a new code keeps its name and colour', async () => {
    const named = raster(
      'reclass',
      map,
      '--table',
      at('*.csv', 'from,to,name\n3,1,water\n5,2,forest\n9,3,town\n'),
    ).output;
    const swapped = raster('reclass', named, '--table', at('*.csv', 'from,to\n1,2\n2,1\n3,nodata\n')).output;
    const [before, after] = [(await readScene(named)).scene.reference, (await readScene(swapped)).scene.reference];
    expect(Object.fromEntries(after.classNames)).toEqual({ 1: 'forest', 2: 'water' });
    expect([after.palette[1], after.palette[2]]).toEqual([before.palette[2], before.palette[1]]);
  });

  test('warns of a value that is no class of the map', () => {
    expect(raster('reclass', map, '--value', 4).stderr).toMatch(/--value 4 is none of its classes: 3 "1"/);
  });

  test.each([
    [Float32Array, ',0.2,1,bare\n0.2,5,2,sparse\n5,,3,dense'],
    [Int16Array, '6,32767,3,dense\n,0,1,bare\n1,5,2,sparse'],
  ])('ranges %# that cover every value give a named map', async (Type, rows) => {
    const source = await writeRaster(at('*.tif'), [Type.of(-1, 3, 9)], { width: 3 });
    const result = raster('reclass', source, '--table', at('*.csv', `min,max,to,name\n${rows}\n`));
    const names = await expectMapped(result, source, (value) => ({ '-1': 1, 3: 2, 9: 3 })[value]);
    expect([result.type, result.stderr, Object.fromEntries(names)]).toEqual([
      'uint8',
      '',
      { 1: 'bare', 2: 'sparse', 3: 'dense' },
    ]);
  });

  test('ranges with a gap keep its values, and warn that the names are lost', async () => {
    const source = await writeRaster(at('*.tif'), [Float32Array.of(0, 0.5, 1)], { width: 3 });
    const { output, stderr } = raster('reclass', source, '--table', at('*.csv', 'min,max,to,name\n,0,1,a\n1,,2,b\n'));
    expect([...(await readBand(output))]).toEqual([1, 0.5, 2]);
    expect(stderr).toMatch(/no class names or colours.*--others nodata/);
  });

  test('by ranges takes the first that fits, with open ends', () => {
    const table = at('*.csv', 'min,max,to\n,1100,1\n1100,1300,2\n1400,Inf,NA\n');
    const newValue = (value) => (value <= 1100 ? 1 : value <= 1300 ? 2 : value >= 1400 ? Number.NaN : 7);
    return expectMapped(
      raster('reclass', scene, '--bands', 'red', '--table', table, '--others', 7),
      raster('convert', scene, '--bands', 1).output,
      newValue,
    );
  });
});

test.each([
  [() => ['clip', scene], /nothing to clip with/],
  [() => ['reclass', map], /either --table or --value/],
  [() => ['reclass', map, '--table', at('*.csv', 'from,to\n1,2\n1,3\n')], /row 3: 1 is also in row 2/],
  [() => ['reclass', map, '--table', at('*.csv', 'min,max,to\n-,-,-\n1,3,1\n')], /row 2: it has no number/],
  [() => ['reclass', map, '--table', at('*.csv', 'from,to,becomes\n1,3,1\n')], /may be the ends of a range/],
  [() => ['clip', scene, '--window', '0,0,5,5', '--all-touched'], /are for polygons/],
  [() => ['georeference', scene, '--corners', '0,1,1,0', '--crs', at('none.prj')], /no such file/],
  [() => ['majority', scene], /has 3 bands, and a class map has one/],
  [() => ['convert', scene, '--type', 'int64'], /Give one of uint8/],
  [() => ['convert', scene, '--type', 'uint8', '--output-nodata', '-1'], /uint8 cannot hold/],
  [
    () => ['georeference', scene, '--corners', '500000,5e6,510000,4e6', '--crs', '4326'],
    /not longitudes and latitudes/,
  ],
  [() => ['georeference', scene, '--corners', '0,1,1,0', '--crs', 'UTM'], /is not known/],
])('bad input %# is refused', (args, message) => {
  expect(refuse(['raster', ...args(), '-o', at('*.tif')])).toMatch(message);
});

test('a grey picture with alpha keeps its transparency', async () => {
  await sharp(Buffer.of(10, 255, 20, 0), { raw: { width: 2, height: 1, channels: 2 } })
    .toColourspace('b-w')
    .png()
    .toFile(at('grey.png'));
  const {
    bands: [first],
    valid,
  } = await readScene(raster('georeference', at('grey.png'), '--corners', '0,1,2,0', '--crs', 32633).output);
  expect([first[0], ...valid]).toEqual([10, 1, 0]);
});

describeWith(['gdal'], '--resampling', () => {
  const codes = Uint8Array.from({ length: 600 * 300 }, (_, i) => [10, 40, 80][i % 3]);
  const overviewValues = (path) =>
    python('file = gdal.Open(args[0])\nresult = np.unique(file.GetRasterBand(1).GetOverview(0).ReadAsArray())', [path]);

  test('nearest keeps the codes of a plain map in its overviews', async () => {
    const plain = await writeRaster(at('*.tif'), [codes], { width: 600 });
    expect(overviewValues(raster('convert', plain, '--cog').output)).toEqual([25, 45, 60]);
    expect(overviewValues(raster('convert', plain, '--cog', '--resampling', 'nearest').output)).toEqual([10, 40, 80]);
    const { output } = await writeArray(ndarray(codes, [300, 600]), {
      output: at('*.tif'),
      cog: true,
      resampling: 'nearest',
    });
    expect(overviewValues(output)).toEqual([10, 40, 80]);
  });

  test.each([
    ['--resampling nearest', /Pass --cog/],
    ['--cog --resampling cubic', /Give nearest or average/],
    ['--cog --resampling average', /will be a class map/],
  ])('%s is refused for a map', (flags, message) => {
    expect(refuse(['raster', 'convert', map, ...flags.split(' '), '-o', at('*.tif')])).toMatch(message);
  });
});

describeWith(['gdal'], 'georeference reads a PNG as GDAL does', () => {
  const WRITE = `
file = gdal.GetDriverByName('MEM').Create('', 7, 5, args.get('bands', 1), gdal.GDT_UInt16 if args['bits'] == 16 else gdal.GDT_Byte)
for i in range(file.RasterCount): file.GetRasterBand(i + 1).WriteArray(np.arange(35).reshape(5, 7) * (1237 + 2 * i) % args.get('levels', 2 ** args['bits']))
band = file.GetRasterBand(1)
if 'nodata' in args: band.SetNoDataValue(args['nodata'])
if 'alphas' in args:
    table = gdal.ColorTable()
    for i, alpha in enumerate(args['alphas']): table.SetColorEntry(i, (10 * i, 200, 7, alpha))
    band.SetColorTable(table)
gdal.GetDriverByName('PNG').CreateCopy(args['path'], file, options=['NBITS=%d' % args['bits']] if args['bits'] < 8 else [])
result = 0`;
  const place = (spec) => {
    const path = at('*.png');
    python(WRITE, { ...spec, path });
    return { path, ...raster('georeference', path, '--corners', '0,5,7,0', '--crs', 4326) };
  };
  const meaning = (path) =>
    gdalinfo(path).bands.map((band) => [
      band.type,
      band.colorInterpretation,
      band.noDataValue,
      band.colorTable?.entries[3],
    ]);

  test.each([
    { bits: 8, nodata: 213 },
    { bits: 16, nodata: 1237 },
    { bits: 1 },
    { bits: 4, nodata: 5 },
    { bits: 8, bands: 2 },
    { bits: 16, bands: 2 },
    { bits: 8, levels: 4, alphas: [255, 0, 255, 255] },
    { bits: 2, alphas: [255, 255, 255, 255] },
  ])('%j', (spec) => {
    const { path, output } = place(spec);
    expectSameRaster(output, byGdal('gdal_translate', '-a_ullr', 0, 5, 7, 0, '-a_srs', 'EPSG:4326', path));
    expect(meaning(output)).toEqual(meaning(path));
  });

  test('except that a translucent palette becomes RGBA', () => {
    const { bandCount, stderr } = place({ bits: 2, alphas: [0, 128, 255, 255] });
    expect([bandCount, stderr]).toEqual([4, expect.stringMatching(/written as RGBA/)]);
  });
});

describe('the chosen nodata value', () => {
  const ring = [
    [0, 0],
    [300, 0],
    [0, 300],
    [0, 0],
  ].map(([x, y]) => [500_000 + x, 5_000_000 - y]);
  const crs = { type: 'name', properties: { name: 'EPSG:32633' } };
  const features = [{ type: 'Feature', properties: {}, geometry: { type: 'Polygon', coordinates: [ring] } }];

  test.each([
    [Uint8Array, [1, 2, 3], 0],
    [Uint8Array, [0, 1, 2], 255],
    [Uint8Array, [0, 255, 254], 253],
    [Int16Array, [-32_768, 0, 1], 32_767],
    [Uint32Array, [0, 70_000, 2 ** 32 - 1], 2 ** 32 - 2],
  ])('of clip %# hides no valid pixel', async (Type, values, expected) => {
    const source = await writeRaster(at('*.tif'), [Type.from({ length: 900 }, (_, i) => values[i % 3])], { width: 30 });
    const triangle = at('*.geojson', JSON.stringify({ type: 'FeatureCollection', crs, features }));
    const { output, nodata, stderr } = raster('clip', source, '--polygons', triangle, '--cog');
    const found = await readBand(output);
    expect([nodata, ...found.subarray(0, 3), found.at(-1)]).toEqual([expected, ...values, expected]);
    expect(stderr).toBe(`note: Pixels without data get the value ${expected}. --output-nodata sets another.\n`);
    expect(readdirSync(at('.')).filter((name) => name.endsWith('.partial'))).toEqual([]);
  });

  test("of stack is not one band's if another has it as a value, unless none is free", async () => {
    const all = Uint8Array.from({ length: 256 }, (_, i) => i);
    const few = all.map((value) => value % 3);
    const [first, second, full] = [
      await writeRaster(at('*.tif'), [few], { width: 16, nodata: 0 }),
      await writeRaster(at('*.tif'), [few], { width: 16 }),
      await writeRaster(at('*.tif'), [all], { width: 16 }),
    ];
    const { output } = raster('stack', first, second);
    expect((await readScene(output)).bands.map((band) => band[0])).toEqual([255, 0]);
    expect(raster('stack', first, full).stderr).toMatch(/No value of uint8 is free. Pass a wider --type/);
    expect(raster('stack', first, full, '--type', 'uint16').nodata).toBe(65_535);
  });
});

describe('arrays', () => {
  const window = { x: 500, y: 300, width: 300, height: 260 };

  test('a window is read as [band, y, x], reshaped to samples and back, and written where it lay', async () => {
    const { data, valid, grid, bands: names } = await readWindow({ rasters: [scene], window });
    expect([data.shape, valid.shape, names, data.get(2, 7, 11)]).toEqual([
      [3, 260, 300],
      [260, 300],
      ['red', 'nir', 'swir'],
      bands[2][307 * width + 511],
    ]);
    const samples = toSamples(data);
    expect([samples.shape, samples.get(7 * 300 + 11, 2)]).toEqual([[78_000, 3], data.get(2, 7, 11)]);

    await writeArray(fromSamples(samples, grid), { output: at('array.tif'), grid, bands: names });
    const [found, expected] = [await readScene(at('array.tif')), await readScene(scene, { window })];
    expect(found.scene.grid).toMatchObject({ transform: [505_000, 10, 0, 4_997_000, 0, -10], crs: { epsg: 32633 } });
    expect(found.bands.map((band, index) => countDifferences(band, expected.bands[index]))).toEqual([0, 0, 0]);
  });

  const square = ndarray(new Uint8Array(4), [2, 2]);
  test.each([
    [new Uint8Array(4), {}, /not an ndarray/],
    [ndarray(new Uint8Array(3), [2, 2]), {}, /needs 4 values, but it has 3/],
    [ndarray(new BigInt64Array(4), [2, 2]), {}, /64-bit integers/],
    [ndarray(new Uint8Array(70_000), [70_000, 1, 1]), {}, /holds 65,535/],
    [square, { bands: ['a', 'b'] }, /has 1 band, but "bands" names 2/],
    [square, { grid: { transform: [0, 1] } }, /grid.transform should be six numbers/],
    [square, { grid: { crs: 'EPSG:4326' } }, /grid.crs should be \{ epsg/],
    [square, { grid: { crs: { epsg: 999_999 } } }, /cannot hold the CRS/],
  ])('wrong array or option %# is refused', async (array, options, message) => {
    await expect(writeArray(array, { ...options, output: at('*.tif') })).rejects.toThrow(message);
  });

  test('a transposed view is written as it looks, and a wrong shape is refused', async () => {
    const array = ndarray(Int16Array.of(1, 2, 3, 4, 5, 6), [2, 3]);
    await writeArray(array.transpose(1, 0), {
      output: at('view.tif'),
      grid: { transform: [0, 1, 0, 3, 0, -1], crs: { epsg: 4326 } },
    });
    expect([...(await readBand(at('view.tif')))]).toEqual([1, 4, 2, 5, 3, 6]);
    expect(() => fromSamples(array, { width: 3, height: 2 })).toThrow(/need \[6\]/);
  });
});
