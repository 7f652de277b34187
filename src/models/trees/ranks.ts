// Trees need only the order of each band's values, as float32. Ranks are small integers, so they sort by their digits.

export interface RankedBand {
  /** The distinct values, rising. */
  levels: Float32Array;
  /** For each sample, the index of its level. */
  ranks: Int32Array;
}

export function rankBand(column: Float64Array): RankedBand {
  const values = new Float32Array(column);
  const levels = values.toSorted().filter((value, i, sorted) => i === 0 || value !== sorted[i - 1]);
  const ranks = new Int32Array(values.length);
  for (let i = 0; i < values.length; i++) {
    let low = 0;
    for (let high = levels.length - 1; low < high; ) {
      const middle = (low + high) >> 1;
      if (levels[middle] < values[i]) low = middle + 1;
      else high = middle;
    }
    ranks[i] = low;
  }
  return { levels, ranks };
}

const MOST_INSERTED = 24;
const MOST_DIGIT_BITS = 11;

/** A node's samples with their ranks in one band. */
export class RankSorter {
  rows: Int32Array;
  ranks: Int32Array;
  count = 0;
  least = 0;
  most = 0;
  private spareRows: Int32Array;
  private spareRanks: Int32Array;
  private readonly starts = new Int32Array(1 << MOST_DIGIT_BITS);

  constructor(capacity: number) {
    this.rows = new Int32Array(capacity);
    this.ranks = new Int32Array(capacity);
    this.spareRows = new Int32Array(capacity);
    this.spareRanks = new Int32Array(capacity);
  }

  load(nodeRows: Int32Array, band: RankedBand): void {
    const { rows, ranks } = this;
    let least = band.levels.length;
    let most = 0;
    for (let i = 0; i < nodeRows.length; i++) {
      const rank = band.ranks[nodeRows[i]];
      rows[i] = nodeRows[i];
      ranks[i] = rank;
      if (rank < least) least = rank;
      if (rank > most) most = rank;
    }
    this.count = nodeRows.length;
    this.least = least;
    this.most = most;
  }

  sort(): void {
    if (this.count <= MOST_INSERTED) {
      this.sortByInsertion();
      return;
    }
    const bits = 32 - Math.clz32(this.most - this.least);
    const passCount = Math.ceil(bits / Math.min(MOST_DIGIT_BITS, 33 - Math.clz32(this.count)));
    const digitBits = Math.ceil(bits / passCount);
    for (let pass = 0; pass < passCount; pass++) this.sortByDigit(pass * digitBits, (1 << digitBits) - 1);
  }

  private sortByInsertion(): void {
    const { rows, ranks, count } = this;
    for (let i = 1; i < count; i++) {
      const row = rows[i];
      const rank = ranks[i];
      let j = i;
      for (; j > 0 && ranks[j - 1] > rank; j--) {
        rows[j] = rows[j - 1];
        ranks[j] = ranks[j - 1];
      }
      rows[j] = row;
      ranks[j] = rank;
    }
  }

  private sortByDigit(shift: number, mask: number): void {
    const { rows, ranks, spareRows, spareRanks, starts, count, least } = this;
    starts.fill(0, 0, mask + 1);
    for (let i = 0; i < count; i++) starts[((ranks[i] - least) >> shift) & mask]++;
    for (let digit = 0, start = 0; digit <= mask; digit++) {
      start += starts[digit];
      starts[digit] = start - starts[digit];
    }
    for (let i = 0; i < count; i++) {
      const to = starts[((ranks[i] - least) >> shift) & mask]++;
      spareRows[to] = rows[i];
      spareRanks[to] = ranks[i];
    }
    this.rows = spareRows;
    this.ranks = spareRanks;
    this.spareRows = rows;
    this.spareRanks = ranks;
  }
}
