// Runs a job's windows on workers, and hands their results back in order. Progress, cancellation, errors and the
// fall-back from a lost GPU live here.

import { availableParallelism } from 'node:os';
import { InputError, warning } from '../base/errors.js';
import { shownPath } from '../base/url.js';
import { counted } from '../base/wording.js';
import { sum } from '../math/matrix.js';
import { asksForGpu, type BackendOptions, backendOptionsOf } from './backend.js';
import type { Device } from './devices.js';
import { gpuWorkerCount, notifier, threadCount } from './job.js';
import { Pool, type Work } from './pool.js';
import { isGpuFailure } from './protocol.js';
import { spawnProcess, spawnThread } from './spawn.js';
import { crossingOf, IDEAL_DEVICE, type PixelLoad } from './speeds.js';

export interface PipelineWork<Task, Result> extends Omit<Work<Task, Result>, 'signal'> {
  /** For progress reports. */
  path: string;
  /** A task's share of the progress. */
  sizeOf(task: Task): number;
  unit?: 'steps';
  /** For each pixel that `sizeOf` counts. Without it, `auto` takes no GPU unless one is named. */
  load?: PixelLoad;
}

/** What the last window of a job ran on. */
export interface Engine {
  backend: 'cpu' | 'gpu';
  /** The first, if there were several. */
  device?: Device;
  /** Present if there were several. */
  devices?: Device[];
  threads: number;
  /** For a job on a queue: how many workers took part. `threads` is then their sum. */
  queueWorkers?: number;
}

export class Pipeline {
  private readonly options: BackendOptions;
  private readonly workerName: string;
  private readonly cpuPool: Pool;
  private gpuPool?: Pool<Device>;
  private readonly givenDevice?: Device;
  private hasLostGpu = false;
  /** A folder of small scenes may be worth a GPU that none of them is alone. */
  private pixelsOnCpu = 0;
  /** `auto` is asked again only when they have doubled. */
  private pixelsWeighed = 0;

  /** Nothing starts before the first job, so bad input is reported before a GPU is looked for. */
  constructor(workerName: string, options: BackendOptions, device?: Device) {
    this.givenDevice = device;
    this.options = backendOptionsOf(options);
    this.workerName = workerName;
    this.cpuPool = new Pool(spawnThread, workerName, threadCount(options));
  }

  async run<Task, Result>(work: PipelineWork<Task, Result>): Promise<Engine> {
    const { signal, onProgress } = this.options;
    const { path, tasks, sizeOf, unit } = work;
    const total = sum(tasks.map(sizeOf));
    const gpuPool = await this.gpuPoolFor(work, total);
    let done = 0;
    const report = (): void => onProgress?.({ path: shownPath(path), done, total, ...(unit && { unit }) });
    const unfinished = new Set(tasks);
    const onResult = (result: Result, task: Task): void => {
      work.onResult(result, task);
      unfinished.delete(task);
      done += sizeOf(task);
      report();
    };

    report();
    const engine = gpuPool && (await this.runOnGpu(gpuPool, { ...work, onResult, signal }));
    if (engine) return engine;
    return {
      backend: 'cpu',
      threads: await this.cpuPool.run({ ...work, tasks: [...unfinished], onResult, signal }),
    };
  }

  async close(): Promise<void> {
    await Promise.all([this.cpuPool.close(), this.gpuPool?.close()]);
  }

  /** Undefined if the CPU is to finish the work. */
  private async runOnGpu<Task, Result>(pool: Pool<Device>, work: Work<Task, Result>): Promise<Engine | undefined> {
    const notify = notifier(this.options);
    try {
      const threads = await pool.run(work);
      const devices = pool.adaptersAtWork();
      const refusals = pool.takeRefusals();
      if (refusals.length > 0) {
        const [{ adapter, error }] = refusals;
        const subject = `${counted(refusals.length, 'worker')} could not start on a GPU`;
        notify(warning('gpu-workers-lost', `${subject} (${adapter.name}: ${error.message}). The others did the work.`));
      }
      return { backend: 'gpu', device: devices[0], ...(devices.length > 1 && { devices }), threads };
    } catch (error) {
      work.signal?.throwIfAborted();
      const device = pool.lastFailed;
      if (!isGpuFailure(error) || !device) throw error;
      const failure = `The GPU ${device.name} failed: ${error.message}.`;
      if (this.options.backend === 'gpu')
        throw new InputError(error.code, `${failure} Pass --backend cpu, or auto to fall back on it.`);
      notify(warning('gpu-lost', `${failure} The rest runs on the CPU, with the same results.`));
      this.hasLostGpu = true;
      const { rememberTest } = await import('./device-memory.js');
      await rememberTest(device, { problem: `in an earlier job, ${error.message}`, speeds: device.speeds });
      return undefined;
    }
  }

  private async gpuPoolFor<Task, Result>(
    { load, tasks, mostWorkers = Infinity }: PipelineWork<Task, Result>,
    pixelCount: number,
  ): Promise<Pool<Device> | undefined> {
    const { options, givenDevice } = this;
    if (options.backend === 'cpu' || this.hasLostGpu) return undefined;
    if (asksForGpu(options)) {
      this.gpuPool ??= this.poolOn(
        givenDevice ? [givenDevice] : await (await import('./choose-devices.js')).askedDevices(options),
      );
      return this.gpuPool;
    }
    if (!load) return undefined;

    const most = Math.min(availableParallelism(), tasks.length, mostWorkers);
    const crew = { threads: Math.min(threadCount(options), most), gpuWorkers: Math.min(gpuWorkerCount(options), most) };
    const started = this.gpuPool?.adapters[0].speeds;
    if (started) return crossingOf(load, started, crew) < Infinity ? this.gpuPool : undefined;
    this.pixelsOnCpu += pixelCount;
    if (this.pixelsOnCpu < Math.max(crossingOf(load, IDEAL_DEVICE, crew), 2 * this.pixelsWeighed)) return undefined;
    this.pixelsWeighed = this.pixelsOnCpu;
    const { winningDevices } = await import('./choose-devices.js');
    const devices = await winningDevices({ load, pixelCount: this.pixelsOnCpu, crew }, options);
    this.gpuPool = devices.length > 0 ? this.poolOn(devices) : undefined;
    return this.gpuPool;
  }

  private poolOn(devices: readonly Device[]): Pool<Device> {
    return new Pool(spawnProcess, this.workerName, Math.max(gpuWorkerCount(this.options), devices.length), devices);
  }
}

export async function withPipeline<T>(
  workerName: string,
  options: BackendOptions,
  use: (pipeline: Pipeline) => Promise<T>,
  device?: Device,
): Promise<T> {
  const pipeline = new Pipeline(workerName, options, device);
  try {
    return await use(pipeline);
  } finally {
    await pipeline.close();
  }
}
