import { constants } from 'node:os';
import { stopRequestsOn } from '../../formats/http/stop-signal.js';

export const EXIT = { done: 0, badData: 1, couldNotRun: 2 };

/** Open MPI kills all ranks once one exits with a fault, so a rank's findings must not be one. */
export function exitForBadData({ shard }: { shard?: string }): void {
  if (shard === undefined || process.env.OMPI_COMM_WORLD_RANK === undefined) process.exitCode = EXIT.badData;
}

const controller = new AbortController();

/** Aborts on Ctrl-C, or when a scheduler or a closing terminal ends the process. */
export const interruption: AbortSignal = controller.signal;

/** Tools such as timeout send one signal twice. */
const REPEAT_MILLISECONDS = 1000;

/** The first signal lets the job remove its unfinished outputs. A later one ends the process at once. */
export function listenForInterruption(): void {
  stopRequestsOn(interruption);
  let firstTime: number | undefined;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => {
      firstTime ??= performance.now();
      process.exitCode = 128 + constants.signals[signal];
      if (performance.now() - firstTime > REPEAT_MILLISECONDS) process.exit();
      controller.abort();
    });
  }
}
