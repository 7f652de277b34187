// What all learners of the `scaled` family promise.
import { describe, expect, test } from 'vitest';
import { range } from '../../src/math/integers.js';
import { sum } from '../../src/math/matrix.js';
import { pickRows } from '../../src/models/dataset.js';
import { apply, parseDamaged, pixelsOf, samplesOf, train } from '../support/learners.js';

const LEARNERS = [
  ['knn', { weights: 'distance' }, 3],
  ['knn', { weights: 'distance' }, 0],
  ['svm', { probability: true }, 3],
  ['svm', { probability: true, kernel: 'linear' }, 3],
  ['svm', {}, 0],
  ['svm', { kernel: 'linear' }, 0],
  ['mlp', { hidden_layer_sizes: '6x5', max_iter: 20 }, 3],
  ['mlp', { hidden_layer_sizes: '6', max_iter: 20 }, 0],
  ['logistic', {}, 3],
];

const isSound = (result) => Object.values(result).flat(2).every(Number.isFinite);

/** The path to every value, but only to the first entry of each list. */
function pathsIn(value) {
  if (typeof value !== 'object') return [];
  const keys = Array.isArray(value) ? ['0'] : Object.keys(value);
  return keys.flatMap((key) => [[key], ...pathsIn(value[key]).map((path) => [key, ...path])]);
}

describe.each(LEARNERS)('%s %j with %d classes', (algorithm, settings, classCount) => {
  const data = samplesOf(90, classCount, { isWeighted: true });
  const fit = (samples) => train(algorithm, samples, settings).model;

  test('is the same for the same seed', () => expect(fit(data)).toEqual(fit(data)));

  test('gives a pixel the same alone as among others, marks invalid ones and bears huge ones', async () => {
    const model = fit(data);
    const others = samplesOf(300, classCount, { seed: 2 });
    for (const [band, column] of others.columns.entries()) column.set([Number.NaN, (-1) ** band * 1.7e308, 3e38]);
    const valid = new Uint8Array(300).fill(1, 1);
    const all = await apply(model, { ...pixelsOf(others), valid });
    const at = (i) => Object.fromEntries(Object.entries(all).map(([name, list]) => [name, [list[i]]]));
    const nodata = { classes: [3], confidence: [Number.NaN], probabilities: [range(3).fill(Number.NaN)] };
    expect(at(0)).toEqual(classCount > 0 ? nodata : { values: [Number.NaN] });
    for (const i of [1, 2, 17, 299]) {
      expect(await apply(model, pixelsOf(pickRows(others, [i])))).toEqual(at(i));
      expect(isSound(at(i))).toBe(true);
    }
  });

  test('trains where every band is constant', async () => {
    const model = fit({ ...data, columns: data.columns.map((column) => column.map(() => 7)) });
    expect(isSound(await apply(model, pixelsOf(data)))).toBe(true);
  });

  const subsets = classCount > 0 ? [[[0, 2]], [[1]]] : [];
  test.each(subsets)('predicts only the classes %j that had samples', async (kept) => {
    const rows = range(90).filter((row) => kept.includes(data.targets[row]));
    const { classes, probabilities } = await apply(fit(pickRows(data, rows)), pixelsOf(data));
    expect(kept).toEqual(expect.arrayContaining(classes));
    for (const row of probabilities) {
      expect(sum(row.filter((_, k) => !kept.includes(k)))).toBe(0);
      expect(sum(row)).toBeCloseTo(1, 12);
    }
  });

  test('is refused, or still gives numbers, whatever in its parameters is damaged', async () => {
    const model = fit(data);
    const replacements = [undefined, null, 'x', -1, 0, 0.5, 1e6, 1e99, 1e308, [], {}].map((value) => () => value);
    const resizings = [(old) => old.slice?.(1), (old) => old.concat?.(old[0])];
    for (const path of pathsIn(model.parameters)) {
      for (const change of [...replacements, ...resizings]) {
        let damaged;
        try {
          damaged = parseDamaged(model, (parameters) => {
            const owner = path.slice(0, -1).reduce((value, key) => value[key], parameters);
            owner[path.at(-1)] = change(owner[path.at(-1)]);
          });
        } catch (error) {
          expect(error).toMatchObject({ code: 'bad-model', message: expect.stringMatching(/valid model: parameters/) });
          continue;
        }
        expect([path, isSound(await apply(damaged, pixelsOf(data)))]).toEqual([path, true]);
      }
    }
  });
});
