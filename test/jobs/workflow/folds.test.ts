import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { foldsOf } from '../../../src/jobs/workflow/learning/folds.js';
import { numpyPermutation } from '../../../src/math/numpy-random.js';
import { describeWith, python, shared } from '../../support/tools.js';

describeWith(['sklearn'], 'against NumPy', () => {
  test('permutations are the same', () => {
    const cases = [0, 1, 2, 33, 2000].flatMap((count) => [0, 1, 2 ** 32 - 1].map((seed) => [count, seed]));
    const expected = python('result = [np.random.RandomState(seed).permutation(n) for n, seed in args]', cases);
    expect(cases.map(([count, seed]) => [...numpyPermutation(count, seed)])).toEqual(expected);
  });
});

describeWith(['shared'], "against UncoverML's split", () => {
  test.each(['clip_k', 'clip_na', 'wide_k'])('%s has the same folds', (name) => {
    const text = readFileSync(shared('sirsam/expected', `${name}_points.csv`), 'utf8');
    const [header, ...lines] = text.trim().split('\n');
    const expected = lines.map((line) => Number(line.split(',')[header.split(',').indexOf('fold')]));
    expect([...foldsOf(lines.length, 5, 1)]).toEqual(expected);
  });
});

test('more folds than rows are refused', () => {
  expect(() => foldsOf(3, 5, 1)).toThrow('3 targets cannot be cut into 5 folds');
});
