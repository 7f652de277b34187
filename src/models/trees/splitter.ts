// Finds a node's split. Each sample adds an amount to its class's total, and a side's purity is the sum of its squared
// totals over its weight. With weights for amounts that is Gini's criterion. With one class, and weighted deviations
// for amounts, it is the squared error. Entropy has another purity.
import type { Random } from '../../math/random.js';
import type { Dataset } from '../learner.js';
import { type RankedBand, RankSorter } from './ranks.js';

export interface SplitRules {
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
  /** The fall in impurity, times the weight. */
  gain: number;
}

export type Outcomes = Required<Pick<Dataset, 'targets' | 'weights' | 'classCount'>>;

function xLogX(value: number): number {
  return value > 0 ? value * Math.log2(value) : 0;
}

export class Splitter {
  private readonly bands: readonly RankedBand[];
  private readonly outcomes: Outcomes;
  private readonly rules: SplitRules;
  private readonly random: Random;
  private readonly sorter: RankSorter;
  private readonly order: Int32Array;
  private readonly classes: Int32Array;
  private readonly amounts: Float64Array;
  /** By class: the node's totals, and those left of the threshold that is being tried. */
  private readonly totals: Float64Array;
  private readonly left: Float64Array;
  private weight = 0;
  private terms = 0;

  constructor(bands: readonly RankedBand[], outcomes: Outcomes, rules: SplitRules, random: Random) {
    const { targets, weights, classCount } = outcomes;
    this.bands = bands;
    this.outcomes = outcomes;
    this.rules = rules;
    this.random = random;
    this.sorter = new RankSorter(targets.length);
    this.order = Int32Array.from(bands.keys());
    this.classes = classCount > 0 ? new Int32Array(targets) : new Int32Array(targets.length);
    this.amounts = weights.slice();
    this.totals = new Float64Array(Math.max(1, classCount));
    this.left = this.totals.slice();
  }

  /** Undefined if the node is pure, or no threshold leaves enough samples on both sides. */
  split(rows: Int32Array): Split | undefined {
    if (!this.open(rows)) return undefined;
    const { order, sorter, rules } = this;
    const best: Split = { band: -1, threshold: 0, gain: -Infinity };
    // As in scikit-learn, constant bands count as tried, but the search goes on until one varies.
    for (let tried = 0, hasVaried = false; tried < order.length && (tried < rules.bandsToTry || !hasVaried); tried++) {
      const drawn = tried + this.random.below(order.length - tried);
      const band = order[drawn];
      order[drawn] = order[tried];
      order[tried] = band;
      sorter.load(rows, this.bands[band]);
      if (sorter.least === sorter.most) continue;
      hasVaried = true;
      this.left.fill(0);
      if (rules.isRandom) this.tryOneThreshold(band, best);
      else this.tryAllThresholds(band, best);
    }
    return best.band < 0 ? undefined : best;
  }

  /** Sums the node up. False if it is pure. */
  private open(rows: Int32Array): boolean {
    const { targets, weights, classCount } = this.outcomes;
    const { totals, amounts, classes } = this;
    const first = targets[rows[0]];
    let isMixed = false;
    this.weight = 0;
    totals.fill(0);
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      isMixed ||= targets[row] !== first;
      // About one of the node's own values, so that a large offset costs no digits.
      if (classCount === 0) amounts[row] = weights[row] * (targets[row] - first);
      totals[classes[row]] += amounts[row];
      this.weight += weights[row];
    }
    this.terms = 0;
    for (let k = 0; k < totals.length; k++) this.terms += this.term(totals[k]);
    return isMixed;
  }

  private term(total: number): number {
    return this.rules.usesEntropy ? xLogX(total) : total * total;
  }

  /** The right side is found by subtraction. Where it has almost no weight, the bounds keep its rounding from winning. */
  private purity(terms: number, weight: number): number {
    if (weight <= 0) return -Infinity;
    if (this.rules.usesEntropy) return terms - xLogX(weight);
    return this.outcomes.classCount > 0 ? Math.min(terms / weight, weight) : terms / weight;
  }

  private tryAllThresholds(band: number, best: Split): void {
    this.sorter.sort();
    const { rows, ranks, count } = this.sorter;
    const { classes, amounts, totals, left, weight } = this;
    const { weights } = this.outcomes;
    const least = this.rules.leastLeafSamples;
    const ownPurity = this.purity(this.terms, weight);
    let leftWeight = 0;
    let leftTerms = 0;
    let rightTerms = this.terms;
    let lastLeft = -1;
    for (let i = 0; i < count - least; i++) {
      const k = classes[rows[i]];
      const before = left[k];
      const after = before + amounts[rows[i]];
      left[k] = after;
      leftTerms += this.term(after) - this.term(before);
      rightTerms += this.term(totals[k] - after) - this.term(totals[k] - before);
      leftWeight += weights[rows[i]];
      if (ranks[i] === ranks[i + 1] || i + 1 < least) continue;
      const gain = this.purity(leftTerms, leftWeight) + this.purity(rightTerms, weight - leftWeight) - ownPurity;
      if (gain <= best.gain) continue;
      best.gain = gain;
      lastLeft = i;
    }
    if (lastLeft < 0) return;
    best.band = band;
    best.threshold = this.between(band, ranks[lastLeft], ranks[lastLeft + 1], 0.5);
  }

  private tryOneThreshold(band: number, best: Split): void {
    const { rows, ranks, count, least, most } = this.sorter;
    const { classes, amounts, totals, left, weight } = this;
    const { levels } = this.bands[band];
    const threshold = this.between(band, least, most, this.random.uniform());
    let leftCount = 0;
    let leftWeight = 0;
    for (let i = 0; i < count; i++) {
      if (levels[ranks[i]] > threshold) continue;
      left[classes[rows[i]]] += amounts[rows[i]];
      leftWeight += this.outcomes.weights[rows[i]];
      leftCount++;
    }
    if (Math.min(leftCount, count - leftCount) < this.rules.leastLeafSamples) return;
    let leftTerms = 0;
    let rightTerms = 0;
    for (let k = 0; k < totals.length; k++) {
      leftTerms += this.term(left[k]);
      rightTerms += this.term(totals[k] - left[k]);
    }
    const purity = this.purity(leftTerms, leftWeight) + this.purity(rightTerms, weight - leftWeight);
    const gain = purity - this.purity(this.terms, weight);
    if (gain > best.gain) Object.assign(best, { band, threshold, gain });
  }

  /** A float32 from the lower level to below the higher one. */
  private between(band: number, lowRank: number, highRank: number, share: number): number {
    const { levels } = this.bands[band];
    const threshold = Math.fround(levels[lowRank] + share * (levels[highRank] - levels[lowRank]));
    return threshold < levels[highRank] ? threshold : levels[lowRank];
  }
}
