import { type KMeansProblem, runRestart } from '../../models/kmeans/kmeans.js';
import { serve } from '../../pipeline/serve.js';

serve((problem: KMeansProblem) => ({
  run: async (index: number) => runRestart(problem, index),
  close() {},
}));
