import { serve } from '../pipeline/serve.js';
import { type SampleJob, SampleLane } from './sample-lane.js';

serve((job: SampleJob) => new SampleLane(job));
