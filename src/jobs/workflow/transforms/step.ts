// Fitted transforms, as plain JSON. Unless it says otherwise, a list has an entry for each column that enters the step.

/** All of one length, with NaN for a missing value. Nothing here writes to the columns that it is given. */
export type Columns = readonly Float64Array[];

export interface MeansStep {
  /** `mean` is the imputer. */
  name: 'centre' | 'mean';
  means: number[];
}

export interface StandardiseStep {
  name: 'standardise';
  means: number[];
  /** A column with 0 is removed. */
  deviations: number[];
}

export interface ShiftedStep {
  name: 'log' | 'sqrt';
  minimums: number[];
  stabilizer: number;
}

export interface WhitenStep {
  name: 'whiten';
  means: number[];
  /** For each column that leaves, the weights of the centred columns that enter. */
  axes: number[][];
}

export interface OneHotStep {
  name: 'onehot';
  /** Whole numbers, in ascending order. */
  categories: number[][];
}

export interface RandomHotStep {
  name: 'randomhot';
  categories: number[][];
  /** By column, then by feature that it becomes, a number for each category. */
  codes: number[][][];
}

export interface GausStep {
  name: 'gaus';
  means: number[];
  deviations: number[];
  /** The inverse of the correlation matrix. */
  precision: number[][];
}

export interface NearestStep {
  name: 'nn';
  /** Complete training rows, stored by column. */
  donors: number[][];
}

export type Step =
  MeansStep | StandardiseStep | ShiftedStep | WhitenStep | OneHotStep | RandomHotStep | GausStep | NearestStep;
