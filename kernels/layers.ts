export type FloatPlane = Float32Array | Float64Array;

/** What a predictor gives besides verdicts: planes to fill, with NaN at invalid pixels. Absent ones are not computed. */
export interface Layers {
  /** The winner's probability. */
  confidence?: FloatPlane;
  /** The distance to the winner, in the model's own measure. */
  distance?: FloatPlane;
  /** A plane for each class. */
  probabilities?: readonly FloatPlane[];
  densities?: readonly FloatPlane[];
}
