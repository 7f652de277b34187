import { describe, expect, test } from 'vitest';
import { cluster, rasterize, reclass, sample, train } from '../../../src/index.js';
import { range } from '../../../src/math/integers.js';
import { boxesWithFields, nameClasses, withWarnings } from '../../support/labelled.js';
import { boxes, readBand, stripedScene, writeRaster } from '../../support/rasters.js';
import { refuse, scratchFolder, succeed } from '../../support/tools.js';

const at = scratchFolder();
const width = 60;
const { bands, labels: stripes } = stripedScene(width, 20);
const write = (planes, options = {}) => writeRaster(at('*.tif'), planes, { width, ...options });
const scene = await write(bands);
/** A box of 200 pixels in each stripe. */
const areasOf = (names) => at('*.geojson', boxes(names.map((name, i) => [name, 20 * i, 0, 10, 20])));
const codesOf = ({ model }) => model.classes.map(({ code }) => code);
const JOBS = {
  train: (options) => withWarnings(train, options),
  sample: (options) => withWarnings(sample, { ...options, output: at('*.csv') }),
  cluster: (options) => withWarnings(cluster, { ...options, clusters: 3 }),
};
const on = (raster, labels) => ({ scenes: [{ rasters: [raster], labels }], field: 'class' });

describe.each(Object.keys(JOBS))('%s', (name) => {
  const areas = areasOf(['crop', 'forest', 'water']);

  test('counts the labelled pixels that nodata and masks take', async () => {
    const planes = bands.map((plane) => Float32Array.from(plane));
    planes[1] = planes[1].map((value, i) => (i >= width && i % width < 20 ? Number.NaN : value));
    const mask = await write([stripes.map((label, i) => (label === 3 && i < 2 * width ? 0 : 1))]);
    const { told, lostSamples } = await JOBS[name]({ ...on(await write(planes), areas), mask });
    const byClass = '190 of 200 in class 1 "crop" (nodata in band band2), 20 of 200 in class 3 "water" (masked)';
    expect(told('samples-lost')).toEqual([expect.stringContaining(`Left out 210 labelled pixels: ${byClass}.`)]);
    expect(lostSamples).toEqual([
      { code: 1, name: 'crop', lostCount: 190, validCount: 10, maskedCount: 0, bands: ['band2'] },
      { code: 3, name: 'water', lostCount: 20, validCount: 180, maskedCount: 20, bands: [] },
    ]);
  });

  test('tells only once of a class that loses all', async () => {
    const mask = await write([stripes.map((label) => (label === 3 ? 0 : 1))]);
    const { warnings, lostSamples } = await JOBS[name]({ ...on(scene, areas), mask });
    expect(warnings.map(({ code }) => code)).toEqual(['empty-class']);
    expect(lostSamples).toMatchObject([{ name: 'water', lostCount: 200 }]);
  });

  test('warns of pixels that are 0 in every band', async () => {
    const options = on(await write(bands.map((plane) => plane.slice().fill(0, 0, 2 * width))), areas);
    const fillIn = ({ told }) => [...told('fill-values'), ...told('fill-cluster')];
    const count = name === 'cluster' ? '120 pixels' : '60 labelled pixels .20 of "crop"';
    expect(fillIn(await JOBS[name](options))).toEqual([expect.stringMatching(`${count}.*--nodata 0`)]);
    expect(fillIn(await JOBS[name]({ ...options, nodata: 0 }))).toEqual([]);
  });

  test('takes --label-nodata for shapes and for a raster that declares another value', async () => {
    const raster = await write([stripes.map((label, i) => (i < width ? 255 : label === 3 ? 9 : label))], {
      nodata: 255,
    });
    for (const labels of [areasOf([1, 2, 9]), areasOf(['1', '2', '9.0']), raster]) {
      const result = await JOBS[name]({ ...on(scene, labels), labelNodata: 9 });
      const classes = result.classes ?? result.model.classes;
      expect(classes.map(({ code }) => code)).toEqual(name === 'cluster' ? [1, 2, 3] : [1, 2]);
      expect(result.told('label-nodata-unused')).toEqual([]);
      const { told } = await JOBS[name]({ ...on(scene, labels), labelNodata: 7 });
      expect(told('label-nodata-unused')).toEqual([expect.stringContaining('--label-nodata 7 has no effect')]);
    }
  });
});

