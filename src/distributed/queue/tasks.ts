// What a queue's worker does with one message: it checks it, and hands it to the job whose task it is.

import * as z from 'zod/mini';
import { InputError } from '../../base/errors.js';
import { describeIssue } from '../../base/schema-issue.js';
import { VERSION } from '../../base/version.js';
import type { BackendOptions } from '../../pipeline/backend.js';
import { Pipeline } from '../../pipeline/pipeline.js';
import type { Task } from './messages.js';
import type { Roots } from './places.js';
import type { TaskHost, TaskKind, TaskOutcome } from './task-kind.js';

export class TaskRunner implements TaskHost {
  readonly name: string;
  readonly roots: Roots;
  readonly options: BackendOptions;
  private readonly schema: z.ZodMiniType<Task>;
  private readonly runners: Map<string, ReturnType<TaskKind['runnerOn']>>;
  private readonly pipelines = new Map<string, Pipeline>();

  constructor(name: string, kinds: readonly TaskKind[], roots: Roots, options: BackendOptions) {
    this.name = name;
    this.roots = roots;
    this.options = options;
    const [first, ...others] = kinds.map(({ schema }) => schema);
    this.schema = z.discriminatedUnion('kind', [first, ...others]);
    this.runners = new Map(kinds.map((kind) => [kind.name, kind.runnerOn(this)]));
  }

  async run(message: unknown): Promise<TaskOutcome> {
    const task = this.parse(message);
    const runner = this.runners.get(task.kind);
    if (!runner) throw new Error(`The schema of a task kind accepts the kind ${task.kind}, which is not its name.`);
    return runner.run(task);
  }

  pipeline(workerName: string, options: BackendOptions): Pipeline {
    const key = `${workerName} ${options.backend}`;
    const pipeline = this.pipelines.get(key) ?? new Pipeline(workerName, options);
    this.pipelines.set(key, pipeline);
    return pipeline;
  }

  async close(): Promise<void> {
    await Promise.all([...this.pipelines.values()].map((pipeline) => pipeline.close()));
  }

  private parse(message: unknown): Task {
    const version = (message as { version?: unknown } | null)?.version;
    if (typeof version === 'string' && version !== VERSION)
      throw new InputError(
        'version-mismatch',
        `The task is from landsift ${version.slice(0, 20)}, and the worker has ${VERSION}. Use one version on all machines.`,
      );
    const parsed = this.schema.safeParse(message);
    if (parsed.success) return parsed.data;
    throw new InputError('bad-task', `The message is not a task of landsift's: ${describeIssue(parsed.error)}.`);
  }
}
