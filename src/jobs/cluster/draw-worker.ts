import { serve } from '../../pipeline/serve.js';
import { type DrawJob, DrawLane } from './draw-lane.js';

serve((job: DrawJob) => new DrawLane(job));
