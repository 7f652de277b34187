import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { colorOf } from '../../src/formats/band-colors.js';
import { levelsOf } from '../../src/formats/jp2/levels.js';
import { openRaster } from '../../src/formats/open-raster.js';
import { classify, train } from '../../src/index.js';
import { describeForms } from '../support/forms.js';
import { loadDump } from '../support/gdal-rasters.js';
import { pixelsOf, withJp2 } from '../support/jp2.js';
import { countDifferences, describeWith, scratchFolder, shared } from '../support/tools.js';

const at = scratchFolder();

/** By name: the bands' count and type, and GDAL's options. */
const BY_GDAL = {
  two: [2, 'UInt16', {}],
  pleiades: [
    4,
    'UInt16',
    { NBITS: 12, PROGRESSION: 'RPCL', PRECINCTS: '{32,32},{32,16},{16,16}', QUALITY: '10,40,100' },
  ],
  naip: [4, 'Byte', { YCC: 'YES', PROGRESSION: 'RLCP', QUALITY: '20,100', TILEPARTS: 'RESOLUTIONS' }],
  'no-transform': [4, 'Byte', { YCC: 'NO', PROGRESSION: 'CPRL', SOP: 'YES', EPH: 'YES' }],
  lossy: [4, 'Byte', { REVERSIBLE: 'NO', QUALITY: 30, PROGRESSION: 'PCRL', PRECINCTS: '{32,32},{32,32},{32,32}' }],
  signed: [8, 'Int16', { CODEBLOCK_WIDTH: 8, CODEBLOCK_HEIGHT: 4, CODEBLOCK_STYLE: 'BYPASS', QUALITY: '15,100' }],
  'pass-by-pass': [2, 'UInt16', { CODEBLOCK_STYLE: 'TERMALL,RESET', QUALITY: '15,100' }],
  hundreds: [260, 'UInt16', { BLOCKXSIZE: 128, BLOCKYSIZE: 128 }],
  'wide-rgb': [3, 'UInt16', {}],
  'bit-alpha': [4, 'Byte', { ALPHA: 'YES', '1BIT_ALPHA': 'YES' }],
  'grey-alpha': [2, 'Byte', { ALPHA: 'YES' }],
  ycc420: [3, 'Byte', { YCBCR420: 'YES' }],
  'ycc420-alpha': [4, 'Byte', { YCBCR420: 'YES', ALPHA: 'YES' }],
};

