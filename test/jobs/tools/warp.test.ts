import { beforeAll, describe, expect, test } from 'vitest';
import { warp } from '../../../src/jobs/tools/warp.js';
import { openScene } from '../../../src/raster/recipe/open-scene.js';
import { loadDump, readAll, withGdal } from '../../support/gdal-rasters.js';
import {
  countDifferences,
  describeWith,
  expectClose,
  gdalinfo,
  peakMegabytes,
  refuse,
  scratchFolder,
  succeed,
  tool,
} from '../../support/tools.js';

const at = scratchFolder();
const gdal = (script, args = {}) => withGdal(at(''), script, args);
const dataOf = async (path) => (await readAll(await openScene({ rasters: [path] }))).data;

async function run(source, options) {
  const notices = [];
  const rasters = [source].flat().map((name) => at(name));
  const like = options.like && at(options.like);
  const summary = await warp({
    rasters,
    output: at('*.tif'),
    threads: 1,
    onNotice: (each) => notices.push(each),
    ...options,
    like,
  });
  return { ...summary, codes: notices.map(({ code }) => code), data: await dataOf(summary.output) };
}

/** Each band by itself, with NaN where it has no data. GDAL's kernel width depends on its chunks unless it is given. */
function gdalwarp(source, like, method, settings = []) {
  gdal(
    `
like, source = gdal.Open(args['like']), gdal.Open(args['source'])
bands = []
for band in range(source.RasterCount):
    target = gdal.GetDriverByName('MEM').Create('', like.RasterXSize, like.RasterYSize, 1, gdal.GDT_Float64)
    target.SetGeoTransform(like.GetGeoTransform()); target.SetProjection(like.GetProjection())
    target.GetRasterBand(1).Fill(np.nan)
    one = gdal.Translate('', source, format='MEM', bandList=[band + 1])
    gdal.Warp(target, one, options=['-et', '0', '-r', args['method']] + args['settings'])
    bands += planes(target)
dump('wanted', bands)`,
    { source, like, method: method === 'nearest' ? 'near' : method, settings },
  );
  return loadDump(at('wanted'));
}

/** The number of pixels that are valid in only one, or differ by more than `tolerance`. */
function countFar(found, wanted, tolerance) {
  expect(found.length).toBe(wanted.length);
  expect(wanted.some(Number.isFinite)).toBe(true);
  return found.filter(
    (value, i) => !(Math.abs(value - wanted[i]) <= tolerance || (Number.isNaN(value) && Number.isNaN(wanted[i]))),
  ).length;
}

/** For values from 1 to 250. proj4 and PROJ differ in the last digits of a position. */
const TOLERANCE = 1e-4;
const PLAIN_KERNEL = ['-wo', 'XSCALE=1', '-wo', 'YSCALE=1'];

