// The rasters that a classification can write besides its map.
import type { Classifier } from './classifier.js';

export const LAYER_NAMES = ['confidence', 'probabilities', 'distance', 'variance'] as const;

export type LayerName = (typeof LAYER_NAMES)[number];

export function layerBandCount(layer: LayerName, { model }: Classifier): number {
  return layer === 'probabilities' ? model.classes.length : 1;
}
