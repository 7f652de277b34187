// The one tree builder: CART, with scikit-learn's settings and their meanings.
import { LEAF, type Tree } from '../../../kernels/trees/reference.js';
import { clamp } from '../../math/integers.js';
import type { Random } from '../../math/random.js';
import { NodeSamples, type Outcomes } from './node-samples.js';
import { type RankedBand, rankBand } from './ranks.js';
import { type Split, Splitter } from './splitter.js';

export interface GrowthSettings {
  criterion?: string;
  splitter?: 'best' | 'random';
  max_depth: number | 'none';
  min_samples_split: number;
  min_samples_leaf: number;
  max_features: number | 'sqrt' | 'log2' | 'all' | 'none';
  max_leaf_nodes: number | 'none';
  min_impurity_decrease: number;
}

/** Its samples are a run of the grower's rows. */
interface Node {
  start: number;
  end: number;
  depth: number;
  split: Split | undefined;
  left: Node | undefined;
  right: Node | undefined;
  leafNumber: number;
}

export interface GrownTree<Leaf> {
  tree: Tree<Leaf>;
  /** By band: the fall in impurity that its splits brought. */
  gains: number[];
  /** Whether other random numbers might have given another tree. */
  hangsOnChance: boolean;
}

function bandsToTry(setting: GrowthSettings['max_features'], bandCount: number): number {
  const byName = { sqrt: Math.sqrt(bandCount), log2: Math.log2(bandCount), all: bandCount, none: bandCount };
  const count = typeof setting === 'string' ? byName[setting] : setting < 1 ? setting * bandCount : setting;
  return clamp(Math.floor(count), 1, bandCount);
}

/** The fewest digits that round to the same float32, which keeps a model file small. */
function shortest(threshold: number): number {
  if (Number.isInteger(2 * threshold)) return threshold + 0;
  for (let digits = 6; digits < 10; digits++) {
    const short = Number(threshold.toPrecision(digits));
    if (Math.fround(short) === threshold) return short;
  }
  return threshold;
}

/** Moves the samples that go left to the front, and gives where the others start. */
function partition(rows: Int32Array, { start, end }: Node, ranks: Int32Array, lastLeftRank: number): number {
  let middle = start;
  for (let i = start; i < end; i++) {
    // A swap under a mask, as a branch would often be guessed wrong.
    const row = rows[i];
    const other = rows[middle];
    const leftMask = ~((lastLeftRank - ranks[row]) >> 31);
    const change = (row ^ other) & leftMask;
    rows[i] = row ^ change;
    rows[middle] = other ^ change;
    middle -= leftMask;
  }
  return middle;
}

function takeBest(open: Node[]): Node {
  const gainOf = ({ split }: Node): number => split?.gain ?? -Infinity;
  const best = open.reduce((first, node) => (gainOf(node) > gainOf(first) ? node : first));
  return open.splice(open.indexOf(best), 1)[0];
}

/** Lists the rows that have any weight. */
function listWeighted(weights: Float64Array, rows: Int32Array): { count: number; totalWeight: number } {
  let count = 0;
  let totalWeight = 0;
  for (let row = 0; row < weights.length; row++) {
    rows[count] = row;
    count += Number(weights[row] > 0);
    totalWeight += weights[row];
  }
  return { count, totalWeight };
}

/** Grows one tree after another on the same samples, with any targets and weights. */
export class TreeGrower {
  /** Whether every tree hangs on chance. Otherwise chance decides only between equal splits. */
  readonly isRandom: boolean;
  private readonly bands: readonly RankedBand[];
  private readonly samples: NodeSamples;
  private readonly splitter: Splitter;
  private readonly leastSplitSamples: number;
  private readonly mostDepth: number;
  private readonly mostLeaves: number;
  private readonly leastDecrease: number;
  private root?: Node;
  private leaves: Node[] = [];

