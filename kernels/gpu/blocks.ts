// Matrices times a thread's own vector, eight rows at a time. Each input is then loaded once for eight multiply-adds,
// and the weights come four to a load.
import { range, roundUp } from '../../src/math/integers.js';

export const BLOCK_ROWS = 8;
/** Inputs in each turn of the loop. */
const TURN_INPUTS = 4;

export interface Row {
  start: number;
  weights: ArrayLike<number>;
}

/** The inputs that a block reads. Those past its weights are multiplied by zero, so they must be finite. */
export function paddedInputs(count: number): number {
  return roundUp(count, TURN_INPUTS);
}

/** Block after block: its rows' starting values, and then their weights for each input. Spare rows are zeros. */
export function packBlocks(rows: readonly Row[], inputCountOf: (firstRow: number) => number): Float64Array {
  const firstRows = range(Math.ceil(rows.length / BLOCK_ROWS)).map((block) => block * BLOCK_ROWS);
  const lengthOf = (firstRow: number): number => BLOCK_ROWS * (1 + inputCountOf(firstRow));
  const packed = new Float64Array(firstRows.reduce((length, firstRow) => length + lengthOf(firstRow), 0));
  let at = 0;
  for (const firstRow of firstRows) {
    for (const [place, { start, weights }] of rows.slice(firstRow, firstRow + BLOCK_ROWS).entries()) {
      packed[at + place] = start;
      for (let input = 0; input < weights.length; input++)
        packed[at + BLOCK_ROWS * (1 + input) + place] = weights[input];
    }
    at += lengthOf(firstRow);
  }
  return packed;
}

/** WGSL that runs `step` on each input of a block, with the index of the first of its two vectors of weights. */
export function forEachInput(inputCount: string, step: (input: string, weightsAt: string) => string): string {
  const steps = range(TURN_INPUTS).map((place) => step(`first + ${place}u`, `at + ${2 * place}u`));
  return `at += 2u;
    for (var first = 0u; first < ${inputCount}; first += ${TURN_INPUTS}u) {
      ${steps.join('\n')}
      at += ${2 * TURN_INPUTS}u;
    }`;
}

/** WGSL that declares `low` and `high`, the sums of the block at `at` in `blocks`, and moves `at` to the next block. */
export function multiplyBlock(blocks: string, inputs: string, inputCount: string): string {
  const step = (input: string, weightsAt: string): string =>
    `{ let value = ${inputs}[${input}]; low += ${blocks}[${weightsAt}] * value; high += ${blocks}[${weightsAt} + 1u] * value; }`;
  return `var low = ${blocks}[at];
    var high = ${blocks}[at + 1u];
    ${forEachInput(inputCount, step)}`;
}

/** WGSL that puts two vectors into eight places of an array. */
export function storeBlock(target: string, firstRow: string): string {
  const parts = ['low', 'high'].flatMap((half) => [...'xyzw'].map((part) => `${half}.${part}`));
  return parts.map((part, place) => `${target}[${firstRow} + ${place}u] = ${part};`).join(' ');
}
