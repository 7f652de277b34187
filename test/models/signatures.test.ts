import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { exportModel, InputError, readModel } from '../../src/index.js';
import { dot, matrixOf } from '../../src/math/matrix.js';
import { parseModel } from '../../src/models/model-file.js';
import { parseSignatures } from '../../src/models/signatures/read-signatures.js';
import { scratchFolder } from '../support/tools.js';

const at = scratchFolder();

const WATER = '31.5 12.25 \n4.5 \n1.25 3 \n';
const FOREST = '20 80 \n9 \n-2 16 \n';
const VERSION_1 = `1\n#my scene\nred nir \n#water\n120\n${WATER}#old forest\n50\n${FOREST}`;
const VERSION_2 = `2\n#\nred nir \n1\n#water\n120\n7\n${WATER}0 0.2 1\n#old forest\n50\n3\n${FOREST}`;
const UNVERSIONED = `#\n#water\n120\n${WATER}#old forest\n50\n${FOREST}`;
const GSG = `# Number of selected grids
/* 2
# Layer-Number  Grid-name
/* 1  red
/* 2  nir
# Type  Number of Classes  Number of Layers  Number of Parametric Layers
  1  2  2  2
# Class ID  Number of Cells  Class Name
  7  120  water
# Layers  1  2
# Means
  3.15e+001  12.25
# Covariance
1  4.5   1.25
2  1.25  3.0
# Class ID  Number of Cells  Class Name
  3  50
# Layers  1  2
# Means
  20  80
# Covariance
1  9  -2
2  -2  16
`;
const SAMPLES = { VERSION_1, VERSION_2, UNVERSIONED, GSG };

/** Under a name that says nothing of the format. */
async function read(content) {
  const notices = [];
  const model = await readModel(at('*.json', content), { onNotice: (notice) => notices.push(notice) });
  return { model, warnings: notices.filter(({ level }) => level === 'warning').map(({ message }) => message) };
}

const column = ({ classes }, key) => classes.map((each) => each[key]);

test.each([
  ['version 1', VERSION_1, 'red nir', [1, 2], 'old forest'],
  ['version 2', VERSION_2, 'red nir', [7, 3], 'old forest'],
  ['version 2 without values', VERSION_1.replace('1', '2').replace('nir ', 'nir\n0'), 'red nir', [1, 2], 'old forest'],
  ['no version', UNVERSIONED, 'band1 band2', [1, 2], 'old forest'],
  ['no version, with a colour', UNVERSIONED.replace('#old', '1 0 0\n#old'), 'band1 band2', [1, 2], 'old forest'],
  ['ArcGIS', GSG, 'red nir', [7, 3], '3'],
  ['ArcGIS with one name twice', GSG.replace('nir', 'red'), 'band1 band2', [7, 3], '3'],
])('reads %s', async (_, content, bands, codes, secondName) => {
  const { model, warnings } = await read(content);
  expect([model.bands.join(' '), column(model, 'code'), warnings]).toEqual([bands, codes, []]);
  expect(
    model.classes.map(({ name, pixelCount, prior, mean, covariance }) => [
      name,
      pixelCount,
      prior,
      ...mean,
      ...covariance.flat(),
    ]),
  ).toEqual([
    ['water', 120, 0.5, 31.5, 12.25, 4.5, 1.25, 1.25, 3],
    [secondName, 50, 0.5, 20, 80, 9, -2, -2, 16],
  ]);
});

test('one band with a colour is not taken for two bands', async () => {
  const { model } = await read('#\n#a\n9\n5\n2\n0 0.2 1\n');
  expect(model.classes).toMatchObject([{ mean: [5], covariance: [[2]], color: '#0033ff' }]);
});

test('the bands of a file without labels are counted even if its means wrap', async () => {
  const { model } = await read('#\n#a\n9\n5 6\n7\n2\n0 3\n0 0\n4\n');
  expect(column(model, 'mean')).toEqual([[5, 6, 7]]);
});

describe.each(Object.entries(SAMPLES))('%s', (_, content) => {
  test.each([
    ['saved by Notepad', `\ufeff${content.replaceAll('\n', '\r\n')}`],
    ['in UTF-16', Buffer.from(`\ufeff${content}`, 'utf16le')],
    ['with blank lines and indents', `\n${content.replaceAll('\n', '\n\n\t')}`],
    ['with wrapped lines', content.replaceAll(/ (1\.25|16|80)/g, '\n$1')],
    ['with decimal commas', content.replaceAll('.', ',')],
  ])('is the same %s', async (_, variant) => {
    expect(await read(variant)).toEqual(await read(content));
  });

  test('cut off anywhere, it is refused, warned of, or has whole classes', async () => {
    const whole = (await read(content)).model.classes;
    for (let length = 0; length < content.length; length++) {
      const outcome = await read(content.slice(0, length)).catch((error) => {
        expect(error).toBeInstanceOf(InputError);
      });
      if (!outcome || outcome.warnings.length > 0) continue;
      for (const [index, { covariance }] of outcome.model.classes.entries())
        expect(covariance).toEqual(whole[index].covariance);
    }
  });
});

