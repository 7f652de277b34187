import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { classifyTable, readModel, writeModel } from '../../src/index.js';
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

/** The samples were trained on a dark and a bright class, or on values that follow `red`. */
const ROWS = at('rows.csv', 'red,nir\n1,4\n9,3\n');

describe.each(readdirSync('fixtures/models/version-2'))('the stored sample %s of version 2', (name) => {
  const path = `fixtures/models/version-2/${name}`;

  test('opens whole, saves as it was, and tells dark from bright', async () => {
    const { format: _format, version: _version, ...content } = readJson(path);
    const model = await readModel(path);
    expect(model).toEqual(content);
    const copy = at('*.json');
    await writeModel(model, copy);
    expect(readFileSync(copy, 'utf8')).toBe(readFileSync(path, 'utf8'));
    const { output } = await classifyTable({ table: ROWS, model, output: at('*.csv') });
    const [dark, bright] = readFileSync(output, 'utf8')
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => Number(line.split(',').at(-1)));
    if (model.target) expect([dark < 3, bright > 7]).toEqual([true, true]);
    else expect([dark, bright]).toEqual([1, 2]);
  });

  test('with any one value of its parameters changed or removed, is refused or still runs', async () => {
    const places = (value, key) =>
      typeof value[key] === 'object'
        ? [[value, key], ...Object.keys(value[key]).flatMap((inner) => places(value[key], inner))]
        : [[value, key]];
    const damages = fc.constantFrom(undefined, null, -1, 0, 2, 1e9, 0.5, 'x', [], {});
    await fc.assert(
      fc.asyncProperty(fc.nat(), damages, async (index, damage) => {
        const model = readJson(path);
        const all = places(model, 'parameters');
        const [owner, key] = all[index % all.length];
        if (damage === undefined && Array.isArray(owner)) owner.splice(Number(key), 1);
        else owner[key] = damage;
        const outcome = await classifyTable({ table: ROWS, model, output: at('*.csv') }).catch((error) => error);
        if (outcome instanceof Error)
          expect([outcome.code, outcome.message]).toEqual([
            'bad-model',
            expect.stringMatching(/not a valid model: parameters/),
          ]);
        else expect(outcome.nodataCount).toBe(0);
      }),
      { numRuns: 40 },
    );
  });
});

test('a model saved by Notepad opens', async () => {
  const text = `\ufeff${readFileSync(SAMPLE, 'utf8').replaceAll('\n', '\r\n')}`;
  for (const encoding of ['utf8', 'utf16le'])
    expect(await readModel(at('*.json', Buffer.from(text, encoding)))).toEqual(await readModel(SAMPLE));
});

test('a model saved in a code page opens with a warning', async () => {
  const text = readFileSync(SAMPLE, 'utf8').replace(/"name": "[^"]*"/, '"name": "forêt"');
  const messages = [];
  const model = await readModel(at('*.json', Buffer.from(text, 'latin1')), {
    onNotice: ({ message }) => messages.push(message),
  });
  expect([model.classes[0].name, messages]).toEqual(['forêt', [expect.stringMatching(/If "forêt" looks wrong/)]]);
});

test.each([
  [{ version: 4 }, {}, /version 4, and this landsift reads up to version 3/],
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
