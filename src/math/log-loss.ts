/** -ln of the probability that has these log odds, without overflow. */
export function logLoss(logOdds: number): number {
  return Math.max(-logOdds, 0) + Math.log1p(Math.exp(-Math.abs(logOdds)));
}
