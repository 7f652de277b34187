import { serve } from '../../pipeline/serve.js';
import { type StatisticsJob, StatisticsLane } from './statistics-lane.js';

serve((job: StatisticsJob, gpu) => new StatisticsLane(job, gpu));
