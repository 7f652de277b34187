import { serve } from '../../pipeline/serve.js';
import { type ToolJob, ToolLane } from './tool-lane.js';

serve((job: ToolJob) => new ToolLane(job));
