import { readFileSync } from 'node:fs';

export const SONDE = 'fixtures/sensor/sonde.csv';
export const LIMITS = 'fixtures/sensor/limits.csv';
export const LIMITS_HEADER = 'Parameter,Flag,GrMin,GrMax,Spike,FlatN,FlatDelta,RoCStDv,RoCHours';

export const textOf = (path) => readFileSync(path, 'utf8');

/** For files without quotation marks. */
export const cellsOf = (path) =>
  textOf(path)
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));

/** A job's options, with a list that gathers its notices' codes. */
export function heeding(options) {
  const codes = [];
  return { ...options, codes, onNotice: ({ code }) => codes.push(code) };
}
