import { availableParallelism } from 'node:os';
import { InputError, type Notify } from '../base/errors.js';

export interface Progress {
  /** The raster or table being worked on. For a file per band, the first. */
  path: string;
  /** Pixels, rows of a table, or files of a scan. */
  done: number;
  total: number;
  /** Present while a model is fitted: then they count trees, folds and the like. */
  unit?: 'steps';
}

/** What every long job takes. */
export interface JobOptions {
  /** Workers to run. One for each core by default. */
  threads?: number;
  /** Aborting it rejects the job with the signal's reason, and leaves no output behind. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** Receives notes and warnings. The library itself prints nothing. */
  onNotice?: Notify;
}

const MAX_THREADS = 256;

export function threadCount({ threads }: JobOptions): number {
  if (threads === undefined) return Math.min(availableParallelism(), MAX_THREADS);
  if (Number.isInteger(threads) && threads >= 1 && threads <= MAX_THREADS) return threads;
  throw new InputError('bad-option', `--threads is ${threads}. Give a whole number from 1 to ${MAX_THREADS}.`);
}

/** Each GPU worker holds a device of its own, so their number is capped unless the user asks for more. */
const DEFAULT_GPU_WORKERS = 16;

export function gpuWorkerCount(options: JobOptions): number {
  return options.threads ?? Math.min(threadCount(options), DEFAULT_GPU_WORKERS);
}

export function notifier({ onNotice }: JobOptions): Notify {
  return onNotice ?? (() => {});
}

/** The part of a job's options that says how to run it. */
export function jobOptionsOf({ threads, signal, onProgress, onNotice }: JobOptions): JobOptions {
  return { threads, signal, onProgress, onNotice };
}

/** What opening a scene needs of a job's options. */
export function hooksOf(options: JobOptions): { onNotice: Notify; signal?: AbortSignal } {
  return { onNotice: notifier(options), signal: options.signal };
}
