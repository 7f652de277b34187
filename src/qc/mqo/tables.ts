// A network's result: its summary, and its tables by site and by type. Their keys are mqor's column names.
import { type Notify, warning } from '../../base/errors.js';
import { counted, listed } from '../../base/wording.js';
import { type AveragingTime, type Curve, SITE_TYPES, type SiteType, type Term } from './default-parameters.js';
import {
  agreementOf,
  completePairs,
  type PairIndicators,
  type Pairs,
  pairIndicatorsOf,
  percentileOf,
  rootMeanSquare,
  type SpatialIndicators,
  spatialIndicatorsOf,
  type TemporalIndicators,
  temporalIndicatorsOf,
} from './indicators.js';
import type { ChosenParameters, MqoParameters, ParameterOptions } from './parameters.js';

const FEW_SITES = 10;

interface SiteName {
  site: string;
  type: SiteType;
}

/** It has a complete pair, and for the long term no more. */
export interface Site extends SiteName, Pairs {}

export interface MqoInputs {
  term: Term;
  pollutant: string;
  /** Of the defaults that were looked up. */
  time?: AveragingTime;
  curve: Curve;
  /** Null if no site has that type, and its defaults are not whole. */
  paramsFixed: MqoParameters | null;
  paramsIndicative: MqoParameters | null;
}

interface Verdict {
  n_sites: number;
  mqi_90: number;
  /** Whether the objective is met. */
  mqo: boolean;
}

export interface ShortTermTables {
  term: 'short';
  summary: Verdict & Record<'ti_bias_90' | 'ti_cor_90' | 'ti_sd_90', number>;
  bySite: (SiteName & TemporalIndicators)[];
  byType?: undefined;
  inputs: MqoInputs;
}

export interface LongTermTables {
  term: 'long';
  summary: Verdict & Record<'bias' | 'rmse' | 'r' | 'sd_obs' | 'sd_mod' | 'rmsu', number>;
  bySite: (SiteName & { param: string; obs: number; mod: number } & PairIndicators)[];
  byType: ({ type: SiteType; n_sites: number } & SpatialIndicators)[];
  inputs: MqoInputs;
}

export type MqoTables = ShortTermTables | LongTermTables;

export function typesOf(sites: readonly SiteName[]): SiteType[] {
  return SITE_TYPES.filter((type) => sites.some((site) => site.type === type));
}

/** For a type that some site has. */
export function parametersFor({ paramsFixed, paramsIndicative }: MqoInputs, type: SiteType): MqoParameters {
  return (type === 'fixed' ? paramsFixed : paramsIndicative) as MqoParameters;
}

export function inputsOf(
  { pollutant, curve }: ParameterOptions,
  term: Term,
  { row, sets }: ChosenParameters,
): MqoInputs {
  const [paramsFixed, paramsIndicative] = [sets.fixed ?? null, sets.indicative ?? null];
  return { term, pollutant, time: row?.time, curve: curve ?? 'alpha', paramsFixed, paramsIndicative };
}

export function verdictOf(mqis: readonly number[]): Pick<Verdict, 'mqi_90' | 'mqo'> {
  const mqi_90 = percentileOf(mqis);
  return { mqi_90, mqo: mqi_90 <= 1 };
}

function shortTermTables(sites: readonly Site[], inputs: MqoInputs): ShortTermTables {
  const bySite = sites.map((each) => ({
    site: each.site,
    type: each.type,
    ...temporalIndicatorsOf(completePairs(each), parametersFor(inputs, each.type)),
  }));
  const summary = {
    n_sites: sites.length,
    ...verdictOf(bySite.map(({ mqi }) => mqi)),
    ti_bias_90: percentileOf(bySite.map(({ ti_bias }) => ti_bias)),
    ti_cor_90: percentileOf(bySite.map(({ ti_cor }) => ti_cor)),
    ti_sd_90: percentileOf(bySite.map(({ ti_sd }) => ti_sd)),
  };
  return { term: 'short', summary, bySite, inputs };
}

function pairsAcross(rows: readonly { obs: number; mod: number }[]): Pairs {
  return { obs: Float64Array.from(rows, ({ obs }) => obs), mod: Float64Array.from(rows, ({ mod }) => mod) };
}

function longTermTables(sites: readonly Site[], inputs: MqoInputs): LongTermTables {
  const bySite = sites.map(({ site, type, obs: [obs], mod: [mod] }) => {
    return {
      site,
      type,
      param: inputs.pollutant,
      obs,
      mod,
      ...pairIndicatorsOf(obs, mod, parametersFor(inputs, type)),
    };
  });
  const byType = typesOf(sites).map((type) => {
    const rows = bySite.filter((row) => row.type === type);
    return { type, n_sites: rows.length, ...spatialIndicatorsOf(pairsAcross(rows), parametersFor(inputs, type)) };
  });
  const { bias, rmse, r, sd_obs, sd_mod } = agreementOf(pairsAcross(bySite), 'long');
  const rmsu = rootMeanSquare(Float64Array.from(bySite, ({ uncer }) => uncer));
  const verdict = verdictOf(bySite.map(({ mqi }) => mqi));
  const summary = { n_sites: sites.length, bias, rmse, r, sd_obs, sd_mod, rmsu, ...verdict };
  return { term: 'long', summary, bySite, byType, inputs };
}

export function warnIfFew(siteCount: number, notify: Notify): void {
  if (siteCount >= FEW_SITES) return;
  const problem = `The result rests on ${counted(siteCount, 'site')}`;
  notify(warning('few-sites', `${problem}. A 90th percentile of fewer than ${FEW_SITES} says little.`));
}

export function tablesOf(sites: readonly Site[], inputs: MqoInputs, notify: Notify): MqoTables {
  warnIfFew(sites.length, notify);
  const tables = inputs.term === 'short' ? shortTermTables(sites, inputs) : longTermTables(sites, inputs);
  const undefinedAt = tables.bySite.flatMap(({ site, mqi }) => (Number.isFinite(mqi) ? [] : site));
  if (undefinedAt.length > 0) {
    const problem = `The accepted uncertainty is 0 at ${listed(undefinedAt, 10)}, so the MQI there is not finite`;
    notify(warning('zero-uncertainty', `${problem}. Give the parameter a, or u_zero, a value above 0.`));
  }
  return tables;
}
