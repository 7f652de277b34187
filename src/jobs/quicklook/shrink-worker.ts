import { serve } from '../../pipeline/serve.js';
import { openShrinkLane } from './shrink-lane.js';

serve(openShrinkLane);
