// Trees need only the order of each band's values, as float32. Ranks are small integers, so they sort by their digits.
import { distinctLevels, levelIndex } from '../../math/levels.js';

export interface RankedBand {
  /** The distinct values, rising. */
  levels: Float32Array;
  /** For each sample, the index of its level. */
  ranks: Int32Array;
}

const MOST_TABLE_ENTRIES_PER_SAMPLE = 8;

/** Whole numbers that lie close together are ranked by a table, without a sort. */
function rankWholeNumbers(values: Float32Array): RankedBand | undefined {
  let least = Infinity;
  let most = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (!Number.isInteger(values[i])) return undefined;
    if (values[i] < least) least = values[i];
    if (values[i] > most) most = values[i];
  }
  if (most - least > MOST_TABLE_ENTRIES_PER_SAMPLE * values.length) return undefined;
  const table = new Int32Array(most - least + 1);
  const ranks = new Int32Array(values.length);
  const levels: number[] = [];
  for (let i = 0; i < values.length; i++) table[values[i] - least] = 1;
  for (let at = 0; at < table.length; at++) if (table[at] === 1) table[at] = levels.push(least + at) - 1;
  for (let i = 0; i < values.length; i++) ranks[i] = table[values[i] - least];
  return { levels: new Float32Array(levels), ranks };
}

function rankBySorting(values: Float32Array): RankedBand {
  const levels = distinctLevels(values);
  const ranks = new Int32Array(values.length);
  for (let i = 0; i < values.length; i++) ranks[i] = levelIndex(levels, values[i]);
  return { levels, ranks };
}

export function rankBand(column: Float64Array): RankedBand {
  const values = new Float32Array(column);
  return rankWholeNumbers(values) ?? rankBySorting(values);
}

const MOST_INSERTED = 16;
const MOST_DIGIT_BITS = 13;

/** A node's ranks in one band. Sorting keeps equal ones in their order. */
export class RankSorter {
  ranks: Int32Array;
  /** Once they are sorted: each rank's place among the node's samples. */
  places: Int32Array;
  count = 0;
  least = 0;
  most = 0;
  private spareRanks: Int32Array;
  private sparePlaces: Int32Array;
  private readonly starts = new Int32Array(1 << MOST_DIGIT_BITS);

  constructor(capacity: number) {
    this.ranks = new Int32Array(capacity);
    this.places = new Int32Array(capacity);
    this.spareRanks = new Int32Array(capacity);
    this.sparePlaces = new Int32Array(capacity);
  }

  load(rows: Int32Array, start: number, count: number, band: RankedBand): void {
    const { ranks, places } = this;
    const bandRanks = band.ranks;
    let least = band.levels.length;
    let most = 0;
    for (let i = 0; i < count; i++) {
      const rank = bandRanks[rows[start + i]];
      ranks[i] = rank;
      places[i] = i;
      if (rank < least) least = rank;
      if (rank > most) most = rank;
    }
    this.count = count;
    this.least = least;
    this.most = most;
  }

  sort(): void {
    if (this.count <= MOST_INSERTED) {
      this.sortByInsertion();
      return;
    }
    const bits = 32 - Math.clz32(this.most - this.least);
    const passCount = Math.ceil(bits / Math.min(MOST_DIGIT_BITS, 34 - Math.clz32(this.count)));
    const digitBits = Math.ceil(bits / passCount);
    for (let pass = 0; pass < passCount; pass++) this.sortByDigit(pass * digitBits, (1 << digitBits) - 1);
  }

  private sortByInsertion(): void {
    const { places, ranks, count } = this;
    for (let i = 1; i < count; i++) {
      const rank = ranks[i];
      let j = i;
      for (; j > 0 && ranks[j - 1] > rank; j--) {
        places[j] = places[j - 1];
        ranks[j] = ranks[j - 1];
      }
      places[j] = i;
      ranks[j] = rank;
    }
  }

  private sortByDigit(shift: number, mask: number): void {
    const { places, ranks, sparePlaces, spareRanks, starts, count, least } = this;
    const lastDigit = Math.min(mask, (this.most - least) >> shift);
    for (let digit = 0; digit <= lastDigit; digit++) starts[digit] = 0;
    for (let i = 0; i < count; i++) starts[((ranks[i] - least) >> shift) & mask]++;
    for (let digit = 0, start = 0; digit <= lastDigit; digit++) {
      const own = starts[digit];
      starts[digit] = start;
      start += own;
    }
    for (let i = 0; i < count; i++) {
      const rank = ranks[i];
      const to = starts[((rank - least) >> shift) & mask]++;
      sparePlaces[to] = places[i];
      spareRanks[to] = rank;
    }
    this.places = sparePlaces;
    this.ranks = spareRanks;
    this.sparePlaces = places;
    this.spareRanks = ranks;
  }
}
