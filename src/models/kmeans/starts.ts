// The first centres: the means of the labelled classes, then greedy k-means++ as scikit-learn has it.
import type { Random } from '../../math/random.js';
import { FREE, type Points, placeCentre, squaredDistance, tooFewDistinct } from './points.js';
import { ClusterSums } from './sums.js';

/** Each point's squared distance to its nearest centre so far. Labelled points have 0, so that none is drawn. */
class Costs {
  total = Infinity;
  private readonly points: Points;
  private readonly centres: Float64Array;
  private readonly byPoint: Float64Array;
  private readonly nearest: Int32Array;

  constructor(points: Points, centres: Float64Array) {
    this.points = points;
    this.centres = centres;
    this.byPoint = new Float64Array(points.labels).map((label) => (label === FREE ? Infinity : 0));
    this.nearest = new Int32Array(points.labels.length);
  }

  /** The total with this centre too. All earlier centres have been kept. */
  totalWith(cluster: number, keep: boolean): number {
    const { centres, byPoint, nearest } = this;
    const { values, bandCount } = this.points;
    // A point within half the way from its centre to the new one cannot gain, and needs no distance.
    const safeCosts = new Float64Array(cluster + 1);
    for (let other = 0; other < cluster; other++)
      safeCosts[other] = squaredDistance(centres, other, centres, cluster, bandCount) / 4;

    let total = 0;
    for (let point = 0; point < byPoint.length; point++) {
      const before = byPoint[point];
      const isSafe = before <= safeCosts[nearest[point]];
      const cost = isSafe ? before : Math.min(before, squaredDistance(values, point, centres, cluster, bandCount));
      total += cost;
      if (!keep || cost === before) continue;
      byPoint[point] = cost;
      nearest[point] = cluster;
    }
    return total;
  }

  keep(cluster: number): void {
    this.total = this.totalWith(cluster, true);
  }

  /** A point, with a chance in proportion to its cost. */
  draw(random: Random): number {
    const { byPoint } = this;
    const target = random.uniform() * this.total;
    let passed = 0;
    for (let point = 0; point < byPoint.length; point++) {
      passed += byPoint[point];
      if (passed > target) return point;
    }
    return byPoint.findLastIndex((cost) => cost > 0);
  }
}

export function startingCentres(points: Points, clusterCount: number, random: Random): Float64Array {
  const { labels, classCount, bandCount } = points;
  const centres = new Float64Array(clusterCount * bandCount);
  if (classCount > 0) centres.set(new ClusterSums(points, classCount).meansOf(labels));
  else placeCentre(points, random.below(labels.length), centres, 0);

  const placedCount = Math.max(classCount, 1);
  const costs = new Costs(points, centres);
  for (let cluster = 0; cluster < placedCount; cluster++) costs.keep(cluster);

  const trialCount = 2 + Math.floor(Math.log(clusterCount));
  for (let cluster = placedCount; cluster < clusterCount; cluster++) {
    if (costs.total === 0) throw tooFewDistinct(points, clusterCount, cluster);
    let best = { point: 0, total: Infinity };
    for (let trial = 0; trial < trialCount; trial++) {
      const point = costs.draw(random);
      placeCentre(points, point, centres, cluster);
      const total = costs.totalWith(cluster, false);
      if (total < best.total) best = { point, total };
    }
    placeCentre(points, best.point, centres, cluster);
    costs.keep(cluster);
  }
  return centres;
}