test.each([
  [VERSION_1.replace('1', '3'), /version 3, and this landsift reads up to version 2/],
  [
    VERSION_1.replace('-2 16 \n', ''),
    /line 12: the file ends before class "old forest" is complete. It may be cut off/,
  ],
  [VERSION_1.replace('4.5 \n', ''), /line 4: class "water" has 5 numbers, but with 2 bands it needs 6/],
  [VERSION_1.replace('4.5', '-nan'), /line 7: a covariance of class "water" is "-nan", not a number/],
  [VERSION_1.replace('31.5', '1,031'), /line 6: a mean of class "water" is "1,031"/],
  [VERSION_1.replace('4.5', '-4.5'), /line 4: class 1 "water" has a negative variance in band red/],
  [VERSION_1.replace('1.25', '125'), /line 4: the covariance of class 1 "water" is not positive definite/],
  [VERSION_2.replace('0 0.2 1', '0 51 255'), /line 11: the colour of class "water" is not three numbers from 0 to 1/],
  [VERSION_2.replace('\n3\n', '\n7\n'), /line 12: the class on line 5 has the code 7 too/],
  ['1\ntitle: mixtures\nnbands: 2\n', /i\.gensigset.*Make one with i\.gensig/],
  [GSG.replaceAll(/# Covariance\n.*\n.*\n/g, ''), /line 7: the classes have means but no full covariances/],
  [GSG.replace('1  2  2  2', '1  2  2  0'), /"Compute covariance matrices"/],
  [GSG.replace('1  2  2  2', '1  3  2  2'), /line 23: the file ends before class 3 of 3/],
  [GSG.replace('1  2  2  2', '1  1  2  2'), /line 17: there is more after the 1 class that line 7 declares/],
  [GSG.replace('2  1.25', '2  1.5'), /line 14: the covariance of class 7 is not symmetric/],
  [GSG.replace('2  1.25', '3  1.25'), /line 15: covariance row 2 of class 7 should start with 2/],
  [GSG.replace('/* 2  nir\n', ''), /line 4: the list of layers should number them from 1 to 2/],
])('refuses faulty file %#', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test('a dependent band is mended in every class, whichever way its six digits were rounded', async () => {
  const { model, warnings } = await read(
    '1\n#\na b\n#x\n90\n1 3\n1.11111\n3.33333 10\n#y\n90\n2 6\n2.22222\n6.66667 20\n',
  );
  expect(column(model, 'regularized')).toEqual([true, true]);
  expect(warnings[0]).toMatch(/line 4: the covariance of class 1 "x" is singular: band b duplicates band a/);
});

const models = fc.integer({ min: 1, max: 6 }).chain((bandCount) => {
  const vector = (item) => fc.array(item, { minLength: bandCount, maxLength: bandCount });
  // Adding 0 turns -0, which text does not keep, into 0.
  const within = (limit) => fc.double({ min: -limit, max: limit, noNaN: true }).map((value) => value + 0);
  const signature = fc.record({
    code: fc.integer({ min: -9, max: 70_000 }),
    name: fc.string({ unit: 'binary', maxLength: 60, size: 'max' }),
    color: fc.stringMatching(/^#[\da-f]{6}$/),
    pixelCount: fc.nat(),
    prior: fc.constant(1),
    mean: vector(within(1e30)),
    covariance: fc
      .tuple(vector(vector(within(3))), fc.constantFrom(1e-20, 1, 1e20))
      .map(([rows, scale]) => matrixOf(bandCount, (i, j) => scale * (dot(rows[i], rows[j]) + Number(i === j)) + 0)),
  });
  return fc.record({
    algorithm: fc.constant('gaussian'),
    bands: vector(fc.string({ unit: 'binary' })),
    classes: fc.uniqueArray(signature, { selector: ({ code }) => code, minLength: 1, maxLength: 5 }),
  });
});

test.each(['grass', 'arcgis'])('any model comes back from %s with every digit, as the summary says', async (format) => {
  const comesBack = async (model) => {
    const { output, bands, classes } = await exportModel({ model, format, output: at('*') });
    const back = await readModel(output);
    expect([back.bands, back.classes.length]).toEqual([bands, model.classes.length]);
    for (const [index, { code, name, modelCode }] of classes.entries()) {
      const { pixelCount, mean, covariance, color } = model.classes.find((each) => each.code === modelCode);
      const kept = format === 'grass' ? { color } : { code: modelCode };
      expect(back.classes[index]).toMatchObject({
        code,
        name: name || `${code}`,
        pixelCount,
        mean,
        covariance,
        ...kept,
      });
    }
  };
  await fc.assert(fc.asyncProperty(models, comesBack));
});

test.each(Object.entries(SAMPLES))('damage to %s gives a valid model or an input error', (_, content) => {
  const pieces = fc.constantFrom(
    '',
    '\n',
    ' ',
    '#',
    '/*',
    '-',
    '0',
    '1',
    '9999999999',
    '1e999',
    '1e-320',
    '1e140',
    ',',
  );
  const edits = fc.array(fc.tuple(fc.nat(content.length), fc.nat(12), fc.oneof(pieces, fc.string())), { maxLength: 4 });
  const survives = (list) => {
    const text = list.reduce(
      (all, [start, length, piece]) => all.slice(0, start) + piece + all.slice(start + length),
      content,
    );
    let model;
    try {
      model = parseSignatures(text, 'damaged', () => {});
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      expect(error.message).toMatch(/^damaged(, line \d+:| is a GRASS)/);
    }
    if (model) parseModel(model, 'damaged');
  };
  fc.assert(fc.property(edits, survives), { numRuns: Number(process.env.LANDSIFT_FUZZ_RUNS ?? 1000) });
});

test('ArcGIS names are distinct words of at most 31 letters and digits', async () => {
  const { model } = await read(VERSION_1);
  for (const each of model.classes) each.name = 'Forêt dense '.repeat(4);
  const { output } = await exportModel({ model, output: at('*.gsg') });
  expect(readFileSync(output, 'utf8').match(/Foret\S*/g)).toEqual([
    'ForetdenseForetdenseForetdenseF',
    'ForetdenseForetdenseForetdense2',
  ]);
});
