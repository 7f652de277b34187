import type { Shard } from '../../distributed/shards/shard.js';
import type { Engine } from '../../pipeline/pipeline.js';
import type { Totals } from './totals.js';
export interface ClassifyResult extends Totals, Engine {
  /** The scene's first raster. */
  path: string;
  output: string;
  width: number;
  height: number;
  /** The map's nodata value. */
  nodata: number;
  /** The code of rejected pixels, or null if there is no rejection. */
  unclassifiedCode: number | null;
  /** The share of valid pixels that float32 left in doubt. Null if the model has no float32 search, or none is valid. */
  float64Share: number | null;
  /** From opening the scene to closing the outputs. */
  seconds: number;
  pixelsPerSecond: number;
  /** Present if the outputs are parts. The counts are then the shard's own. */
  shard?: Shard;
}

export type SceneOutcome =
  | ({ status: 'done' } & ClassifyResult)
  | { status: 'skipped'; path: string; output: string }
  | { status: 'failed'; path: string; code: string; message: string };

/** The counts are of rows. */
export interface ClassifyTableResult extends Totals {
  path: string;
  output: string;
  /** The share of valid rows that float32 left in doubt. Null if the model has no float32 search, or none is valid. */
  float64Share: number | null;
}
