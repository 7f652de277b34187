// CPU workers are threads. A worker that loads a graphics driver is a process, because the driver may crash, write to
// stderr or refuse to exit, and none of that may reach the user's program.
import { fork } from 'node:child_process';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { gpuFailure, type Reply, type Request } from './protocol.js';

export interface WorkerHandle {
  send(request: Request): void;
  stop(): Promise<void>;
}

export interface WorkerEvents {
  onReply(reply: Reply): void;
  /** The worker has gone, and did not say why. */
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
  { threads = availableParallelism(), backend }: { threads?: number; backend?: string },
): void {
  const waiting = new Set<Worker>();
  earlyThreads.set(name, waiting);
  while (backend !== 'gpu' && waiting.size < Math.min(threads, MOST_EARLY_THREADS)) {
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

export const spawnProcess: Spawn = (name, { onReply, onDeath }) => {
  const child = fork(entryPath(`${name}.js`), {
    execArgv: [],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  const ended = new Promise<void>((resolve) => {
    const onEnd = (cause: string): void => {
      onDeath(gpuFailure(cause));
      resolve();
    };
    child.on('error', (error) => onEnd(error.message));
    child.on('exit', (code, signal) => onEnd(`its worker process ended with ${signal ?? `code ${code}`}`));
  });
  child.on('message', onReply);
  return {
    send: (request) => void child.send(request),
    async stop() {
      child.kill('SIGKILL');
      await ended;
    },
  };
};
