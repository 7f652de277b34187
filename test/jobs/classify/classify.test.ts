import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { range } from '../../../src/math/integers.js';
import { ORIGIN, readBand, readScene, stripedScene, writeRaster } from '../../support/rasters.js';
import {
  countDifferences,
  describeWith,
  gdalinfo,
  landsift,
  python,
  readJson,
  refuse,
  scratchFolder,
  succeed,
  tool,
} from '../../support/tools.js';

const at = scratchFolder();
const [width, height] = [1100, 600];
const { bands, labels } = stripedScene(width, height);
const [scene, model, labelRaster] = [at('scene.tif'), at('model.json'), at('labels.tif')];
let plain;

const classify = (inputs, ...flags) =>
  succeed(['classify', ...[inputs].flat(), '--model', model, '-o', at('*.tif'), ...flags]);
const mapOf = (inputs, ...flags) => readBand(classify(inputs, ...flags).output);
const expectSame = (found, expected) => expect(countDifferences(found, expected)).toBe(0);
const without = (isLeftOut) => plain.map((code, i) => (isLeftOut(i) ? 0 : code));
const editedModel = (edit) =>
  at('*.json', JSON.stringify({ ...readJson(model), classes: readJson(model).classes.map(edit) }));

beforeAll(async () => {
  await writeRaster(scene, bands, { width });
  await writeRaster(labelRaster, [labels], { width, nodata: 0 });
  succeed(['train', scene, '--labels', labelRaster, '--priors', '0.5,0.3,0.2', '-o', model]);
  plain = await mapOf(scene);
});

test('the files are the same, byte for byte, for any thread count', () => {
  const [one, five] = [1, 5].map((threads) => readFileSync(classify(scene, '--threads', threads).output));
  expect(one.equals(five)).toBe(true);
});

test('it ends with pixels and area for each class, the back end and the rate', () => {
  const { stdout } = landsift([
    'classify',
    scene,
    '--model',
    model,
    '--backend',
    'cpu',
    '--threads',
    2,
    '-o',
    at('*.tif'),
  ]);
  const count = plain.filter((code) => code === 1).length;
  expect(stdout).toMatch(
    new RegExp(`1  1 +${count.toLocaleString('en')} +[\\d.]+% +${(count / 100).toLocaleString('en')}`),
  );
  expect(stdout).toMatch(/Mpixel\/s. Back end: cpu \(SIMD\), 2 threads/);
});

