import { serve } from '../../pipeline/serve.js';
import { censusLane } from './census-lane.js';

serve(censusLane);
