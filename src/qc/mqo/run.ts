// The steps that evaluating and sweeping share: read, prepare, and choose the parameters.
import { type Notify, warning } from '../../base/errors.js';
import { listed } from '../../base/wording.js';
import { DAY, HOUR } from '../../table/time-cells.js';
import type { OutputFolder } from '../output-folder.js';
import { describeStep } from './averaging.js';
import { Calendar } from './calendar.js';
import { MAX_8H, type MqoParameterRow, type Term } from './default-parameters.js';
import { readNetwork } from './inputs/read-network.js';
import type { Network } from './network.js';
import type { RunOptions } from './options.js';
import { chooseParameters, mqoParameterTable } from './parameters.js';
import { type Prepared, prepare } from './prepare.js';
import { USUAL_WINDOW } from './series.js';
import { inputsOf, type MqoInputs, typesOf } from './tables.js';

export interface Run extends Prepared {
  inputs: MqoInputs;
  /** Of the concentrations, if the files or the defaults say. */
  unit?: string;
}

/** What the options make of hourly data, in the default table's words. */
function averagedTo({ daily, rolling }: RunOptions): string | undefined {
  if (daily === 'max8h' || (daily === 'max' && (rolling === true || rolling === USUAL_WINDOW))) return MAX_8H;
  return daily === 'mean' ? 'daily' : undefined;
}

/** Asking for daily means also asks for the defaults that go with them, if there are any. */
function timeFor(options: RunOptions, term: Term): string | undefined {
  const time = averagedTo(options);
  const hasDefaults = mqoParameterTable({ pollutant: options.pollutant, term, time }).length > 0;
  return options.time ?? (hasDefaults ? time : undefined);
}

function warnOfOtherTime(
  row: MqoParameterRow,
  { step, description }: Prepared,
  options: RunOptions,
  notify: Notify,
): void {
  if (row.term === 'long' || step === undefined) return;
  const isAveraged = Boolean(options.daily || options.rolling);
  if (isAveraged ? averagedTo(options) === row.time : step === (row.time === 'hourly' ? HOUR : DAY)) return;
  const hasDaily = mqoParameterTable({ pollutant: row.pollutant, time: 'daily' }).length > 0;
  let remedy = `To compare those, pass --daily ${row.time === MAX_8H ? 'max8h' : 'mean'}.`;
  if (row.time === 'hourly')
    remedy = step === DAY && hasDaily && !isAveraged ? 'For daily means, pass --time daily.' : 'Check that they suit.';
  const compared = isAveraged ? description : describeStep(step);
  const problem = `The default parameters of ${options.pollutant} are for ${row.time} values, and the data is ${compared}`;
  notify(warning('other-averaging', `${problem}. ${remedy}`));
}

/** "u" from "µg/m3" or "ugm-3". */
function unitPrefix(unit: string): string {
  return /^(.)g/.exec(unit.toLowerCase().replace(/^â?[µμ]/, 'u'))?.[1] ?? unit.toLowerCase();
}

function warnOfOtherUnit({ rv_unit }: MqoParameterRow, { units }: Network, notify: Notify): void {
  const others = units.filter((unit) => /^([umn]|pp[bm]v?)$/.test(unitPrefix(unit)) && unitPrefix(unit) !== rv_unit[0]);
  if (others.length === 0) return;
  const problem = `The data is in ${listed(others)}, and the default reference value is in ${rv_unit}`;
  notify(warning('other-unit', `${problem}. Units are not converted: convert the data, or pass --params rv=VALUE.`));
}

/** `names` are the files that will be written to the folder, if there is one. */
export async function startRun(
  options: RunOptions,
  notify: Notify,
  folder: OutputFolder | undefined,
  names: readonly string[],
): Promise<Run> {
  // Slips in the options are told before a long file is read.
  new Calendar(options);
  chooseParameters(options, 'short', []);
  folder?.check(
    names,
    [options.data, options.attributes, options.obs, options.model].flatMap((path) => path ?? []),
  );

  const network = await readNetwork(options, notify);
  folder?.check(names, network.paths);
  const prepared = prepare(network, options, notify);
  const { term, sites } = prepared;
  const chosen = chooseParameters({ ...options, time: timeFor(options, term) }, term, typesOf(sites));
  const { row, sets } = chosen;
  const usesDefaults = row !== undefined && typesOf(sites).some((type) => sets[type]?.rv === row.rv);
  if (usesDefaults) {
    warnOfOtherTime(row, prepared, options, notify);
    warnOfOtherUnit(row, network, notify);
  }
  const unit = network.units[0] ?? (usesDefaults ? row.rv_unit : undefined);
  return { ...prepared, inputs: inputsOf(options, term, chosen), unit };
}
