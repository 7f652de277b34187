import { hostname } from 'node:os';
import { InputError } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import { Roots } from '../../distributed/queue/places.js';
import { TaskRunner } from '../../distributed/queue/tasks.js';
import { asksForGpu, type BackendOptions, backendOptionsOf } from '../../pipeline/backend.js';
import { threadCount } from '../../pipeline/job.js';
import { CLASSIFY_TASKS } from '../classify/classify-task.js';
import { SCAN_TASKS } from '../scan/scan-task.js';

export interface WorkerOptions extends Omit<BackendOptions, 'onProgress'> {
  /** The URL of a Redis server. */
  queue: string;
  /** The folders under which it may read and write, and the starts of the URLs that it may read. */
  roots: readonly string[];
  /** The seconds after which a silent worker's task goes to another. 20 by default. */
  lease?: number;
}

/** Works on the queue's tasks, one at a time, until `signal` aborts. It then hands its task back, and resolves. */
export async function worker(options: WorkerOptions): Promise<{ taskCount: number }> {
  checkOptions(options, ['queue', 'roots']);
  const { lease = 20 } = options;
  if (!(lease >= 1 && lease <= 3600))
    throw new InputError('bad-option', `--lease is ${lease}. Give seconds, from 1 to 3,600.`);
  // Bad settings would otherwise show only when they fail someone's task.
  threadCount(options);
  const run = { ...backendOptionsOf(options), onProgress: undefined };
  if (asksForGpu(run)) await (await import('../../pipeline/choose-devices.js')).askedDevices(run);
  const name = `${hostname()}:${process.pid}`;
  const runner = new TaskRunner(name, [CLASSIFY_TASKS, SCAN_TASKS], new Roots(options.roots), run);
  try {
    const { consume } = await import('../../distributed/queue/consumer.js');
    return { taskCount: await consume(options.queue, runner, lease, run) };
  } finally {
    await runner.close();
  }
}
