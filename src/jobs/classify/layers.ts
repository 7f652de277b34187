// The rasters that a classification can write besides its map.
import type { Classifier } from './classifier.js';

export const LAYER_NAMES = ['confidence', 'probabilities', 'distance', 'variance'] as const;

export type LayerName = (typeof LAYER_NAMES)[number];

export const PROBABILITY_TYPES = ['float32', 'uint8', 'uint16'] as const;

export type ProbabilityType = (typeof PROBABILITY_TYPES)[number];

/** Which layers a job writes, and how. */
export interface LayerChoice {
  layers: LayerName[];
  /** Absent for float32. */
  scaledType?: Exclude<ProbabilityType, 'float32'>;
}

export function holdsProbabilities(layer: LayerName): boolean {
  return layer === 'confidence' || layer === 'probabilities';
}

export function layerType(layer: LayerName, { scaledType }: LayerChoice): ProbabilityType {
  return scaledType && holdsProbabilities(layer) ? scaledType : 'float32';
}

export function layerBandCount(layer: LayerName, { model }: Classifier): number {
  return layer === 'probabilities' ? model.classes.length : 1;
}
