import type { Point } from '../raster/grid.js';
import type { Labels } from './labels.js';

/** Valid samples. Sample i has label `labels[i]`, and its values start at `values[i * band count]`. */
export interface SampleBatch {
  labels: Int32Array;
  values: Float64Array;
  /** The map coordinates of a pixel's centre. Tables have none. */
  placeOf?(sample: number): Point;
}

/** Labelled samples from scenes or tables. */
export interface TrainingData {
  /** Every file that is read. */
  paths: string[];
  bands: { name: string; isAlpha: boolean }[];
  /** Complete once `read` has ended. */
  labels: Labels;
  unit: 'pixel' | 'row';
  /** Hands over the samples, in an order that does not depend on the thread count. */
  read(onBatch: (batch: SampleBatch) => void): Promise<void>;
}
