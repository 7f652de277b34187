// The one tree builder: CART, with scikit-learn's settings and their meanings.
import { LEAF, type Tree } from '../../../kernels/trees/reference.js';
import { clamp } from '../../math/integers.js';
import type { Random } from '../../math/random.js';
import type { RankedBand } from './ranks.js';
import { type Outcomes, type Split, Splitter } from './splitter.js';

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

interface Node {
  rows: Int32Array;
  depth: number;
  split?: Split;
  children?: [Node, Node];
  leafNumber: number;
}

export interface GrownTree {
  /** Each leaf is its samples. */
  tree: Tree<Int32Array>;
  /** By band: the fall in impurity that its splits brought. */
  gains: number[];
  /** The number of the leaf for any sample, also one that had no weight. */
  leafOf(row: number): number;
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

function goesRight({ levels, ranks }: RankedBand, row: number, threshold: number): boolean {
  return levels[ranks[row]] > threshold;
}

/** Moves the samples that go left to the front, and gives their number. */
function partition(rows: Int32Array, band: RankedBand, threshold: number): number {
  let leftCount = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (goesRight(band, row, threshold)) continue;
    rows[i] = rows[leftCount];
    rows[leftCount++] = row;
  }
  return leftCount;
}

function takeBest(open: Node[]): Node {
  const gainOf = ({ split }: Node): number => split?.gain ?? -Infinity;
  const best = open.reduce((first, node) => (gainOf(node) > gainOf(first) ? node : first));
  return open.splice(open.indexOf(best), 1)[0];
}

function flatten(root: Node, bands: readonly RankedBand[], totalWeight: number): GrownTree {
  const tree: Tree<Int32Array> = { bands: [], thresholds: [], leaves: [] };
  const gains = bands.map(() => 0);
  const waiting = [root];
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    const { split, children } = node;
    if (split && children) {
      tree.bands.push(split.band);
      tree.thresholds.push(shortest(split.threshold));
      gains[split.band] += Math.max(0, split.gain) / totalWeight;
      waiting.push(children[1], children[0]);
    } else {
      tree.bands.push(LEAF);
      node.leafNumber = tree.leaves.push(node.rows) - 1;
    }
  }
  const leafOf = (row: number): number => {
    let node = root;
    while (node.split && node.children)
      node = node.children[goesRight(bands[node.split.band], row, node.split.threshold) ? 1 : 0];
    return node.leafNumber;
  };
  return { tree, gains, leafOf };
}

function weighted(weights: Float64Array): { rows: Int32Array; totalWeight: number } {
  const rows = new Int32Array(weights.length);
  let count = 0;
  let totalWeight = 0;
  for (let row = 0; row < weights.length; row++) {
    if (weights[row] > 0) rows[count++] = row;
    totalWeight += weights[row];
  }
  return { rows: rows.subarray(0, count), totalWeight };
}

/** Samples with a weight of 0 are left out. */
export function growTree(
  bands: readonly RankedBand[],
  outcomes: Outcomes,
  settings: GrowthSettings,
  random: Random,
): GrownTree {
  const asCount = (setting: number): number => (setting < 1 ? Math.ceil(setting * outcomes.targets.length) : setting);
  const asLimit = (setting: number | 'none'): number => (setting === 'none' ? Infinity : setting);
  const rules = {
    usesEntropy: settings.criterion === 'entropy' || settings.criterion === 'log_loss',
    isRandom: settings.splitter === 'random',
    leastLeafSamples: asCount(settings.min_samples_leaf),
    bandsToTry: bandsToTry(settings.max_features, bands.length),
  };
  const leastSplitSamples = Math.max(asCount(settings.min_samples_split), 2 * rules.leastLeafSamples);
  const [mostDepth, mostLeaves] = [asLimit(settings.max_depth), asLimit(settings.max_leaf_nodes)];
  const splitter = new Splitter(bands, outcomes, rules, random);
  const { rows: allRows, totalWeight } = weighted(outcomes.weights);
  // Without a limit a split that gains nothing is made too, as the ones below it may gain.
  const leastGain = settings.min_impurity_decrease * totalWeight || -Infinity;

  const open: Node[] = [];
  const addNode = (rows: Int32Array, depth: number): Node => {
    const split = depth < mostDepth && rows.length >= leastSplitSamples ? splitter.split(rows) : undefined;
    const node: Node = { rows, depth, split, children: undefined, leafNumber: -1 };
    if (split && split.gain >= leastGain) open.push(node);
    return node;
  };
  const root = addNode(allRows, 0);
  for (let leafCount = 1; open.length > 0 && leafCount < mostLeaves; leafCount++) {
    const node = mostLeaves === Infinity ? (open.pop() as Node) : takeBest(open);
    const { rows, depth } = node;
    const { band, threshold } = node.split as Split;
    const leftCount = partition(rows, bands[band], threshold);
    node.children = [addNode(rows.subarray(0, leftCount), depth + 1), addNode(rows.subarray(leftCount), depth + 1)];
  }
  return flatten(root, bands, totalWeight);
}
