// A uniform sample without replacement. Every place has a fixed random lot, and the lowest lots win. So the sample
// does not depend on the order in which places are entered, and the winners of parts can be entered in a final round.
import { range } from '../../math/integers.js';
import { seedFor, uniformAt } from '../../math/random.js';

/** A row of a table is a place in column 0 of scene 0. */
export type Place = readonly [scene: number, row: number, column: number];
export const PLACE_LENGTH = 3;
/** An entry is a lot, a place, and a value for each band. */
export const ENTRY_HEAD = 1 + PLACE_LENGTH;
export const HIGHEST_LOT = 2 ** 32 - 1;

/** In the order of their places. */
export interface Drawn {
  /** One for each band. */
  columns: Float64Array[];
  /** The scene, row and column of one sample after another. */
  places: Int32Array;
}

/** Gives the function that finds the lots of a scene, which are whole numbers. */
export function lotsOf(seed: number, scene: number): (row: number, column: number) => number {
  // Negative parts keep these seeds apart from those of a learner that is given the same seed.
  const sceneSeed = seedFor(seed, -1 - scene);
  return (row, column) => uniformAt(sceneSeed, column, row) * 2 ** 32;
}

/** Compares the places that start at `a[i]` and `b[j]`. */
export function comparePlaces(a: ArrayLike<number>, i: number, b: ArrayLike<number>, j: number): number {
  return a[i] - b[j] || a[i + 1] - b[j + 1] || a[i + 2] - b[j + 2];
}

/** Holds at most twice the entries that are wanted. */
export class Lottery {
  /** No higher lot can win. */
  limit = HIGHEST_LOT;
  private readonly count: number;
  private readonly stride: number;
  private entries = new Float64Array(0);
  private size = 0;

  constructor(count: number, bandCount: number) {
    this.count = count;
    this.stride = ENTRY_HEAD + bandCount;
  }

  /** `values` are copied. */
  enter(lot: number, place: Place, values: ArrayLike<number>): void {
    if (lot > this.limit) return;
    const at = this.append();
    this.entries[at] = lot;
    for (let i = 0; i < PLACE_LENGTH; i++) this.entries[at + 1 + i] = place[i];
    for (let band = 0; band < values.length; band++) this.entries[at + ENTRY_HEAD + band] = values[band];
  }

  /** Takes the `finalists` of another lottery. */
  merge(finalists: Float64Array): void {
    for (let from = 0; from < finalists.length; from += this.stride) {
      if (finalists[from] > this.limit) continue;
      const at = this.append();
      for (let i = 0; i < this.stride; i++) this.entries[at + i] = finalists[from + i];
    }
  }

  /** The entries that can still win. */
  finalists(): Float64Array {
    this.dropLosers();
    return this.entries.slice(0, this.size * this.stride);
  }

  /** Of equal lots, the earlier place wins. */
  winners(): Drawn {
    this.dropLosers();
    const { entries, stride } = this;
    const starts = range(this.size).map((entry) => entry * stride);
    starts.sort((a, b) => comparePlaces(entries, a + 1, entries, b + 1));
    while (starts.length > this.count) {
      const lastTied = starts.findLastIndex((start) => entries[start] === this.limit);
      starts.splice(lastTied, 1);
    }

    const places = new Int32Array(PLACE_LENGTH * starts.length);
    const columns = range(stride - ENTRY_HEAD).map(() => new Float64Array(starts.length));
    for (let sample = 0; sample < starts.length; sample++) {
      const start = starts[sample];
      for (let i = 0; i < PLACE_LENGTH; i++) places[PLACE_LENGTH * sample + i] = entries[start + 1 + i];
      for (let band = 0; band < columns.length; band++) columns[band][sample] = entries[start + ENTRY_HEAD + band];
    }
    return { columns, places };
  }

  /** Makes room for an entry, and gives its start. */
  private append(): number {
    if (this.size >= 2 * this.count) this.dropLosers();
    if (this.size * this.stride === this.entries.length) {
      const capacity = Math.max(this.size + 1, 2 * Math.min(this.size, this.count));
      const larger = new Float64Array(capacity * this.stride);
      larger.set(this.entries);
      this.entries = larger;
    }
    return this.stride * this.size++;
  }

  /** Entries that tie with the last winner stay. */
  private dropLosers(): void {
    const { entries, stride, size, count } = this;
    if (size <= count) return;
    const lots = new Uint32Array(size);
    for (let entry = 0; entry < size; entry++) lots[entry] = entries[entry * stride];
    this.limit = lots.sort()[count - 1];
    this.size = 0;
    for (let from = 0; from < size * stride; from += stride) {
      if (entries[from] <= this.limit) entries.copyWithin(stride * this.size++, from, from + stride);
    }
  }
}
