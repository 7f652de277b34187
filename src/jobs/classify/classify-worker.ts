import { serve } from '../../pipeline/serve.js';
import { type ClassifyJob, ClassifyLane } from './classify-lane.js';
import { type PackedJob, unpackJob } from './packed-job.js';
import { RegressionLane } from './regression-lane.js';

/** A worker's lanes must share one model, so that it goes to a GPU once. */
const unpacked = new WeakMap<PackedJob, ClassifyJob>();

serve((packed: PackedJob, gpu) => {
  const job = unpacked.get(packed) ?? unpackJob(packed);
  unpacked.set(packed, job);
  return job.classifier.model.classes.length > 0 ? new ClassifyLane(job, gpu) : new RegressionLane(job);
});
