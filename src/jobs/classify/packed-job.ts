// A job as it travels to the workers. Cloning makes an object of each number in an array, which in hundreds of bands
// is slow to send, to receive and to collect. So the classes' covariances go in one typed array.
import type { GaussianModelClass } from '../../models/model.js';
import type { ClassifyJob } from './classify-lane.js';

export interface PackedJob {
  /** Its classes have no covariances. */
  job: ClassifyJob;
  /** Class after class, and row after row. */
  covariances: Float64Array;
}

function withClasses(job: ClassifyJob, classes: GaussianModelClass[]): ClassifyJob {
  return { ...job, classifier: { ...job.classifier, model: { ...job.classifier.model, classes } } };
}

export function packJob(job: ClassifyJob): PackedJob {
  const { bands, classes } = job.classifier.model;
  const rows = classes.flatMap(({ covariance }) => covariance);
  const covariances = new Float64Array(new SharedArrayBuffer(8 * rows.length * bands.length));
  for (const [index, row] of rows.entries()) covariances.set(row, index * bands.length);
  const bare = classes.map((each) => ({ ...each, covariance: [] }));
  return { job: withClasses(job, bare), covariances };
}

/** The covariances' rows stay views of the one array. Predictors only index them, so they pass for plain arrays. */
export function unpackJob({ job, covariances }: PackedJob): ClassifyJob {
  const { bands, classes } = job.classifier.model;
  const size = bands.length;
  const rowAt = (row: number): Float64Array => covariances.subarray(row * size, (row + 1) * size);
  const whole = classes.map((each, index) => ({
    ...each,
    covariance: bands.map((_, band) => rowAt(index * size + band)) as unknown as number[][],
  }));
  return withClasses(job, whole);
}
