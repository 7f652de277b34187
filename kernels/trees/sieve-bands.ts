// How the sieve finds, for any threshold, the set of a block's pixels that exceed it. A pixel's rank in a band is the
// number of the band's thresholds below its value. A rank has a high and a low digit, and for each value of each digit
// a set holds the pixels whose digit is at least that. Three of these sets answer for any rank:
//
//     rank >= (high, low)  =  highs[high + 1] | (highs[high] & lows[low])
import { joined } from '../../src/math/columns.js';
import { bitsFor } from '../../src/math/integers.js';
import { distinctLevels, levelIndex } from '../../src/math/levels.js';
import { dataTypeOf, isFloat, type Plane } from '../samples.js';
import { LEAF, type Tree } from './reference.js';

/** A rank has 16 bits, so a band with more thresholds is ranked several times, each against a part of them. */
const MOST_THRESHOLDS = 2 ** 16 - 1;
/** A value's cell, on an even grid, narrows the search for its rank to a step or two. */
const CELLS_PER_THRESHOLD = 4;
const MOST_CELLS = 2 ** 16;
const LARGEST_EXACT_INTEGER = 2 ** 24;

/** The sets of a ranking's low digit start at `firstSet`, and those of its high digit follow. */
interface Ranking {
  band: number;
  thresholds: Float32Array;
  lowBits: number;
  highBits: number;
  firstSet: number;
}

interface Grid {
  origin: number;
  scale: number;
  /** For each cell: the number of thresholds that lie below all its values. */
  cells: Uint16Array;
  /** Of the binary search from there. */
  stepCount: number;
}

/** The words for each ranking. */
export const RANKING = { band: 0, thresholdCount: 1, cellCount: 2, stepCount: 3, lowBits: 4, highBits: 5, words: 6 };

/** The rankings, one after another, as the kernels take them. */
export interface PackedRankings {
  words: Int32Array;
  /** The grid's origin and scale, the thresholds, and 2 ** `stepCount` infinities. */
  floats: Float32Array;
  cells: Uint16Array;
}

/** A cell for each whole number, which then needs no search. */
function integerGrid(thresholds: Float32Array): Grid | undefined {
  const origin = Math.floor(thresholds[0]);
  const cellCount = Math.floor(thresholds[thresholds.length - 1]) - origin + 2;
  if (!(cellCount <= MOST_CELLS && Math.abs(origin) < LARGEST_EXACT_INTEGER)) return undefined;
  const cells = new Uint16Array(cellCount).fill(thresholds.length);
  for (let rank = 0, start = 0; rank < thresholds.length; rank++) {
    const end = Math.floor(thresholds[rank]) - origin + 1;
    cells.fill(rank, start, end);
    start = end;
  }
  return { origin, scale: 1, cells, stepCount: 0 };
}

function evenGrid(thresholds: Float32Array): Grid {
  const cells = new Uint16Array(Math.min(MOST_CELLS, CELLS_PER_THRESHOLD * thresholds.length));
  const origin = thresholds[0];
  const scale = Math.fround(cells.length / (thresholds[thresholds.length - 1] - origin));
  for (let i = 0; i < thresholds.length; i++) {
    // Each step rounds to float32, as in the kernels. So a greater value never has an earlier cell.
    const place = Math.fround(Math.fround(thresholds[i] - origin) * scale);
    cells[place > 0 ? Math.floor(Math.min(place, cells.length - 1)) : 0]++;
  }
  let fullest = 0;
  for (let cell = 0, earlier = 0; cell < cells.length; cell++) {
    const own = cells[cell];
    cells[cell] = earlier;
    earlier += own;
    fullest = Math.max(fullest, own);
  }
  return { origin, scale, cells, stepCount: bitsFor(fullest + 1) };
}

function packRankings(rankings: readonly Ranking[], planes: readonly Plane[]): PackedRankings {
  const words: number[] = [];
  const floats: ArrayLike<number>[] = [];
  const cells: Uint16Array[] = [];
  for (const { band, thresholds, lowBits, highBits } of rankings) {
    const grid = (!isFloat(dataTypeOf(planes[band])) && integerGrid(thresholds)) || evenGrid(thresholds);
    words.push(band, thresholds.length, grid.cells.length, grid.stepCount, lowBits, highBits);
    floats.push([grid.origin, grid.scale], thresholds, new Float32Array(2 ** grid.stepCount).fill(Infinity));
    cells.push(grid.cells);
  }
  return { words: Int32Array.from(words), floats: joined(Float32Array, floats), cells: joined(Uint16Array, cells) };
}

/** By band: float32, distinct and rising. */
function thresholdsByBand(trees: readonly Tree<unknown>[], bandCount: number): Float32Array[] {
  const lists = Array.from({ length: bandCount }, (): number[] => []);
  for (const { bands, thresholds } of trees) {
    for (let node = 0, split = 0; node < bands.length; node++)
      if (bands[node] !== LEAF) lists[bands[node]].push(thresholds[split++]);
  }
  return lists.map((list) => distinctLevels(new Float32Array(list)));
}

export class SieveBands {
  readonly setCount: number = 0;
  private readonly levels: Float32Array[];
  private readonly rankings: Ranking[][];
  private packed?: { types: string; rankings: PackedRankings };

  constructor(trees: readonly Tree<unknown>[], bandCount: number) {
    this.levels = thresholdsByBand(trees, bandCount);
    this.rankings = this.levels.map(() => []);
    for (const [band, levels] of this.levels.entries()) {
      for (let start = 0; start < levels.length; start += MOST_THRESHOLDS) {
        const thresholds = levels.subarray(start, start + MOST_THRESHOLDS);
        const bitCount = bitsFor(thresholds.length + 1);
        const lowBits = bitCount >> 1;
        const highBits = bitCount - lowBits;
        this.rankings[band].push({ band, thresholds, lowBits, highBits, firstSet: this.setCount });
        this.setCount += (1 << lowBits) + (1 << highBits) + 1;
      }
    }
  }

  /** For the least rank that exceeds a threshold: the set of its low digit, and 16 bits higher that of its high digit. */
  setsOf(band: number, threshold: number): number {
    const index = levelIndex(this.levels[band], Math.fround(threshold));
    const { lowBits, firstSet } = this.rankings[band][Math.floor(index / MOST_THRESHOLDS)];
    const rank = (index % MOST_THRESHOLDS) + 1;
    const low = firstSet + (rank & ((1 << lowBits) - 1));
    const high = firstSet + (1 << lowBits) + (rank >> lowBits);
    return low | (high << 16);
  }

  packedFor(planes: readonly Plane[]): PackedRankings {
    const types = planes.map(dataTypeOf).join();
    if (this.packed?.types !== types) this.packed = { types, rankings: packRankings(this.rankings.flat(), planes) };
    return this.packed.rankings;
  }
}
