import type { Engine } from '../../pipeline/pipeline.js';
import type { Histogram } from './distribution.js';
/** With no valid pixel, every figure that needs one is null. */
export interface BandStats {
  name: string;
  count: number;
  min: number | null;
  max: number | null;
  mean: number | null;
  /** With divisor n. */
  stddev: number | null;
  /** From 0 to 1: the pixels that are nodata, NaN, infinite or masked. */
  nodataShare: number;
  /** By level. */
  percentiles?: Record<string, number | null>;
  histogram?: Histogram | null;
}

export interface StatsResult extends Engine {
  path: string;
  width: number;
  height: number;
  bands: BandStats[];
  /** The pixels that are valid in every band, which the two matrices describe. */
  jointCount?: number;
  /** With divisor n. */
  covariance?: (number | null)[][];
  /** Null for a constant band. */
  correlation?: (number | null)[][];
}
