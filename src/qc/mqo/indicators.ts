// The method's formulas, on complete pairs. Column names are mqor's. NaN stands for a value that is not defined.
import { covarianceOf, meanOf, varianceOf } from '../../math/columns.js';
import { clamp } from '../../math/integers.js';
import { sortedValues, type4QuantileOfSorted } from '../../math/quantiles.js';
import type { Term } from './default-parameters.js';
import type { MqoParameters } from './parameters.js';

export interface Pairs {
  obs: Float64Array;
  mod: Float64Array;
}

/** Without the rows that lack either value. */
export function completePairs({ obs, mod }: Pairs): Pairs {
  const pairs = { obs: new Float64Array(obs.length), mod: new Float64Array(obs.length) };
  let count = 0;
  for (let i = 0; i < obs.length; i++) {
    if (Number.isNaN(obs[i]) || Number.isNaN(mod[i])) continue;
    pairs.obs[count] = obs[i];
    pairs.mod[count++] = mod[i];
  }
  return { obs: pairs.obs.subarray(0, count), mod: pairs.mod.subarray(0, count) };
}

export function rootMeanSquare(values: Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i] * values[i];
  return Math.sqrt(total / values.length);
}

/** The greatest measurement uncertainty that is accepted at a concentration. */
export function uncertaintyAt(obs: number, { rv, u_rv, a = 0, u_zero }: MqoParameters): number {
  if (u_zero === undefined) return u_rv * Math.sqrt((1 - a * a) * obs * obs + a * a * rv * rv);
  return obs <= rv ? u_zero + (obs * (u_rv * rv - u_zero)) / rv : u_rv * obs;
}

export function rmsuOf(obs: Float64Array, parameters: MqoParameters): number {
  return rootMeanSquare(obs.map((value) => uncertaintyAt(value, parameters)));
}

/** The model's accepted uncertainty is this many times the measurement's. */
export function stringency({ b }: MqoParameters): number {
  return Math.sqrt(1 + b * b);
}

/** Type 4, of the absolute values that are not missing. */
export function percentileOf(values: ArrayLike<number>, share = 0.9): number {
  return type4QuantileOfSorted(sortedValues(Float64Array.from(values, Math.abs)), share);
}

export interface Agreement {
  mean_obs: number;
  mean_mod: number;
  bias: number;
  rmse: number;
  r: number;
  sd_obs: number;
  sd_mod: number;
  crmse: number;
}

/** Standard deviations have divisor n through time, and n - 1 across sites. */
export function standardDeviation(values: Float64Array, term: Term): number {
  return Math.sqrt(varianceOf(values) * (term === 'long' ? values.length / (values.length - 1) : 1));
}

export function agreementOf({ obs, mod }: Pairs, term: Term): Agreement {
  const errors = mod.map((value, i) => value - obs[i]);
  const [mean_obs, mean_mod] = [meanOf(obs), meanOf(mod)];
  // With one root over both, a perfect model has an r of exactly 1. The root in ti_cor would magnify any shortfall.
  const spread = Math.sqrt(varianceOf(obs) * varianceOf(mod));
  return {
    mean_obs,
    mean_mod,
    bias: mean_mod - mean_obs,
    rmse: rootMeanSquare(errors),
    r: spread > 0 ? clamp(covarianceOf(obs, mod) / spread, -1, 1) : Number.NaN,
    sd_obs: standardDeviation(obs, term),
    sd_mod: standardDeviation(mod, term),
    crmse: Math.sqrt(varianceOf(errors)),
  };
}

/** The part of the error that poor correlation causes. A constant series has none. */
function correlationError({ r, sd_obs, sd_mod }: Agreement): number {
  return Math.sqrt(2 * sd_obs * sd_mod * (Number.isNaN(r) ? 0 : 1 - r));
}

export interface TemporalIndicators extends Agreement {
  n: number;
  rmsu: number;
  rmsu_star: number;
  mqi: number;
  ti_bias: number;
  ti_cor: number;
  ti_sd: number;
  ti_crmse: number;
  /** On the target plot: ti_crmse, positive if the spread is more at fault than the correlation. */
  target_x: number;
}

export function temporalIndicatorsOf(pairs: Pairs, parameters: MqoParameters): TemporalIndicators {
  const agreement = agreementOf(pairs, 'short');
  const { bias, rmse, r, sd_obs, sd_mod, crmse } = agreement;
  const rmsu = rmsuOf(pairs.obs, parameters);
  const limit = stringency(parameters) * rmsu;
  const isSpreadAtFault = Number.isNaN(r) || Math.abs(sd_mod - sd_obs) > sd_obs * Math.sqrt(2 * (1 - r));
  return {
    n: pairs.obs.length,
    ...agreement,
    rmsu,
    rmsu_star: limit,
    mqi: rmse / limit,
    ti_bias: bias / limit,
    ti_cor: correlationError(agreement) / limit,
    ti_sd: (sd_mod - sd_obs) / limit,
    ti_crmse: crmse / limit,
    target_x: (isSpreadAtFault || crmse === 0 ? crmse : -crmse) / limit,
  };
}

export interface PairIndicators {
  uncer: number;
  ar_low: number;
  ar_up: number;
  mqi: number;
}

/** For a site's one long-term pair. */
export function pairIndicatorsOf(obs: number, mod: number, parameters: MqoParameters): PairIndicators {
  const uncer = uncertaintyAt(obs, parameters);
  const limit = stringency(parameters) * uncer;
  return { uncer, ar_low: obs - limit, ar_up: obs + limit, mqi: Math.abs(obs - mod) / limit };
}

export interface SpatialIndicators {
  si_rmse: number;
  si_bias: number;
  si_cor: number;
  si_sd: number;
}

/** Across the sites of one type. */
export function spatialIndicatorsOf(pairs: Pairs, parameters: MqoParameters): SpatialIndicators {
  const agreement = agreementOf(pairs, 'long');
  const limit = stringency(parameters) * rmsuOf(pairs.obs, parameters);
  return {
    si_rmse: agreement.rmse / limit,
    si_bias: agreement.bias / limit,
    si_cor: correlationError(agreement) / limit,
    si_sd: (agreement.sd_mod - agreement.sd_obs) / limit,
  };
}
