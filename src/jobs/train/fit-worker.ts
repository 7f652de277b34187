import { type Lane, serve } from '../../pipeline/serve.js';
import { type PartsJob, partLane, type TrialsJob, trialLane } from './fit-lane.js';

serve((job: PartsJob | TrialsJob): Lane<never, unknown> => ('folds' in job ? trialLane(job) : partLane(job)));
