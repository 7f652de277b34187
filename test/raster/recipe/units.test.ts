import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  calc,
  classify,
  cluster,
  convert,
  exportModel,
  info,
  readModel,
  sample,
  stats,
  train,
  writeModel,
} from '../../../src/index.js';
import { readBand, readScene, writeRaster } from '../../support/rasters.js';
import { LABELS, listening, peerMap, sceneBands, WIDTH } from '../../support/scenes.js';
import {
  countDifferences,
  describeWith,
  expectClose,
  gdalinfo,
  python,
  readJson,
  refuse,
  scratchFolder,
  succeed,
  tool,
} from '../../support/tools.js';

const at = scratchFolder();
const labels = at('labels.geojson', LABELS);
const NAMES = ['blue', 'green', 'red', 'nir', 'swir16', 'swir22'];
const planes = sceneBands(6);

function write(bands, scale = undefined, offset = 0, bandNames = NAMES) {
  const bandMetadata = bands.map(() => (scale ? { SCALE: String(scale), OFFSET: String(offset) } : {}));
  return writeRaster(at('*.tif'), bands, { width: WIDTH, bandNames, bandMetadata });
}
const mapped = (change) => planes.map((plane) => plane.map(change));
const [plain, tagged] = [await write(planes), await write(planes, 0.0001)];
const shifted = await write(
  mapped((value) => value + 1000),
  0.0001,
  -0.1,
);
const modelOf = async (raster, options = {}) =>
  (await train({ scenes: [{ rasters: [raster], labels }], field: 'class', ...options })).model;
const mapOf = async (raster, model, options = {}) =>
  readBand((await classify({ rasters: [raster], model, output: at('*.tif'), ...options })).output);

test.each(['gaussian', 'random-forest', 'knn'])('a %s model gives one map for either offset', async (algorithm) => {
  const model = await modelOf(tagged, { algorithm });
  expect(await mapOf(shifted, model)).toEqual(await mapOf(tagged, model));
});

test('so do clusters', async () => {
  const { model } = await cluster({ scenes: [{ rasters: [tagged] }], clusters: 3 });
  expect(await mapOf(shifted, model)).toEqual(await mapOf(tagged, model));
});

test('a model without units takes values as stored, says so, and obeys the flags', async () => {
  const model = await modelOf(plain);
  const heard = listening();
  const asStored = await mapOf(shifted, model, heard);
  expect(asStored).toEqual(await mapOf(await write(mapped((value) => value + 1000)), model));
  expect(heard.told('units-unknown')).toMatch(/used as stored.*--offset -1000/);
  expect(await mapOf(shifted, model, { offset: -1000 })).toEqual(await mapOf(plain, model));
});

test('--scale and --offset do not overrule a file, and are told of when they do nothing', async () => {
  const heard = listening();
  const model = await modelOf(tagged);
  expect(await mapOf(tagged, model, { offset: -0.1, ...heard })).toEqual(await mapOf(tagged, model));
  expect(heard.warnings()).toEqual(['units-unused']);
  expect(succeed(['stats', plain, '--scale', 2]).stderr).toMatch(/change nothing/);
  expect(succeed(['stats', plain, '--unscale']).stderr).toMatch(/changes nothing/);
  expect(refuse(['stats', plain, '--unscale', '--scale', '1,2'])).toMatch(/2 numbers for 6 bands/);
});

test('a model is version 3 only where an older reader would give another map', async () => {
  const versionOf = async (raster, options) => {
    const output = at('*.json');
    await modelOf(raster, { output, ...options });
    return readJson(output).version;
  };
  expect(await versionOf(plain, {})).toBe(1);
  expect(await versionOf(plain, { algorithm: 'knn' })).toBe(2);
  expect(await versionOf(tagged, {})).toBe(3);
  expect(await versionOf(plain, { addBands: ['ndvi'] })).toBe(3);
});

test('the stored sample of version 3 opens whole, saves as it was, and repeats its recipe', async () => {
  const path = 'fixtures/models/version-3.json';
  const { format: _format, version: _version, ...content } = readJson(path);
  const model = await readModel(path);
  expect(model).toEqual(content);
  await writeModel(model, at('copy.json'));
  expect(readFileSync(at('copy.json'), 'utf8')).toBe(readFileSync(path, 'utf8'));
  // Reflectances of forest, and of water.
  const pixels = [Float32Array.of(0.05, 0.06), Float32Array.of(0.03, 0.04), Float32Array.of(0.3, 0.02)];
  const raster = await writeRaster(at('*.tif'), pixels, { width: 2, bandNames: ['green', 'red', 'nir'] });
  expect([...(await mapOf(raster, model, { scale: 1 }))]).toEqual([1, 2]);
});

