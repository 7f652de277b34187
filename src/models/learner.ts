// What every algorithm implements, apart from those that need only the classes' signatures.
import type { Layers } from '../../kernels/layers.js';
import type { Pixels } from '../../kernels/samples.js';
import type { Notify } from '../base/errors.js';

export interface Shape {
  bandCount: number;
  /** 0 for regression. */
  classCount: number;
}

/** At least one sample, with finite values. A class may have none. Threads share the arrays, so nobody writes to them. */
export interface Dataset {
  /** One for each band. */
  columns: readonly Float64Array[];
  /** Each sample's class, as its index in the model, or for regression its value. */
  targets: Float64Array;
  /** Above 0. Absent when all are 1. */
  weights?: Float64Array;
  /** 0 for regression. */
  classCount: number;
  /** The caller has scaled the bands as it wants them, so no learner standardises them. */
  keepsScales?: boolean;
}

/**
 * Fits `Parameters`, which are plain JSON. The work is in parts, such as trees, that any thread may fit in any order.
 * So a part depends only on the data, the settings, the seed and its index. Or the parts share the work out among
 * themselves through shared memory, and only their sum is fixed.
 */
export interface Learner<Settings, Parameters, Part = Parameters> {
  partCount(data: Dataset, settings: Settings): number;
  sharedBytes?(data: Dataset, settings: Settings): number;
  /** Does what all parts have in common, and gives the function that fits one. */
  begin(data: Dataset, settings: Settings, seed: number, shared: SharedArrayBuffer): (index: number) => Part;
  /** Quick, as it runs on the main thread. */
  join(parts: Part[], data: Dataset, settings: Settings, notify: Notify): Parameters;
}

/** A pixel's results do not depend on the other pixels of the call. */
export interface Predictor {
  /**
   * Fills a verdict for each pixel, and any layers. Equal scores go to the earlier class.
   * One that searches in float32 gives the number of valid pixels that the search left in doubt.
   */
  classify(pixels: Pixels, verdicts: Uint16Array, layers?: Layers): Promise<number> | Promise<void>;
}

export interface Regressor {
  /** Fills `values`, and for an ensemble any `variances` among its members. Invalid pixels get NaN. */
  predict(pixels: Pixels, values: Float64Array, variances?: Float64Array): void;
}
