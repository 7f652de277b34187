import { InputError } from '../base/errors.js';
import { counted, quoted } from '../base/wording.js';
import { gpuFailure } from './protocol.js';

const DEFAULT_SECONDS = 30;
const TICKS_A_SECOND = 4;

/** How long a graphics driver may take to answer. */
export function driverSeconds(setting = process.env.LANDSIFT_GPU_TIMEOUT): number {
  if (!setting) return DEFAULT_SECONDS;
  if (Number(setting) >= 1) return Number(setting);
  throw new InputError(
    'bad-option',
    `LANDSIFT_GPU_TIMEOUT is ${quoted(setting)}. Give seconds, from 1 up, or unset it.`,
  );
}

/**
 * Calls back once the driver has had its time, unless the function that it gives is called first. It counts ticks and
 * not the clock, so a process that was busy or suspended blames no driver for that.
 */
export function watchDriver(onTimeout: (failure: InputError) => void): () => void {
  const seconds = driverSeconds();
  let ticks = 0;
  const timer = setInterval(() => {
    if (++ticks < seconds * TICKS_A_SECOND) return;
    clearInterval(timer);
    onTimeout(
      gpuFailure(`the driver gave no answer in ${counted(seconds, 'second')} (LANDSIFT_GPU_TIMEOUT sets this)`),
    );
  }, 1000 / TICKS_A_SECOND);
  return () => clearInterval(timer);
}
