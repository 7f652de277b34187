import { type PointsJob, pointsLane } from '../../pipeline/points-lane.js';
import { type Lane, serve } from '../../pipeline/serve.js';
import {
  type PartsJob,
  partLane,
  type ShuffleJob,
  shuffleLane,
  type TrialsJob,
  trialLane,
} from './learning/trial-lane.js';
import { type MapJob, MapLane } from './maps/map-lane.js';

serve((job: PointsJob | PartsJob | TrialsJob | ShuffleJob | MapJob): Lane<never, unknown> => {
  switch (job.kind) {
    case 'points':
      return pointsLane(job);
    case 'parts':
      return partLane(job);
    case 'trials':
      return trialLane(job);
    case 'shuffles':
      return shuffleLane(job);
    case 'maps':
      return new MapLane(job);
  }
});