test.each([
  [{ sources: [] }, /does not fit/],
  [{ derived: [{ name: 'ndvi', formula: 'red / other' }] }, /uses "other"/],
  [{ derived: [{ name: 'ndvi', formula: 'process.exit()' }] }, /cannot be read/],
])('a damaged recipe %j is refused', async (change, message) => {
  const content = readJson('fixtures/models/version-3.json');
  const path = at('*.json', JSON.stringify({ ...content, recipe: { ...content.recipe, ...change } }));
  await expect(readModel(path)).rejects.toThrow(message);
});

test('signatures are told to lack the recipe', async () => {
  const heard = listening();
  await exportModel({ model: await modelOf(tagged), format: 'grass', output: at('*.sig'), ...heard });
  expect(heard.warnings()).toContain('recipe-lost');
});

test("the model's bands are picked from a larger scene by name, and by place only from one as large", async () => {
  const model = await modelOf(plain, { bands: ['nir', 'green'] });
  expect(await mapOf(plain, model)).toEqual(await mapOf(plain, model, { bands: [4, 2] }));
  const unnamed = (count) => write(planes.slice(0, count), undefined, 0, Array(count).fill(''));
  const placed = await modelOf(await unnamed(6), { bands: ['1-3'] });
  expect(await mapOf(await unnamed(6), placed)).toEqual(await mapOf(await unnamed(3), placed));
  await expect(mapOf(await unnamed(5), placed)).rejects.toThrow(/Pass --bands band1,band2,band3/);
});

test('a model from a table of physical values and an index maps the scene', async () => {
  const options = { addBands: ['ndvi'], unscale: true };
  const scenes = [shifted, tagged].map((raster) => ({ rasters: [raster], labels }));
  const { output } = await sample({ scenes, field: 'class', output: at('*.csv'), ...options });
  const { model } = await train({ tables: [output], field: 'class' });
  const direct = (await train({ scenes, field: 'class', addBands: ['ndvi'] })).model;
  expect(await mapOf(shifted, model, options)).toEqual(await mapOf(shifted, direct));
});

test.each([
  [['--add-band', 'savi'], /Give one of ndvi/],
  [['--add-band', 'red=nir*2'], /has a band "red" already/],
  [['--add-band', 'x=B99'], /no band "B99"/],
])('%j is refused', (flags, message) => expect(refuse(['stats', plain, ...flags])).toMatch(message));

