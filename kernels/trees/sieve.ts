import { bitsFor } from '../../src/math/integers.js';
import { bytesOf } from '../samples.js';
import type { WasmFunction } from '../wasm/function.js';
import { layOutScratch } from '../wasm/scratch.js';
import { RANKING } from './sieve-bands.js';
import { BLOCK_PIXELS, type SievePlan, type Stretch } from './sieve-plan.js';
import {
  BRANCH,
  digitFiller,
  folder,
  GROUP_TREES,
  LEAVES,
  MOST_BRANCHES,
  ranker,
  SET_BYTES,
  sifter,
  turner,
} from './sieve-steps.js';

const LIST_BYTES = 4 * MOST_BRANCHES;
const LEVEL_BYTES = BRANCH.bytes * MOST_BRANCHES;

type Region =
  | 'levels'
  | 'lists'
  | 'leaves'
  | 'places'
  | 'values'
  | 'floats'
  | 'cells'
  | 'splits'
  | 'digitSets'
  | 'ballots'
  | 'totals';

/** The sieve in WebAssembly, on one block after another. It holds the scratch memory, so nothing may be awaited. */
export class Sieve {
  /** The block's pixels. */
  pixels: Int32Array = new Int32Array();
  /** The scratch memory. */
  readonly words: Int32Array;
  /** For each pixel, its leaf's place among those reached in the last tree. */
  readonly places: Uint16Array;
  /** Room for the caller: `wordsPerPixel` for each pixel. */
  readonly totals: Int32Array;
  readonly at: Record<Region, number>;
  private readonly roots: Int32Array;
  private readonly stretch: Stretch;
  private readonly rankings: Int32Array;
  private readonly values: Float32Array;
  private readonly sift: WasmFunction;
  private readonly fold = folder();
  private readonly turn = turner();
  private end = 0;

  /** The caller's `ballots` are copied to `at.ballots`. */
  constructor(
    { bands, roots, splits }: SievePlan,
    stretch: Stretch,
    ballots: Int32Array = new Int32Array(),
    wordsPerPixel = 0,
  ) {
    const { words, floats, cells } = bands.packedFor(stretch.pixels.bands);
    const { buffer, bytes, at } = layOutScratch({
      levels: 2 * LEVEL_BYTES,
      lists: 2 * LIST_BYTES,
      leaves: GROUP_TREES * LEAVES.bytes,
      digitSets: SET_BYTES * bands.setCount,
      places: 2 * BLOCK_PIXELS,
      values: 4 * BLOCK_PIXELS,
      floats: floats.byteLength,
      cells: cells.byteLength,
      splits: splits.byteLength,
      ballots: ballots.byteLength,
      totals: 4 * BLOCK_PIXELS * wordsPerPixel,
    });
    bytes.set(bytesOf(floats), at.floats);
    bytes.set(bytesOf(cells), at.cells);
    bytes.set(bytesOf(splits), at.splits);
    bytes.set(bytesOf(ballots), at.ballots);
    this.roots = roots;
    this.stretch = stretch;
    this.rankings = words;
    this.at = at;
    this.words = new Int32Array(buffer);
    this.places = new Uint16Array(buffer, at.places, BLOCK_PIXELS);
    this.totals = new Int32Array(buffer, at.totals, BLOCK_PIXELS * wordsPerPixel);
    this.values = new Float32Array(buffer, at.values, BLOCK_PIXELS);
    this.sift = sifter(at.digitSets);
  }

  /** False after the last. */
  nextBlock(): boolean {
    this.pixels = this.stretch.order.subarray(this.end, this.end + BLOCK_PIXELS);
    this.end += BLOCK_PIXELS;
    if (this.pixels.length > 0) this.fillDigitSets();
    return this.pixels.length > 0;
  }

  /** Fills `places`, and gives the address of the reached `LEAVES`. Each tree has its turn, in order. */
  leavesOf(tree: number): number {
    const { at } = this;
    if (tree % GROUP_TREES === 0) this.siftGroup(tree);
    const leaves = at.leaves + (tree % GROUP_TREES) * LEAVES.bytes;
    const count = this.words[(leaves + LEAVES.count) >> 2];
    this.fold(leaves + LEAVES.sets, count, at.places, bitsFor(count));
    this.turn(at.places);
    return leaves;
  }

  private siftGroup(firstTree: number): void {
    const { at, words, roots } = this;
    const count = Math.min(GROUP_TREES, roots.length - firstTree);
    for (let tree = 0; tree < count; tree++) {
      const branch = at.levels + tree * BRANCH.bytes;
      const leaves = at.leaves + tree * LEAVES.bytes;
      for (let byte = 0; byte < SET_BYTES; byte += 4) words[(branch + byte) >> 2] = -1;
      words[(branch + BRANCH.node) >> 2] = roots[firstTree + tree];
      words[(branch + BRANCH.leaves) >> 2] = leaves;
      words[(branch + BRANCH.hasPixels) >> 2] = 1;
      words[(leaves + LEAVES.count) >> 2] = 0;
    }
    this.sift(at.levels, at.levels + LEVEL_BYTES, count, at.lists, at.lists + LIST_BYTES, at.splits);
  }

  private readBand(band: number, isRun: boolean): void {
    const { pixels, values } = this;
    const plane = this.stretch.pixels.bands[band];
    if (isRun) values.set(plane.subarray(pixels[0], pixels[0] + pixels.length));
    else for (let i = 0; i < pixels.length; i++) values[i] = plane[pixels[i]];
  }

  private fillDigitSets(): void {
    const { at, rankings, pixels } = this;
    const findRanks = ranker();
    const fillDigit = digitFiller();
    const isRun = pixels.every((pixel, i) => pixel === pixels[0] + i);
    let { floats, cells, digitSets } = at;
    for (let word = 0; word < rankings.length; word += RANKING.words) {
      const cellCount = rankings[word + RANKING.cellCount];
      const stepSpan = 1 << rankings[word + RANKING.stepCount];
      const lowBits = rankings[word + RANKING.lowBits];
      const highBits = rankings[word + RANKING.highBits];
      this.readBand(rankings[word + RANKING.band], isRun);
      findRanks(at.values, at.places, floats, cells, stepSpan >> 1, cellCount - 1);
      this.turn(at.places);
      fillDigit(at.places, lowBits, digitSets);
      digitSets += SET_BYTES << lowBits;
      fillDigit(at.places + SET_BYTES * lowBits, highBits, digitSets);
      digitSets += (SET_BYTES << highBits) + SET_BYTES;
      floats += 4 * (2 + rankings[word + RANKING.thresholdCount] + stepSpan);
      cells += 2 * cellCount;
    }
  }
}
