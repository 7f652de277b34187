// Majority voting in a disc, as Orfeo ToolBox's ClassificationMapRegularization does it.
import type { Plane } from '../samples.js';

export interface MajoritySettings {
  radius: number;
  /** The code for a tie. Without one, the pixel keeps its class. */
  undecidedCode?: number;
  /** Change only pixels whose class has at most this many votes, their own included. */
  isolatedThreshold?: number;
}

/** The offsets of the disc's pixels, in rows of `stride`. It reaches half a pixel past the radius, so 1 gives 3 x 3. */
function discOffsets(radius: number, stride: number): Int32Array {
  const offsets: number[] = [];
  for (let y = -radius; y <= radius; y++) {
    for (let x = -radius; x <= radius; x++) if (Math.hypot(x, y) <= radius + 0.5) offsets.push(y * stride + x);
  }
  return Int32Array.from(offsets);
}

/** `source` and `valid` have a margin of `radius` all round `target`. Invalid pixels neither vote nor change. */
export function majorityFilter(
  source: Plane,
  valid: Uint8Array | undefined,
  width: number,
  settings: MajoritySettings,
  target: Plane,
): void {
  const { radius, undecidedCode, isolatedThreshold = Infinity } = settings;
  const stride = width + 2 * radius;
  const offsets = discOffsets(radius, stride);
  const classes = new Float64Array(offsets.length);
  const votes = new Int32Array(offsets.length);

  for (let i = 0; i < target.length; i++) {
    const centre = i + 2 * radius * Math.floor(i / width) + radius * (stride + 1);
    target[i] = source[centre];
    if (valid?.[centre] === 0) continue;

    // Few classes meet in one disc, so a short list beats a table. The pixel's own class comes first.
    let classCount = 1;
    classes[0] = source[centre];
    votes[0] = 0;
    for (let k = 0; k < offsets.length; k++) {
      const at = centre + offsets[k];
      if (valid?.[at] === 0) continue;
      let slot = 0;
      while (slot < classCount && classes[slot] !== source[at]) slot++;
      if (slot === classCount) {
        classes[classCount++] = source[at];
        votes[slot] = 0;
      }
      votes[slot]++;
    }
    if (votes[0] > isolatedThreshold) continue;

    let winner = 0;
    let isTie = false;
    for (let slot = 1; slot < classCount; slot++) {
      if (votes[slot] >= votes[winner]) isTie = votes[slot] === votes[winner];
      if (votes[slot] > votes[winner]) winner = slot;
    }
    target[i] = isTie ? (undecidedCode ?? classes[0]) : classes[winner];
  }
}
