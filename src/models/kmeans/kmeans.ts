// K-means on columns of samples, without I/O. `fitKMeans` does it all. Its steps are exported too, so that threads
// can share the restarts: each depends only on the problem and its own index.
import { range } from '../../math/integers.js';
import { sum } from '../../math/matrix.js';
import { spreadOf } from '../../math/moments.js';
import { Random, seedFor } from '../../math/random.js';
import { sharedColumn } from '../dataset.js';
import { type Limits, lloyd, type Run } from './lloyd.js';
import { FREE, type Points } from './points.js';
import type { KMeansSettings } from './settings.js';
import { startingCentres } from './starts.js';

export interface KMeansOptions {
  /** No fewer than the classes. */
  clusterCount: number;
  settings: KMeansSettings;
  seed: number;
  /** Count each band in units of its standard deviation. */
  standardize?: boolean;
  /** Each sample's class, or FREE. Classes count from 0, and each has a sample. Class i becomes cluster i. */
  labels?: Int32Array;
  /** Names the samples in messages. */
  source?: string;
}

/** Plain data, whose large arrays threads share. */
export interface KMeansProblem extends Limits {
  points: Points;
  scales: number[];
  clusterCount: number;
  restartCount: number;
  seed: number;
}

export interface KMeansFit extends Omit<Run, 'centres'> {
  scales: number[];
  /** In the bands' own units. The labelled come first, and the rest go from the darkest to the brightest. */
  centres: number[][];
}

/** A model file takes no smaller scale. */
const LEAST_SCALE = 1e-150;

/** There is a column for each band, with at least one sample, and all values are finite. */
export function poseProblem(columns: readonly Float64Array[], options: KMeansOptions): KMeansProblem {
  const { clusterCount, settings, seed, standardize, source = 'the data' } = options;
  const [bandCount, sampleCount] = [columns.length, columns[0].length];
  const deviations = columns.map((column) => spreadOf(column).deviation);
  const scales = deviations.map((deviation) => (standardize && deviation > LEAST_SCALE ? deviation : 1));
  const values = sharedColumn(sampleCount * bandCount);
  for (const [band, column] of columns.entries()) {
    for (let i = 0; i < sampleCount; i++) values[i * bandCount + band] = column[i] / scales[band];
  }
  const labels = options.labels ?? new Int32Array(sampleCount).fill(FREE);
  const classCount = 1 + labels.reduce((highest, label) => Math.max(highest, label), FREE);
  const meanVariance = sum(deviations.map((deviation, band) => (deviation / scales[band]) ** 2)) / bandCount;
  return {
    points: { bandCount, values, labels, classCount, source },
    scales,
    clusterCount,
    // Without a free cluster nothing is random, and every restart would be the same.
    restartCount: clusterCount > classCount ? settings.n_init : 1,
    seed,
    mostIterations: settings.max_iter,
    leastMove: settings.tol * meanVariance,
  };
}

export function runRestart(problem: KMeansProblem, index: number): Run {
  const { points, clusterCount, seed } = problem;
  return lloyd(points, startingCentres(points, clusterCount, new Random(seedFor(seed, index))), problem);
}

export function betterRun(earlier: Run | undefined, later: Run): Run {
  return earlier && earlier.inertia <= later.inertia ? earlier : later;
}

/** Puts the clusters in order, and their centres in the bands' own units. */
export function finishFit({ points, scales, clusterCount }: KMeansProblem, best: Run): KMeansFit {
  const { bandCount, classCount } = points;
  const scaled = range(clusterCount).map((cluster) => [
    ...best.centres.subarray(cluster * bandCount, (cluster + 1) * bandCount),
  ]);
  const brightness = scaled.map(sum);
  const free = range(clusterCount).slice(classCount);
  const order = [...range(classCount), ...free.sort((a, b) => brightness[a] - brightness[b])];
  const ranks = range(clusterCount).map((cluster) => order.indexOf(cluster));
  return {
    ...best,
    scales,
    centres: order.map((cluster) => scaled[cluster].map((value, band) => value * scales[band])),
    members: best.members.map((cluster) => ranks[cluster]),
  };
}

export function fitKMeans(columns: readonly Float64Array[], options: KMeansOptions): KMeansFit {
  const problem = poseProblem(columns, options);
  let best = runRestart(problem, 0);
  for (let index = 1; index < problem.restartCount; index++) best = betterRun(best, runRestart(problem, index));
  return finishFit(problem, best);
}
