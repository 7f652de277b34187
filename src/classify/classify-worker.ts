import { serve } from '../pipeline/serve.js';
import { type ClassifyJob, ClassifyLane } from './classify-lane.js';

serve((job: ClassifyJob, gpu) => new ClassifyLane(job, gpu));
