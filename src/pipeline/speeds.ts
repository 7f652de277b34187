// The rule by which `auto` weighs a job: the time that each back end should take for it.
import type { KernelCost, KernelKind } from '../../kernels/gpu/cost.js';

/** What was measured of one device, on this machine. */
export interface Speeds {
  measuredBy: 'probe' | 'bench';
  /** To start the workers, open the device and compile a kernel. */
  startSeconds: number;
  /** For a byte of samples: the processor's time to hand it over, and the time until the device has it. */
  feedNs: number;
  busNs: number;
  /** For a multiply-add. */
  workNs: Record<KernelKind, number>;
  /** This CPU's time over that which the costs assume. */
  cpuFactor: number;
}

/** What a job takes for one pixel. */
export interface PixelLoad {
  kernel: KernelCost;
  bytes: number;
  /** Reading, decoding and writing, which stay on the CPU. */
  otherNs: number;
}

export interface Crew {
  threads: number;
  gpuWorkers: number;
}

/** The estimates are rough, so a GPU must be expected to take at most this share of the CPU's time. */
export const MOST_TIME_SHARE = 0.8;

/** No device is better: it computes in no time, and starts as soon as a process can. */
export const IDEAL_DEVICE: Speeds = {
  measuredBy: 'probe',
  startSeconds: 0.3,
  feedNs: 0.05,
  busNs: 0,
  workNs: { gaussian: 0, trees: 0, svm: 0, network: 0 },
  cpuFactor: 1,
};

/** The same, if it must first be found and tested. */
export const UNKNOWN_DEVICE: Speeds = { ...IDEAL_DEVICE, startSeconds: 3 };

/** The number of pixels from which the device wins. Infinity if it never does. */
export function crossingOf(
  { kernel, bytes, otherNs }: PixelLoad,
  speeds: Speeds,
  { threads, gpuWorkers }: Crew,
): number {
  const { startSeconds, feedNs, busNs, workNs, cpuFactor } = speeds;
  const cpuNs = (cpuFactor * (otherNs + kernel.cpuNs)) / threads;
  const feedingNs = (cpuFactor * (otherNs + kernel.keptNs) + bytes * feedNs) / gpuWorkers;
  const deviceNs = kernel.work * workNs[kernel.kind] + bytes * busNs;
  const savedNs = MOST_TIME_SHARE * cpuNs - Math.max(feedingNs, deviceNs);
  return savedNs > 0 ? Math.ceil((1e9 * startSeconds) / savedNs) : Infinity;
}
