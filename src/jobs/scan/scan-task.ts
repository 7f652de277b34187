// A batch of a scan's files as a task on the queue, and how a worker runs it.

import * as z from 'zod/mini';
import { shownPath } from '../../base/url.js';
import { pathSchema } from '../../distributed/queue/messages.js';
import type { TaskHost, TaskKind, TaskOutcome } from '../../distributed/queue/task-kind.js';
import { sizeOf } from '../../formats/output-file.js';
import { onCpu } from '../../pipeline/backend.js';
import { threadChecker } from './checker.js';
import type { FileReport } from './findings.js';
import { listedPaths } from './products.js';
import { reportSchema } from './results-file.js';
import { type Rules, resolveRules } from './rules.js';
import { plainReport } from './walk.js';

export const MOST_TASK_FILES = 256;

const scanTaskSchema = z.strictObject({
  kind: z.literal('scan'),
  version: z.string(),
  paths: z.array(pathSchema).check(z.maxLength(MOST_TASK_FILES)),
  rules: z.record(z.string(), z.unknown()),
  wantsDigests: z.boolean(),
  isQuick: z.optional(z.boolean()),
});

export const scanResultSchema = z.array(reportSchema);

export type ScanTask = z.infer<typeof scanTaskSchema>;

/** A link that leads out of the roots is one file's fault. A path outside them means that the worker is not meant for this scan. */
async function run({ paths, rules, wantsDigests, isQuick }: ScanTask, host: TaskHost): Promise<TaskOutcome> {
  const { roots } = host;
  const reports = new Map<string, FileReport>();
  for (const path of paths) {
    const escaped = roots.escapeOf(path) ?? (await listedPaths(path)).map((each) => roots.escapeOf(each)).find(Boolean);
    if (escaped === undefined) continue;
    if (!roots.names(path)) throw roots.refusal(path);
    const { message } = roots.refusal(escaped);
    reports.set(shownPath(path), plainReport(shownPath(path), { code: 'unreadable', severity: 'error', message }));
  }
  const job = { rules: await resolveRules(rules as Rules), wantsDigests, isQuick };
  const checker = threadChecker(job, host.pipeline('scan', onCpu(host.options)), paths[0]);
  const files = paths.flatMap((path) => (reports.has(shownPath(path)) ? [] : { path, size: sizeOf(path) }));
  await checker.check(files, (own) => {
    for (const report of own) reports.set(report.path, report);
  });
  return {
    result: paths.map((path) => reports.get(shownPath(path))),
    summary: `a batch of ${paths.length}, from ${paths[0]}`,
  };
}

export const SCAN_TASKS: TaskKind<ScanTask> = {
  name: 'scan',
  schema: scanTaskSchema,
  runnerOn: (host) => ({ run: (task) => run(task, host) }),
};
