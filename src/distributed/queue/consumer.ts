// A worker's link to the queue. It holds each task on a lease, which it renews. If it dies, another takes the task over.
import { once } from 'node:events';
import { type Job, UnrecoverableError, WaitingError, Worker } from 'bullmq';
import { InputError, messageOf, note, warning } from '../../base/errors.js';
import { type JobOptions, notifier } from '../../pipeline/job.js';
import { formatFault, QUEUE_NAME } from './messages.js';
import { briefly, connect, serverOf } from './redis.js';
import type { TaskRunner } from './tasks.js';

/** These may pass, or be one machine's own. Other bad input would fail on every try. */
const WORTH_RETRYING = [
  'io-error',
  'not-found',
  'no-permission',
  'disk-full',
  'network-failed',
  'gpu-failed',
  'no-gpu-form',
  'outside-root',
  'version-mismatch',
];
/** A task that has been the death of this many workers is given up. */
const MOST_DEATHS = 5;

/** Gives the number of tasks that it finished. */
export async function consume(url: string, runner: TaskRunner, lease: number, options: JobOptions): Promise<number> {
  const { signal = new AbortController().signal } = options;
  const { name } = runner;
  const [server, notify] = [serverOf(url), notifier(options)];
  const client = await connect(server, notify);
  let taskCount = 0;

  const work = async (job: Job<unknown>, token?: string): Promise<unknown> => {
    try {
      const { result, summary } = await runner.run(job.data);
      taskCount++;
      notify(note('task-done', `Finished ${summary}.`));
      return result;
    } catch (error) {
      if (signal.aborted) {
        await job.moveToWait(token);
        throw new WaitingError();
      }
      notify(warning('task-failed', messageOf(error)));
      const isFinal = error instanceof InputError && !WORTH_RETRYING.includes(error.code);
      throw new (isFinal ? UnrecoverableError : Error)(formatFault(error, name));
    }
  };
  const leases = {
    lockDuration: Math.round(1000 * lease),
    stalledInterval: Math.round(250 * lease),
    maxStalledCount: MOST_DEATHS,
  };
  const consumer = new Worker(QUEUE_NAME, work, { connection: client, ...leases });
  consumer.on(
    'error',
    (error) =>
      client.status === 'ready' &&
      !signal.aborted &&
      notify(warning('queue-fault', `${server.address}: ${messageOf(error)}`)),
  );
  try {
    notify(note('worker-ready', `Worker ${name} is waiting for tasks on ${server.address}.`));
    if (!signal.aborted) await once(signal, 'abort');
    return taskCount;
  } finally {
    // Without Redis it cannot hand its task back, and the lease runs out instead.
    await briefly(consumer.close(client.status !== 'ready'));
    client.disconnect();
  }
}
