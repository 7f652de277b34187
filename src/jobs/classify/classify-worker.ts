import { serve } from '../../pipeline/serve.js';
import { type ClassifyJob, ClassifyLane } from './classify-lane.js';
import { RegressionLane } from './regression-lane.js';

serve((job: ClassifyJob, gpu) =>
  job.classifier.model.classes.length > 0 ? new ClassifyLane(job, gpu) : new RegressionLane(job),
);