test('an index is not guessed from bands without names, and EVI asks for units', async () => {
  const unnamed = await write(planes, undefined, 0, Array(6).fill(''));
  expect(refuse(['stats', unnamed, '--add-band', 'ndvi'])).toMatch(/no band "nir".*--add-band 'ndvi=/);
  expect(succeed(['stats', plain, '--add-band', 'evi']).stderr).toMatch(/warning: No scale or offset/);
});

test.each([
  [['B4, central wavelength 665 nm', 'B3, central wavelength 560 nm', 'B2, central wavelength 490 nm']],
  [['B4 (665 nm)', 'B3 (560 nm)', 'B2 (490 nm)']],
  [['R', 'G', 'B']],
  [['Band 4 - Red', 'SR_green', 'Blue (B2)']],
])('bands named %j are known by their colours', async (names) => {
  const model = await modelOf(plain, { bands: ['1-3'] });
  const reversed = await write(planes.slice(0, 3).reverse(), undefined, 0, names);
  expect(await mapOf(reversed, model)).toEqual(await mapOf(plain, model));
});

test('other names that are paired by place get a warning', async () => {
  const heard = listening();
  await mapOf(await write(planes, undefined, 0, [...'uvwxyz']), await modelOf(plain), heard);
  expect(heard.warnings()).toEqual(['bands-differ']);
});

test("Earth Engine's stacks of Landsat 5 and 8 are matched by colour, and an index of them asks for units", async () => {
  const named = (numbers) => numbers.map((number) => `SR_B${number}`);
  const tm = await write(planes, undefined, 0, named([1, 2, 3, 4, 5, 7]));
  const oli = await write([planes[3], ...planes], undefined, 0, named([1, 2, 3, 4, 5, 6, 7]));
  const model = await modelOf(tm);
  expect(await mapOf(oli, model)).toEqual(await mapOf(tm, model));
  expect(succeed(['stats', tm, '--add-band', 'ndvi']).stderr).toMatch(/warning: No scale or offset .* SR_B3, SR_B4/);
});

test('reflectances that sum to 0 give no index, and an offset in stored values is refused', async () => {
  const bands = [Uint16Array.of(502, 1500), Uint16Array.of(1498, 2500)];
  const raster = await writeRaster(at('*.tif'), bands, { width: 2, bandNames: ['red', 'nir'] });
  const ndvi = (offset) => calc({ rasters: [raster], addBands: ['ndvi'], scale: 0.0001, offset, output: at('*.tif') });
  expect([...(await readBand((await ndvi(-0.1)).output))]).toEqual([Number.NaN, 0.5]);
  await expect(ndvi(-1000)).rejects.toThrow(/--offset -0.1/);
});

test('physical values in an integer type get a warning', () => {
  const { stderr } = succeed(['raster', 'convert', tagged, '--unscale', '--type', 'uint16', '-o', at('*.tif')]);
  expect(stderr).toMatch(/warning: --type uint16 rounds/);
});

describeWith(['gdal', 'sklearn'], 'beside GDAL and scikit-learn', () => {
  test('a scene with another scale gives the map of its physical values', async () => {
    const stored = mapped((value) => Math.round((value * 0.0001 + 0.2) / 2.75e-5));
    const physical = stored.map((plane) => Array.from(plane, (value) => (value * 2.75e-5 - 0.2) * 10_000));
    const map = await mapOf(await write(stored, 2.75e-5, -0.2), await modelOf(tagged));
    expect(countDifferences(map, peerMap(planes, physical))).toBe(0);
  });

  test('--unscale equals gdal_translate -unscale', async () => {
    const expected = at('*.tif');
    tool('gdal_translate', '-q', '-unscale', '-ot', 'Float32', shifted, expected);
    const { output, type } = await convert({ rasters: [shifted], unscale: true, output: at('*.tif') });
    expect([type, gdalinfo(output).bands[0].scale]).toEqual(['float32', undefined]);
    expect((await readScene(output)).bands).toEqual((await readScene(expected)).bands);
    const [{ mean, percentiles }] = (await stats({ rasters: [shifted], unscale: true, percentiles: [50] })).bands;
    const figures = python('v = np.array(args) * 1e-4; result = [v.mean(), np.median(v)]', [...planes[0]]);
    expectClose([mean, percentiles[50]], figures, 1e-12);
  });

  test('raster calc writes the five indices and a bare formula, with nodata where it divides by 0', async () => {
    const addBands = ['ndvi', 'ndwi', 'ndbi', 'nbr', 'evi', '1 / (red > 0.12)'];
    const { bands, scene } = await readScene(
      (await calc({ rasters: [shifted], addBands, output: at('*.tif') })).output,
    );
    const script = `
B, G, R, N, S1, S2 = np.array(args, float) / 10000
result = [(N - R) / (N + R), (G - N) / (G + N), (S1 - N) / (S1 + N), (N - S2) / (N + S2), 2.5 * (N - R) / (N + 6 * R - 7.5 * B + 1), R]`;
    const expected = python(
      script,
      planes.map((plane) => [...plane]),
    );
    expect(scene.bands.map(({ name }) => name)).toEqual([...addBands.slice(0, 5), 'value6']);
    expect(bands.slice(0, 5)).toEqual(expected.slice(0, 5).map((values) => Float32Array.from(values)));
    expect(bands[5]).toEqual(Float32Array.from(expected[5], (red) => (red > 0.12 ? 1 : Number.NaN)));
  });

  test.each([
    ['an .aux.xml', ['-co', 'PROFILE=BASELINE'], '*.tif'],
    ['an ENVI header', ['-of', 'ENVI', '--config', 'GDAL_PAM_ENABLED', 'NO'], '*.img'],
  ])('a copy keeps the units in %s', async (_, flags, name) => {
    const source = at(name);
    tool('gdal_translate', '-q', '-b', 1, '-a_scale', 0.01, '-a_offset', -5, ...flags, plain, source);
    const { output } = await convert({ rasters: [source], output: at('*.tif') });
    expect(gdalinfo(output).bands[0]).toMatchObject({ scale: 0.01, offset: -5 });
  });

  test('a copy keeps a unit, and records the units that flags supply', async () => {
    const source = await write(planes.slice(0, 1), undefined, 0, ['']);
    writeFileSync(
      `${source}.aux.xml`,
      '<PAMDataset><PAMRasterBand band="1"><UnitType>K</UnitType></PAMRasterBand></PAMDataset>',
    );
    const { output } = await convert({ rasters: [source], scale: 0.02, output: at('*.tif') });
    expect(gdalinfo(output).bands[0]).toMatchObject({ scale: 0.02, unit: 'K' });
    expect((await info(output)).bands[0]).toMatchObject({ scale: 0.02, offset: 0, unit: 'K' });
  });
});

test('unscale: false does not silence the warning of an index without units', async () => {
  const model = await modelOf(plain, { addBands: ['ndvi'] });
  const codes = [];
  await mapOf(plain, model, { unscale: false, onNotice: ({ code }) => codes.push(code) });
  expect(codes).toContain('units-unknown');
});
