import { type OverviewJob, OverviewLane } from './overview-lane.js';
import { serve } from './serve.js';

serve((job: OverviewJob) => new OverviewLane(job));
