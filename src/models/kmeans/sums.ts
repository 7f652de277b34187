import { FREE, type Points } from './points.js';

/** The sum of each cluster's points. Few points change cluster in an iteration, so only those are visited again. */
export class ClusterSums {
  private readonly points: Points;
  private readonly sums: Float64Array;
  private readonly sizes: Int32Array;
  /** The cluster that each point is counted in. */
  private readonly counted: Int32Array;

  constructor(points: Points, clusterCount: number) {
    this.points = points;
    this.sums = new Float64Array(clusterCount * points.bandCount);
    this.sizes = new Int32Array(clusterCount);
    this.counted = new Int32Array(points.labels.length).fill(FREE);
  }

  /** `members` has each point's cluster. A point may be FREE until it has first had one. No cluster is empty. */
  meansOf(members: Int32Array): Float64Array {
    const { counted, sizes } = this;
    for (let point = 0; point < members.length; point++) {
      if (members[point] === counted[point]) continue;
      if (counted[point] !== FREE) this.add(point, counted[point], -1);
      this.add(point, members[point], 1);
      counted[point] = members[point];
    }
    return this.sums.map((sum, i) => sum / sizes[Math.floor(i / this.points.bandCount)]);
  }

  private add(point: number, cluster: number, sign: number): void {
    const { values, bandCount } = this.points;
    for (let band = 0; band < bandCount; band++)
      this.sums[cluster * bandCount + band] += sign * values[point * bandCount + band];
    this.sizes[cluster] += sign;
  }
}
