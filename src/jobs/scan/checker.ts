// Who checks the files that a scan finds: this machine's threads, or the workers of a queue.
import type { Pipeline } from '../../pipeline/pipeline.js';
import type { ScanJob } from './check-file.js';
import type { FileReport } from './findings.js';
import type { FoundFile } from './walk.js';

export interface Checker {
  /** The walk runs ahead by this many waves of this many files, so that an archive's size does not show in memory. */
  waveFiles: number;
  mostWaves: number;
  check(files: readonly FoundFile[], onReports: (reports: FileReport[]) => void): Promise<unknown>;
}

/** A task is a few small files or one large one. */
const THREAD_BATCH = { files: 16, bytes: 2 ** 22 };

export function batchesOf(files: readonly FoundFile[], most: { files: number; bytes: number }): FoundFile[][] {
  const batches: FoundFile[][] = [];
  let byteCount = 0;
  for (const file of files) {
    const last = batches.at(-1);
    byteCount += file.size;
    if (last && last.length < most.files && byteCount <= most.bytes) {
      last.push(file);
    } else {
      batches.push([file]);
      byteCount = file.size;
    }
  }
  return batches;
}

/** `root` names the scan in progress reports. */
export function threadChecker(job: ScanJob, pipeline: Pipeline, root: string): Checker {
  return {
    waveFiles: 50_000,
    mostWaves: 1,
    check: (files, onResult) =>
      pipeline.run({
        path: root,
        job,
        tasks: batchesOf(files, THREAD_BATCH).map((batch) => ({ paths: batch.map(({ path }) => path) })),
        onResult,
        sizeOf: ({ paths }) => paths.length,
        isUnordered: true,
      }),
  };
}
