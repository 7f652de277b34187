// Counts the trees' votes with the sieve. All trees vote, as a settled pixel would free only a bit of each set.
import { range, roundUp } from '../../src/math/integers.js';
import { nativeKernel } from '../native/native.js';
import type { Pixels } from '../samples.js';
import { verdictOf } from '../verdict.js';
import { type Code, i32, i32x4, v128 } from '../wasm/code.js';
import { type WasmFunction, wasmFunction } from '../wasm/function.js';
import type { SieveSetup } from './method.js';
import type { Ballot, Tree, VotingTrees } from './reference.js';
import { Sieve } from './sieve.js';
import { BLOCK_PIXELS, planSieve, type SievePlan, type Stretch, sieveArguments } from './sieve-plan.js';
import { LEAVES } from './sieve-steps.js';
import type { Stretches } from './stretches.js';
import { leaderOf, type OnVotes, type Vote } from './vote.js';

/**
 * How a tree's ballots are stored: each as a class and its votes, or as a row with the votes of every class. The native
 * form is quicker with two kinds of pairs: those that all give a forest's whole vote, and those that all have the same
 * class, which is then the layout.
 */
const PAIRS = -1;
const ROWS = -2;
const WHOLE_VOTES = -3;
/** Whole votes are counted in 16 bits, and class by class. */
const MOST_COUNTED = { trees: 2 ** 16 - 1, classes: 256 };
const ROW_STEP = 8;
const PIXELS_PER_TURN = 8;

export function countMixedLeaves({ leaves }: Tree<Ballot>): number {
  let count = 0;
  for (let i = 0; i < leaves.length; i++) if (leaves[i].length > 2) count++;
  return count;
}

function layoutOf(tree: Tree<Ballot>, wholeVote: number): number {
  if (countMixedLeaves(tree) > 0) return ROWS;
  const first = tree.leaves[0][0];
  if (tree.leaves.every((ballot) => ballot[0] === first)) return first;
  return wholeVote > 0 && tree.leaves.every((ballot) => ballot[1] === wholeVote) ? WHOLE_VOTES : PAIRS;
}

/** Ballots in one array. One that several leaves share is stored once. */
class BallotBox {
  private readonly pairs = new Map<Ballot, number>();
  private readonly rows = new Map<Ballot, number>();
  private readonly rowLength: number;
  private length = 0;

  constructor(rowLength: number) {
    this.rowLength = rowLength;
  }

  offsetOf(ballot: Ballot, layout: number): number {
    const offsets = layout === ROWS ? this.rows : this.pairs;
    let offset = offsets.get(ballot);
    if (offset === undefined) {
      offset = this.length;
      offsets.set(ballot, offset);
      this.length += layout === ROWS ? this.rowLength : ballot.length;
    }
    return offset;
  }

  /** With a spare row at the end. */
  words(): Int32Array {
    const words = new Int32Array(this.length + this.rowLength);
    this.pairs.forEach((offset, ballot) => void words.set(ballot, offset));
    this.rows.forEach((offset, ballot) => {
      for (let at = 0; at < ballot.length; at += 2) words[offset + ballot[at]] += ballot[at + 1];
    });
    return words;
  }
}

/** Adds each pixel's ballot to its row of totals. First it turns the leaves' numbers into their ballots' addresses. */
function tallier(hasRows: boolean, classCount: number, rowBytes: number): WasmFunction {
  return wasmFunction(`sieve tally ${hasRows} ${classCount}`, (builder) => {
    const [leaves, places, ballots, totals] = range(4).map(() => builder.parameter());
    const [leaf, ballot, total] = range(3).map(() => builder.local());
    const times4 = (value: Code): Code => i32.shiftLeft(value, i32.const(2));
    const address = i32.add(ballots.get, times4(i32.load(leaf.get, LEAVES.numbers)));
    const addPair = (row: number): Code => [
      total.set(i32.add(totals.get, times4(i32.load(ballot.get)))),
      i32.store(total.get, row, i32.add(i32.load(total.get, row), i32.load(ballot.get, 4))),
    ];
    const addRow = (row: number): Code =>
      range(Math.ceil(classCount / 4)).map((part) => {
        const sum = i32x4.add(v128.load(totals.get, row + 16 * part), v128.load(ballot.get, 16 * part));
        return v128.store(totals.get, row + 16 * part, sum);
      });
    const add = (pixel: number): Code => [
      ballot.set(i32.load(i32.add(leaves.get, times4(i32.load16(places.get, 2 * pixel))), LEAVES.numbers)),
      hasRows ? addRow(pixel * rowBytes) : addPair(pixel * rowBytes),
    ];
    return [
      leaf.set(leaves.get),
      builder.repeat(i32.load(leaves.get, LEAVES.count), [
        i32.store(leaf.get, LEAVES.numbers, address),
        leaf.advance(4),
      ]),
      builder.repeat(i32.const(BLOCK_PIXELS / PIXELS_PER_TURN), [
        range(PIXELS_PER_TURN).map(add),
        [places.advance(2 * PIXELS_PER_TURN), totals.advance(rowBytes * PIXELS_PER_TURN)],
      ]),
    ];
  });
}

