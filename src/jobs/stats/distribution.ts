// Works out one band's exact percentiles and histogram, from tables that the workers count in one pass or a few.
import { binEdges, binOf } from '../../../kernels/histogram/bins.js';
import { digitCount, valueOfKey } from '../../../kernels/histogram/digits.js';
import type { DataType } from '../../../kernels/samples.js';
import type { Summary } from '../../../kernels/summary/reference.js';
import type { Counting } from './statistics-lane.js';

export interface Histogram {
  /** One more than there are bins. A bin holds its lower edge, and the last holds its upper edge too. */
  edges: number[];
  counts: number[];
}

/** The search for the sample at one rank. */
interface Search {
  digits: number[];
  /** Its rank among the samples whose keys start with those digits. */
  rank: number;
}

function descend(search: Search, table: Float64Array): void {
  let digit = 0;
  while (digit < table.length - 1 && search.rank >= table[digit]) search.rank -= table[digit++];
  search.digits.push(digit);
}

export class Distribution {
  histogram?: Histogram;
  private readonly band: number;
  private readonly dataType: DataType;
  private readonly levels: readonly number[];
  private readonly binCount?: number;
  private summary?: Summary;
  /** Two for each percentile: the samples on either side of it. */
  private searches: Search[] = [];

  constructor(band: number, dataType: DataType, levels: readonly number[], binCount?: number) {
    this.band = band;
    this.dataType = dataType;
    this.levels = levels;
    this.binCount = binCount;
  }

  /** What the next pass must count. Nothing, once all is known. */
  countings(): Counting[] {
    const { band, summary, binCount } = this;
    const length = digitCount(this.dataType);
    if (!summary) return this.levels.length > 0 || (binCount && length === 1) ? [{ band, prefix: [] }] : [];
    const open = this.searches.filter(({ digits }) => digits.length < length);
    const prefixes = new Map(open.map(({ digits }) => [digits.join(), { band, prefix: [...digits] }]));
    const needsBins = binCount && !this.histogram && summary.count > 0;
    return [
      ...prefixes.values(),
      ...(needsBins ? [{ band, edges: binEdges(summary.min, summary.max, binCount) }] : []),
    ];
  }

  /** Takes the first pass's summary, before its table. */
  begin(summary: Summary): void {
    this.summary = summary;
    if (summary.count === 0) return;
    const ranks = this.levels.flatMap((level) => [Math.floor, Math.ceil].map((round) => round(this.positionOf(level))));
    this.searches = ranks.map((rank) => ({ digits: [], rank }));
  }

  take(counting: Counting, table: Float64Array): void {
    if ('edges' in counting) {
      this.histogram = { edges: [...counting.edges], counts: [...table] };
      return;
    }
    for (const search of this.searches) if (search.digits.join() === counting.prefix.join()) descend(search, table);
    if (digitCount(this.dataType) === 1) this.binValueCounts(table);
  }

  /** By linear interpolation between the two nearest samples, as NumPy and R do by default. */
  percentiles(): Record<string, number | null> {
    const entries = this.levels.map((level, index) => {
      const [below, above] = this.searches
        .slice(2 * index, 2 * index + 2)
        .map(({ digits }) => valueOfKey(this.dataType, digits));
      return [level, below === undefined ? null : below + (above - below) * (this.positionOf(level) % 1)];
    });
    return Object.fromEntries(entries);
  }

  private positionOf(level: number): number {
    return (level / 100) * ((this.summary?.count ?? 1) - 1);
  }

  private binValueCounts(table: Float64Array): void {
    const { summary, binCount } = this;
    if (!binCount || !summary?.count) return;
    const edges = binEdges(summary.min, summary.max, binCount);
    const counts = new Array<number>(binCount).fill(0);
    for (const [digit, count] of table.entries())
      if (count > 0) counts[binOf(valueOfKey(this.dataType, [digit]), edges)] += count;
    this.histogram = { edges: [...edges], counts };
  }
}