describe('bands', () => {
  const bandFiles = (planes, options = {}) =>
    Promise.all(planes.map((plane, band) => writeRaster(at(`*_B${band + 1}.tif`), [plane], { width, ...options })));

  test('may be files of mixed types', async () => {
    expectSame(
      await mapOf(
        await bandFiles([Int16Array.from(bands[0]), Float32Array.from(bands[1]), Uint32Array.from(bands[2])]),
      ),
      plain,
    );
  });

  test('are picked by number or name', async () => {
    const wide = await writeRaster(at('*.tif'), [bands[2], bands[0].toReversed(), bands[0], bands[1]], {
      width,
      bandNames: ['B11', 'B2', 'B04', 'B8'],
    });
    expectSame(await mapOf(wide, '--bands', '3-4,1'), plain);
    expectSame(await mapOf(wide, '--bands', 'b4,B8,B11'), plain);
    expect(refuse(['classify', wide, '--model', model, '-o', at('*.tif')])).toMatch(/has 4 bands, but the model has 3/);
  });

  test("in another order than the model's are matched by name, with a warning", async () => {
    const files = await bandFiles(bands);
    const named = at('*.json', JSON.stringify({ ...readJson(model), bands: ['B1', 'B2', 'B3'] }));
    const { output, stderr } = classify(files.toReversed(), '--model', named);
    expect(stderr).toMatch(/bands are B3, B2, B1, but the model has B1, B2, B3/);
    expectSame(await readBand(output), plain);
  });

  test('other than those trained on are warned of, when the file has those too', async () => {
    const wide = await writeRaster(at('*.tif'), [...bands, bands[0]], { width });
    expect(classify(wide, '--bands', '2-4').stderr).toMatch(
      /bands are band2, band3, band4, but the model has band1, band2, band3/,
    );
    expect(classify(wide, '--bands', '1-3').stderr).toBe('');
  });

  test('of two dates are put back in order when the dates are swapped', async () => {
    const dates = [
      await writeRaster(at('2020.tif'), bands, { width }),
      await writeRaster(at('2024.tif'), stripedScene(width, height, 2, 9).bands, { width }),
    ];
    const { output: change } = succeed(['train', ...dates, '--labels', labelRaster, '-o', at('*.json')]);
    expectSame(await mapOf(dates.toReversed(), '--model', change), await mapOf(dates, '--model', change));
  });

  test('that share no ground are refused, with both grids', async () => {
    const files = await bandFiles(bands);
    const moved = await writeRaster(at('*.tif'), [bands[2]], { width, origin: [ORIGIN[0] + 50_000, ORIGIN[1]] });
    const otherZone = await writeRaster(at('*.tif'), [bands[2]], { width, epsg: 32634 });
    const attempt = (last) => refuse(['classify', files[0], files[1], last, '--model', model, '-o', at('*.tif')]);
    expect(attempt(moved)).toMatch(/x 550000 to .* covers other ground than .* x 500000 to/);
    expect(attempt(otherZone)).toMatch(/EPSG:32634.* covers other ground than .*EPSG:32633/);
  });
});

describe('invalid pixels', () => {
  const isHole = (i) => i % 11 === 0 || (i > 300_000 && i < 340_000);
  const holed = (value, Type = Uint16Array) =>
    bands.map((plane, band) => Type.from(plane, (each, i) => (isHole(i) && i % 3 === band ? value : each)));
  const maskPlane = () => labels.map((_, i) => (isHole(i) ? 0 : 1));

  test('are those that are nodata or NaN in any band', async () => {
    expectSame(await mapOf(await writeRaster(at('*.tif'), holed(9), { width, nodata: 9 })), without(isHole));
    expectSame(
      await mapOf(await writeRaster(at('*.tif'), holed(Number.NaN, Float32Array), { width })),
      without(isHole),
    );
    expectSame(
      await mapOf(await writeRaster(at('*.tif'), holed(-9999, Int16Array), { width }), '--nodata', '-9999'),
      without(isHole),
    );
  });

  test('--nodata does not replace a tag, and says so', async () => {
    const { stderr } = classify(await writeRaster(at('*.tif'), holed(9), { width, nodata: 9 }), '--nodata', 0);
    expect(stderr).toMatch(/--nodata 0 does not apply to band1 \(its file declares 9\)/);
  });

  test('are NaN in every layer', async () => {
    const layers = ['confidence', 'probabilities', 'distance'].map((layer) => [`--${layer}`, at('*.tif')]);
    classify(scene, '--mask', await writeRaster(at('*.tif'), [maskPlane()], { width }), ...layers.flat());
    for (const [, path] of layers) {
      for (const band of (await readScene(path)).bands)
        expectSame(
          band.map(Number.isNaN),
          labels.map((_, i) => isHole(i)),
        );
    }
  });

  test.each([
    ['gdal.tif', 'gdal.tif.msk'],
    ['pyeo.tif', 'pyeo.msk'],
  ])('of %s come from %s', async (name, maskName) => {
    copyFileSync(scene, at(name));
    await writeRaster(at(maskName), [maskPlane()], { width });
    expectSame(await mapOf(at(name)), without(isHole));
  });

  test('include those that a coarser, smaller --mask does not reach', async () => {
    const mask = await writeRaster(at('*.tif'), [Uint8Array.of(1, 0)], {
      width: 2,
      pixel: 1000,
      origin: [ORIGIN[0] + 500, ORIGIN[1] - 200],
    });
    const { output, stderr } = classify(scene, '--mask', mask);
    const isInside = (x, y) => x >= 50 && x < 150 && y >= 20 && y < 120;
    expectSame(
      await readBand(output),
      without((i) => !isInside(i % width, Math.floor(i / width))),
    );
    expect(stderr).toMatch(/covers only part of the scene/);
  });
});

