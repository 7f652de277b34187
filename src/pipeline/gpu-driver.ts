// Calls to a device's driver. None may take for ever, and a failure is given its first cause.
import { type InputError, messageOf } from '../base/errors.js';
import { gpuFailure } from './protocol.js';
import { watchDriver } from './watchdog.js';

/** A call that blocks can only be timed from another process. This tells it when one starts and ends. */
export type OnDriverCall = (isInside: boolean) => void;

const MOST_POLL_MS = 16;
let waitStartTime = 0;

/**
 * While an answer is awaited, Dawn polls through the global `setImmediate`, which takes a whole core. This puts a pause
 * before each poll that follows a poll: a millisecond, or an eighth of the wait so far.
 */
export function pacePolling(): void {
  const immediately = globalThis.setImmediate;
  let isPolling = false;
  const paced = (callback: (...parameters: unknown[]) => void, ...parameters: unknown[]): unknown => {
    if (!String(callback).includes('[native code]')) return immediately(callback, ...parameters);
    const poll = (): void => {
      isPolling = true;
      callback(...parameters);
      isPolling = false;
    };
    if (!isPolling) return immediately(poll);
    return setTimeout(poll, Math.min((performance.now() - waitStartTime) / 8, MOST_POLL_MS));
  };
  globalThis.setImmediate = paced as typeof setImmediate;
}

export class Driver {
  readonly device: GPUDevice;
  private readonly onCall: OnDriverCall;
  /** The first thing that went wrong. What follows from it says less. */
  private cause?: string;
  private readonly waiters = new Set<() => void>();

  constructor(device: GPUDevice, onCall: OnDriverCall) {
    this.device = device;
    this.onCall = onCall;
    device.onuncapturederror = ({ error }) => this.fail(`the device refused its work: ${error.message}`);
    void device.lost.then(({ reason, message }) => this.fail(`the device was lost: ${message || reason}`));
  }

  call<T>(work: () => T): T {
    this.check();
    this.onCall(true);
    try {
      return work();
    } catch (error) {
      throw this.failure(messageOf(error));
    } finally {
      this.onCall(false);
    }
  }

  async wait(answer: Promise<unknown>): Promise<void> {
    waitStartTime = performance.now();
    let wake = (): void => {};
    const failing = new Promise<void>((resolve) => {
      wake = resolve;
    });
    this.waiters.add(wake);
    const stopWatching = watchDriver(({ message }) => this.fail(message));
    try {
      await Promise.race([answer, failing]);
    } catch (error) {
      // The news of a lost device may come after the refusals that it causes.
      await Promise.race([failing, new Promise((resolve) => setTimeout(resolve, 100))]);
      this.fail(messageOf(error));
    } finally {
      stopWatching();
      this.waiters.delete(wake);
    }
    this.check();
  }

  /** Throws if the device has failed, or if there is a `flaw` in what it gave. */
  check(flaw?: string): void {
    const cause = this.cause ?? flaw;
    if (cause !== undefined) throw this.failure(cause);
  }

  private failure(cause: string): InputError {
    this.fail(cause);
    return gpuFailure(this.cause ?? cause);
  }

  private fail(cause: string): void {
    this.cause ??= cause;
    for (const wake of this.waiters) wake();
  }
}
