// File-to-file rates, with the split of the time and the peak memory.

import { STAGES, type Stage } from '../../base/stopwatch.js';
import { range } from '../../math/integers.js';
import { sum } from '../../math/matrix.js';
import { Pool } from '../../pipeline/pool.js';
import { spawnProcess } from '../../pipeline/spawn.js';
import { pixelCountOf, type Window } from '../../raster/grid.js';
import type { FileJob, FileResult } from './file-worker.js';
import { agree, type Contender, type FileTiming, medianBy } from './results.js';
import type { Pace } from './time-kernels.js';

const SOFTWARE_SIDE = 512;

export async function runJob(job: FileJob, count: number, signal?: AbortSignal): Promise<FileResult[]> {
  const pool = new Pool(spawnProcess, 'bench-file', 1);
  const results: FileResult[] = [];
  try {
    await pool.run({ job, tasks: range(count), signal, onResult: (result: FileResult) => results.push(result) });
    return results;
  } finally {
    await pool.close();
  }
}

function cornerOf(window: Window): Window {
  return { ...window, width: Math.min(window.width, SOFTWARE_SIDE), height: Math.min(window.height, SOFTWARE_SIDE) };
}

/** The first contender is the one that the others must agree with. */
export async function timeFiles(
  whole: Omit<FileJob, 'threads'>,
  contenders: readonly Contender[],
  tolerance: number,
  pace: Pace,
): Promise<FileTiming[]> {
  const timings: FileTiming[] = [];
  let first: FileResult | undefined;
  for (const contender of contenders) {
    const { threads, device } = contender;
    const job = device?.software ? { ...whole, window: cornerOf(whole.window) } : whole;
    const results = await runJob({ ...job, threads, device }, 1 + pace.runs, pace.signal).catch((error: unknown) =>
      pace.onFailure(contender, error),
    );
    if (!results) continue;
    const [warmUp, ...runs] = results;
    first ??= warmUp;
    const [expected] = job === whole ? [first] : await runJob({ ...job, threads: 1 }, 1, pace.signal);
    const { seconds, usage } = medianBy(runs, (run) => run.seconds);
    const stageSeconds = STAGES.map((stage) => [stage, (usage.milliseconds[stage] ?? 0) / 1000]);
    const pixelCount = pixelCountOf(job.window);
    timings.push({
      job: job.model ? 'classify' : 'stats',
      ...contender,
      pixelCount,
      seconds,
      pixelsPerSecond: pixelCount / seconds,
      stageSeconds: Object.fromEntries(stageSeconds) as Record<Stage, number>,
      // Later runs would add what the allocator kept from earlier ones.
      peakMegabytes: sum(Object.values(warmUp.usage.peakBytes)) / 1e6,
      agrees: runs.every(({ output }) => agree(output, expected.output, tolerance)),
    });
    pace.onStep();
  }
  return timings;
}