describe('--label-nodata', () => {
  test('-1 makes 0 a class quietly, unless the file declares 0', async () => {
    const codes = [stripes.map((label) => label - 1)];
    const quiet = await JOBS.train({ ...on(scene, await write(codes)), labelNodata: -1 });
    expect([codesOf(quiet), quiet.warnings]).toEqual([[0, 1, 2], []]);
    const declared = await JOBS.train({ ...on(scene, await write(codes, { nodata: 0 })), labelNodata: -1 });
    expect(declared.told('label-nodata')[0]).toMatch(/declares 0 as nodata/);
  });

  test('works on tables, for classes, values and clusters', () => {
    const rows = range(60).map((i) => [[1, 2, -9.5][stripes[i] - 1], ...bands.map((plane) => plane[i])]);
    const table = ['--table', at('*.csv', ['class,a,b,c', ...rows].join('\n'))];
    const args = [...table, '--field', 'class', '--label-nodata', -9.5, '--overwrite', '-o', at('table.json')];
    expect(succeed(['train', ...args]).classes).toMatchObject([{ code: 1 }, { code: 2 }]);
    expect(succeed(['train', ...args, '--regression']).stderr).toContain('from 1 to 2, in 40 samples');
    const { clusters, sampleCount } = succeed(['cluster', ...args, '--clusters', 3]);
    expect([sampleCount, clusters.map(({ labelledCount }) => labelledCount)]).toEqual([60, [20, 20, 0]]);
    expect(refuse(['cluster', ...table, '--label-nodata', 1, '--clusters', 3, '-o', at('*.json')])).toContain(
      '--field',
    );
  });

  test('keeps shapes out of a rasterized map', async () => {
    const output = at('*.tif');
    await rasterize({ vector: areasOf([1, 2, 9]), like: scene, field: 'class', labelNodata: 9, output });
    expect(new Set(await readBand(output))).toEqual(new Set([0, 1, 2]));
  });
});

describe('one code with two names', () => {
  const named = async (names, options = {}) => nameClasses(await write([stripes], { nodata: 0, ...options }), names);
  const toldOf = async (...files) => {
    const scenes = files.map((labels) => ({ rasters: [scene], labels }));
    return (await JOBS.train({ scenes, field: 'class' })).told('two-names');
  };
  const withField = (field, list) =>
    at(
      '*.geojson',
      boxesWithFields(list.map(([code, name], i) => [{ class: code, [field]: name }, 10 * i, 0, 10, 20])),
    );

  test('in the label rasters of two scenes', async () => {
    const first = await named({ 1: 'crop', 2: 'forest' });
    const second = await named({ 1: 'water', 2: 'forest' });
    expect(await toldOf(first, second)).toEqual([
      expect.stringContaining(`Code 1 is "crop" in ${first} and "water" in ${second}.`),
    ]);
    expect(await toldOf(first, await named({ 1: 'Crop', 3: 'water' }))).toEqual([]);
  });

  test('in a label raster and a vector file', async () => {
    const raster = await named({ 1: 'crop', 2: 'forest' });
    const pairs = [1, 2].map((code) => [code, ['forest', 'crop'][code - 1]]);
    expect((await toldOf(raster, withField('label', pairs)))[0]).toMatch(/Code 1 is "forest" in field "label"/);
    expect((await toldOf(raster, areasOf(['crop'])))[0]).toMatch(/1 "crop".*becomes two classes/);
  });

  test('in the name field of a vector file, but not in a field of places or subclasses', async () => {
    const zipped = (names) => names.map((name, i) => [[1, 1, 2, 2, 3, 3][i], name]);
    const slip = zipped(['crop', 'crop', 'forest', 'urban', 'water', 'water']);
    expect((await toldOf(withField('name', slip)))[0]).toMatch(/Code 2 is "forest" and "urban" in field "name"/);
    expect(await toldOf(withField('subclass', slip))).toEqual([]);
    expect(await toldOf(withField('name', zipped([...'abcdef'])))).toEqual([]);
  });

  test("in a file's tags and its .aux.xml", async () => {
    const raster = await named({ 1: 'crop' }, { metadata: { CLASS_1: 'water' } });
    expect(await toldOf(raster)).toEqual([expect.stringMatching(/"water" in .* and "crop" in its \.aux\.xml/)]);
  });

  test('in a table for reclass', async () => {
    const table = at('*.csv', 'from,to,name\n1,1,crop\n2,1,forest\n');
    const { told } = await withWarnings(reclass, { raster: await write([stripes]), table, output: at('*.tif') });
    expect(told('two-names')[0]).toContain('Code 1 is "crop" and "forest"');
  });
});