export class SieveVote implements Vote {
  private readonly plan: SievePlan;
  private readonly stretches: Stretches;
  private readonly classCount: number;
  /** Padded to the length of a row. */
  private readonly startingVotes: Int32Array;
  private readonly wholeVote: number;
  private readonly layouts: Int32Array;
  private readonly ballots: Int32Array;
  private readonly native = nativeKernel<(...parameters: unknown[]) => void>('sieve_votes');
  private totals?: Int32Array;

  constructor({ trees, startingVotes, wholeVote = 0 }: VotingTrees, { bands, stretches }: SieveSetup) {
    // Trees that score the same class go together, so that their scores are summed before they join the totals.
    const sorted = trees.toSorted((a, b) => a.leaves[0][0] - b.leaves[0][0]);
    this.stretches = stretches;
    this.classCount = startingVotes.length;
    this.startingVotes = new Int32Array(roundUp(this.classCount, ROW_STEP));
    this.startingVotes.set(startingVotes);
    const canCount = trees.length <= MOST_COUNTED.trees && this.classCount <= MOST_COUNTED.classes;
    this.wholeVote = canCount ? wholeVote : 0;
    this.layouts = Int32Array.from(sorted, (tree) => layoutOf(tree, this.wholeVote));
    const box = new BallotBox(this.startingVotes.length);
    this.plan = planSieve(sorted, bands, (ballot, tree) => box.offsetOf(ballot, this.layouts[tree]));
    this.ballots = box.words();
  }

  vote(pixels: Pixels, verdicts: Uint16Array, onVotes?: OnVotes): void {
    this.stretches.forEach(pixels, (stretch) => {
      if (this.native) this.voteNatively(stretch, verdicts, onVotes);
      else this.voteInWasm(stretch, verdicts, onVotes);
    });
  }

  private voteNatively(stretch: Stretch, verdicts: Uint16Array, onVotes?: OnVotes): void {
    const { classCount, startingVotes, layouts, ballots } = this;
    const { start, pixels } = stretch;
    if (onVotes) this.totals ??= new Int32Array(this.stretches.length * classCount);
    const totals = onVotes && this.totals;
    const votes = [classCount, startingVotes, layouts, this.wholeVote, ballots.length - startingVotes.length, ballots];
    this.native?.(...sieveArguments(this.plan, stretch), ...votes, verdicts.subarray(start), totals);
    for (let i = 0; totals && i < pixels.count; i++)
      if (pixels.valid?.[i] !== 0) onVotes(start + i, totals, i * classCount);
  }

  private voteInWasm(stretch: Stretch, verdicts: Uint16Array, onVotes?: OnVotes): void {
    const { classCount, startingVotes } = this;
    const rowLength = startingVotes.length;
    const sieve = new Sieve(this.plan, stretch, this.ballots, rowLength);
    const { totals } = sieve;
    const tallyOf = (layout: number): WasmFunction => tallier(layout === ROWS, classCount, 4 * rowLength);
    const talliers = Array.from(this.layouts, tallyOf);
    while (sieve.nextBlock()) {
      totals.set(startingVotes);
      for (let filled = rowLength; filled < totals.length; filled *= 2) totals.copyWithin(filled, 0, filled);
      this.countBlock(sieve, talliers);
      this.settleBlock(sieve, stretch.start, verdicts, onVotes);
    }
  }

  private countBlock(sieve: Sieve, talliers: readonly WasmFunction[]): void {
    const { places, ballots, totals } = sieve.at;
    for (let tree = 0; tree < talliers.length; tree++) talliers[tree](sieve.leavesOf(tree), places, ballots, totals);
  }

  private settleBlock({ pixels, totals }: Sieve, start: number, verdicts: Uint16Array, onVotes?: OnVotes): void {
    for (let i = 0, first = 0; i < pixels.length; i++, first += this.startingVotes.length) {
      verdicts[start + pixels[i]] = verdictOf(leaderOf(totals, first, this.classCount));
      onVotes?.(start + pixels[i], totals, first);
    }
  }
}
