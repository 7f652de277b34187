import { constants } from 'node:os';

export const EXIT = { done: 0, badData: 1, couldNotRun: 2 };

const controller = new AbortController();

/** Aborts on Ctrl-C, or when a scheduler or a closing terminal ends the process. */
export const interruption: AbortSignal = controller.signal;

/** The first signal lets the job remove its unfinished outputs. A second one ends the process at once. */
export function listenForInterruption(): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.once(signal, () => {
      process.exitCode = 128 + constants.signals[signal];
      controller.abort();
    });
  }
}
