// The one interface between the queue and a job.

import type * as z from 'zod/mini';
import type { BackendOptions } from '../../pipeline/backend.js';
import type { Pipeline } from '../../pipeline/pipeline.js';
import type { Task } from './messages.js';
import type { Roots } from './places.js';

/** What a worker lends to the tasks that it runs. */
export interface TaskHost {
  name: string;
  roots: Roots;
  options: BackendOptions;
  /** Its threads are kept from task to task. */
  pipeline(workerName: string, options: BackendOptions): Pipeline;
}

export interface TaskOutcome {
  /** JSON, for the submitter. */
  result: unknown;
  /** What the task was, in a few words. */
  summary: string;
}

/** Running a task twice must do no harm, since a worker can die after its work and before its answer. */
export interface TaskKind<Own extends Task = Task> {
  name: Own['kind'];
  /** An object whose `kind` is the literal `name`. */
  schema: z.ZodMiniType<Own> & z.core.$ZodTypeDiscriminable;
  /** Called once for each worker, so that the runner may keep what the next task will need. */
  runnerOn(host: TaskHost): { run(task: Own): Promise<TaskOutcome> };
}
