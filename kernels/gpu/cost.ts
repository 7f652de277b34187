// What a classifier costs on each side, as far as the model alone tells.
import { cpuForm } from '../native/native.js';

export const KERNEL_KINDS = ['gaussian', 'trees', 'svm', 'network'] as const;

export type KernelKind = (typeof KERNEL_KINDS)[number];

/** For one pixel. */
export interface KernelCost {
  kind: KernelKind;
  /** On a device, in multiply-adds. */
  work: number;
  /** On one thread of the machine of docs/reference/performance.md. */
  cpuNs: number;
  /** The part of that which a device leaves to the CPU, such as the pixels in doubt. */
  keptNs: number;
}

/** A usual share of close calls, with the cost of gathering them. */
export const KEPT_SHARE = 0.03;

/** Picks the time of the form that the CPU's kernels run in. */
export function inCpuForm(ns: { native: number; wasm: number }): number {
  return cpuForm().form === 'wasm' ? ns.wasm : ns.native;
}
