// Samples and centres are both stored point after point, each with a value for every band, in units of the scales.
import { InputError } from '../../base/errors.js';
import { counted } from '../../base/wording.js';

/** The label of a sample that may join any cluster. */
export const FREE = -1;

export interface Points {
  bandCount: number;
  values: Float64Array;
  /** For each point the cluster that it must stay in, or FREE. */
  labels: Int32Array;
  /** The labelled clusters come first, and each has a point. */
  classCount: number;
  /** Names the samples in messages. */
  source: string;
}

export function squaredDistance(a: Float64Array, i: number, b: Float64Array, j: number, bandCount: number): number {
  const startA = i * bandCount;
  const startB = j * bandCount;
  let total = 0;
  for (let band = 0; band < bandCount; band++) {
    const difference = a[startA + band] - b[startB + band];
    total += difference * difference;
  }
  return total;
}

export function placeCentre(
  { values, bandCount }: Points,
  point: number,
  centres: Float64Array,
  cluster: number,
): void {
  centres.set(values.subarray(point * bandCount, (point + 1) * bandCount), cluster * bandCount);
}

export function clusterSizes(members: Int32Array, clusterCount: number): Int32Array {
  const sizes = new Int32Array(clusterCount);
  for (let point = 0; point < members.length; point++) if (members[point] !== FREE) sizes[members[point]]++;
  return sizes;
}

/** Every free point lies on one of `possible` centres. */
export function tooFewDistinct({ source, classCount }: Points, wanted: number, possible: number): InputError {
  const found =
    classCount > 0
      ? `${counted(classCount, 'class', 'classes')} and only ${counted(possible - classCount, 'other distinct value')} without a label`
      : `only ${counted(possible, 'distinct value')}`;
  return new InputError(
    'too-few-samples',
    `--clusters is ${wanted}, but the sample of ${source} has ${found}. Ask for ${possible} at most, or sample more.`,
  );
}
