import { roundUp } from '../../src/math/integers.js';
import { sum } from '../../src/math/matrix.js';
import { BLOCK_ROWS, paddedInputs } from '../gpu/blocks.js';
import { inCpuForm, KEPT_SHARE, type KernelCost } from '../gpu/cost.js';
import { GPU_BUFFER_BYTES, MOST_THREAD_WORDS } from '../gpu/gpu.js';
import type { Network } from './reference.js';

/** An exponential, in multiply-adds. */
const EXPONENTIAL_WORK = 16;

export function networkWork({ layers, activation = 'relu' }: Network): number {
  const unitWork = activation === 'relu' ? 1 : EXPONENTIAL_WORK;
  return sum(
    layers.map(({ weights }) => roundUp(weights.length, BLOCK_ROWS) * (paddedInputs(weights[0].length) + unitWork)),
  );
}

/** On a device, the levels take turns in two arrays. These are their lengths. */
export function levelWords({ means, layers }: Network): number[] {
  const sizes = [means.length, ...layers.map(({ biases }) => biases.length)];
  return [0, 1].map((turn) => roundUp(Math.max(...sizes.filter((_, level) => level % 2 === turn)), BLOCK_ROWS));
}

/** Undefined if a device cannot take the model. */
export function networkCost(network: Network): KernelCost | undefined {
  const work = networkWork(network);
  if (sum(levelWords(network)) > MOST_THREAD_WORDS || 4 * work > GPU_BUFFER_BYTES) return undefined;
  const cpuNs = work * inCpuForm({ native: 0.03, wasm: 0.11 });
  return { kind: 'network', work, cpuNs, keptNs: KEPT_SHARE * cpuNs };
}
