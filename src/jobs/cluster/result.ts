import type { LeftOutClass } from '../../labels/empty-classes.js';
import type { LostSamples } from '../../labels/lost-samples.js';
import type { Model } from '../../models/model.js';
export interface ClusterResult {
  model: Model;
  /** In the model's order. A centre is in the bands' own units. */
  clusters: {
    code: number;
    name: string;
    sampleCount: number;
    labelledCount: number;
    share: number;
    centre: number[];
  }[];
  sampleCount: number;
  /** The pixels or rows that the sample was drawn from. */
  validCount: number;
  /** The sum of the samples' squared distances to their centres, in the units that the bands count in. */
  inertia: number;
  /** Of the best restart. */
  iterations: number;
  converged: boolean;
  leftOut: LeftOutClass[];
  /** The classes that lost labelled samples to nodata or masks. */
  lostSamples: LostSamples[];
}
