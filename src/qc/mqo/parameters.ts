// Choosing a run's parameters: the defaults for its pollutant, with the user's own laid over them.
import { InputError } from '../../base/errors.js';
import { listed, quoted } from '../../base/wording.js';
import {
  type AveragingTime,
  type Curve,
  defaultRows,
  MAX_8H,
  type MqoParameterRow,
  SITE_TYPES,
  type SiteType,
  type Term,
} from './default-parameters.js';
import { pollutantKey } from './pollutants.js';

/** With `a` they give the alpha curve, and with `u_zero` the piecewise one. */
export interface MqoParameters {
  /** The reference value, in the data's unit. */
  rv: number;
  /** The relative uncertainty at `rv`: 0.1 is 10%. */
  u_rv: number;
  /** Alpha: the share of the uncertainty that does not scale with concentration. */
  a?: number;
  /** The uncertainty at a concentration of 0. */
  u_zero?: number;
  /** Beta: the stringency. */
  b: number;
}

export interface ParameterOptions {
  pollutant: string;
  /** Which defaults, if the pollutant has several: hourly, daily, max8h, annual or seasonal. */
  time?: string;
  curve?: Curve;
  /** These replace defaults for both types of site. */
  params?: Partial<MqoParameters>;
  paramsFixed?: Partial<MqoParameters>;
  paramsIndicative?: Partial<MqoParameters>;
}

export interface ChosenParameters {
  /** The defaults that were looked up, if any. */
  row?: MqoParameterRow;
  /** A type that no site has may lack its set. */
  sets: Partial<Record<SiteType, MqoParameters>>;
}

const NAMES = { alpha: ['rv', 'u_rv', 'a', 'b'], piecewise: ['rv', 'u_rv', 'u_zero', 'b'] } as const;

const RULES: Record<keyof MqoParameters, [isAllowed: (value: number) => boolean, wanted: string]> = {
  rv: [(value) => value > 0, 'a concentration above 0'],
  u_rv: [(value) => value > 0 && value <= 1, 'a share above 0 and up to 1, such as 0.25 for 25%'],
  a: [(value) => value >= 0 && value <= 1, 'a number from 0 to 1'],
  u_zero: [(value) => value >= 0, 'a concentration of 0 or more'],
  b: [(value) => value >= 0, 'a number of 0 or more'],
};

export function checkParameter(name: keyof MqoParameters, value: unknown): void {
  const [isAllowed, wanted] = RULES[name];
  if (typeof value === 'number' && Number.isFinite(value) && isAllowed(value)) return;
  throw new InputError('bad-parameter', `The parameter ${name} is ${value ?? 'missing'}. Give ${wanted}.`);
}

export function checkParameters(parameters: MqoParameters): void {
  for (const name of NAMES[parameters?.u_zero === undefined ? 'alpha' : 'piecewise'])
    checkParameter(name, parameters?.[name]);
}

function shortTimeName(time: AveragingTime): string {
  return time === MAX_8H ? 'max8h' : time;
}

export interface ParameterQuery {
  pollutant?: string;
  term?: Term;
  time?: string;
  type?: SiteType;
  curve?: Curve;
}

/** The rows of the default table that match: all 40 if nothing is asked. */
export function mqoParameterTable({ pollutant, term, time, type, curve }: ParameterQuery = {}): MqoParameterRow[] {
  const wantedTime = time?.trim().toLowerCase();
  return defaultRows(curve ?? 'alpha').filter(
    (row) =>
      (pollutant === undefined || row.pollutant === pollutantKey(pollutant)) &&
      (term ?? row.term) === row.term &&
      (type ?? row.type) === row.type &&
      (wantedTime === undefined || [row.time, shortTimeName(row.time)].includes(wantedTime)),
  );
}

function ownParameters(options: ParameterOptions, type: SiteType): Partial<MqoParameters> {
  const curve = options.curve ?? 'alpha';
  const given = [options.params, type === 'fixed' ? options.paramsFixed : options.paramsIndicative];
  const entries = given.flatMap((set) => Object.entries(set ?? {})).filter(([, value]) => value !== undefined);
  for (const [name, value] of entries) {
    const known = NAMES[curve].find((each) => each === name);
    if (!known) {
      const hint = name === 'u_zero' ? ', or pass --curve piecewise' : '';
      const problem = `The ${curve} curve has no parameter ${quoted(name)}`;
      throw new InputError('bad-parameter', `${problem}. Give any of ${listed(NAMES[curve])}${hint}.`);
    }
    checkParameter(known, value);
  }
  return Object.fromEntries(entries);
}

/** The requested time, or else the only one, or else the normative one. */
function chooseRow({ pollutant, time }: ParameterOptions, term: Term, isNeeded: boolean): MqoParameterRow | undefined {
  const all = mqoParameterTable({ pollutant, term, type: 'fixed' });
  const rows = mqoParameterTable({ pollutant, term, time, type: 'fixed' });
  const row = rows.length === 1 ? rows[0] : rows.find(({ status }) => status === 'normative');
  if (row || !isNeeded) return row;
  const times = all.map((each) => `--time ${shortTimeName(each.time)}`).join(' or ');
  if (rows.length > 1)
    throw new InputError('no-parameters', `${pollutant} has several sets of ${term}-term parameters. Pass ${times}.`);
  const remedy = `${times && `Pass ${times}, or `}${times ? 'give' : 'Give'} your own, as in --params rv=45,u_rv=0.25,a=0.35,b=2.2`;
  const problem = `There are no default ${term}-term parameters for ${pollutant}${time ? ` with --time ${time}` : ''}`;
  throw new InputError('no-parameters', `${problem}. ${remedy}. "landsift mqo params" lists the defaults.`);
}

/** `types` are those that need a whole set. */
export function chooseParameters(options: ParameterOptions, term: Term, types: readonly SiteType[]): ChosenParameters {
  const { pollutant, curve = 'alpha' } = options;
  const names: readonly (keyof MqoParameters)[] = NAMES[curve];
  const own = { fixed: ownParameters(options, 'fixed'), indicative: ownParameters(options, 'indicative') };
  const row = chooseRow(
    options,
    term,
    types.some((type) => names.some((name) => own[type][name] === undefined)),
  );
  const sets: ChosenParameters['sets'] = {};
  const problems: string[] = [];
  for (const type of SITE_TYPES) {
    const [defaults] = row ? mqoParameterTable({ pollutant, time: row.time, type, curve }) : [];
    const set = Object.fromEntries(names.map((name) => [name, own[type][name] ?? defaults?.[name] ?? Number.NaN]));
    const absent = names.filter((name) => Number.isNaN(set[name]));
    if (absent.length === 0) sets[type] = { rv: set.rv, u_rv: set.u_rv, ...set, b: set.b };
    else if (types.includes(type)) {
      const flag = `--params-${type} ${absent.map((name) => `${name}=VALUE`).join(',')}`;
      problems.push(`${pollutant}, ${term} term, has no default ${listed(absent)} for ${type} sites. Pass ${flag}.`);
    }
  }
  if (problems.length > 0) throw new InputError('no-parameters', problems.join('\n'));
  return { row, sets };
}

/** One whole set of defaults, for fixed sites unless `type` says otherwise. */
export function mqoParameters(query: ParameterQuery & { pollutant: string; term: Term }): MqoParameters {
  const type = query.type ?? 'fixed';
  return chooseParameters(query, query.term, [type]).sets[type] as MqoParameters;
}

export function describeParameters(parameters: object): string {
  return listed(Object.entries(parameters).map(([name, value]) => `${name} ${value}`));
}
