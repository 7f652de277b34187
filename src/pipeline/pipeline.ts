// Runs a job's windows on workers, and hands their results back in order. Progress, cancellation, errors and the
// fall-back from a lost GPU live here.

import { InputError, warning } from '../base/errors.js';
import { shownPath } from '../base/url.js';
import { sum } from '../math/matrix.js';
import { type BackendOptions, chooseDevice } from './backend.js';
import type { Device } from './devices.js';
import { notifier, threadCount } from './job.js';
import { Pool, type Work } from './pool.js';
import { isGpuFailure } from './protocol.js';
import { spawnProcess, spawnThread } from './spawn.js';

/** Each GPU worker holds a device of its own, so their number is capped unless the user asks for more. */
const DEFAULT_GPU_WORKERS = 16;

export interface PipelineWork<Task, Result> extends Omit<Work<Task, Result>, 'signal'> {
  /** For progress reports. */
  path: string;
  /** A task's share of the progress. */
  sizeOf(task: Task): number;
  unit?: 'steps';
}

/** What the last window of a job ran on. */
export interface Engine {
  backend: 'cpu' | 'gpu';
  device?: Device;
  threads: number;
  /** For a job on a queue: how many workers took part. `threads` is then their sum. */
  queueWorkers?: number;
}

export function gpuWorkerCount(options: BackendOptions): number {
  return options.threads ?? Math.min(threadCount(options), DEFAULT_GPU_WORKERS);
}

export class Pipeline {
  private readonly options: BackendOptions;
  private readonly workerName: string;
  private readonly cpuPool: Pool;
  private gpu?: { device: Device; pool: Pool };
  private readonly givenDevice?: Device;
  private hasChosen = false;

  /** Nothing starts before the first job, so bad input is reported before a GPU is looked for. */
  constructor(workerName: string, options: BackendOptions, device?: Device) {
    this.givenDevice = device;
    this.options = options;
    this.workerName = workerName;
    this.cpuPool = new Pool(spawnThread, workerName, threadCount(options));
  }

  async run<Task, Result>(work: PipelineWork<Task, Result>): Promise<Engine> {
    const { signal, onProgress, backend } = this.options;
    const { path, tasks, sizeOf, unit } = work;
    await this.chooseBackend();
    const total = sum(tasks.map(sizeOf));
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
    if (this.gpu) {
      const { device, pool } = this.gpu;
      try {
        return { backend: 'gpu', device, threads: await pool.run({ ...work, onResult, signal }) };
      } catch (error) {
        signal?.throwIfAborted();
        if (!isGpuFailure(error)) throw error;
        const failure = `The GPU ${device.name} failed: ${error.message}.`;
        if (backend === 'gpu')
          throw new InputError(error.code, `${failure} Pass --backend cpu, or auto to fall back on it.`);
        notifier(this.options)(warning('gpu-lost', `${failure} The rest runs on the CPU, with the same results.`));
        this.gpu = undefined;
      }
    }
    return {
      backend: 'cpu',
      threads: await this.cpuPool.run({ ...work, tasks: [...unfinished], onResult, signal }),
    };
  }

  async close(): Promise<void> {
    await Promise.all([this.cpuPool.close(), this.gpu?.pool.close()]);
  }

  private async chooseBackend(): Promise<void> {
    if (this.hasChosen) return;
    const device = this.givenDevice ?? (await chooseDevice(this.options));
    const size = gpuWorkerCount(this.options);
    this.gpu = device && { device, pool: new Pool(spawnProcess, this.workerName, size, device) };
    this.hasChosen = true;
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