describe('a part of the scene', () => {
  test.each([
    ['--window', '37,101,900,450'],
    ['--bbox', '500375,4994490,509370,4998985'],
  ])('is chosen with %s', async (...flags) => {
    const found = await readScene(classify(scene, ...flags).output);
    expect(found.scene.grid).toMatchObject({ width: 900, height: 450, transform: [500_370, 10, 0, 4_998_990, 0, -10] });
    expectSame(
      found.bands[0],
      range(900 * 450).map((i) => plain[(101 + Math.floor(i / 900)) * width + 37 + (i % 900)]),
    );
  });
});

describe('codes', () => {
  test.each([
    [[0, 1, 2], 'uint8', 255],
    [[0, 255, 7], 'uint8', 254],
    [[111, 312, 523], 'uint16', 0],
    [[-1, 0, 100_000], 'int32', -(2 ** 31)],
  ])('%j give a %s map with nodata %i', async (codes, dataType, nodata) => {
    const found = await readScene(
      classify(
        scene,
        '--model',
        editedModel((each, index) => ({ ...each, code: codes[index] })),
      ).output,
    );
    expect(found.scene.bands[0]).toMatchObject({ nodata, image: { dataType } });
    expectSame(
      found.bands[0],
      Int32Array.from(plain, (code) => codes[code - 1]),
    );
  });

  test('300 classes train and classify', async () => {
    const codes = Uint16Array.from({ length: 300 * 20 }, (_, i) => 1 + (i % 300));
    const input = await writeRaster(at('*.tif'), [Float32Array.from(codes, (code, i) => code + Math.sin(i) / 10)], {
      width: 300,
    });
    const { output: many } = succeed([
      'train',
      input,
      '--labels',
      await writeRaster(at('*.tif'), [codes], { width: 300 }),
      '-o',
      at('*.json'),
    ]);
    expectSame(await mapOf(input, '--model', many, '--probabilities', at('*.tif')), codes);
  });
});

test.each([
  [['--window', '2000,0,5,5'], /lies outside .*1100 x 600 pixels/],
  [['--bbox', '14,45,15,46'], /lies outside .*EPSG:32633/],
  [['--bbox', '1,2,3'], /four numbers/],
  [['--reject', '100'], /from 0 to below 100/],
  [['--reject', '1,2'], /2 values for 3 classes/],
  [['--reject', '1', '--unclassified-code', '2'], /is the code of class 2/],
  [['--threads', '0'], /whole number from 1/],
  [['--backend', 'cuda'], /auto, cpu, gpu/],
  [['--posteriors'], /is for tables/],
  [['-o', at('map.png')], /would be a GeoTIFF file/],
  [['--each', '--mask', at('missing.tif')], /missing.tif: no such file/],
  [['--model', scene], /is a TIFF raster, and a landsift model is needed/],
  [['-o', scene, '--overwrite'], /inputs are never overwritten/],
  [['-o', labelRaster], /exists.*--overwrite/],
  [['-o', at('nowhere/map.tif')], /folder .* does not exist/],
  [['-o', at('twice.tif'), '--distance', at('twice.tif')], /Two outputs/],
])('%j is refused', (flags, message) => {
  expect(refuse(['classify', scene, '--model', model, '-o', at('*.tif'), ...flags])).toMatch(message);
});

test('--overwrite removes the overviews of the map that it replaces', () => {
  const { output } = classify(scene);
  copyFileSync(output, `${output}.ovr`);
  classify(scene, '-o', output, '--overwrite');
  expect(existsSync(`${output}.ovr`)).toBe(false);
});

