import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { evaluateMqo, InputError } from '../../../src/qc/index.js';
import { expectNear } from '../../support/near.js';

/** The rows of a plain CSV file, with numbers as numbers and NA as NaN. */
export function readRecords(path) {
  const [header, ...rows] = readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const parse = (cell) => (cell === 'NA' ? Number.NaN : Number.isNaN(Number(cell)) ? cell : Number(cell));
  return rows.map((cells) => Object.fromEntries(header.map((name, column) => [name, parse(cells[column])])));
}

/** Every key of `expected`: numbers within the tolerance, and the rest exactly. */
export function expectRecord(found, expected, tolerance = 1e-9) {
  for (const [key, value] of Object.entries(expected)) {
    if (typeof value !== 'number') expect(found[key], key).toEqual(value);
    else {
      expect(typeof found[key], key).toBe('number');
      expectNear(found[key], value, tolerance);
    }
  }
}

export function expectRecords(found, expected, tolerance = 1e-9) {
  expect(found.length).toBe(expected.length);
  for (const [index, row] of expected.entries()) expectRecord(found[index], row, tolerance);
}

/** The result, with its notices by code. */
export async function evaluated(options) {
  const notices = {};
  const result = await evaluateMqo({
    ...options,
    onNotice: ({ code, message }) => Object.assign(notices, { [code]: message }),
  });
  return { ...result, notices };
}

export async function refusal(options) {
  const error = await evaluateMqo(options).catch((caught) => caught);
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

export const lines = (...rows) => `${rows.flat().join('\n')}\n`;
