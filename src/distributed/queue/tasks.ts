// What a queue's worker does with one message. Doing it twice does no harm: a part appears whole, under a fixed name.

import { InputError } from '../../base/errors.js';
import { shownPath } from '../../base/url.js';
import { VERSION } from '../../base/version.js';
import { describeIssue } from '../../formats/json.js';
import { type Classifier, onSuitableBackend, openClassifier } from '../../jobs/classify/classifier.js';
import { planDigest, planScene } from '../../jobs/classify/scene-plan.js';
import { tilesFromPipeline, writeScene } from '../../jobs/classify/write-scene.js';
import { threadChecker } from '../../jobs/scan/checker.js';
import type { FileReport } from '../../jobs/scan/findings.js';
import { type Rules, resolveRules } from '../../jobs/scan/rules.js';
import { plainReport, sizeOf } from '../../jobs/scan/walk.js';
import type { BackendOptions } from '../../pipeline/backend.js';
import { Pipeline } from '../../pipeline/pipeline.js';
import { type ClassifyTask, type ClassifyTaskResult, type ScanTask, type Task, taskSchema } from './messages.js';
import { modelIn, partsIn, type Roots } from './places.js';

function parseTask(message: unknown): Task {
  const version = (message as { version?: unknown } | null)?.version;
  if (typeof version === 'string' && version !== VERSION)
    throw new InputError(
      'version-mismatch',
      `The task is from landsift ${version.slice(0, 20)}, and the worker has ${VERSION}. Use one version on all machines.`,
    );
  const parsed = taskSchema.safeParse(message);
  if (parsed.success) return parsed.data;
  throw new InputError('bad-task', `The message is not a task of landsift's: ${describeIssue(parsed.error)}.`);
}

/** Keeps its threads, and the last model, from task to task. */
export class TaskRunner {
  readonly name: string;
  private readonly roots: Roots;
  private readonly options: BackendOptions;
  private readonly pipelines = new Map<string, Pipeline>();
  private last?: { key: string; classifier: Classifier };

  constructor(name: string, roots: Roots, { threads, backend, signal, onNotice }: BackendOptions) {
    this.name = name;
    this.roots = roots;
    this.options = { threads, backend, signal, onNotice };
  }

  /** Gives the result, and what the task was in a few words. */
  async run(message: unknown): Promise<[result: unknown, summary: string]> {
    const task = parseTask(message);
    if (task.kind === 'scan') return [await this.scan(task), `a batch of ${task.paths.length}, from ${task.paths[0]}`];
    return [await this.classify(task), `part ${task.shard.index} of ${task.shard.count} of ${task.rasters[0]}`];
  }

  async close(): Promise<void> {
    await Promise.all([...this.pipelines.values()].map((pipeline) => pipeline.close()));
  }

  private pipeline(workerName: string, options: BackendOptions): Pipeline {
    const key = `${workerName} ${options.backend}`;
    const pipeline = this.pipelines.get(key) ?? new Pipeline(workerName, options);
    this.pipelines.set(key, pipeline);
    return pipeline;
  }

  private async classifierFor({ folder, job, layers, reject, unclassifiedCode }: ClassifyTask): Promise<Classifier> {
    const key = JSON.stringify([folder, job, layers, reject, unclassifiedCode]);
    if (this.last?.key !== key) {
      const wishes = { ...Object.fromEntries(layers.map((layer) => [layer, true])), backend: this.options.backend };
      this.last = {
        key,
        classifier: await openClassifier({ model: modelIn(folder), reject, unclassifiedCode, ...wishes }),
      };
    }
    return this.last.classifier;
  }

  private async classify(task: ClassifyTask): Promise<ClassifyTaskResult> {
    const { folder, shard, layers, rasters, mask } = task;
    if (shard.index > shard.count)
      throw new InputError('bad-task', `The task is part ${shard.index} of only ${shard.count}.`);
    for (const path of [...rasters, mask ?? []].flat()) this.roots.checkRaster(path);
    this.roots.checkPartsFolder(folder);
    const request = { ...task, nodata: task.nodata === undefined ? undefined : Number(task.nodata) };
    const classifier = await this.classifierFor(task);
    // The submitter has told of all that there is to tell of the scene.
    const plan = await planScene(request, layers, classifier, () => {});
    if ((await planDigest(plan)) !== task.job)
      throw new InputError(
        'file-changed',
        `${rasters[0]} is not the scene that was submitted. Check that all machines see the same files, and that none is being written.`,
      );
    const pipeline = this.pipeline('classify', onSuitableBackend(this.options, classifier));
    const { pixelCounts, areas, engine } = await writeScene(
      plan,
      partsIn(folder, shard.index, layers),
      tilesFromPipeline(plan, pipeline, shard),
      {},
      shard,
    );
    return {
      pixelCounts: [...pixelCounts],
      areas: [...areas],
      worker: this.name,
      backend: engine.backend,
      threads: engine.threads,
    };
  }

  /** A link that leads out of the roots is one file's fault. A path outside them means that the worker is not meant for this scan. */
  private async scan({ paths, rules, wantsDigests }: ScanTask): Promise<FileReport[]> {
    const { roots } = this;
    const reports = new Map<string, FileReport>();
    for (const path of paths) {
      const escaped = roots.escapeOf(path);
      if (escaped === undefined) continue;
      if (!roots.names(path)) throw roots.refusal(path);
      reports.set(
        shownPath(path),
        plainReport(shownPath(path), {
          code: 'unreadable',
          severity: 'error',
          message: roots.refusal(escaped).message,
        }),
      );
    }
    const job = { rules: await resolveRules(rules as Rules), wantsDigests };
    const checker = threadChecker(job, this.pipeline('scan', { ...this.options, backend: 'cpu' }), paths[0]);
    const files = paths.flatMap((path) => (reports.has(shownPath(path)) ? [] : { path, size: sizeOf(path) }));
    await checker.check(files, (own) => {
      for (const report of own) reports.set(report.path, report);
    });
    return paths.map((path) => reports.get(shownPath(path)) as FileReport);
  }
}
