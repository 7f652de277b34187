// A classifier kernel gives each pixel a 16-bit verdict: the index of its class, shifted left past two flag bits.
import type { Pixels } from './samples.js';

export const VERDICT_SHIFT = 2;
/** The pixel lies in the rejected tail of its class. */
export const REJECTED = 1;
/** Float32 could not decide. No such verdict leaves a kernel: float64 settles it first. */
export const IN_DOUBT = 2;

export const MAX_CLASSES = 10_000;

export function verdictOf(classIndex: number, isRejected = false): number {
  return (classIndex << VERDICT_SHIFT) | (isRejected ? REJECTED : 0);
}

/** Invalid pixels take the index after the last class. */
export function nodataVerdict(classCount: number): number {
  return verdictOf(classCount);
}

export function markNodata(verdicts: Uint16Array, { count, valid }: Pixels, classCount: number): void {
  const nodata = nodataVerdict(classCount);
  for (let i = 0; valid && i < count; i++) if (valid[i] === 0) verdicts[i] = nodata;
}
