// Checks a scan's files on a queue's workers, in batches.

import { extname } from 'node:path';
import { isUrl } from '../../base/url.js';
import { VERSION } from '../../base/version.js';
import { Submitter } from '../../distributed/queue/submitter.js';
import { digestOf } from '../../distributed/shards/map-part.js';
import { absolute } from '../../formats/output-file.js';
import type { JobOptions } from '../../pipeline/job.js';
import type { ScanJob } from './check-file.js';
import { batchesOf, type Checker } from './checker.js';
import type { FileReport } from './findings.js';
import { MOST_TASK_FILES, type ScanTask, scanResultSchema } from './scan-task.js';
import type { FoundFile } from './walk.js';

const BATCH = { files: MOST_TASK_FILES, bytes: 2 ** 27 };

/** JSON has no infinity or NaN, and the rules take both as text. */
function asJson(rules: ScanJob['rules']): ScanTask['rules'] {
  return JSON.parse(
    JSON.stringify(rules, (_, value) => (typeof value === 'number' && !Number.isFinite(value) ? String(value) : value)),
  );
}

/** A worker knows the file and its sidecars by their absolute paths. */
function asFound(report: FileReport, { path }: FoundFile): FileReport {
  if (isUrl(path)) return report;
  const [given, used] = [path, report.path].map((each) => each.slice(0, each.length - extname(each).length));
  const findings = report.findings.map((finding) => ({
    ...finding,
    message: finding.message.replaceAll(used, () => given),
  }));
  return { ...report, path, findings };
}

export function withQueueChecker<T>(
  url: string,
  job: ScanJob,
  root: string,
  options: JobOptions,
  use: (checker: Checker) => Promise<T>,
): Promise<T> {
  const progress = { path: root, done: 0, total: 0 };
  const settings = {
    kind: 'scan',
    version: VERSION,
    rules: asJson(job.rules),
    wantsDigests: job.wantsDigests,
    isQuick: Boolean(job.isQuick),
  } as const;
  return Submitter.with(url, options, (submitter) => {
    const submit = async (batch: FoundFile[], onReports: (reports: FileReport[]) => void): Promise<void> => {
      const task: ScanTask = { ...settings, paths: batch.map(({ path }) => absolute(path)) };
      const accept = (given: unknown): FileReport[] | undefined => {
        const { data } = scanResultSchema.safeParse(given);
        return data?.length === batch.length ? data : undefined;
      };
      const id = `scan-${digestOf([task, batch.map(({ stamp }) => stamp)])}`;
      onReports((await submitter.run({ id, task, accept })).map((report, index) => asFound(report, batch[index])));
      progress.done += batch.length;
      options.onProgress?.({ ...progress });
    };
    return use({
      waveFiles: 10 * MOST_TASK_FILES,
      mostWaves: 100,
      check(files, onReports) {
        progress.total += files.length;
        options.onProgress?.({ ...progress });
        return Promise.all(batchesOf(files, BATCH).map((batch) => submit(batch, onReports)));
      },
    });
  });
}
