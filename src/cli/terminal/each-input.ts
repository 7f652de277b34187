import { InputError } from '../../base/errors.js';
import { EXIT } from './exit.js';
import { printError } from './terminal.js';

/** Faults that every later input would meet as well. */
const FATAL_CODES = ['bad-option', 'no-gpu', 'gpu-failed'];

/** Runs a job on each input, and carries on past one that cannot be read. */
export async function forEachInput<Input>(
  inputs: readonly Input[],
  job: (input: Input) => Promise<void>,
): Promise<void> {
  for (const input of inputs) {
    try {
      await job(input);
    } catch (error) {
      if (!(error instanceof InputError) || FATAL_CODES.includes(error.code)) throw error;
      printError(error.message);
      process.exitCode = EXIT.couldNotRun;
    }
  }
}