  /** `classCount` is 0 for values. */
  constructor(columns: readonly Float64Array[], classCount: number, settings: GrowthSettings) {
    const sampleCount = columns[0].length;
    const asCount = (setting: number): number => (setting < 1 ? Math.ceil(setting * sampleCount) : setting);
    const asLimit = (setting: number | 'none'): number => (setting === 'none' ? Infinity : setting);
    const rules = {
      hasClasses: classCount > 0,
      usesEntropy: settings.criterion === 'entropy' || settings.criterion === 'log_loss',
      isRandom: settings.splitter === 'random',
      leastLeafSamples: asCount(settings.min_samples_leaf),
      bandsToTry: bandsToTry(settings.max_features, columns.length),
    };
    this.isRandom = rules.isRandom || rules.bandsToTry < columns.length;
    this.bands = columns.map(rankBand);
    this.samples = new NodeSamples(sampleCount, classCount);
    this.splitter = new Splitter(this.bands, this.samples, rules);
    this.leastSplitSamples = Math.max(asCount(settings.min_samples_split), 2 * rules.leastLeafSamples);
    this.mostDepth = asLimit(settings.max_depth);
    this.mostLeaves = asLimit(settings.max_leaf_nodes);
    this.leastDecrease = settings.min_impurity_decrease;
  }

  /** Samples with a weight of 0 are left out. `leafOf` makes a leaf of its samples. */
  grow<Leaf>(outcomes: Outcomes, random: Random, leafOf: (rows: Int32Array) => Leaf): GrownTree<Leaf> {
    const { rows } = this.samples;
    const { count, totalWeight } = listWeighted(outcomes.weights, rows);
    // Without a limit a split that gains nothing is made too, as the ones below it may gain.
    const leastGain = this.leastDecrease * totalWeight || -Infinity;
    const open: Node[] = [];
    const addNode = (start: number, end: number, depth: number): Node => {
      const maySplit = depth < this.mostDepth && end - start >= this.leastSplitSamples;
      const split =
        maySplit && this.samples.open(start, end - start, outcomes) ? this.splitter.split(random) : undefined;
      const node: Node = { start, end, depth, split, left: undefined, right: undefined, leafNumber: -1 };
      if (split && split.gain >= leastGain) open.push(node);
      return node;
    };
    this.splitter.restart();
    this.root = addNode(0, count, 0);
    for (let leafCount = 1; open.length > 0 && leafCount < this.mostLeaves; leafCount++) {
      const node = this.mostLeaves === Infinity ? (open.pop() as Node) : takeBest(open);
      const { band, rank } = node.split as Split;
      const middle = partition(rows, node, this.bands[band].ranks, rank);
      node.left = addNode(node.start, middle, node.depth + 1);
      node.right = addNode(middle, node.end, node.depth + 1);
    }
    return this.flatten(this.root, totalWeight, leafOf);
  }

  /** For each sample, also one that had no weight: the number of its leaf in the last tree. */
  findLeaves(leafNumbers: Int32Array): void {
    const { rows } = this.samples;
    leafNumbers.fill(-1);
    for (const { start, end, leafNumber } of this.leaves)
      for (let i = start; i < end; i++) leafNumbers[rows[i]] = leafNumber;
    for (let row = leafNumbers.indexOf(-1); row >= 0; row = leafNumbers.indexOf(-1, row)) {
      let node = this.root as Node;
      while (node.split && node.left && node.right)
        node = this.bands[node.split.band].ranks[row] > node.split.rank ? node.right : node.left;
      leafNumbers[row] = node.leafNumber;
    }
  }

  private flatten<Leaf>(root: Node, totalWeight: number, leafOf: (rows: Int32Array) => Leaf): GrownTree<Leaf> {
    const tree: Tree<Leaf> = { bands: [], thresholds: [], leaves: [] };
    const gains = this.bands.map(() => 0);
    const waiting = [root];
    this.leaves = [];
    for (let node = waiting.pop(); node; node = waiting.pop()) {
      const { split, left, right } = node;
      if (split && left && right) {
        tree.bands.push(split.band);
        tree.thresholds.push(shortest(split.threshold));
        gains[split.band] += Math.max(0, split.gain) / totalWeight;
        waiting.push(right, left);
      } else {
        tree.bands.push(LEAF);
        tree.leaves.push(leafOf(this.samples.rows.subarray(node.start, node.end)));
        node.leafNumber = this.leaves.push(node) - 1;
      }
    }
    return { tree, gains, hangsOnChance: this.isRandom || this.splitter.hasMetTie };
  }
}
