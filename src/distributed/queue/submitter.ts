// The submitter's side of the queue. A task's id follows from its content, and results stay in Redis until the whole
// job is done. So a submitter that starts again finds the tasks that were finished, or are still under way.
import { once } from 'node:events';
import { type Job, Queue, QueueEvents } from 'bullmq';
import type { Redis } from 'ioredis';
import { InputError, messageOf, type Notify, note, warning } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import { type JobOptions, notifier } from '../../pipeline/job.js';
import { parseFault, QUEUE_NAME, type Task } from './messages.js';
import { briefly, connect, type Server, serverOf } from './redis.js';

const WEEK_SECONDS = 7 * 24 * 3600;
const TASK_OPTIONS = {
  attempts: 4,
  backoff: { type: 'exponential', delay: 1000 },
  removeOnComplete: { age: WEEK_SECONDS },
  removeOnFail: { age: WEEK_SECONDS },
};
/** Events can be lost, as can tasks when Redis restarts. So the open tasks are also looked up now and then. */
const SWEEP_MILLISECONDS = 5000;

export interface Submission<Result> {
  id: string;
  task: Task;
  /** Undefined if the result is of no use, as when its files have gone. An earlier run's task is then done anew. */
  accept(result: unknown): Result | undefined;
}

interface OpenTask {
  submission: Submission<unknown>;
  /** It was found in the queue, and not put there by this run. */
  isInherited: boolean;
  /** One at a time. */
  lookUps: Promise<void>;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

export class Submitter {
  private readonly server: Server;
  private readonly queue: Queue<Task>;
  private readonly open = new Map<string, OpenTask>();
  private readonly ids = new Set<string>();
  private readonly notify: Notify;
  /** Aborts once the job has failed or was aborted. */
  private readonly ending = new AbortController();
  private reusedCount = 0;
  private hasToldOfNoWorkers = false;

  private constructor(server: Server, client: Redis, notify: Notify) {
    this.server = server;
    this.notify = notify;
    this.queue = new Queue<Task>(QUEUE_NAME, { connection: client, defaultJobOptions: TASK_OPTIONS });
    this.queue.on('error', () => {});
  }

  /** After an abort the tasks stay, for the next run. After success or failure they are removed. */
  static async with<T>(url: string, options: JobOptions, use: (submitter: Submitter) => Promise<T>): Promise<T> {
    const { signal } = options;
    const [server, notify] = [serverOf(url), notifier(options)];
    const client = await connect(server, notify);
    const submitter = new Submitter(server, client, notify);
    const events = new QueueEvents(QUEUE_NAME, { connection: client });
    events.on('error', () => {});
    for (const name of ['completed', 'failed'] as const)
      events.on(name, ({ jobId }: { jobId: string }) => submitter.lookUp(jobId));
    const sweeper = setInterval(() => void submitter.sweep(), SWEEP_MILLISECONDS);
    const onAbort = (): void => submitter.end(signal?.reason);
    signal?.addEventListener('abort', onAbort);
    try {
      signal?.throwIfAborted();
      await Promise.race([events.waitUntilReady(), once(submitter.ending.signal, 'abort')]);
      return await use(submitter);
    } finally {
      clearInterval(sweeper);
      signal?.removeEventListener('abort', onAbort);
      submitter.open.clear();
      if (signal?.aborted)
        notify(note('queue-kept', 'The workers carry on. Run the same command again to collect their results.'));
      else if (client.status === 'ready') await submitter.removeTasks();
      await briefly(events.close());
      client.disconnect();
    }
  }

  run<Result>(submission: Submission<Result>): Promise<Result> {
    return new Promise<Result>((resolve, reject) => {
      this.ending.signal.throwIfAborted();
      this.ids.add(submission.id);
      this.open.set(submission.id, { submission, isInherited: true, lookUps: Promise.resolve(), resolve, reject });
      this.lookUp(submission.id);
    });
  }

  private end(error: unknown): void {
    this.ending.abort(error);
    for (const { reject } of this.open.values()) reject(error);
    this.open.clear();
  }

  private async sweep(): Promise<void> {
    for (const id of this.open.keys()) this.lookUp(id);
    if (this.hasToldOfNoWorkers || this.open.size === 0) return;
    // A managed Redis may not list its clients.
    if ((await this.queue.getWorkersCount().catch(() => 1)) > 0) return;
    this.hasToldOfNoWorkers = true;
    this.notify(
      warning(
        'no-workers',
        `No worker is on ${this.server.address} yet. Start one with "landsift worker --queue URL --root FOLDER".`,
      ),
    );
  }

  private lookUp(id: string): void {
    const task = this.open.get(id);
    if (!task) return;
    task.lookUps = task.lookUps
      .then(() => (this.open.has(id) ? this.settle(task) : undefined))
      .catch((error) => this.end(this.refusal(error)));
  }

  private async settle(task: OpenTask): Promise<void> {
    const { id, task: data, accept } = task.submission;
    const job: Job<Task> | undefined = await this.queue.getJob(id);
    if (job && !job.finishedOn) return;
    const isComplete = job && (await job.isCompleted());
    const result = isComplete ? accept(job.returnvalue) : undefined;
    if (result !== undefined) {
      if (task.isInherited) this.reusedCount++;
      this.open.delete(id);
      return task.resolve(result);
    }
    if (job && !task.isInherited) throw isComplete ? unusable(this.server) : parseFault(job.failedReason);
    task.isInherited = false;
    if (job) await this.queue.remove(id);
    await this.queue.add(data.kind, data, { jobId: id });
  }

  private refusal(error: unknown): InputError {
    if (error instanceof InputError) return error;
    return new InputError(
      'no-queue',
      `The Redis server at ${this.server.address} refused: ${messageOf(error).replace(/\.$/, '')}. Check its memory and its user's rights.`,
    );
  }

  private async removeTasks(): Promise<void> {
    if (this.reusedCount > 0)
      this.notify(note('resumed', `${counted(this.reusedCount, 'task')} came from an earlier run.`));
    // One that a worker still holds cannot be removed, and expires.
    await Promise.allSettled([...this.ids].map((id) => this.queue.remove(id)));
  }
}

function unusable({ address }: Server): InputError {
  return new InputError(
    'task-failed',
    `A worker on ${address} finished a task, but its result is unsound or its files cannot be seen from here. Check that all machines share the storage.`,
  );
}
