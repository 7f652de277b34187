import { expect } from 'vitest';

const flat = (value) =>
  typeof value === 'object' && value !== null ? [...value].flatMap(flat) : [value ?? Number.NaN];

/** Compares nested arrays within `tolerance`: relative above 1, absolute below. Null stands for NaN, as in JSON. */
export function expectNear(actual, expected, tolerance) {
  const [found, wanted] = [flat(actual), flat(expected)];
  expect(found.length).toBe(wanted.length);
  const errors = wanted.map((value, i) =>
    Object.is(found[i], value) ? 0 : Math.abs(found[i] - value) / Math.max(1, Math.abs(value)),
  );
  expect(errors.reduce((worst, error) => Math.max(worst, error), 0)).toBeLessThanOrEqual(tolerance);
}

export const throughJson = (value) => JSON.parse(JSON.stringify(value));
export const toLists = (columns) => columns.map((column) => [...column]);
