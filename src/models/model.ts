export interface ModelClass {
  /** The class's value in a class map. */
  code: number;
  name: string;
  /** As "#rrggbb". */
  color: string;
  /** The valid training pixels, or rows of a table. */
  pixelCount: number;
}

export interface GaussianModelClass extends ModelClass {
  prior: number;
  mean: number[];
  /** With divisor n - 1, and as it is used: after any ridge and regularisation. */
  covariance: number[][];
  /** The covariance was singular as computed. */
  regularized?: boolean;
}

export interface GaussianModel {
  algorithm: 'gaussian';
  /** The names of the bands, in the order in which the model takes them. */
  bands: string[];
  classes: GaussianModelClass[];
}

/** A trained classifier, as plain data. Later releases add algorithms, so check `algorithm` before using the rest. */
export type Model = GaussianModel;

/** A class that a learner is to fit, and the label that its samples came with. */
export interface TrainingClass extends ModelClass {
  label: number;
  prior: number;
}

/** A band that a model is to use, and its place in each sample. */
export interface TrainingBand {
  name: string;
  position: number;
}

export function describeClass({ code, name }: Pick<ModelClass, 'code' | 'name'>): string {
  return name === String(code) ? name : `${code} ${JSON.stringify(name)}`;
}
