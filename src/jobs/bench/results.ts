// What a benchmark finds.

import type { CpuForm } from '../../../kernels/native/native.js';
import type { Stage } from '../../base/stopwatch.js';
import type { Device } from '../../pipeline/devices.js';
import type { Crossing } from '../../pipeline/explain-auto.js';

export type JobName = 'classify' | 'stats';

export interface Contender {
  /** Such as "SIMD, 2 threads". It says if a device is software. */
  name: string;
  backend: 'reference' | 'cpu' | 'gpu';
  threads: number;
  device?: Device;
}

export interface Timing extends Contender {
  job: JobName;
  /** The median of the runs. */
  pixelsPerSecond: number;
  /** For a kernel, with the reference. For files, with the SIMD path on one thread. */
  agrees: boolean;
}

export interface KernelTiming extends Timing {
  data: 'patches' | 'worst case' | 'scene';
  bandCount: number;
  /** Null for statistics. */
  classCount: number | null;
}

export interface FileTiming extends Timing {
  /** A software device gets only a corner of the scene. */
  pixelCount: number;
  seconds: number;
  /** Summed over the workers, in the median run. */
  stageSeconds: Record<Stage, number>;
  /** Resident, summed over the processes. */
  peakMegabytes: number;
}

export interface BenchResult {
  machine: { cpu: string; cores: number; memoryGigabytes: number; system: string; node: string; landsift: string };
  /** The form that the CPU's kernels ran in. */
  cpu: CpuForm;
  devices: Device[];
  auto: { backend: 'cpu' | 'gpu'; device?: string; reason: string };
  crossings: Crossing[];
  /** The path is null for a generated scene, and otherwise stands for one without telling it. */
  scene: { path: string | null; width: number; height: number; bandCount: number; classCount: number | null };
  runs: number;
  kernels: KernelTiming[];
  files: FileTiming[];
  /** The GPUs that passed their test, and then failed as they were timed. */
  failures: { name: string; problem: string }[];
}

/** A map's verdicts or bytes, or for each band its count, range, mean and standard deviation. */
export type Output = ArrayLike<number>;

/** Over the length that both have. Sums of floats depend on their order, so a tolerance may be needed. */
export function agree(found: Output, expected: Output, tolerance: number): boolean {
  const length = Math.min(found.length, expected.length);
  for (let i = 0; i < length; i++) {
    if (!Object.is(found[i], expected[i]) && !(Math.abs(found[i] - expected[i]) <= tolerance * Math.abs(expected[i])))
      return false;
  }
  return length > 0;
}

export function medianBy<T>(items: readonly T[], key: (item: T) => number): T {
  return items.toSorted((a, b) => key(a) - key(b))[Math.floor(items.length / 2)];
}