describeWith(['gdal', 'openjpeg'], 'JPEG 2000 with any components', () => {
  let colors: Record<string, string[]>;

  beforeAll(() => {
    colors = withJp2(
      at(''),
      `
import subprocess
size = (90, 70)
for name, (count, type, options) in args['files'].items():
    low, high = dict(Byte=(0, 255), UInt16=(0, 4000), Int16=(-9000, 9000))[type]
    bands = [hills(*(size if count < 100 else (20, 12)), low, high, seed) for seed in range(count)]
    if name == 'bit-alpha': bands[3] = 255 * (bands[3] > 128)
    jp2(name + '.jp2', bands, type, **dict(RESOLUTIONS=3) | options)
gdal.Translate('bgr.jp2', 'naip.jp2', options='-colorinterp blue,green,red,undefined -co REVERSIBLE=YES -co QUALITY=100')

def encode(name, bands, form, *flags):
    np.concatenate([band.ravel() for band in bands]).astype('i1' if ',s' in form else 'u1').tofile('in.rawl')
    subprocess.run(['opj_compress', '-i', 'in.rawl', '-o', name + '.jp2', '-n', '3', '-F', f'90,70,{form}', *flags], check=True, capture_output=True)
five = [hills(*size, 0, 255, seed) for seed in range(5)]
encode('reordered', five, '5,8,u', '-r', '9,1', '-POC', 'T1=0,0,2,1,5,CPRL/T1=1,0,2,3,5,RLCP')
encode('offset', five, '5,8,u', '-d', '37,5', '-p', 'PCRL', '-c', '[32,16],[16,16],[8,8]', '-ROI', 'c=3,U=2')
encode('signed-bytes', [five[0] - 128], '1,8,s')
dump('signed-bytes', [five[0] - 128])
encode('ycc422', [five[0], five[1][:, ::2], five[2][:, ::2]], '3,8,u@1x1:2x1:2x1', '-mct', '0')
jp2('wide.jp2', five[:1], 'Int32', NBITS=20)

result = {}
for name in [*args['files'], 'bgr', 'reordered', 'offset']:
    file = gdal.Open(name + '.jp2')
    dump(name, planes(file))
    bands = [file.GetRasterBand(index + 1) for index in range(file.RasterCount)]
    result[name] = [gdal.GetColorInterpretationName(band.GetColorInterpretation()).lower() for band in bands]
subprocess.run(['opj_decompress', '-i', 'pleiades.jp2', '-r', '1', '-o', 'half.rawl'], check=True, capture_output=True)
dump('half', np.fromfile('half.rawl', '<u2'))`,
      { files: BY_GDAL },
    );
  });

  describeForms('gives the values', () => {
    test.each([...Object.keys(BY_GDAL), 'bgr', 'reordered', 'offset', 'signed-bytes'])('of %s', async (name) => {
      const { image } = await openRaster(at(`${name}.jp2`));
      expect(countDifferences(await pixelsOf(image), loadDump(at(name)))).toBe(0);
    });

    test.each(['naip', 'ycc420'])('of one band of %s', async (name) => {
      const { image } = await openRaster(at(`${name}.jp2`));
      const count = image.width * image.height;
      expect(countDifferences(await pixelsOf(image, [1]), loadDump(at(name)).subarray(count, 2 * count))).toBe(0);
    });

    test('of a lower level', async () => {
      const [half] = levelsOf((await openRaster(at('pleiades.jp2'))).image);
      expect(countDifferences(await pixelsOf(half), loadDump(at('half')))).toBe(0);
    });
  });

  test("gives each band GDAL's colour", async () => {
    for (const name of ['naip', 'bgr', 'bit-alpha', 'grey-alpha', 'ycc420', 'ycc420-alpha', 'signed']) {
      const file = await openRaster(at(`${name}.jp2`));
      const found = file.bands.map((_, index) => colorOf(file, index));
      expect({ name, found }).toEqual({
        name,
        found: colors[name].map((each) => (/gray|undefined/.test(each) ? undefined : each)),
      });
      expect(file.hasAlpha).toBe(name.endsWith('alpha'));
    }
  });

  test.each([
    ['ycc422', /subsampled components other than 4:2:0/],
    ['wide', /20-bit samples/],
  ])('refuses %s by name', async (name, message) => {
    await expect(pixelsOf((await openRaster(at(`${name}.jp2`))).image)).rejects.toThrow(message);
  });

  test.each(['reordered', 'bit-alpha'])('with changed bytes gives pixels or an InputError: %s', async (name) => {
    const original = readFileSync(at(`${name}.jp2`));
    const start = original.indexOf('jp2c');
    const place = fc.oneof(fc.nat(120), fc.integer({ min: start + 44, max: start + 400 }), fc.nat(original.length - 1));
    const outcomes = new Set();
    const property = fc.asyncProperty(fc.array(fc.tuple(place, fc.nat(255)), { maxLength: 3 }), async (changes) => {
      const bytes = Buffer.from(original);
      for (const [byteOffset, value] of changes) bytes[byteOffset] = value;
      const reading = openRaster(at('changed.jp2', bytes)).then(({ image }) => pixelsOf(image));
      const error = await reading.then(
        () => undefined,
        (reason) => reason,
      );
      if (error) expect(error).toBeInstanceOf(InputError);
      outcomes.add(Boolean(error));
    });
    await fc.assert(property, { numRuns: Number(process.env.LANDSIFT_FUZZ_RUNS ?? 60) });
    expect(outcomes.size).toBe(2);
  });
});

describeWith(['shared'], 'a scene of four bands in JPEG 2000', () => {
  test('is trained on and classified', async () => {
    const [scene, labels] = ['scene.jp2', 'labels.geojson'].map((name) =>
      shared('../cases/formats/four-band-jp2', name),
    );
    const { model } = await train({ scenes: [{ rasters: [scene], labels }], field: 'class', threads: 1 });
    const { classes } = await classify({ rasters: [scene], model, output: at('map.tif'), threads: 1 });
    expect(new Set(model.classes.map(({ pixelCount }) => pixelCount))).toEqual(new Set([200]));
    expect(new Set(classes.map(({ pixelCount }) => pixelCount))).toEqual(new Set([1200]));
  });
});
