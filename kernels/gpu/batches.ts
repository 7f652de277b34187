// Cuts pixels into batches that one dispatch can take.
import type { Pixels } from '../samples.js';
import { GPU_BUFFER_BYTES, type Gpu } from './gpu.js';

/** Well within the 65,535 workgroups of a dispatch. */
const MOST_BATCH_PIXELS = 2 ** 20;

export interface PixelCost {
  /** In multiply-adds. */
  work: number;
  /** Of the upload or the answer, whichever is longer. */
  words: number;
}

export function mostBatchPixels(gpu: Gpu, { work, words }: PixelCost): number {
  const mostInBuffer = GPU_BUFFER_BYTES / (4 * (words + 1));
  return Math.max(1, Math.floor(Math.min(MOST_BATCH_PIXELS, gpu.mostWork / work, mostInBuffer)));
}

/** Of about equal size, as a small last batch would leave the device idle. None is without a valid pixel. */
export function batchesOf({ count, valid }: Pixels, mostPixels: number): { start: number; end: number }[] {
  const size = Math.ceil(count / Math.ceil(count / mostPixels));
  const batches: { start: number; end: number }[] = [];
  for (let start = 0; start < count; start += size) {
    const end = Math.min(start + size, count);
    if (!valid || valid.subarray(start, end).includes(1)) batches.push({ start, end });
  }
  return batches;
}
