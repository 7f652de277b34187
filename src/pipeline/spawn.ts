// CPU workers are threads. A worker that loads a graphics driver is a process, because the driver may crash, write to
// stderr or refuse to exit, and none of that may reach the user's program.
import { fork } from 'node:child_process';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { type DriverCall, gpuFailure, type Reply, type Request } from './protocol.js';
import { driverSeconds, watchDriver } from './watchdog.js';

export interface WorkerHandle {
  send(request: Request): void;
  stop(): Promise<void>;
}

export interface WorkerEvents {
  onReply(reply: Reply): void;
  /** The worker has gone, or will never answer. */
  onDeath(error: Error): void;
}

export type Spawn = (name: string, events: WorkerEvents) => WorkerHandle;

/** Where start-up counts, the build also makes the worker one CommonJS file, which loads sooner. */
export const QUICK_THREADS = ['classify', 'fit', 'sample', 'statistics', 'tools'] as const;

function entryPath(name: string): string {
  return createRequire(import.meta.url).resolve(`#workers/${name}`);
}

function startThread(name: string): Worker {
  // The host program's options, such as --input-type, may not suit a worker.
  return new Worker(entryPath(`${name}.${QUICK_THREADS.some((quick) => quick === name) ? 'cjs' : 'js'}`), {
    execArgv: [],
    // A mosaic's readers come and go, and by default their garbage would take 30 MB more in each thread.
    resourceLimits: { maxYoungGenerationSizeMb: 12 },
  });
}

/** A small job needs no more, and a large one has these at work while the others start. */
const MOST_EARLY_THREADS = 2;
const earlyThreads = new Map<string, Set<Worker>>();

/** Lets workers boot while the command loads its code and reads the headers. Unused ones hold nothing up. */
export function startThreadsEarly(
  name: string,
  { threads = availableParallelism(), backend, device }: { threads?: number; backend?: string; device?: unknown },
): void {
  const waiting = new Set<Worker>();
  earlyThreads.set(name, waiting);
  while (backend !== 'gpu' && !device && waiting.size < Math.min(threads, MOST_EARLY_THREADS)) {
    const thread = startThread(name);
    thread.unref();
    thread.on('error', () => waiting.delete(thread));
    waiting.add(thread);
  }
}

export const spawnThread: Spawn = (name, { onReply, onDeath }) => {
  const [thread = startThread(name)] = earlyThreads.get(name) ?? [];
  earlyThreads.get(name)?.delete(thread);
  thread.ref();
  thread.on('message', onReply);
  thread.on('error', onDeath);
  thread.on('exit', (code) => onDeath(new Error(`A worker thread exited with code ${code}.`)));
  return {
    send: (request) => thread.postMessage(request),
    stop: async () => void (await thread.terminate()),
  };
};

/** A process that is stuck in the kernel outlives SIGKILL. It is left behind after this long. */
const MOST_STOP_MS = 3000;
const KEPT_STDERR_LENGTH = 2000;

/** What a driver wrote as it ended the process, without Dawn's usual warnings or a stack trace. */
function lastWordsIn(stderr: string): string {
  const line = stderr.split(/\r?\n/).findLast((each) => /^\w/.test(each) && !/^(Warning:|Node\.js v)/.test(each));
  return line ? `, after it said ${JSON.stringify(line.slice(0, 200))}` : '';
}

export const spawnProcess: Spawn = (name, { onReply, onDeath }) => {
  // A bad setting is refused here, where it can still end the job.
  driverSeconds();
  const child = fork(entryPath(`${name}.js`), {
    execArgv: [],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  });
  let stderr = '';
  child.stderr?.on('data', (chunk) => {
    stderr = (stderr + chunk).slice(-KEPT_STDERR_LENGTH);
  });
  let stopWatching = (): void => {};
  child.on('message', (message: Reply | DriverCall) => {
    if (message.kind !== 'driver') return onReply(message);
    stopWatching();
    if (message.isInside) stopWatching = watchDriver(onDeath);
  });
  const ended = new Promise<void>((resolve) => {
    const onEnd = (cause: string): void => {
      stopWatching();
      onDeath(gpuFailure(cause));
      resolve();
    };
    child.on('error', (error) => onEnd(error.message));
    child.on('close', (code, signal) =>
      onEnd(`its worker process ended with ${signal ?? `code ${code}`}${lastWordsIn(stderr)}`),
    );
  });
  return {
    // A message cannot be sent only to a process that has ended, and its end says more.
    send: (request) => void child.send(request, () => {}),
    async stop() {
      child.kill('SIGKILL');
      await Promise.race([ended, setTimeout(MOST_STOP_MS, undefined, { ref: false })]);
      stopWatching();
      child.stderr?.destroy();
      child.channel?.unref();
      child.unref();
    },
  };
};
