import { existsSync, readFileSync } from 'node:fs';

import { beforeAll, describe, expect, test } from 'vitest';
import { readBand, stripedScene, writeRaster } from '../../support/rasters.js';
import {
  countDifferences,
  describeWith,
  python,
  readJson,
  refuse,
  scratchFolder,
  shared,
  succeed,
} from '../../support/tools.js';

const at = scratchFolder();

/** Reads the signatures by itself, and scores every valid pixel in float64. */
const COMPARE = `
pixels = np.concatenate([np.ma.masked_equal(raster.ReadAsArray().astype(float), raster.GetRasterBand(1).GetNoDataValue())
                         .filled(np.nan).reshape(raster.RasterCount, -1) for raster in map(gdal.Open, args['rasters'])])
valid = ~np.isnan(pixels).any(0)
count, scores, names = len(pixels), [], []
for section in open(args['signatures']).read().split('#')[2:]:
    name, _, *numbers = section.split()
    lower = np.zeros((count, count)); lower[np.tril_indices(count)] = numbers[count:]
    covariance = lower + np.tril(lower, -1).T
    gaps = pixels[:, valid] - np.array(numbers[:count], float)[:, None]
    scores.append(-(np.linalg.slogdet(covariance)[1] + (gaps * np.linalg.solve(covariance, gaps)).sum(0)) / 2)
    names.append(name)
scores = np.array(scores)
ours = gdal.Open(args['ours']).ReadAsArray().ravel()[valid].astype(int) - 1
# The stored map has the training codes in place of GRASS's own numbers.
places = {int(code): names.index(name) for code, name in args['names'].items() if name in names}
theirs = np.array([places[code] for code in gdal.Open(args['theirs']).ReadAsArray().ravel()[valid]])
differing = np.flatnonzero(ours != theirs)
result = {'valid': valid.sum(), 'unlikeNumpy': (ours != scores.argmax(0)).sum(),
          'margins': scores[ours[differing], differing] - scores[theirs[differing], differing]}`;

describeWith(['shared', 'gdal'], 'signatures that GRASS made', () => {
  test.each([
    ['landsat5-tm-1988', ''],
    ['sentinel2-l2a', ''],
    ['north-carolina-landsat7', ''],
    ['north-carolina-landsat7', '_5band'],
  ])('classify %s%s as i.maxlik and NumPy do, on every valid pixel', (folder, variant) => {
    const path = (name) => shared('scenes', folder, name);
    const expected = readJson(path(`expected/expected${variant}.json`));
    const [rasters, signatures] = [expected.rasters.map(path), path(`expected/${expected.grass.signature_file}`)];
    const { output, stderr } = succeed(['classify', ...rasters, '--model', signatures, '-o', at('*.tif')]);
    expect(stderr).not.toMatch(/warning/);
    const theirs = path(`expected/${expected.grass.file}`);
    const { valid, unlikeNumpy, margins } = python(COMPARE, {
      rasters,
      signatures,
      ours: output,
      theirs,
      names: expected.class_names,
    });
    expect([valid, unlikeNumpy]).toEqual([expected.valid_pixels, 0]);
    // A near tie could differ, and would show here with a tiny margin. These scenes have none that close.
    expect(margins).toEqual([]);
  });
});

