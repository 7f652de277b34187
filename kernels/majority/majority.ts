// Majority voting in a disc, as Orfeo ToolBox's ClassificationMapRegularization does it. The disc slides along each
// row, so only the votes on its rim change.
import type { Plane } from '../samples.js';

export interface MajoritySettings {
  radius: number;
  /** The code for a tie. Without one, the pixel keeps its class. */
  undecidedCode?: number;
  /** Change only pixels whose class has at most this many votes, their own included. */
  isolatedThreshold?: number;
}

/** The class of an invalid pixel. The others are numbered from 1. */
const NO_CLASS = 0;

/** The disc's pixels as offsets from its centre, in rows of `stride`, with the first and the last of each row. */
interface Disc {
  offsets: Int32Array;
  lefts: Int32Array;
  rights: Int32Array;
}

/** It reaches half a pixel past the radius, so 1 gives 3 x 3. */
function discOf(radius: number, stride: number): Disc {
  const offsets: number[] = [];
  const lefts = new Int32Array(2 * radius + 1);
  const rights = new Int32Array(2 * radius + 1);
  for (let y = -radius; y <= radius; y++) {
    const reach = Math.floor(Math.sqrt((radius + 0.5) ** 2 - y * y));
    lefts[y + radius] = y * stride - reach;
    rights[y + radius] = y * stride + reach;
    for (let x = -reach; x <= reach; x++) offsets.push(y * stride + x);
  }
  return { offsets: Int32Array.from(offsets), lefts, rights };
}

/** Each pixel's class, and each class's code. */
function numberClasses(source: Plane, valid: Uint8Array | undefined): { classes: Int32Array; codes: number[] } {
  const classes = new Int32Array(source.length);
  const codes = [Number.NaN];
  // Most codes are small whole numbers, for which a table is quicker.
  const bySmallCode = new Int32Array(2 ** 16);
  const byOtherCode = new Map<number, number>();
  for (let i = 0; i < source.length; i++) {
    if (valid?.[i] === 0) continue;
    const code = source[i];
    if ((code & 0xffff) === code) {
      if (bySmallCode[code] === NO_CLASS) bySmallCode[code] = codes.push(code) - 1;
      classes[i] = bySmallCode[code];
    } else {
      if (!byOtherCode.has(code)) byOtherCode.set(code, codes.push(code) - 1);
      classes[i] = byOtherCode.get(code) as number;
    }
  }
  return { classes, codes };
}

/** The votes in the disc. It knows the winner at all times, so that the number of classes does not matter. */
class Ballot {
  readonly votes: Int32Array;
  /** By a number of votes: how many classes have at least that many, and the XOR of those classes. */
  private readonly reachingCounts: Int32Array;
  private readonly reachingClasses: Int32Array;
  /** No class has more votes. */
  private most = 0;

  constructor(classCount: number, voterCount: number) {
    this.votes = new Int32Array(classCount);
    this.reachingCounts = new Int32Array(voterCount + 1);
    this.reachingClasses = new Int32Array(voterCount + 1);
  }

  add(voted: number): void {
    if (voted === NO_CLASS) return;
    const count = ++this.votes[voted];
    this.reachingCounts[count]++;
    this.reachingClasses[count] ^= voted;
    if (count > this.most) this.most = count;
  }

  remove(voted: number): void {
    if (voted === NO_CLASS) return;
    const count = this.votes[voted]--;
    this.reachingCounts[count]--;
    this.reachingClasses[count] ^= voted;
  }

  /** NO_CLASS for a tie. There must be a vote. */
  winner(): number {
    while (this.reachingCounts[this.most] === 0) this.most--;
    return this.reachingCounts[this.most] === 1 ? this.reachingClasses[this.most] : NO_CLASS;
  }
}

/** Moves the disc from `centre` to the next pixel. */
function slide(ballot: Ballot, classes: Int32Array, { lefts, rights }: Disc, centre: number): void {
  for (let row = 0; row < lefts.length; row++) {
    const leaving = classes[centre + lefts[row]];
    const entering = classes[centre + rights[row] + 1];
    if (leaving === entering) continue;
    ballot.remove(leaving);
    ballot.add(entering);
  }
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
  const disc = discOf(radius, stride);
  const { offsets } = disc;
  const { classes, codes } = numberClasses(source, valid);
  const ballot = new Ballot(codes.length, offsets.length);

  for (let row = 0; row < target.length / width; row++) {
    const first = (row + radius) * stride + radius;
    for (let k = 0; k < offsets.length; k++) ballot.add(classes[first + offsets[k]]);
    for (let column = 0; column < width; column++) {
      const centre = first + column;
      if (column > 0) slide(ballot, classes, disc, centre - 1);
      const own = classes[centre];
      const winner = own === NO_CLASS || ballot.votes[own] > isolatedThreshold ? own : ballot.winner();
      if (winner === own) target[row * width + column] = source[centre];
      else target[row * width + column] = winner === NO_CLASS ? (undecidedCode ?? source[centre]) : codes[winner];
    }
    for (let k = 0; k < offsets.length; k++) ballot.remove(classes[first + width - 1 + offsets[k]]);
  }
}
