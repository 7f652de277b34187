// Workers are ended with their job. Headers are read outside them, where Ctrl-C would have to wait for a stalled server.
let signal: AbortSignal | undefined;

/** Makes `given` cancel the header requests of this thread. */
export function stopRequestsOn(given: AbortSignal): void {
  signal = given;
}

export function stopSignal(): AbortSignal | undefined {
  return signal;
}