describe('a trained model', () => {
  const { labels, bands } = stripedScene(60, 40);
  const [scene, model] = [at('scene.tif'), at('model.json')];
  const files = ['x_B2.tif', 'x_B3.tif', 'x_B4.tif'].map((name) => at(name));
  const classify = (rasters, path) => succeed(['classify', ...rasters, '--model', path, '-o', at('*.tif')]);
  let map;
  beforeAll(async () => {
    await writeRaster(scene, bands, { width: 60 });
    for (const [band, path] of files.entries()) await writeRaster(path, [bands[band]], { width: 60 });
    succeed(['train', scene, '--labels', await writeRaster(at('labels.tif'), [labels], { width: 60 }), '-o', model]);
    map = await readBand(classify([scene], model).output);
  });

  function edited(change) {
    const content = readJson(model);
    change(content);
    return at('*.json', JSON.stringify(content));
  }

  /** The model as a signature file that has the scene's bands in the given order, under the given labels. */
  function labelled(names, order = [0, 1, 2]) {
    const pick = (values) => order.map((band) => values[band]);
    const shuffled = edited((content) => {
      for (const each of content.classes)
        Object.assign(each, { mean: pick(each.mean), covariance: pick(each.covariance).map(pick) });
    });
    const text = readFileSync(succeed(['export', shuffled, '-o', at('*.gsg')]).output, 'utf8');
    return at(
      '*',
      text.replace(/band(\d)/g, (_, number) => names[number - 1]),
    );
  }

  test.each(['*.sig', '*.GSG'])('gives the same map after export to %s', async (name) => {
    const { output, stderr } = succeed(['export', model, '-o', at(name)]);
    expect(stderr).toBe('');
    expect(countDifferences(await readBand(classify([scene], output).output), map)).toBe(0);
  });

  test('export warns of what each format loses', () => {
    const path = edited(({ classes }) => Object.assign(classes[0], { code: 10, name: 'wet land', prior: 2 / 3 }));
    const grass = succeed(['export', path, '--format', 'grass', '-o', at('sig')]);
    expect(grass.stderr).toMatch(/priors.*\n.*from 1: 2 is 1, 3 is 2, 10 "wet land" is 3\..*\n$/);
    expect(grass.classes[2]).toEqual({ code: 3, name: 'wet land', modelCode: 10 });
    expect(succeed(['export', path, '-o', at('*.gsg')]).stderr).toMatch(
      /lines: 2 0.25, 3 0.25, 10 0.5\.\n.*"wet land" is "wetland"/,
    );
  });

  test.each([
    ['a.txt', [], /does not tell the format/],
    ['a.sig', ['--format', 'arcgis'], /extension says otherwise/],
    ['a.json', ['--format', 'grass'], /extension says otherwise/],
  ])('export refuses %s %j', (name, flags, message) => {
    expect(refuse(['export', model, ...flags, '-o', at(name)])).toMatch(message);
    expect(existsSync(at(name))).toBe(false);
  });

  test.each([
    ['scene.3 scene.1 scene.2', [scene]],
    ['scene.tif\\Band_3 scene.tif\\Band_1 scene.tif\\Band_2', [scene]],
    ['scenec3 scenec1 scenec2', [scene]],
    ['x_B4@PERMANENT x_B2@PERMANENT x_B3@PERMANENT', files],
    ['x_B4.tif\\Band_1 x_B2.tif\\Band_1 x_B3.tif\\Band_1', files],
    ['other_B04 other_B02 other_B03', files],
  ])('the labels %s find their bands', async (names, rasters) => {
    const { output, stderr } = classify(rasters, labelled(names.split(' '), [2, 0, 1]));
    expect(stderr).toMatch(/warning: .*matched by name/);
    expect(countDifferences(await readBand(output), map)).toBe(0);
  });

  test('labels whose numbers run in another order are warned of, and others are not', () => {
    for (const rasters of [[scene], files]) {
      expect(classify(rasters, labelled(['L8_4', 'L8_3', 'L8_2'])).stderr).toMatch(
        /warning: .*check that they correspond/,
      );
      expect(classify(rasters, labelled(['S2_8', 'S2_8A', 'S2_11'])).stderr).not.toMatch(/warning/);
    }
  });

  test('labels of some of the bands pick those', async () => {
    const wide = await writeRaster(at('wide.tif'), [bands[0], ...bands], { width: 60 });
    const path = labelled([2, 3, 4].map((band) => `wide.${band}`));
    const run = (...flags) => succeed(['classify', wide, '--model', path, '-o', at('*.tif'), ...flags]);
    expect(run()).toMatchObject({
      classes: run('--bands', '2-4').classes,
      stderr: expect.stringMatching(/picked by name: band2, band3, band4/),
    });
  });
});
