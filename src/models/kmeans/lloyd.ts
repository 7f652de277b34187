// Lloyd's iterations from given centres. They stop, and are counted, as in scikit-learn's KMeans.
import { Assignment } from './assignment.js';
import { clusterSizes, FREE, type Points, placeCentre, squaredDistance, tooFewDistinct } from './points.js';
import { ClusterSums } from './sums.js';

export interface Run {
  centres: Float64Array;
  /** Each point's cluster. No cluster is empty. */
  members: Int32Array;
  /** The sum of the points' squared distances to their centres. */
  inertia: number;
  iterations: number;
  converged: boolean;
}

export interface Limits {
  mostIterations: number;
  /** The centres have settled once their squared moves sum to no more than this. */
  leastMove: number;
}

/** The free point that lies farthest from its centre, and is not alone there. -1 if all lie on their centres. */
function worstFitted(points: Points, centres: Float64Array, members: Int32Array, sizes: Int32Array): number {
  const { values, labels, bandCount } = points;
  let worst = -1;
  let largest = 0;
  for (let point = 0; point < members.length; point++) {
    if (labels[point] !== FREE || sizes[members[point]] === 1) continue;
    const squared = squaredDistance(values, point, centres, members[point], bandCount);
    if (squared <= largest) continue;
    worst = point;
    largest = squared;
  }
  return worst;
}

/** Starts each empty cluster again on a point of its own, and tells whether there was any. Keeps `sizes` true. */
function reseedEmpty(points: Points, centres: Float64Array, assignment: Assignment, sizes: Int32Array): boolean {
  const hasEmpty = sizes.includes(0);
  for (let cluster = sizes.indexOf(0); cluster >= 0; cluster = sizes.indexOf(0)) {
    const point = worstFitted(points, centres, assignment.members, sizes);
    if (point < 0) throw tooFewDistinct(points, sizes.length, sizes.filter(Boolean).length);
    sizes[assignment.members[point]]--;
    sizes[cluster]++;
    assignment.transfer(point, cluster);
    placeCentre(points, point, centres, cluster);
  }
  return hasEmpty;
}

export function lloyd(points: Points, start: Float64Array, { mostIterations, leastMove }: Limits): Run {
  const { values, bandCount } = points;
  const clusterCount = start.length / bandCount;
  const assignment = new Assignment(points, clusterCount);
  const { members } = assignment;
  const sums = new ClusterSums(points, clusterCount);
  let centres: Float64Array = start.slice();
  let iterations = 0;
  let converged = false;
  while (!converged && iterations < mostIterations) {
    assignment.update(centres);
    const sizes = clusterSizes(members, clusterCount);
    const wasReseeded = reseedEmpty(points, centres, assignment, sizes);
    const means = sums.meansOf(members);
    converged = !wasReseeded && squaredDistance(means, 0, centres, 0, means.length) <= leastMove;
    centres = means;
    iterations++;
  }

  // Fresh sums have none of the rounding that points left behind as they came and went.
  centres = new ClusterSums(points, clusterCount).meansOf(members);
  // The members must be those of the final centres, whose last move may have emptied a cluster.
  do assignment.update(centres);
  while (reseedEmpty(points, centres, assignment, clusterSizes(members, clusterCount)));

  let inertia = 0;
  for (let point = 0; point < members.length; point++)
    inertia += squaredDistance(values, point, centres, members[point], bandCount);
  return { centres, members, inertia, iterations, converged };
}
