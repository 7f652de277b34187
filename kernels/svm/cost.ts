import { inCpuForm, KEPT_SHARE, type KernelCost } from '../gpu/cost.js';
import { GPU_BUFFER_BYTES, MOST_THREAD_WORDS } from '../gpu/gpu.js';
import type { RadialMachines } from './reference.js';

/** An exponential and its bound, in multiply-adds. */
const LIKENESS_WORK = 16;

export function radialWork({ means, vectors, machines, classes = [] }: RadialMachines): number {
  return vectors.length * (2 * (means.length + classes.length) + LIKENESS_WORK) + LIKENESS_WORK * (machines.length + 1);
}

/** Undefined if a device cannot take the model: a thread holds two numbers for each machine and for each class. */
export function radialCost(svm: RadialMachines): KernelCost | undefined {
  const { means, vectors, machines, classes = [] } = svm;
  const threadWords = means.length + 2 * (machines.length + classes.length);
  const vectorWords = means.length + classes.length;
  if (threadWords > MOST_THREAD_WORDS || 4 * vectors.length * vectorWords > GPU_BUFFER_BYTES) return undefined;
  const work = radialWork(svm);
  const cpuNs = work * inCpuForm({ native: 0.025, wasm: 0.08 });
  return { kind: 'svm', work, cpuNs, keptNs: KEPT_SHARE * cpuNs };
}
