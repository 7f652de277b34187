// Keeps each free point with its nearest centre while the centres move. Hamerly's bounds (2010) spare most of the
// distances: a point stays if it is surely nearer to its own centre than to any other.
import { FREE, type Points, squaredDistance } from './points.js';

export class Assignment {
  /** Each point's cluster. */
  readonly members: Int32Array;
  private readonly points: Points;
  private readonly clusterCount: number;
  /** For each point, its own centre is no farther than `upper`, and no other is nearer than `lower`. */
  private readonly upper: Float64Array;
  private readonly lower: Float64Array;
  /** The distance between each two centres. */
  private readonly gaps: Float64Array;
  /** Within this distance of a centre, no other is nearer. */
  private readonly safeRadii: Float64Array;
  private readonly shifts: Float64Array;
  private readonly centres: Float64Array;

  constructor(points: Points, clusterCount: number) {
    const { labels, bandCount } = points;
    this.points = points;
    this.clusterCount = clusterCount;
    this.members = labels.map((label) => (label === FREE ? 0 : label));
    this.upper = new Float64Array(labels.length).fill(Infinity);
    this.lower = new Float64Array(labels.length);
    this.gaps = new Float64Array(clusterCount ** 2);
    this.safeRadii = new Float64Array(clusterCount);
    this.shifts = new Float64Array(clusterCount);
    this.centres = new Float64Array(clusterCount * bandCount);
  }

  /** Gives each free point to the nearest of these centres, or of equally near ones to the first. */
  update(centres: Float64Array): void {
    this.moveCentres(centres);
    const { members, upper, lower, safeRadii, shifts } = this;
    const { values, labels, bandCount } = this.points;
    const largestShift = Math.max(...shifts);
    for (let point = 0; point < members.length; point++) {
      if (labels[point] !== FREE) continue;
      const own = members[point];
      upper[point] += shifts[own];
      lower[point] -= largestShift;
      const safe = Math.max(lower[point], safeRadii[own]);
      if (upper[point] < safe) continue;
      const squared = squaredDistance(values, point, centres, own, bandCount);
      upper[point] = Math.sqrt(squared);
      if (upper[point] >= safe) this.search(point, squared);
    }
  }

  /** Puts a point in a cluster until the next update. */
  transfer(point: number, cluster: number): void {
    this.members[point] = cluster;
    this.upper[point] = Infinity;
    this.lower[point] = 0;
  }

  private moveCentres(centres: Float64Array): void {
    const { clusterCount, gaps, safeRadii, shifts } = this;
    const { bandCount } = this.points;
    safeRadii.fill(Infinity);
    for (let a = 0; a < clusterCount; a++) {
      shifts[a] = Math.sqrt(squaredDistance(centres, a, this.centres, a, bandCount));
      for (let b = 0; b < a; b++) {
        const gap = Math.sqrt(squaredDistance(centres, a, centres, b, bandCount));
        gaps[a * clusterCount + b] = gap;
        gaps[b * clusterCount + a] = gap;
        safeRadii[a] = Math.min(safeRadii[a], gap / 2);
        safeRadii[b] = Math.min(safeRadii[b], gap / 2);
      }
    }
    this.centres.set(centres);
  }

  /** Finds the two nearest centres. `ownSquared` is the squared distance to the point's centre so far. */
  private search(point: number, ownSquared: number): void {
    const { clusterCount, centres, gaps } = this;
    const { values, bandCount } = this.points;
    const own = this.members[point];
    const ownDistance = this.upper[point];
    let nearest = own;
    let least = ownSquared;
    let second = Infinity;
    // By the triangle inequality, a centre beyond this reach of the point's own is not among its two nearest.
    const reach = 2 * (ownDistance + this.safeRadii[own]) * (1 + 1e-9);
    for (let cluster = 0; cluster < clusterCount; cluster++) {
      if (cluster === own || gaps[own * clusterCount + cluster] > reach) continue;
      const squared = squaredDistance(values, point, centres, cluster, bandCount);
      if (squared < least || (squared === least && cluster < nearest)) {
        second = least;
        least = squared;
        nearest = cluster;
      } else if (squared < second) {
        second = squared;
      }
    }
    this.members[point] = nearest;
    this.upper[point] = Math.sqrt(least);
    this.lower[point] = Math.sqrt(second);
  }
}
