export interface FitScores {
  sampleCount: number;
  /** The share of the variance that is explained. Null if the true values are all equal. */
  r2: number | null;
  /** Root mean square, mean absolute and mean error. */
  rmse: number;
  mae: number;
  bias: number;
}

export function fitScores(truths: Float64Array, predictions: Float64Array): FitScores {
  const meanOf = (term: (i: number) => number): number =>
    truths.reduce((total, _, i) => total + term(i), 0) / truths.length;
  const centre = truths[0] + meanOf((i) => truths[i] - truths[0]);
  const variance = meanOf((i) => (truths[i] - centre) ** 2);
  const meanSquare = meanOf((i) => (predictions[i] - truths[i]) ** 2);
  return {
    sampleCount: truths.length,
    r2: variance > 0 ? 1 - meanSquare / variance : null,
    rmse: Math.sqrt(meanSquare),
    mae: meanOf((i) => Math.abs(predictions[i] - truths[i])),
    bias: meanOf((i) => predictions[i] - truths[i]),
  };
}
