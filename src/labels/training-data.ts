import type { Plane } from '../../kernels/samples.js';
import type { StoredView } from '../raster/fill-values.js';
import type { Point } from '../raster/grid.js';
import type { BandRecipe } from '../raster/recipe/band-recipe.js';
import type { Labels } from './labels.js';

/** Valid samples. Sample i has label `labels[i]`, and its values start at `values[i * band count]`. */
export interface SampleBatch {
  labels: Int32Array;
  values: Plane;
  /** For regression, where all have one label. */
  targets?: Float64Array;
  /** Above 0. */
  weights?: Float64Array;
  /** The map coordinates of a pixel's centre. Tables have none. */
  placeOf?(sample: number): Point;
  /** For vector labels: a number for the polygon or point that each sample comes from. */
  polygons?: Int32Array;
  /** For scenes: which one, and the column and row of each sample. */
  pixels?: { scene: number; places: Int32Array };
  /** For scenes: how their files store the values. */
  stored?: StoredView;
}

export interface TargetOptions {
  regression?: boolean;
  weightField?: string;
}

/** Labelled samples from scenes or tables. */
export interface TrainingData {
  /** Every file that is read. */
  paths: string[];
  /** Those of them that the user named. All, by default. */
  inputs?: string[];
  bands: { name: string }[];
  /** For scenes: how the bands were made. */
  recipe?: BandRecipe;
  /** Complete once `read` has ended. */
  labels: Labels;
  unit: 'pixel' | 'row';
  /** For vector labels: the field that holds them, in the first file. */
  field?: string;
  /** Some labels are vector polygons. */
  hasPolygons?: boolean;
  /** Hands over the samples, in an order that does not depend on the thread count. */
  read(onBatch: (batch: SampleBatch) => void): Promise<void>;
}
