// Finds the pixels that a float32 search left in doubt, and hands them to float64.
import type { Pixels, Plane } from './samples.js';
import { IN_DOUBT } from './verdict.js';

/** Doubts are rare, so eight verdicts are passed over at once. Gives `count` if there is none. */
function nextInDoubt(verdicts: DataView, start: number, count: number): number {
  let at = 2 * start;
  for (; at + 16 <= 2 * count; at += 16) {
    const firstHalf = verdicts.getInt32(at, true) | verdicts.getInt32(at + 4, true);
    const secondHalf = verdicts.getInt32(at + 8, true) | verdicts.getInt32(at + 12, true);
    if ((firstHalf | secondHalf) & (IN_DOUBT | (IN_DOUBT << 16))) break;
  }
  while (at < 2 * count && !(verdicts.getUint16(at, true) & IN_DOUBT)) at += 2;
  return at / 2;
}

export function indicesInDoubt(verdicts: Uint16Array, count: number): number[] {
  const view = new DataView(verdicts.buffer, verdicts.byteOffset, verdicts.byteLength);
  const indices: number[] = [];
  for (let i = nextInDoubt(view, 0, count); i < count; i = nextInDoubt(view, i + 1, count)) indices.push(i);
  return indices;
}

function gather(plane: Plane, indices: readonly number[]): Float64Array {
  const values = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) values[i] = plane[indices[i]];
  return values;
}

export function gatherPixels({ bands }: Pixels, indices: readonly number[]): Pixels {
  return { count: indices.length, bands: bands.map((plane) => gather(plane, indices)) };
}
