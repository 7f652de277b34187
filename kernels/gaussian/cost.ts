import { inCpuForm, KEPT_SHARE, type KernelCost } from '../gpu/cost.js';
import { GPU_BUFFER_BYTES } from '../gpu/gpu.js';
import { rowOffset } from './rows.js';

/** Above this many bands, whitening and the pixels in doubt take a good part of the time. */
const MANY_BANDS = 40;
const MANY_BANDS_KEPT_SHARE = 0.2;

/** Whitening counts as two more classes. The spare bands are for whole blocks. */
export function gaussianWork(bandCount: number, classCount: number): number {
  return (classCount + 2) * rowOffset(bandCount + 4);
}

/** Undefined if a device cannot take the model. */
export function gaussianCost(bandCount: number, classCount: number): KernelCost | undefined {
  if (4 * classCount * rowOffset(bandCount + 8) > GPU_BUFFER_BYTES) return undefined;
  const work = gaussianWork(bandCount, classCount);
  const cpuNs = work * inCpuForm({ native: 0.009, wasm: 0.035 });
  return {
    kind: 'gaussian',
    work,
    cpuNs,
    keptNs: cpuNs * (bandCount > MANY_BANDS ? MANY_BANDS_KEPT_SHARE : KEPT_SHARE),
  };
}
