// Finds a node's split. A side's purity is the sum of its squared class totals over its weight. For classes that is
// Gini's criterion, and for values the squared error. Entropy has another purity.

import { GainBound } from '../../../kernels/trees/gain-bound.js';
import { levelIndex } from '../../math/levels.js';
import type { Random } from '../../math/random.js';
import type { NodeSamples } from './node-samples.js';
import { type RankedBand, RankSorter } from './ranks.js';

export interface SplitRules {
  hasClasses: boolean;
  usesEntropy: boolean;
  /** Draw one threshold for each band instead of trying all. */
  isRandom: boolean;
  leastLeafSamples: number;
  bandsToTry: number;
}

export interface Split {
  band: number;
  /** A float32. */
  threshold: number;
  /** The highest that goes left. */
  rank: number;
  /** The fall in impurity, times the weight. */
  gain: number;
}

/** Far more than the rounding of a gain. */
const SURELY_LESS = 1 - 1e-12;

function xLogX(value: number): number {
  return value > 0 ? value * Math.log2(value) : 0;
}

export class Splitter {
  /** Whether the order of the bands has decided between equal splits, since `restart`. */
  hasMetTie = false;
  private readonly bands: readonly RankedBand[];
  private readonly node: NodeSamples;
  private readonly rules: SplitRules;
  private readonly sorter: RankSorter;
  private readonly gainBound?: GainBound;
  /** The bands in the order in which they are tried, and the most that each can gain. */
  private readonly order: Int32Array;
  private readonly bounds: Float64Array;
  /** By class: the totals left of the threshold that is being tried. */
  private readonly left: Float64Array;
  /** The sum of the node's own terms. */
  private terms = Number.NaN;
  /** That of the last scan's best threshold. */
  private bandGain = -Infinity;
  /** The best split so far, by its band's turn in the order. */
  private readonly best = { turn: 0, threshold: Number.NaN, gain: -Infinity };

  constructor(bands: readonly RankedBand[], node: NodeSamples, rules: SplitRules) {
    this.bands = bands;
    this.node = node;
    this.rules = rules;
    this.sorter = new RankSorter(node.rows.length);
    if (!rules.hasClasses && !rules.isRandom && rules.bandsToTry > 1)
      this.gainBound = new GainBound(node.rows.length, bands.length);
    this.order = new Int32Array(bands.length);
    this.bounds = new Float64Array(bands.length);
    this.left = new Float64Array(node.totals.length);
  }

  /** For a new tree. */
  restart(): void {
    for (let band = 0; band < this.order.length; band++) this.order[band] = band;
    this.hasMetTie = false;
  }

  /** Splits the open node. Undefined if no threshold leaves enough samples on both sides. */
  split(random: Random): Split | undefined {
    const { order, bounds, best, node } = this;
    best.gain = -Infinity;
    this.terms = 0;
    for (let k = 0; k < node.totals.length; k++) this.terms += this.term(node.totals[k]);
    this.gainBound?.open(node);
    let turnCount = 0;
    // As in scikit-learn, constant bands count as tried, but the search goes on until one varies.
    for (let hasVaried = false; turnCount < order.length && (turnCount < this.rules.bandsToTry || !hasVaried); ) {
      const turn = turnCount++;
      const drawn = turn + random.below(order.length - turn);
      const band = order[drawn];
      order[drawn] = order[turn];
      order[turn] = band;
      const { ranks, levels } = this.bands[band];
      const bound = this.gainBound ? this.gainBound.of(band, ranks, levels.length) : Infinity;
      const isPutOff = bound < Infinity;
      bounds[turn] = isPutOff ? bound : -Infinity;
      if (isPutOff || this.tryBand(turn, random)) hasVaried = true;
    }
    if (this.gainBound) this.tryPromising(turnCount, random);
    if (best.gain === -Infinity) return undefined;
    const band = order[best.turn];
    return {
      band,
      threshold: best.threshold,
      rank: levelIndex(this.bands[band].levels, best.threshold),
      gain: best.gain,
    };
  }

  /** Tries the bands that were put off, from the highest bound down, while they can still win. */
  private tryPromising(turnCount: number, random: Random): void {
    const { bounds } = this;
    for (;;) {
      let next = 0;
      for (let turn = 1; turn < turnCount; turn++) if (bounds[turn] > bounds[next]) next = turn;
      if (bounds[next] === -Infinity || bounds[next] < this.best.gain) return;
      bounds[next] = -Infinity;
      this.tryBand(next, random);
    }
  }

  /** False if the band is constant. */
  private tryBand(turn: number, random: Random): boolean {
    const { sorter, node, left, rules } = this;
    sorter.load(node.rows, node.start, node.count, this.bands[this.order[turn]]);
    if (sorter.least === sorter.most) return false;
    for (let k = 0; k < left.length; k++) left[k] = 0;
    if (rules.isRandom) this.tryOneThreshold(turn, random.uniform());
    else this.tryAllThresholds(turn);
    return true;
  }

