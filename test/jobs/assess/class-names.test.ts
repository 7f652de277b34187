import { describe, expect, test } from 'vitest';
import { assess } from '../../../src/index.js';
import { boxesWithFields, nameClasses, withWarnings } from '../../support/labelled.js';
import { boxes, writeRaster } from '../../support/rasters.js';
import { python, scratchFolder } from '../../support/tools.js';

const at = scratchFolder();
const row = (codes, options = {}) =>
  writeRaster(at('*.tif'), [Uint8Array.from(codes)], { width: codes.length, ...options });
/** A pixel for each name, coded from 1. */
const mapOf = async (names) =>
  nameClasses(
    await row(
      names.map((_, i) => i + 1),
      { nodata: 0 },
    ),
    ['', ...names],
  );
const referenceOf = (names) => at('*.geojson', boxes(names.map((name, i) => [name, i, 0, 1, 1])));
const run = (maps, labels, options = {}) =>
  withWarnings(assess, { maps, labels, field: labels && 'class', ...options });
const saved = (names) => {
  const classes = names.map((name, i) => ({ code: i + 1, name }));
  const matrix = names.map((_, i) => names.map((_, j) => (i === j ? 1 : 0)));
  return at('*.json', JSON.stringify({ format: 'landsift-assessment', version: 1, classes, matrix }));
};
const namesOf = ({ classes }) => classes.map(({ name }) => name);

describe('matching names', () => {
  test('exact names win, as for scikit-learn', async () => {
    const mapped = ['QA', 'Qa', 'water'];
    const reference = ['Qa', 'QA', 'water'];
    const script = 'from sklearn.metrics import confusion_matrix; result = confusion_matrix(*args)';
    const result = await run([await mapOf(mapped)], referenceOf(reference));
    expect(result.matrix).toEqual(python(script, [reference, mapped]));
    expect(result.warnings).toEqual([]);
  });

  test.each([
    ['T-1', 'T1'],
    ['zone 1.1', 'zone 11'],
    ['zone 1 1', 'zone 11'],
    ['depth .5', 'depth 5'],
    ['1.1', '11'],
    ['A+', 'A-'],
    ['A-', 'A'],
    ['cover <10%', 'cover >10%'],
    ['<10%', '>10%'],
  ])('%s is not %s', async (mapped, label) => {
    const result = await run([await mapOf([mapped, 'water'])], referenceOf([label, 'water']));
    expect(result.overallAccuracy).toBe(0.5);
    expect(namesOf(await run([saved([mapped, 'water']), saved([label, 'water'])]))).toHaveLength(3);
  });

  test('each loose match is told of, once', async () => {
    const maps = [await mapOf(['Baresoil', 'water', 'crop']), await mapOf(['Baresoil', 'Water', 'crop'])];
    const result = await run(maps, referenceOf(['bare-soil', 'water', 'crop']));
    expect([namesOf(result), result.overallAccuracy]).toEqual([['Baresoil', 'water', 'crop'], 1]);
    expect(result.told('loose-match')).toEqual([
      expect.stringMatching(/"bare-soil" as "Baresoil".*"Water" as "water"/),
    ]);
  });

  test('spellings that any input tells apart stay apart, in either order', async () => {
    const inputs = [saved(['Qa', 'water']), saved(['QA', 'Qa'])];
    for (const maps of [inputs, inputs.toReversed()])
      expect(namesOf(await run(maps)).sort()).toEqual(['QA', 'Qa', 'water']);
  });

  test('an option may not name two classes at once, or one twice', async () => {
    const maps = [saved(['Qa', 'QA'])];
    await expect(run(maps, undefined, { mappedAreas: { qa: 1 } })).rejects.toThrow(/fits several classes/);
    await expect(run(maps, undefined, { mappedAreas: { Qa: 1, 1: 2 } })).rejects.toThrow(/twice/);
  });
});

describe('one code with two names', () => {
  test('in summed matrices', async () => {
    const maps = [saved(['crop', 'water']), saved(['water', 'crop'])];
    expect((await run(maps)).told('two-names')).toEqual([
      expect.stringContaining(
        `Code 1 is "crop" in ${maps[0]} and "water" in ${maps[1]}; the names of code 2 differ too`,
      ),
    ]);
  });

  test('in a map and its reference', async () => {
    const map = await mapOf(['crop', 'water']);
    const byName = await run([map], await mapOf(['water', 'crop']), { field: undefined });
    expect([byName.overallAccuracy, byName.told('two-names')]).toEqual([
      0,
      [expect.stringContaining('matched by name')],
    ]);
    const features = ['water', 'crop'].map((label, i) => [{ class: i + 1, label }, i, 0, 1, 1]);
    const byCode = await run([map], at('*.geojson', boxesWithFields(features)));
    expect([byCode.overallAccuracy, byCode.told('two-names')]).toEqual([
      1,
      [expect.stringContaining('matched by code')],
    ]);
  });
});

// Orfeo ToolBox's ComputeConfusionMatrix gives this matrix with -ref.vector.nodata 9 or -ref.raster.nodata 9.
test('--label-nodata leaves out reference shapes and pixels, and is told of if it never occurs', async () => {
  const map = await row([1, 1, 2, 2, 1, 2]);
  const codes = [1, 1, 2, 2, 9, 9];
  for (const labels of [referenceOf(codes), await row(codes, { nodata: 255 })]) {
    const result = await run([map], labels, { labelNodata: 9 });
    expect([result.matrix.flat(), result.warnings]).toEqual([[2, 0, 0, 2], []]);
    expect((await run([map], labels, { labelNodata: 8 })).told('label-nodata-unused')).toHaveLength(1);
  }
});
