// Nearest neighbours, and the definition that the fast search equals to the last bit.
import { squaredDistance } from '../scaled/bundle.js';
import { type Scaling, standardPoint } from '../scaled/scaling.js';

export interface ScaledSamples extends Scaling {
  /** A list for each band, in the band's own units. */
  samples: readonly ArrayLike<number>[];
}

export interface NeighbourParameters extends ScaledSamples {
  samples: number[][];
  /** For each sample, the index of its class, or its value. */
  targets: number[];
  /** For each sample. Absent when all are 1. */
  weights?: number[];
  neighbourCount: number;
  weighting: 'uniform' | 'distance';
  /** By distance, a vote weighs 1 / (distance + this). 0 by default. */
  distanceOffset?: number;
}

export interface Neighbour {
  row: number;
  /** In standard units. */
  squaredDistance: number;
}

/** The nearest first. Of samples that are equally far, the earlier is nearer. */
export function neighboursReference(known: ScaledSamples, pixel: readonly number[], count: number): Neighbour[] {
  const point = standardPoint(pixel, known);
  const all = Array.from(known.samples[0], (_, row) => {
    const sample = known.samples.map((column) => column[row]);
    return { row, squaredDistance: squaredDistance(standardPoint(sample, known), point) };
  });
  return all.sort((a, b) => a.squaredDistance - b.squaredDistance || a.row - b.row).slice(0, count);
}