test('--each carries on past a bad file, and --skip-existing resumes', async () => {
  mkdirSync(at('scenes'));
  for (const name of ['a.tif', 'c.TIF']) copyFileSync(scene, at(`scenes/${name}`));
  at('scenes/b.tif', readFileSync(scene).subarray(0, statSync(scene).size - 5000));
  const args = [
    'classify',
    at('scenes'),
    '--each',
    '--model',
    model,
    '-o',
    at('scenes'),
    '--confidence',
    at('sureness'),
    '--json',
  ];
  const statuses = ({ stdout }) =>
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).status);

  const first = landsift(args);
  expect([first.status, statuses(first)]).toEqual([1, ['done', 'failed', 'done']]);
  expect(first.stderr).toMatch(/b.tif is damaged: tile \d+ .* needs a file of [\d,]+ bytes, but it has [\d,]+/);
  expect(readdirSync(at('sureness'))).toEqual(['a_confidence.tif', 'c_confidence.tif']);
  expectSame(await readBand(at('scenes/c_class.tif')), plain);

  expect(refuse(args)).toMatch(/a_class.tif exists. Pass --skip-existing or --overwrite/);
  copyFileSync(scene, at('scenes/b.tif'));
  const second = landsift([...args, '--skip-existing']);
  expect([second.status, statuses(second)]).toEqual([0, ['skipped', 'done', 'skipped']]);
});

const SCIPY_ERRORS = `
from scipy import stats, special
pixels = gdal.Open(args["scene"]).ReadAsArray().reshape(3, -1).T.astype(float)
classes = json.load(open(args["model"]))["classes"]
scores = np.array([stats.multivariate_normal(c["mean"], c["covariance"]).logpdf(pixels) + np.log(c["prior"]) for c in classes])
d2 = np.array([np.einsum("ij,jk,ik->i", pixels - c["mean"], np.linalg.inv(c["covariance"]), pixels - c["mean"]) for c in classes])
winner = scores.argmax(0)
d2 = np.choose(winner, d2)
codes = np.where(d2 > stats.chi2.isf([0.01, 0.2, 0], 3)[winner], 9, winner + 1)
posteriors = special.softmax(scores, 0)
read = lambda name: gdal.Open(args[name]).ReadAsArray().reshape(-1, len(pixels))
error = lambda name, expected: float(np.max(np.abs(read(name) - expected) / (expected + 1e-30)))
result = [int((read("output") != codes).sum()), max(error("confidence", posteriors.max(0)), error("probabilities", posteriors), error("distance", np.sqrt(d2)))]
`;

for (const backend of ['cpu', 'gpu']) {
  describeWith(backend === 'gpu' ? ['gdal', 'gpu'] : ['gdal'], `on the ${backend}`, () => {
    test("priors, a reject level for each class, posteriors and distances equal SciPy's", () => {
      const paths = { confidence: at('*.tif'), probabilities: at('*.tif'), distance: at('*.tif') };
      const layers = Object.entries(paths).flatMap(([name, path]) => [`--${name}`, path]);
      const { output } = classify(
        scene,
        '--backend',
        backend,
        '--reject',
        '1,20,0',
        '--unclassified-code',
        9,
        ...layers,
      );
      const [wrongPixels, worstError] = python(SCIPY_ERRORS, { scene, model, output, ...paths });
      expect(wrongPixels).toBe(0);
      expect(worstError).toBeLessThan(2 ** -23);
    });
  });
}

