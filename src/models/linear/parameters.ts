/** A value is `intercept + weights . x`. The last three come together, from a Bayesian fit. */
export interface LinearParameters {
  intercept: number;
  weights: number[];
  /** Of the weights. */
  covariance?: number[][];
  /** The mean of the training samples, where the weights' uncertainty adds nothing. */
  centre?: number[];
  noiseVariance?: number;
}
