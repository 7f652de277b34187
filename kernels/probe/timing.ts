// Times a device on the trials, and the CPU beside it.
import { mostBatchPixels } from '../gpu/batches.js';
import type { KernelKind } from '../gpu/cost.js';
import type { Gpu, GpuKernel, Script, Shader } from '../gpu/gpu.js';
import type { Pixels } from '../samples.js';
import { type CompiledTrial, pixelsOf } from './trials.js';

/** A usual piece of a scene. */
const PIECE_PIXELS = 2 ** 18;
const PIECE_BYTES = 20 * PIECE_PIXELS;
const DRAWN_PIXELS = 1024;
const GROWTH = 4;
/** Where the bus takes nearly all of a call's time, the rest is mostly noise. The device is then charged this share. */
const LEAST_DEVICE_SHARE = 0.1;

export interface DeviceTimes {
  feedNs: number;
  busNs: number;
  workNs: Record<KernelKind, number>;
  cpuFactor: number;
}

/** A device that adds up the time spent in handing it work, and in waiting for its answers. */
export class TimedGpu implements Gpu {
  readonly mostWork: number;
  feedingNs = 0;
  waitingNs = 0;
  private readonly gpu: Gpu;

  constructor(gpu: Gpu) {
    this.gpu = gpu;
    this.mostWork = gpu.mostWork;
  }

  translate(script: Script): string {
    return this.gpu.translate(script);
  }

  compile(shader: Shader): GpuKernel {
    const kernel = this.gpu.compile(shader);
    return (dispatch, take) => {
      const startTime = performance.now();
      const answered = kernel(dispatch, (results) => {
        this.waitingNs += 1e6 * (performance.now() - submitTime);
        take(results);
      });
      const submitTime = performance.now();
      this.feedingNs += 1e6 * (submitTime - startTime);
      return answered;
    };
  }
}

type CallTimes = Record<'wallNs' | 'feedingNs' | 'waitingNs', number>;

/** Of the quickest call. The first pays for buffers, so there are at least two. */
async function timeCalls(gpu: TimedGpu, call: () => Promise<unknown>, milliseconds: number): Promise<CallTimes> {
  let quickest = { wallNs: Infinity, feedingNs: 0, waitingNs: 0 };
  const deadline = performance.now() + milliseconds;
  for (let calls = 0; calls < 2 || performance.now() < deadline; calls++) {
    gpu.feedingNs = 0;
    gpu.waitingNs = 0;
    const startTime = performance.now();
    await call();
    const wallNs = 1e6 * (performance.now() - startTime);
    if (wallNs < quickest.wallNs) quickest = { wallNs, feedingNs: gpu.feedingNs, waitingNs: gpu.waitingNs };
  }
  return quickest;
}

function repeated({ bands, count: drawn }: Pixels, count: number): Pixels {
  const planes = bands.map((plane) => {
    const long = new Uint16Array(count);
    for (let at = 0; at < count; at += drawn) long.set(plane.subarray(0, count - at), at);
    return long;
  });
  return { count, bands: planes };
}

/** The batch grows only while a call is short, so a slow device is not kept for long. */
async function timeKernel(gpu: TimedGpu, trial: CompiledTrial, busNs: number, milliseconds: number): Promise<number> {
  const { work } = trial.cost;
  const drawn = pixelsOf(trial, DRAWN_PIXELS);
  const mostPixels = Math.min(PIECE_PIXELS, mostBatchPixels(gpu, { work, words: drawn.bands.length }));
  const waitingNsOf = async (count: number, duration: number): Promise<number> => {
    const pixels = repeated(drawn, count);
    const verdicts = new Uint16Array(count);
    return (await timeCalls(gpu, () => trial.onDevice.classify(pixels, verdicts), duration)).waitingNs;
  };
  let count = Math.min(DRAWN_PIXELS, mostPixels);
  while (count < mostPixels && GROWTH * (await waitingNsOf(count, 0)) < 1e6 * milliseconds)
    count = Math.min(GROWTH * count, mostPixels);
  const pixelNs = (await waitingNsOf(count, milliseconds)) / count;
  return Math.max(pixelNs - 2 * drawn.bands.length * busNs, LEAST_DEVICE_SHARE * pixelNs) / work;
}

/** A network's time does not depend on the data. */
async function cpuFactorOf(gpu: TimedGpu, trial: CompiledTrial, milliseconds: number): Promise<number> {
  const classifier = trial.classifierOn();
  const pixels = pixelsOf(trial, DRAWN_PIXELS);
  const verdicts = new Uint16Array(pixels.count);
  const { wallNs } = await timeCalls(gpu, () => classifier.classify(pixels, verdicts), milliseconds);
  return wallNs / pixels.count / trial.cost.cpuNs;
}

/** The trials must have been compiled through `gpu`. Each figure takes about `milliseconds`. */
export async function timeDevice(
  gpu: TimedGpu,
  trials: readonly CompiledTrial[],
  milliseconds: number,
): Promise<DeviceTimes> {
  const idle = gpu.compile({ wgsl: 'fn work(thread: u32) {}' });
  const piece = { threadCount: 1, planes: [new Uint8Array(PIECE_BYTES).fill(1)], resultWords: PIECE_PIXELS };
  const transfer = await timeCalls(gpu, () => idle(piece, () => {}), milliseconds);
  const busNs = transfer.waitingNs / PIECE_BYTES;

  const lastOf = (kind: KernelKind): CompiledTrial =>
    trials.findLast(({ cost }) => cost.kind === kind) as CompiledTrial;
  const timeOf = (kind: KernelKind): Promise<number> => timeKernel(gpu, lastOf(kind), busNs, milliseconds);
  return {
    feedNs: transfer.feedingNs / PIECE_BYTES,
    busNs,
    workNs: {
      gaussian: await timeOf('gaussian'),
      trees: await timeOf('trees'),
      svm: await timeOf('svm'),
      network: await timeOf('network'),
    },
    cpuFactor: await cpuFactorOf(gpu, lastOf('network'), milliseconds),
  };
}