  private term(total: number): number {
    return this.rules.usesEntropy ? xLogX(total) : total * total;
  }

  /** The right side is found by subtraction. Where it has almost no weight, the bounds keep its rounding from winning. */
  private purity(terms: number, weight: number): number {
    if (weight <= 0) return -Infinity;
    if (this.rules.usesEntropy) return terms - xLogX(weight);
    return this.rules.hasClasses ? Math.min(terms / weight, weight) : terms / weight;
  }

  private tryAllThresholds(turn: number): void {
    this.sorter.sort();
    const { ranks } = this.sorter;
    const lastLeft = this.scan();
    if (lastLeft >= 0) this.offer(turn, this.between(turn, ranks[lastLeft], ranks[lastLeft + 1], 0.5), this.bandGain);
  }

  /**
   * Gives the last sorted sample left of the band's best threshold, or -1 if none can win. Nothing follows the loop: V8
   * compiles it during the first call, and would drop out of that code in every later one.
   */
  private scan(): number {
    const { places, ranks, count } = this.sorter;
    const { classes, amounts, weights, totals, weight } = this.node;
    const { left } = this;
    const { hasClasses, usesEntropy, leastLeafSamples: least } = this.rules;
    const ownPurity = this.purity(this.terms, weight);
    let after = 0;
    let leftWeight = 0;
    let leftTerms = 0;
    let rightTerms = this.terms;
    let lastLeft = -1;
    this.bandGain = -Infinity;
    let purityToReach = usesEntropy ? -Infinity : (this.best.gain + ownPurity) * SURELY_LESS;
    for (let i = 0; i < count - least; i++) {
      const place = places[i];
      const k = classes[place];
      // The one total of values need not wait for memory.
      const before = hasClasses ? left[k] : after;
      after = before + amounts[place];
      const rightBefore = totals[k] - before;
      const rightAfter = totals[k] - after;
      left[k] = after;
      leftTerms += usesEntropy ? xLogX(after) - xLogX(before) : after * after - before * before;
      rightTerms += usesEntropy
        ? xLogX(rightAfter) - xLogX(rightBefore)
        : rightAfter * rightAfter - rightBefore * rightBefore;
      leftWeight += weights[place];
      const rightWeight = weight - leftWeight;
      // Most thresholds fall short, and this shows it without a division.
      if (leftTerms * rightWeight + rightTerms * leftWeight < purityToReach * leftWeight * rightWeight) continue;
      if (ranks[i] === ranks[i + 1] || i + 1 < least) continue;
      const gain = this.purity(leftTerms, leftWeight) + this.purity(rightTerms, rightWeight) - ownPurity;
      if (gain <= this.bandGain) continue;
      this.bandGain = gain;
      lastLeft = i;
      if (!usesEntropy && gain > this.best.gain) purityToReach = (gain + ownPurity) * SURELY_LESS;
    }
    return lastLeft;
  }

  private tryOneThreshold(turn: number, share: number): void {
    const { ranks, count, least, most } = this.sorter;
    const { classes, amounts, weights, totals, weight } = this.node;
    const { left } = this;
    const threshold = this.between(turn, least, most, share);
    const firstRight = levelIndex(this.bands[this.order[turn]].levels, threshold) + 1;
    let leftCount = 0;
    let leftWeight = 0;
    for (let i = 0; i < count; i++) {
      const isLeft = (ranks[i] - firstRight) >>> 31;
      left[classes[i]] += isLeft * amounts[i];
      leftWeight += isLeft * weights[i];
      leftCount += isLeft;
    }
    if (Math.min(leftCount, count - leftCount) < this.rules.leastLeafSamples) return;
    let leftTerms = 0;
    let rightTerms = 0;
    for (let k = 0; k < totals.length; k++) {
      leftTerms += this.term(left[k]);
      rightTerms += this.term(totals[k] - left[k]);
    }
    const purity = this.purity(leftTerms, leftWeight) + this.purity(rightTerms, weight - leftWeight);
    this.offer(turn, threshold, purity - this.purity(this.terms, weight));
  }

  /** Of equal splits, the one that was drawn first wins. */
  private offer(turn: number, threshold: number, gain: number): void {
    const { best } = this;
    const isTie = gain === best.gain;
    this.hasMetTie ||= isTie;
    if (!(gain > best.gain || (isTie && turn < best.turn))) return;
    best.turn = turn;
    best.threshold = threshold;
    best.gain = gain;
  }

  /** A float32 from the lower level to below the higher one. */
  private between(turn: number, lowRank: number, highRank: number, share: number): number {
    const { levels } = this.bands[this.order[turn]];
    const threshold = Math.fround(levels[lowRank] + share * (levels[highRank] - levels[lowRank]));
    return threshold < levels[highRank] ? threshold : levels[lowRank];
  }
}
