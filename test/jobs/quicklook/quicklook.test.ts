import { existsSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { drawRaster } from '../../../src/jobs/quicklook/draw-raster.js';
import { quicklook } from '../../../src/jobs/quicklook/quicklook.js';
import { stripedScene, writeRaster } from '../../support/rasters.js';
import {
  countDifferences,
  describeWith,
  expectClose,
  python,
  refuse,
  scratchFolder,
  shared,
  succeed,
  tool,
} from '../../support/tools.js';

const at = scratchFolder();
const CLEAR = [0, 0, 0, 0];

async function decode(png) {
  const { data, info } = await sharp(png).ensureAlpha().raw().toBuffer({ resolveWithObject: true });
  const pixel = (x, y) => [...data.subarray(4 * (y * info.width + x), 4 * (y * info.width + x + 1))];
  return { data, pixel, channel: (index) => data.filter((_, i) => i % 4 === index) };
}

async function look(args, env = {}) {
  const result = succeed(['quicklook', ...args, '-o', at('*.png')], env);
  return { ...result, ...(await decode(result.output)) };
}

const worstError = (found, expected) => {
  expect(found.length).toBe(expected.length);
  return expected.reduce((worst, value, i) => Math.max(worst, Math.abs(value - found[i])), 0);
};

const scene = (rest = {}) => writeRaster(at('*.tif'), stripedScene(300, 200).bands, { width: 300, ...rest });

describeWith(['shared', 'gdal'], 'on the real scenes', () => {
  const olinda = shared('scenes/olinda-landsat7/L7_ETMs.tif');
  const carolina = [40, 30, 20].map((band) => shared(`scenes/north-carolina-landsat7/lsat7_2000_${band}.tif`));

  test.each([
    [[2, 98], []],
    [
      [0.5, 90],
      ['--percentiles', '0.5,90'],
    ],
  ])('the stretch from %j equals NumPy, and nodata is transparent', async (levels, flags) => {
    const expected = python(
      `files = [gdal.Open(path) for path in args['paths']]
valid = np.all([file.GetRasterBand(1).GetMaskBand().ReadAsArray() > 0 for file in files], axis=0)
bands = [file.ReadAsArray().astype(float) for file in files]
ranges = [np.percentile(band[valid], args['levels']) for band in bands]
rgb = [np.clip(255 * (band - low) / (high - low), 0, 255) * valid for band, (low, high) in zip(bands, ranges)]
result = {'size': max(valid.shape), 'ranges': ranges, 'rgba': np.dstack(rgb + [255 * valid]).ravel()}`,
      { paths: carolina, levels },
    );
    const { bands, data } = await look([...carolina, '--size', expected.size, ...flags]);
    expectClose(
      bands.map(({ min, max }) => [min, max]),
      expected.ranges,
      1e-12,
    );
    expect(worstError(data, expected.rgba)).toBeLessThanOrEqual(0.5);
  });

  test('the centre is where GDAL puts it, and a small scene grows by a whole factor', async () => {
    const [longitude, latitude] = python(
      `file = gdal.Open(args['path'])
transformer = gdal.Transformer(file, None, ['DST_SRS=EPSG:4326'])
result = transformer.TransformPoint(0, file.RasterXSize / 2, file.RasterYSize / 2)[1]`,
      { path: olinda },
    );
    const { legend, width, height, bands } = await look([olinda, '--legend', '%center_lat %center_lon %crs']);
    expect(legend.lines).toEqual([`${(-latitude).toFixed(4)}°S ${(-longitude).toFixed(4)}°W EPSG:31985`]);
    expect([width, height, bands.map(({ name }) => name)]).toEqual([698, 704, ['band3', 'band2', 'band1']]);
  });
});

describeWith(['gdal'], 'against GDAL', () => {
  const translated = (path, ...flags) => {
    const output = at('*.tif');
    tool('gdal_translate', ...flags, path, output);
    return output;
  };
  const shrunk = (path, width, height, method) =>
    python(
      `file = gdal.Translate('', args['path'], format='MEM', outputType=gdal.GDT_Float32)
result = file.GetRasterBand(1).ReadAsArray(buf_xsize=args['width'], buf_ysize=args['height'], resample_alg=getattr(gdal, args['method'])).ravel()`,
      { path, width, height, method },
    );

  test('a scene shrinks by averaging, the same for any blocks and threads', async () => {
    const tiled = await writeRaster(at('*.tif'), stripedScene(900, 600, 1).bands, { width: 900 });
    const flags = ['--size', 180, '--range', '1100,1610'];
    const picture = await look([tiled, ...flags, '--threads', 3]);
    const expected = shrunk(tiled, 180, 120, 'GRIORA_Average').map((value) => (value - 1100) / 2);
    expect(worstError(picture.channel(1), expected)).toBeLessThan(0.501);
    expect(countDifferences((await look([translated(tiled), ...flags, '--threads', 1])).data, picture.data)).toBe(0);
  });

  test('classes shrink by nearest neighbour', async () => {
    const codes = Int16Array.from({ length: 700 * 490 }, (_, i) => ((i * i) % 11) - 3);
    const path = await writeRaster(at('*.tif'), [codes], { width: 700 });
    const { classes, data } = await look([path, '--as-classes', '--no-key', '--size', 100]);
    const colors = new Map(classes.map(({ code, color }) => [code, `${color.slice(1)}ff`]));
    expect(new Set(colors.values()).size).toBe(6);
    expect(data.toString('hex')).toBe(
      shrunk(path, 100, 70, 'GRIORA_NearestNeighbour')
        .map((code) => colors.get(code))
        .join(''),
    );
  });

  test('the smallest overview that is large enough is read, with its mask', async () => {
    const path = at('*.tif');
    python(
      `gdal.SetConfigOption('GDAL_TIFF_INTERNAL_MASK', 'YES')
file = gdal.GetDriverByName('GTiff').Create(args['path'], 800, 400, 1, options=['TILED=YES'])
band = file.GetRasterBand(1); band.Fill(10)
file.CreateMaskBand(gdal.GMF_PER_DATASET)
band.GetMaskBand().WriteArray(np.tile(np.repeat([0, 255], 400), (400, 1)))
file.BuildOverviews('NEAREST', [2, 4])
band.GetOverview(0).Fill(20); band.GetOverview(1).Fill(40)
file = None`,
      { path },
    );
    for (const [size, grey] of [
      [100, 40],
      [200, 40],
      [202, 20],
      [402, 10],
    ]) {
      const { pixel, fromOverview } = await look([path, '--size', size, '--range', '0,255']);
      expect([pixel(size / 2 - 1, 9), pixel(size / 2, 9), fromOverview]).toEqual([
        CLEAR,
        [grey, grey, grey, 255],
        grey > 10,
      ]);
    }
  });

  test('an RGB picture stays as it is, with gaps only where all three bands are nodata', async () => {
    const planes = [
      [200, 0, 90],
      [0, 0, 100],
      [0, 0, 110],
    ].map((values) => Uint8Array.from(values));
    const path = translated(await writeRaster(at('*.tif'), planes, { width: 3, nodata: 0 }), '-co', 'PHOTOMETRIC=RGB');
    expect([...(await look([path, '--size', 3])).data]).toEqual([200, 0, 0, 255, ...CLEAR, 90, 100, 110, 255]);
    const withAlpha = translated(path, ...'-b 1 -b 2 -b 3 -b 2 -a_nodata none -colorinterp_4 alpha'.split(' '));
    expect([...(await look([withAlpha, '--size', 3])).data]).toEqual([...CLEAR, ...CLEAR, 90, 100, 110, 255]);
  });

  test('a south-up grid comes out north-up, and oblong pixels keep their shape', async () => {
    const path = await writeRaster(at('*.tif'), [Uint8Array.of(1, 2, 3, 4)], { width: 2 });
    const greys = async (...corners) => [
      ...(await look([translated(path, '-a_ullr', ...corners), '--size', 4, '--range', '0,255'])).channel(0),
    ];
    expect(await greys(0, 0, 40, 20)).toEqual([3, 3, 4, 4, 1, 1, 2, 2]);
    expect(await greys(40, 20, 0, 0)).toEqual([2, 2, 1, 1, 4, 4, 3, 3]);
  });

  test('a class map has its own colours, and a key that can be left off', async () => {
    const path = at('*.tif');
    python(
      `file = gdal.GetDriverByName('GTiff').Create(args['path'], 3, 1, 1)
band = file.GetRasterBand(1); table = gdal.ColorTable()
for code, color in enumerate([(0, 0, 0), (10, 20, 200), (0, 99, 0), (250, 0, 0)]): table.SetColorEntry(code, color)
band.SetColorTable(table); band.SetNoDataValue(0); band.SetCategoryNames(['none', 'sea & <lake>', 'forêt', 'absent'])
band.WriteArray(np.array([[0, 1, 2]])); file = None`,
      { path },
    );
    const { classes, width, pixel, data } = await look([path, '--size', 300]);
    expect(classes).toEqual([
      { code: 1, name: 'sea & <lake>', color: '#0a14c8' },
      { code: 2, name: 'forêt', color: '#006300' },
      { code: 3, name: 'absent', color: '#fa0000' },
    ]);
    expect([99, 100, 299, 300].map((x) => pixel(x, 0))).toEqual([
      CLEAR,
      [10, 20, 200, 255],
      [0, 99, 0, 255],
      [255, 255, 255, 255],
    ]);
    expect([width > 380, data.includes(Buffer.from('fa0000ff', 'hex'))]).toEqual([true, true]);

    const bare = await look([path, '--size', 300, '--no-key']);
    const drawn = await drawRaster({ rasters: [path], size: 300 });
    expect([drawn.width, drawn.height, drawn.png.equals(readFileSync(bare.output))]).toEqual([300, 100, true]);
    expect(refuse(['quicklook', path, '--range', '0,9', '-o', at('*.png')])).toMatch(/not stretched/);
  });
});

describe('values', () => {
  const greysOf = async (values, options = {}) => {
    const rasters = [await writeRaster(at('*.tif'), [Float32Array.from(values)], { width: values.length })];
    const notices = [];
    const { png } = await drawRaster({
      rasters,
      size: values.length,
      onNotice: ({ code }) => notices.push(code),
      ...options,
    });
    const { channel } = await decode(png);
    return { greys: [...channel(0)], alphas: [...channel(3)], notices };
  };

  test('NaN and infinities are transparent, and take no part in the stretch', async () => {
    expect(await greysOf([-1, Number.NaN, 0, Infinity, 4], { percentiles: [0, 100] })).toMatchObject({
      greys: [0, 0, 51, 0, 255],
      alphas: [255, 0, 255, 0, 255],
    });
  });

  test('a flat band is grey, a rare value shows, and an empty band is warned of', async () => {
    expect((await greysOf([7, 7])).greys).toEqual([128, 128]);
    expect((await greysOf([1, ...Array(99).fill(0)])).greys.slice(0, 2)).toEqual([255, 0]);
    expect(await greysOf([Number.NaN])).toMatchObject({ alphas: [0], notices: ['no-valid-pixels'] });
  });

  test('fractions are not classes', async () => {
    await expect(greysOf([1, 1.5], { asClasses: true })).rejects.toMatchObject({ code: 'not-classes' });
  });

  test('band files of two resolutions line up, each with its own range, under a mask', async () => {
    const fine = await writeRaster(at('*.tif'), [Uint8Array.of(1, 2, 3, 4, 5, 6, 7, 8)], { width: 4 });
    const coarse = await writeRaster(at('*.tif'), [Uint8Array.of(10, 0)], { width: 2, pixel: 20 });
    const { pixel } = await look([coarse, fine, fine, '--size', 4, '--range', '0,255,0,51,0,17', '--mask', coarse]);
    expect([pixel(1, 1), pixel(2, 1)]).toEqual([[10, 30, 90, 255], CLEAR]);
  });
});

describe('the legend', () => {
  test('takes values from metadata, the grid and the user, and warns of the unknown', async () => {
    const metadata = {
      SATELLITE: 'noaa-11',
      sensor: 'old',
      center_lat: '-12.5',
      TIFFTAG_DATETIME: '1993:07:14 11:03:00',
    };
    // The centre is on the equator and the zone's meridian, 15°E.
    const path = await scene({ metadata, origin: [498_500, 1000] });
    const lines = ['%satellite %sensor %date %time', '\\', '%center_lat %center_lon', '%width 5\\% %orbit'];
    const flags = [path, ...lines.flatMap((line) => ['--legend', line]), '--attribute', 'sensor=a=b'];
    const { legend, stderr } = await look(flags);
    expect(legend.lines).toEqual(['noaa-11 a=b 1993-07-14 11:03:00', '', '12.5000°S 15.0000°E', '300 5% %orbit']);
    expect(stderr).toMatch(/^warning: .* no value for %orbit.*\n$/);
    expect((await look([...flags, '--true-center'])).legend.lines[2]).toBe('0.0000°N 15.0000°E');
  });

  test('alone is an overlay that turns the bare picture into the one with the legend', async () => {
    const path = await scene();
    const flags = ['--legend', 'Señal', '--legend-offset', '-15,-0', '--outline', '--legend-background', 'none'];
    const [bare, whole, overlay] = [
      await look([path]),
      await look([path, ...flags]),
      await look([path, ...flags, '--legend-only']),
    ];
    expect([overlay.width, overlay.height, overlay.pixel(0, 0)]).toEqual([900, 600, CLEAR]);
    expect([overlay.pixel(884, 599), overlay.pixel(885, 599)]).toEqual([[255, 255, 255, 255], CLEAR]);
    const laid = await sharp(bare.output)
      .composite([{ input: overlay.output }])
      .raw()
      .toBuffer();
    expect(worstError(whole.data, laid)).toBeLessThanOrEqual(1);
  });

  test('needs no fonts on the machine, and no configuration of them', async () => {
    const flags = [await scene(), '--legend', 'Légende', '--legend-only', '--text-style', 'bold'];
    const usual = await look(flags);
    const noFonts = {
      FONTCONFIG_FILE: at('none.conf', `<fontconfig><cachedir>${at('cache')}</cachedir></fontconfig>`),
    };
    const hideSettings = at(
      'hide.mjs',
      `import fs from 'node:fs'; import { syncBuiltinESMExports } from 'node:module';
const { existsSync } = fs; fs.existsSync = (path) => !path.endsWith('fonts.conf') && existsSync(path); syncBuiltinESMExports();`,
    );
    for (const env of [noFonts, { NODE_OPTIONS: `--import ${pathToFileURL(hideSettings)}` }]) {
      const { stderr, legend } = await look(flags, env);
      expect(stderr).toBe('');
      expect(Math.abs(legend.width - usual.legend.width)).toBeLessThanOrEqual(3);
    }
  });
});

test('--as-classes does not trust the overviews of a plain map', async () => {
  const codes = Uint8Array.from({ length: 600 * 300 }, (_, i) => [10, 40, 80][i % 3]);
  const plain = await writeRaster(at('*.tif'), [codes], { width: 600 });
  const { output } = succeed(['raster', 'convert', plain, '--cog', '-o', at('*.tif')]);
  const { classes, fromOverview } = await look([output, '--as-classes', '--size', 140]);
  expect([classes.map(({ code }) => code), fromOverview]).toEqual([[10, 40, 80], false]);
});

test.each([
  [{}, 255, 0],
  [{ legendBackground: 'white' }, 0, 255],
  [{ legendBackground: '#ffcc00' }, 0, 255],
  [{ legendBackground: '#000080' }, 255, 0],
  [{ textColor: 'black' }, 0, 255],
])('the legend contrasts with %j', async (style, text, background) => {
  const options = { rasters: [await scene()], output: at('*.png'), legend: ['a'], outline: true, ...style };
  const { pixel } = await decode((await quicklook(options)).output);
  expect([pixel(0, 0)[0], pixel(2, 2)[0]]).toEqual([text, background]);
});

describe('true colour', () => {
  const plane = Uint16Array.of(1, 2);
  const drawn = async (rasters) =>
    (await quicklook({ rasters, output: at('*.png'), size: 2 })).bands.map(({ name }) => name).join(' ');

  test.each([
    ['B1 B2 B3 B4 B8 B8A', 'B4 B3 B2'],
    ['B01 B02 B03 B04', 'B04 B03 B02'],
    ['B02 B03 B04', 'B04 B03 B02'],
    ['SR_B1 SR_B2 SR_B3 SR_B4 ST_B10', 'SR_B4 SR_B3 SR_B2'],
    ['B8 B4 B3 B2', 'B4 B3 B2'],
    ['B08 B04 B03', 'B08 B04 B03'],
    ['B1 B2 B3 B4 B5 B7 B8', 'B3 B2 B1'],
  ])('of a stack of %s is %s', async (names, expected) => {
    const bandNames = names.split(' ');
    expect(
      await drawn([
        await writeRaster(
          at('*.tif'),
          bandNames.map(() => plane),
          { width: 2, bandNames },
        ),
      ]),
    ).toBe(expected);
  });

  test.each([
    ['LC09_L2SP_SR', 'B4 B3 B2'],
    ['LE07_L2SP_SR', 'B3 B2 B1'],
    ['LT52240631988227CUB02', 'B3 B2 B1'],
  ])('of the band files of %s is %s', async (product, expected) => {
    const files = [1, 2, 3, 4, 5].map((band) => writeRaster(at(`${product}_B${band}.TIF`), [plane], { width: 2 }));
    expect(await drawn(await Promise.all(files))).toBe(expected);
  });
});

describe('refusals', () => {
  test.each([
    ['--bands 1,2', /2 bands .* one, or three/],
    ['--as-classes', /classes are drawn from one/],
    ['--size 0', /--size is 0/],
    ['--size 9000', /to 8192/],
    ['--percentiles 98,2', /LOW,HIGH/],
    ['--range 1,2,3,4', /MIN,MAX/],
    ['--range 1,2 --percentiles 1,99', /Give one/],
    ['--outline', /--outline needs a legend/],
    ['--legend a '.repeat(9), /9 lines, and the limit is 8/],
    ['--legend a --text-height 11', /from 12 to 30/],
    ['--legend a --text-height 31', /from 12 to 30/],
    ['--legend a --text-color pink', /--text-color is "pink"/],
    ['--legend a --legend-offset 1.5,0', /whole pixels/],
    ['--legend a --size 20', /does not fit/],
  ])('%s', async (flags, message) => {
    const output = at('*.png');
    expect(refuse(['quicklook', await scene(), ...flags.trim().split(' '), '-o', output])).toMatch(message);
    expect(existsSync(output)).toBe(false);
  });

  test('the library keeps an output, checks its options and can be stopped', async () => {
    const options = { rasters: [await scene()], output: at('kept.png', 'old'), size: 30 };
    await expect(quicklook(options)).rejects.toMatchObject({ code: 'output-exists' });
    const replacing = { ...options, overwrite: true };
    await expect(quicklook({ ...replacing, output: at('*.tif') })).rejects.toThrow(/extension/);
    await expect(quicklook({ ...replacing, textStyle: 'gothic' })).rejects.toThrow(/textStyle should be plain/);
    await expect(quicklook({ ...replacing, signal: AbortSignal.abort(new Error('stop')) })).rejects.toThrow('stop');
    expect(readFileSync(options.output, 'utf8')).toBe('old');
    expect(await quicklook(replacing)).toMatchObject({ width: 30, height: 20, kind: 'rgb', legend: null });
  });
});
