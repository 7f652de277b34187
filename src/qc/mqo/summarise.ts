// A whole network's result from columns that are already in memory.
import { InputError, type Notify, note } from '../../base/errors.js';
import { quoted } from '../../base/wording.js';
import type { Values } from '../arrays.js';
import type { Term } from './default-parameters.js';
import { completePairs } from './indicators.js';
import { parseSiteType } from './network.js';
import { checkMqoOptions } from './options.js';
import { chooseParameters, type ParameterOptions } from './parameters.js';
import { keepPaired } from './prepare.js';
import { inputsOf, type MqoTables, type Site, tablesOf, typesOf } from './tables.js';
import { alignedNumbers } from './values.js';

export interface MqoSummaryOptions extends ParameterOptions {
  /** The columns, with a row for each site and time. */
  site: ArrayLike<string | number>;
  obs: Values;
  mod: Values;
  /** "fixed" or "indicative". All are fixed by default. */
  type?: ArrayLike<string>;
  /** By default long if each site has one row, and otherwise short. */
  term?: Term;
  onNotice?: Notify;
}

function sitesOf({ site, type, ...columns }: MqoSummaryOptions): Site[] {
  const { obs, mod } = alignedNumbers(columns.obs, columns.mod);
  if (site?.length !== obs.length || (type && type.length !== obs.length))
    throw new InputError('bad-option', 'The columns site, obs, mod and type must have one length.');
  const rowsBySite = new Map<string, number[]>();
  for (let row = 0; row < obs.length; row++) {
    const name = String(site[row]);
    if (!rowsBySite.get(name)?.push(row)) rowsBySite.set(name, [row]);
  }
  return [...rowsBySite].map(([name, rows]) => {
    const [own, ...others] = new Set(rows.map((row) => (type ? parseSiteType(String(type[row])) : 'fixed')));
    if (!own || others.length > 0)
      throw new InputError('bad-option', `The rows of site ${quoted(name)} must be all "fixed" or all "indicative".`);
    const pick = (column: Float64Array): Float64Array => Float64Array.from(rows, (row) => column[row]);
    return { site: name, type: own, obs: pick(obs), mod: pick(mod) };
  });
}

/** As `evaluateMqo`, on plain arrays. */
export function summariseMqo(options: MqoSummaryOptions): MqoTables {
  checkMqoOptions({ ...options, obs: undefined, type: undefined }, ['pollutant']);
  const notify: Notify = (notice) => options.onNotice?.(notice);
  const all = sitesOf(options);
  const repeated = all.find(({ obs }) => obs.length > 1);
  const term = options.term ?? (repeated ? 'short' : 'long');
  if (!options.term) notify(note('term-guessed', `The data is taken to be ${term}-term. If it is not, give the term.`));
  if (term === 'long' && repeated)
    throw new InputError('bad-option', `Site ${quoted(repeated.site)} has several rows, and the long term takes one.`);
  const counts = all.map((site) => ({ ...site, n: completePairs(site).obs.length }));
  const sites = keepPaired(counts, notify);
  return tablesOf(sites, inputsOf(options, term, chooseParameters(options, term, typesOf(sites))), notify);
}
