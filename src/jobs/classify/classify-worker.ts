import { oncePerJob, serve } from '../../pipeline/serve.js';
import { ClassifyLane } from './classify-lane.js';
import { type PackedJob, unpackJob } from './packed-job.js';
import { RegressionLane } from './regression-lane.js';

/** A worker's lanes must share one model, so that it goes to a GPU once. */
const unpacked = oncePerJob(unpackJob);

serve((packed: PackedJob, gpu) => {
  const job = unpacked(packed);
  return job.classifier.model.classes.length > 0 ? new ClassifyLane(job, gpu) : new RegressionLane(job);
});