describeWith(['gdal'], 'with GDAL', () => {
  const translated = (source, ...flags) => {
    const path = at('*.tif');
    tool('gdal_translate', '-q', ...flags, source, path);
    return path;
  };

  test('the map is tiled and deflated, with colours, class names and its origin', () => {
    const names = ['forêt & <bois>', 'water', '=town'];
    const named = editedModel((each, index) => ({ ...each, name: names[index], color: '#102030' }));
    const {
      bands: [band],
      metadata,
      rat,
    } = gdalinfo(classify(scene, '--model', named).output);
    expect(band).toMatchObject({ block: [256, 256], noDataValue: 0, categories: ['', ...names] });
    expect(band.colorTable.entries[2]).toEqual([16, 32, 48, 255]);
    expect(metadata.IMAGE_STRUCTURE.COMPRESSION).toBe('DEFLATE');
    expect(metadata['']).toMatchObject({ CLASS_1: names[0], LANDSIFT_VERSION: readJson('package.json').version });
    expect(named.endsWith(metadata[''].LANDSIFT_MODEL)).toBe(true);
    expect(rat.row[1].f).toEqual([2, plain.filter((code) => code === 2).length, 'water', 16, 32, 48]);
  });

  test("bands at 10, 20 and 60 m give the map of gdalwarp's nearest neighbours, and the user is told", async () => {
    const coarse = translated(scene, '-b', 1, '-tr', 60, 60, '-co', 'TILED=YES');
    const [fine, medium] = [
      translated(scene, '-b', 2),
      translated(scene, '-b', 3, '-tr', 20, 20, '-co', 'COMPRESS=LZW'),
    ];
    const warped = [coarse, medium].map((source) => {
      const path = at('*.tif');
      tool(
        'gdalwarp',
        '-q',
        '-r',
        'near',
        '-tr',
        10,
        10,
        '-te',
        500_000,
        4_994_000,
        511_000,
        5_000_000,
        '-dstnodata',
        0,
        source,
        path,
      );
      return path;
    });
    const { output, stderr } = classify([coarse, fine, medium]);
    expect(stderr).toMatch(/Aligned by nearest neighbour to the 10 x 10 grid .*\(60 x 60\), .*\(20 x 20\)/);
    expectSame(await readBand(output), await mapOf([warped[0], fine, warped[1]]));
  });

  test.each([
    ['an internal mask', ['--config', 'GDAL_TIFF_INTERNAL_MASK', 'YES', '-b', 1, '-b', 2, '-b', 3, '-mask', 4]],
    ["GDAL's own .msk", ['--config', 'GDAL_TIFF_INTERNAL_MASK', 'NO', '-b', 1, '-b', 2, '-b', 3, '-mask', 4]],
    ['an alpha band', ['-colorinterp_4', 'alpha']],
  ])('%s leaves pixels out of the training and the map', async (_, flags) => {
    const isHole = (i) => i % 7 === 0;
    const masked = translated(
      await writeRaster(at('*.tif'), [...bands, bands[0].map((_, i) => (isHole(i) ? 0 : 255))], { width }),
      ...flags,
    );
    expectSame(await mapOf(masked), without(isHole));
    const trained = succeed(['train', masked, '--labels', labelRaster, '-o', at('*.json')]);
    expect(trained.bands.length).toBe(3);
    expect(trained.classes[0].pixelCount).toBe(labels.filter((label, i) => label === 1 && !isHole(i)).length);
  });

  test('areas on a geographic grid equal those in an equal-area projection', () => {
    const { classes } = classify(translated(scene, '-a_srs', 'EPSG:4326', '-a_ullr', 10, 61, 21, 55));
    const script = `
source, target = osr.SpatialReference(), osr.SpatialReference()
source.SetFromUserInput("+proj=longlat +datum=WGS84"); target.SetFromUserInput("+proj=cea +datum=WGS84")
(left, top, _), (right, bottom, _) = osr.CoordinateTransformation(source, target).TransformPoints([(10, 61), (21, 55)])
result = (right - left) * (top - bottom) / 1e4`;
    expect(classes.reduce((total, { areaHa }) => total + areaHa, 0) / python(script)).toBeCloseTo(1, 9);
  });

  test('a PixelIsPoint grid stays where it is', () => {
    const source = translated(scene, '-mo', 'AREA_OR_POINT=Point');
    expect(gdalinfo(classify(source).output).geoTransform).toEqual(gdalinfo(source).geoTransform);
  });
});
