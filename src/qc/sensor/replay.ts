// What a reviewer's edits do to one parameter. The page shows it and "sensor apply" writes it, by this one code.
import { InputError } from '../../base/errors.js';
import type { Edit } from '../review/edits.js';
import type { Change } from '../review/log.js';
import type { Step } from '../review/review.js';
import { type Correction, correctDrift } from './drift.js';
import { FLAG_WORDS, type Readings } from './flags.js';
import { LEVELS, type Level, LIMIT_NAMES, type LimitName, type Limits, type ParameterLimits } from './limits.js';

export interface Reviewed {
  /** Corrected for drift. Removed values are still here, so that their holes do not alter the flags. */
  values: Float64Array;
  isRemoved: Uint8Array;
  /** Indices of FLAG_WORDS. */
  handFlags: Uint8Array;
  limits: ParameterLimits;
  corrections: Correction[];
}

type Log = (change: Omit<Change, 'edit' | 'series'>) => void;

export function limitField(level: Level, name: LimitName): string {
  return `${level} ${name}`;
}

export function withoutRemoved({ values, isRemoved }: Pick<Reviewed, 'values' | 'isRemoved'>): Float64Array {
  const kept = values.slice();
  for (let row = 0; row < kept.length; row++) if (isRemoved[row]) kept[row] = Number.NaN;
  return kept;
}

function limitsIn(fields: Edit['fields']): ParameterLimits {
  const limitsAt = (level: Level): Limits => {
    const cells = LIMIT_NAMES.map((name) => [name, fields[limitField(level, name)]]);
    return Object.fromEntries(cells.filter(([, value]) => typeof value === 'number'));
  };
  return { Suspect: limitsAt('Suspect'), Fail: limitsAt('Fail') };
}

function setLimits(state: Reviewed, limits: ParameterLimits, log?: Log): void {
  for (const level of LEVELS) {
    for (const name of LIMIT_NAMES) {
      const [from = '', to = ''] = [state.limits[level]?.[name], limits[level]?.[name]];
      if (from !== to) log?.({ what: limitField(level, name), from, to });
    }
  }
  state.limits = limits;
}

function remove({ values, isRemoved }: Reviewed, times: Float64Array, rows: readonly number[], log?: Log): void {
  for (const row of rows) {
    if (isRemoved[row] || Number.isNaN(values[row])) continue;
    isRemoved[row] = 1;
    log?.({ time: times[row], what: 'value', from: values[row], to: Number.NaN });
  }
}

function flag({ values, isRemoved, handFlags }: Reviewed, times: Float64Array, { rows, edit }: Step, log?: Log): void {
  const code = FLAG_WORDS.map(String).indexOf(String(edit.fields.level));
  for (const row of rows) {
    if (handFlags[row] === code || isRemoved[row] || Number.isNaN(values[row])) continue;
    log?.({ time: times[row], what: 'flag', from: FLAG_WORDS[handFlags[row]], to: FLAG_WORDS[code] });
    handFlags[row] = code;
  }
}

function drift(state: Reviewed, parameter: string, times: Float64Array, { rows, edit }: Step, log?: Log): void {
  const { values, isRemoved } = state;
  const [first, last] = [rows[0], rows[rows.length - 1]];
  if (isRemoved[last])
    throw new InputError('drift-ends-in-gap', `The window's last ${parameter} was removed. End it at a reading.`);
  const before = values.slice(first, last + 1);
  const window = { times: times.subarray(first, last + 1), values: values.subarray(first, last + 1) };
  const reference = Number(edit.fields.reference);
  const correction = correctDrift(window, { parameter, start: times[first], end: times[last], reference });
  if (!correction) throw new InputError('bad-edits', 'A correction of drift needs two rows or more. Widen its window.');
  state.corrections.push(correction);
  for (const row of log ? rows : []) {
    const [from, to] = [before[row - first], values[row]];
    if (!isRemoved[row] && !Object.is(from, to)) log?.({ time: times[row], what: 'value', from, to });
  }
}

export function replay(
  { id, times, values }: Readings & { id: string },
  opening: ParameterLimits,
  steps: readonly Step[],
  onChange?: (change: Change) => void,
): Reviewed {
  const [isRemoved, handFlags] = [new Uint8Array(values.length), new Uint8Array(values.length)];
  const state: Reviewed = { values: values.slice(), isRemoved, handFlags, limits: opening, corrections: [] };
  for (const step of steps) {
    const { edit } = step;
    const log: Log | undefined = onChange && ((change) => onChange({ ...change, edit, series: id }));
    if (edit.action === 'remove') remove(state, times, step.rows, log);
    else if (edit.action === 'flag') flag(state, times, step, log);
    else if (edit.action === 'drift') drift(state, id, times, step, log);
    else if (edit.action === 'limits') setLimits(state, limitsIn(edit.fields), log);
    else if (edit.action === 'reset-limits') setLimits(state, opening, log);
    else if (edit.action === 'check') log?.({ what: 'checked', from: '', to: 'yes' });
  }
  return state;
}
