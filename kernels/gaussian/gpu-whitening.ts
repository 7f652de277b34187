// Whitening on the device, for bands of 8 or 16 bits. Float32 would lose the digits that whitening is meant to save, but
// any invertible map serves. So the weights are rounded to integers, and summed modulo 2^32, which is exact whenever
// the true sum fits. A rough sum in float32 shows whether it does.
import { roundUp } from '../../src/math/integers.js';
import { dot } from '../../src/math/matrix.js';
import { invertLower, rowLengths } from '../../src/math/triangular.js';
import { BLOCK_ROWS, forEachInput, packBlocks, storeBlock } from '../gpu/blocks.js';
import { GPU_ROUNDOFF, type Shader } from '../gpu/gpu.js';
import type { Whitening } from './float64.js';

/** A rough sum below this, with an error below this, shows that the true sum fits. */
const LARGEST_SUM = 2 ** 30;
const LARGEST_SAMPLE = 2 ** 16;
/** Pixels up to 1,024 deviations away are then whitened. */
const MOST_STEPS = 2 ** 20;
/** How far the rounding of the weights may move a typical pixel, in deviations. More would widen the bounds. */
const MOST_DRIFT = 0.25;

export interface WholeWhitening extends Whitening {
  /** The weights times this power of two are whole. The device's results are off by less than one such step. */
  steps: number;
}

/** Undefined if no such weights whiten well. */
export function roundWhitening({ mean, whitening }: Whitening): WholeWhitening | undefined {
  const rowSizes = whitening.map((row) => row.reduce((size, weight) => size + Math.abs(weight), 0));
  // Twice what the samples and the mean can each give, which leaves room for the rounding of the weights.
  const errorOfStep = 4 * LARGEST_SAMPLE * Math.max(...rowSizes) * (mean.length + 3) * GPU_ROUNDOFF;
  const steps = Math.min(MOST_STEPS, 2 ** Math.floor(Math.log2(LARGEST_SUM / errorOfStep)));
  const rounded = whitening.map((row) => row.map((weight) => Math.round(weight * steps) / steps));
  const isClose = Math.hypot(...rowLengths(invertLower(whitening))) / steps < MOST_DRIFT;
  const isInvertible = rounded.every((row, band) => row[band] > 0);
  const fits = mean.every((value) => Math.abs(value) <= LARGEST_SAMPLE) && Math.max(...rowSizes) * steps < LARGEST_SUM;
  return isClose && isInvertible && fits ? { mean, whitening: rounded, steps } : undefined;
}

/** WGSL for `whiten()`, which works in place on `features`, and gives false for a pixel that lies too far out. */
export function whiteningShader({ mean, whitening, steps }: WholeWhitening): Required<Shader> {
  const rows = whitening.map((row) => {
    const weights = row.map((weight) => weight * steps);
    return { start: -Math.round(dot(weights, mean)), weights };
  });
  const blocks = packBlocks(rows, (firstRow) => firstRow + BLOCK_ROWS);
  const step = (input: string, at: string): string => `{
    let value = features[${input}];
    exactLow += wholeBlocks[${at}] * i32(value); exactHigh += wholeBlocks[${at} + 1u] * i32(value);
    roughLow += roughBlocks[${at}] * value; roughHigh += roughBlocks[${at} + 1u] * value;
  }`;
  const wgsl = `
fn whiten() -> bool {
  var largest = vec4f();
  var blockAt = ${blocks.length / 4}u;
  // From the last block, as none needs the bands after its own.
  for (var end = ${roundUp(mean.length, BLOCK_ROWS)}u; end > 0u; end -= ${BLOCK_ROWS}u) {
    blockAt -= 2u * (1u + end);
    var at = blockAt;
    var exactLow = wholeBlocks[at]; var exactHigh = wholeBlocks[at + 1u];
    var roughLow = roughBlocks[at]; var roughHigh = roughBlocks[at + 1u];
    ${forEachInput('end', step)}
    largest = max(largest, max(abs(roughLow), abs(roughHigh)));
    let low = vec4f(exactLow) * ${1 / steps};
    let high = vec4f(exactHigh) * ${1 / steps};
    ${storeBlock('features', `end - ${BLOCK_ROWS}u`)}
  }
  return all(largest < vec4f(${LARGEST_SUM}.0));
}`;
  return {
    wgsl,
    constants: { wholeBlocks: ['vec4i', new Int32Array(blocks)], roughBlocks: ['vec4f', new Float32Array(blocks)] },
  };
}