describeWith(['gdal'], 'raster warp', () => {
  beforeAll(() => {
    gdal(`
tiles = ['TILED=YES', 'BLOCKXSIZE=64', 'BLOCKYSIZE=64']
make('utm.tif', 730000, size=(600, 560), bands=2, nodata=0, options=tiles)
make('strips.tif', 730000, size=(900, 700), type='Float32', mask=True)
make('turned.tif', 730000, size=(300, 280), type='Int16', values=(-125, 125), turn=25, nodata=-999)
make('world.tif', 0, 90, 1, (360, 180), crs='EPSG:4326')
make('zone60.tif', 720000, pixel=100, size=(400, 300), crs='EPSG:32660')
make('polar.tif', -1.5e6, 1.4e6, 10000, (300, 290), crs='EPSG:3031')
make('rgba.tif', 730000, size=(200, 150), bands=3, type='Byte', alpha=True, options=['PHOTOMETRIC=RGB'])
make('zone34.tif', 258000, 5000500, size=(800, 700), crs='EPSG:32634')
make('zone1.tif', 245000, 5002000, 100, (500, 350), crs='EPSG:32601')
make('greenwich.tif', 100000, 5600000, 2000, (300, 280), crs='EPSG:32631')
make('dateline.tif', 179.5, 45.2, 0.001, (900, 400), crs='EPSG:4326')
make('west-east.tif', -179.7, 89.5, 0.7, (513, 255), crs='EPSG:4326')
make('south.tif', -180, -68, 0.5, (720, 44), crs='EPSG:4326')
make('fine.tif', 729987, 5000013, 4.1, (700, 600))
make('half.tif', 730000, pixel=20, size=(300, 280))
make('coarse.tif', 730013, 4999991, 37, (150, 140))
make('unplaced.tif', crs=None)
`);
  });

  const PAIRS = [
    ['utm.tif', 'zone34.tif'],
    ['strips.tif', 'zone34.tif'],
    ['turned.tif', 'fine.tif'],
    ['utm.tif', 'turned.tif'],
    ['utm.tif', 'fine.tif'],
    ['zone60.tif', 'zone1.tif'],
    ['zone60.tif', 'dateline.tif'],
    ['dateline.tif', 'zone1.tif'],
    ['world.tif', 'greenwich.tif'],
    ['world.tif', 'west-east.tif'],
    ['polar.tif', 'south.tif'],
    ['utm.tif', 'half.tif'],
    ['strips.tif', 'coarse.tif'],
  ];

  test.each(PAIRS)('nearest equals gdalwarp from %s onto %s', async (source, like) => {
    const { data } = await run(source, { like });
    expect(countFar(data, gdalwarp(source, like, 'nearest'), 0)).toBe(0);
  });

  test.each(PAIRS.slice(0, 6))('bilinear agrees with gdalwarp from %s onto %s', async (source, like) => {
    const { data } = await run(source, { like, resampling: 'bilinear', type: 'float64' });
    expect(countFar(data, gdalwarp(source, like, 'bilinear', PLAIN_KERNEL), TOLERANCE)).toBe(0);
  });

  test.each([
    ['half.tif', []],
    ['coarse.tif', ['-wo', `XSCALE=${10 / 37}`, '-wo', `YSCALE=${10 / 37}`]],
  ])('bilinear widens its kernel as gdalwarp does onto %s', async (like, settings) => {
    const { data } = await run('utm.tif', { like, resampling: 'bilinear', type: 'float64' });
    expect(countFar(data, gdalwarp('utm.tif', like, 'bilinear', settings), 1e-9)).toBe(0);
  });

  test.each([...PAIRS.slice(0, 8), ...PAIRS.slice(-2)])(
    'average agrees with gdalwarp from %s onto %s',
    async (source, like) => {
      const { data } = await run(source, { like, resampling: 'average', type: 'float64' });
      gdal(
        `file = gdal.Translate('ones.tif', args['source'], options='-a_nodata none -mask none -scale 0 1 1 1'); del file`,
        { source },
      );
      const isOnSource = gdalwarp('ones.tif', like, 'nearest').map(Number.isFinite);
      // GDAL 3.6 also fills a few pixels that lie wholly before the source's first row or column. Later versions do not.
      const wanted = gdalwarp(source, like, 'average').map((value, i) =>
        isOnSource[i] || !Number.isNaN(data[i]) ? value : Number.NaN,
      );
      expect(countFar(data, wanted, TOLERANCE)).toBe(0);
    },
  );

  test('averages across the meridian where a world map starts', async () => {
    const { data } = await run('world.tif', {
      bbox: [-185, -90, 175, 90],
      resolution: 10,
      method: 'average',
      type: 'float64',
    });
    gdal(
      `dump('wanted', np.roll(planes(gdal.Open('world.tif'))[0], 185, axis=1).reshape(18, 10, 36, 10).mean(axis=(1, 3)))`,
    );
    expect(countFar(data, loadDump(at('wanted')), 1e-9)).toBe(0);
  });

  test.each(['bilinear', 'average'])('%s rounds integers as gdalwarp does, halves included', async (method) => {
    gdal(
      `
make('signed.tif', 730000, size=(600, 560), type='Int16', values=(-125, 125), nodata=0)
dump('wanted', planes(gdal.Warp('', 'signed.tif', format='MEM', xRes=20, yRes=20, resampleAlg=args['method'])))`,
      { method },
    );
    const { data } = await run('signed.tif', { resolution: 20, method });
    expect(
      countDifferences(
        data.map((value) => value || 0),
        loadDump(at('wanted')),
      ),
    ).toBe(0);
  });

  test.each([
    ['utm.tif', { crs: 32634 }],
    ['strips.tif', { crs: 4326 }],
    ['strips.tif', { crs: 4326, resolution: 0.0003 }],
    ['utm.tif', { crs: 3857, resolution: 25, bbox: [1995000, 5635000, 2001010, 5640000] }],
    ['zone60.tif', { crs: 4326, bbox: [179.7, 44.9, 179.95, 45.2] }],
    ['utm.tif', { resolution: 33 }],
    ['utm.tif', { bbox: [730105, 4997000, 731003, 4999007] }],
    ['turned.tif', {}],
    ['zone60.tif', { crs: 32601 }],
  ])('chooses the grid of gdalwarp for %s with %j', async (source, options) => {
    const { crs, resolution, bbox } = options;
    const flags = [
      crs && ['-t_srs', `EPSG:${crs}`],
      resolution && ['-tr', resolution, resolution],
      bbox && ['-te', ...bbox],
    ];
    tool('gdalwarp', '-overwrite', ...flags.filter(Boolean).flat(), at(source), at('gdal.tif'));
    const [found, wanted] = [gdalinfo((await run(source, options)).output), gdalinfo(at('gdal.tif'))];
    expect(found.size).toEqual(wanted.size);
    expectClose(
      found.geoTransform.map((term) => term + 0),
      wanted.geoTransform,
      1e-9,
    );
    expect(found.stac['proj:epsg']).toBe(wanted.stac['proj:epsg']);
  });

  test('keeps a scene across 180 degrees in one piece, or says why it cannot', async () => {
    const { output, codes, width } = await run('zone60.tif', { crs: 4326 });
    expect(codes).toContain('crosses-180');
    expect(width).toBeLessThan(600);
    expect(gdalinfo(output).cornerCoordinates.upperRight[0]).toBeCloseTo(180.3, 1);
    await expect(run('zone60.tif', { crs: 3857 })).rejects.toThrow(/both edges of the map/);
  });

  test('tells of a datum shift', async () => {
    const { codes } = await run('world.tif', { crs: 23031, bbox: [2e5, 50e5, 8e5, 56e5] });
    expect(codes).toContain('datum-shift');
  });

  test('takes a world from 0 to 360 degrees to both edges of a projected map', async () => {
    const { upperLeft, lowerRight } = gdalinfo((await run('world.tif', { crs: 6933 })).output).cornerCoordinates;
    // NSIDC gives the edge of its EASE-Grid 2.0.
    expect([upperLeft[0], lowerRight[0]]).toEqual([expect.closeTo(-17367530.45, 0), expect.closeTo(17367530.45, 0)]);
  });

  test('gives a scene with a pole all longitudes, and a world map no pixels off the Earth', async () => {
    const { upperLeft, lowerRight } = gdalinfo(
      (await run('polar.tif', { crs: 4326, resolution: 0.5 })).output,
    ).cornerCoordinates;
    expect([upperLeft[0], Math.round(lowerRight[0]), Math.round(lowerRight[1])]).toEqual([-180, 180, -90]);
    const crs = gdal(`result = osr.GetUserInputAsWKT('ESRI:54009')`);
    const { data } = await run('world.tif', { crs });
    expect(data.filter(Number.isFinite).length / data.length).toBeCloseTo(Math.PI / 4, 1);
  });

  test('stacks and mosaics rasters of other zones and of longitudes from 0 to 360', async () => {
    for (const [like, source] of [
      ['zone1.tif', 'zone60.tif'],
      ['greenwich.tif', 'world.tif'],
      ['west-east.tif', 'world.tif'],
    ]) {
      const scene = await openScene({ rasters: [at(like), at(source)] });
      gdal(
        `make('like.tif', size=args['size'], crs=gdal.Open(args['like']).GetProjection()).SetGeoTransform(args['transform'])`,
        {
          like,
          size: [scene.grid.width, scene.grid.height],
          transform: scene.grid.transform,
        },
      );
      const { data } = await readAll({ ...scene, bands: [scene.bands[1]] });
      expect(countFar(data, gdalwarp(source, 'like.tif', 'nearest'), 0)).toBe(0);
      if (source === 'world.tif') expect([scene.grid.width, scene.grid.height]).toEqual(gdalinfo(at(like)).size);
    }
    const { grid } = await openScene({ rasters: [at('dateline.tif'), at('zone1.tif')], mosaic: true });
    expect(grid.width).toBeLessThan(1000);
  });

  test('keeps alpha at 0 just where the colours have no data', async () => {
    for (const resampling of ['nearest', 'bilinear', 'average']) {
      const { output, nodata } = await run('rgba.tif', { crs: 32634, resampling });
      expect([nodata, ...gdalinfo(output).bands.map((band) => band.colorInterpretation)]).toEqual([
        null,
        'Red',
        'Green',
        'Blue',
        'Alpha',
      ]);
      const [red, , , alpha] = gdal(`result = planes(gdal.Open(args['output']))`, { output }).map((plane) =>
        plane.flat(),
      );
      expect(new Set(alpha)).toEqual(new Set([0, 255]));
      expect(red.map((value) => (value > 0 ? 255 : 0))).toEqual(alpha);
    }
  });

  test('keeps names and units, and takes the options of a scene', async () => {
    gdal(`
for name, x in [('left.tif', 730000), ('right.tif', 730400)]:
    file = make(name, x, bands=2, units=(0.5, -10), nodata=0)
    for band, text in enumerate(['red', 'nir']): file.GetRasterBand(band + 1).SetDescription(text)
    del file
make('clear.tif', 730000, size=(80, 30), type='Byte', values=(1, 1), holes=0)`);
    const { output } = await run('left.tif', { crs: 32634 });
    expect(gdalinfo(output).bands).toMatchObject([
      { description: 'red', scale: 0.5, offset: -10, noDataValue: 0 },
      { description: 'nir' },
    ]);

    const scene = { mosaic: true, mask: at('clear.tif'), unscale: true, addBands: ['d=nir-red'] };
    const found = await run(['left.tif', 'right.tif'], { ...scene, resolution: 20, resampling: 'average' });
    expect(found).toMatchObject({ width: 40, bandCount: 3, type: 'float32', nodata: 'NaN' });
    const { data } = await readAll(await openScene({ ...scene, rasters: [at('left.tif'), at('right.tif')] }));
    const wanted = found.data.map((_, i) => {
      const first = Math.floor(i / 40) * 160 + (i % 40) * 2;
      const four = [0, 1, 80, 81].map((step) => data[first + step]).filter(Number.isFinite);
      return Math.fround(four.reduce((a, b) => a + b, 0) / four.length);
    });
    expect(countDifferences(found.data, wanted)).toBe(0);
  });

  test('keeps the legend of a class map, and refuses to mix its codes', async () => {
    gdal(`
file = make('classes.tif', 730000, type='Byte', values=(1, 2))
colors = gdal.ColorTable(); colors.SetColorEntry(2, (0, 90, 0))
file.GetRasterBand(1).SetColorTable(colors); file.GetRasterBand(1).SetCategoryNames(['', 'water', 'forest'])
del file`);
    const [band] = gdalinfo((await run('classes.tif', { crs: 32634 })).output).bands;
    expect([band.categories.slice(1), band.colorTable.entries[2]]).toEqual([
      ['water', 'forest'],
      [0, 90, 0, 255],
    ]);
    for (const resampling of ['bilinear', 'average'])
      await expect(run('classes.tif', { crs: 32634, resampling })).rejects.toThrow(/is a class map/);
  });

  test.each([
    ['utm.tif', { like: 'zone34.tif', crs: 4326 }, /--like gives the CRS too/],
    ['utm.tif', { resampling: 'cubic' }, /Give nearest, bilinear or average/],
    ['utm.tif', { resampling: 'nearest', method: 'average' }, /in two ways/],
    ['utm.tif', { crs: 4326, resolution: 10 }, /finer --resolution, in degrees/],
    ['utm.tif', { resolution: 1e-5 }, /past the limit/],
    ['utm.tif', { bbox: [17, 44, 18, 45], resolution: 0.1 }, /does not overlap .* Give --bbox in the output's CRS/],
    ['utm.tif', { bbox: [2, 2, 1, 1] }, /each minimum below/],
    ['utm.tif', { like: 'zone1.tif' }, /does not overlap/],
    ['utm.tif', { crs: 'Mars' }, /is not known/],
    ['utm.tif', { like: 'half.tif', output: at('half.tif'), overwrite: true }, /is an input/],
    ['unplaced.tif', { crs: 4326 }, /names no CRS/],
  ])('refuses %s with %j', async (source, options, message) => {
    await expect(run(source, options)).rejects.toThrow(message);
  });

  describe('as a command', () => {
    test('writes the same pixels on any number of threads, and takes either flag', async () => {
      const command = (...flags) =>
        succeed([
          'raster',
          'warp',
          at('utm.tif'),
          '--crs',
          '4326',
          '--resolution',
          '0.00005',
          '-o',
          at('*.tif'),
          ...flags,
        ]);
      const one = command('--resampling', 'bilinear', '--threads', 1);
      const two = command('--method', 'bilinear', '--threads', 2, '--cog');
      expect(countDifferences(await dataOf(one.output), await dataOf(two.output))).toBe(0);
      expect(refuse(['raster', 'warp', at('utm.tif'), '--method', 'mode', '-o', at('*.tif')])).toMatch(
        /--method is "mode"/,
      );
    });

    test('takes little memory to average a source that is far finer', async () => {
      gdal(
        `gdal.GetDriverByName('GTiff').Create('huge.tif', 12000, 12000, 1, gdal.GDT_Float32, ['SPARSE_OK=YES']).SetGeoTransform([0, 1, 0, 0, 0, -1])`,
      );
      const output = at('*.tif');
      const { megabytes } = peakMegabytes([
        'raster',
        'warp',
        at('huge.tif'),
        '--resolution',
        6000,
        '--method',
        'average',
        '-o',
        output,
      ]);
      expect([...(await dataOf(output))]).toEqual([0, 0, 0, 0]);
      expect(megabytes).toBeLessThan(350);
    });
  });
});
