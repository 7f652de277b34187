import type { Labels } from '../../labels/labels.js';
import type { TrainingData } from '../../labels/training-data.js';
import type { DrawnPixels } from './draw-pixels.js';
import type { Place } from './lottery.js';

export type LabelledVisitor = (label: number, place: Place, values: ArrayLike<number>) => void;

/** Scenes or a table to cluster, opened but not yet read. */
export interface ClusterSource extends Pick<TrainingData, 'paths' | 'inputs' | 'bands' | 'recipe' | 'unit'> {
  draw(count: number, seed: number): Promise<DrawnPixels>;
  /** Absent without labels. */
  labelled?: {
    /** Complete once `read` has ended. */
    labels: Labels;
    /** Visits every valid sample that has a label. */
    read(visit: LabelledVisitor): Promise<void>;
  };
}
