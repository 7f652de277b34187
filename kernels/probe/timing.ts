// Times a device on the trials, and the CPU beside it.
import { mostBatchPixels } from '../gpu/batches.js';
import type { KernelKind } from '../gpu/cost.js';
import type { Gpu } from '../gpu/gpu.js';
import type { Pixels } from '../samples.js';
import { type CompiledTrial, pixelsOf } from './trials.js';

/** A usual piece of a scene. */
const PIECE_PIXELS = 2 ** 18;
const PIECE_BYTES = 20 * PIECE_PIXELS;
const DRAWN_PIXELS = 2048;
/** Where the bus takes nearly all of a call's time, the rest is mostly noise. The device is then charged this share. */
const LEAST_DEVICE_SHARE = 0.1;

export interface DeviceTimes {
  feedNs: number;
  busNs: number;
  workNs: Record<KernelKind, number>;
  cpuFactor: number;
}

interface CallTimes {
  /** Of the quickest call. */
  wallNs: number;
  /** Until the call has returned its promise. */
  ownNs: number;
}

/** The first call pays for buffers, so there are at least two. */
async function timeCalls(call: () => Promise<unknown>, milliseconds: number): Promise<CallTimes> {
  const least = { wallNs: Infinity, ownNs: Infinity };
  const deadline = performance.now() + milliseconds;
  for (let calls = 0; calls < 2 || performance.now() < deadline; calls++) {
    const startTime = performance.now();
    const pending = call();
    least.ownNs = Math.min(least.ownNs, 1e6 * (performance.now() - startTime));
    await pending;
    least.wallNs = Math.min(least.wallNs, 1e6 * (performance.now() - startTime));
  }
  return least;
}

function repeated({ bands, count: drawn }: Pixels, count: number): Pixels {
  const planes = bands.map((plane) => {
    const long = new Uint16Array(count);
    for (let at = 0; at < count; at += drawn) long.set(plane.subarray(0, count - at), at);
    return long;
  });
  return { count, bands: planes };
}

/** The pixels in doubt are the CPU's, and are left out of the device's time. */
async function timeKernel(gpu: Gpu, trial: CompiledTrial, busNs: number, milliseconds: number): Promise<number> {
  const { work } = trial.cost;
  const drawn = pixelsOf(trial, DRAWN_PIXELS);
  const count = Math.min(PIECE_PIXELS, mostBatchPixels(gpu, { work, words: drawn.bands.length }));
  const pixels = repeated(drawn, count);
  const verdicts = new Uint16Array(count);
  const { wallNs } = await timeCalls(() => trial.onDevice.classify(pixels, verdicts), milliseconds);
  const deviceNs = Math.max(wallNs / count - 2 * pixels.bands.length * busNs, (LEAST_DEVICE_SHARE * wallNs) / count);
  return deviceNs / work;
}

/** A network's time does not depend on the data. */
async function cpuFactorOf(trial: CompiledTrial, milliseconds: number): Promise<number> {
  const classifier = trial.classifierOn();
  const pixels = pixelsOf(trial, DRAWN_PIXELS);
  const verdicts = new Uint16Array(pixels.count);
  const { wallNs } = await timeCalls(() => classifier.classify(pixels, verdicts), milliseconds);
  return wallNs / pixels.count / trial.cost.cpuNs;
}

/** Each figure takes about `milliseconds`. */
export async function timeDevice(
  gpu: Gpu,
  trials: readonly CompiledTrial[],
  milliseconds: number,
): Promise<DeviceTimes> {
  const idle = gpu.compile({ wgsl: 'fn work(thread: u32) {}' });
  const piece = { threadCount: 1, planes: [new Uint8Array(PIECE_BYTES).fill(1)], resultWords: PIECE_PIXELS };
  const transfer = await timeCalls(() => idle(piece, () => {}), milliseconds);
  const busNs = (transfer.wallNs - transfer.ownNs) / PIECE_BYTES;

  const lastOf = (kind: KernelKind): CompiledTrial =>
    trials.findLast(({ cost }) => cost.kind === kind) as CompiledTrial;
  const timeOf = (kind: KernelKind): Promise<number> => timeKernel(gpu, lastOf(kind), busNs, milliseconds);
  return {
    feedNs: transfer.ownNs / PIECE_BYTES,
    busNs,
    workNs: {
      gaussian: await timeOf('gaussian'),
      trees: await timeOf('trees'),
      svm: await timeOf('svm'),
      network: await timeOf('network'),
    },
    cpuFactor: await cpuFactorOf(lastOf('network'), milliseconds),
  };
}
