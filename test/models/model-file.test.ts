import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readModel, writeModel } from '../../src/index.js';
import { readJson, scratchFolder } from '../support/tools.js';

const at = scratchFolder();
const SAMPLE = 'fixtures/models/version-1.json';

test('the stored sample of version 1 opens whole, and saves as it was', async () => {
  const { format: _format, version: _version, ...content } = readJson(SAMPLE);
  const model = await readModel(SAMPLE);
  expect(model).toEqual(content);
  await writeModel(model, at('copy.json'));
  expect(readFileSync(at('copy.json'), 'utf8')).toBe(readFileSync(SAMPLE, 'utf8'));
});

test('a model saved by Notepad opens', async () => {
  const text = `\ufeff${readFileSync(SAMPLE, 'utf8').replaceAll('\n', '\r\n')}`;
  for (const encoding of ['utf8', 'utf16le'])
    expect(await readModel(at('*.json', Buffer.from(text, encoding)))).toEqual(await readModel(SAMPLE));
});

test.each([
  [{ version: 3 }, {}, /version 3, and this landsift reads up to version 2/],
  [{ format: undefined }, {}, /not a landsift model/],
  [{ algorithm: 'forest' }, {}, /algorithm should be one of gaussian, .*newer landsift/],
  [{}, { mean: [1, '2'] }, /classes\[0\].mean\[1\] should be of type number/],
  [{}, { mean: [1] }, /does not fit 2 bands/],
  [
    {},
    {
      covariance: [
        [1, 2],
        [2, 1],
      ],
    },
    /not positive definite/,
  ],
  [
    {},
    {
      covariance: [
        [1, 0.5],
        [0, 1],
      ],
    },
    /not symmetric/,
  ],
  [{}, { prior: 0 }, /prior should be above 0/],
  [{}, { code: 2 }, /has the code of another class/],
])('a model with %j %j is refused', async (changes, classChanges, message) => {
  const model = { ...readJson(SAMPLE), ...changes };
  Object.assign(model.classes[0], classChanges);
  await expect(readModel(at('*.json', JSON.stringify(model)))).rejects.toThrow(message);
});
