// Kernel-only rates: no file is read or written, but on a GPU the upload and the readback count.
import { dataTypeOf, isFloat, type Pixels } from '../../../kernels/samples.js';
import { range } from '../../math/integers.js';
import { sum } from '../../math/matrix.js';
import type { Model } from '../../models/model.js';
import { Pool } from '../../pipeline/pool.js';
import type { AdapterRequest } from '../../pipeline/protocol.js';
import { spawnProcess, spawnThread } from '../../pipeline/spawn.js';
import type { KernelJob, KernelResult, KernelTask } from './kernel-worker.js';
import { agree, type Contender, type KernelTiming, medianBy, type Output } from './results.js';

export interface KernelCase {
  data: KernelTiming['data'];
  pixels: Pixels;
  model?: Model;
}

export interface Pace {
  runs: number;
  signal?: AbortSignal;
  /** Called after each measurement. */
  onStep(): void;
  /** Rethrows, unless the error is that of the contender's GPU. The other contenders are then still timed. */
  onFailure(contender: Contender, error: unknown): void;
}

/** What the reference and software devices are timed on, since they are slow. */
const FEW_PIXELS = 8192;
const TASK_MILLISECONDS = 15;
/** For each worker. The pool lets no worker get further ahead than the warm-up, so by its end all have started. */
const TASKS = { warmUp: 7, run: 5, tail: 2 };
export const FLOAT_TOLERANCE = 1e-6;

function firstOf({ bands, valid, count }: Pixels, most: number): Pixels {
  return {
    count: Math.min(count, most),
    bands: bands.map((plane) => plane.slice(0, most)),
    valid: valid?.slice(0, most),
  };
}

async function runTasks(
  pool: Pool,
  job: KernelJob,
  tasks: KernelTask[],
  signal?: AbortSignal,
): Promise<KernelResult[]> {
  const results: KernelResult[] = [];
  await pool.run({ job, tasks, signal, onResult: (result: KernelResult) => results.push(result) });
  return results;
}

/** The workers run without a pause, and each run is a stretch of that time. */
async function measure(
  pool: Pool,
  job: KernelJob,
  threads: number,
  { runs, signal }: Pace,
): Promise<[rate: number, Output]> {
  const taskCount = threads * (TASKS.warmUp + runs * TASKS.run + TASKS.tail);
  const tasks = range(taskCount).map((index) => ({ milliseconds: TASK_MILLISECONDS, wantsOutput: index === 0 }));
  const results = await runTasks(pool, job, tasks, signal);
  const inTime = results.toSorted((a, b) => a.endTime - b.endTime);
  const rates = range(runs).map((run) => {
    const first = threads * (TASKS.warmUp + run * TASKS.run);
    const stretch = inTime.slice(first, first + threads * TASKS.run);
    const milliseconds = stretch[stretch.length - 1].endTime - inTime[first - 1].endTime;
    return (1000 * sum(stretch.map(({ pixelCount }) => pixelCount))) / milliseconds;
  });
  return [medianBy(rates, (rate) => rate), results[0].output ?? []];
}

/** For each case, a timing for each contender. */
export async function timeKernels(
  cases: readonly KernelCase[],
  contenders: readonly Contender[],
  pace: Pace,
): Promise<KernelTiming[]> {
  const referencePool = new Pool(spawnThread, 'bench-kernel', 1);
  const known = new Map<string, Output>();
  const expectedOf = async (index: number, job: KernelJob): Promise<Output> => {
    const key = `${index} ${job.pixels.count}`;
    if (!known.has(key)) {
      const once = [{ milliseconds: 0, wantsOutput: true }];
      const [{ output = [] }] = await runTasks(referencePool, { ...job, isReference: true }, once, pace.signal);
      known.set(key, output);
    }
    return known.get(key) as Output;
  };

  const timings: KernelTiming[][] = cases.map(() => []);
  for (const contender of contenders) {
    const { backend, threads, device } = contender;
    const pool = new Pool<AdapterRequest>(
      device ? spawnProcess : spawnThread,
      'bench-kernel',
      threads,
      device && [device],
    );
    try {
      for (const [index, { data, model, pixels: all }] of cases.entries()) {
        const isReference = backend === 'reference';
        const pixels = isReference || device?.software ? firstOf(all, FEW_PIXELS) : all;
        const job = { pixels, model, isReference };
        const [pixelsPerSecond, output] = await measure(pool, job, threads, pace);
        const tolerance = !model && pixels.bands.some((plane) => isFloat(dataTypeOf(plane))) ? FLOAT_TOLERANCE : 0;
        timings[index].push({
          job: model ? 'classify' : 'stats',
          data,
          bandCount: pixels.bands.length,
          classCount: model?.classes.length ?? null,
          ...contender,
          pixelsPerSecond,
          agrees: isReference || agree(output, await expectedOf(index, job), tolerance),
        });
        pace.onStep();
      }
    } catch (error) {
      pace.onFailure(contender, error);
    } finally {
      await Promise.all([pool.close(), referencePool.close()]);
    }
  }
  return timings.flat();
}
