// Puts a method's values and codes in place of its targets. It reads no file, so the review page can run it too.
import { InputError, warning } from '../../../base/errors.js';
import { matchName } from '../../../base/names.js';
import { quoted } from '../../../base/wording.js';
import {
  type Attributes,
  AUTOMATIC,
  chooseVariables,
  isEra5Rain,
  labelOf,
  METHODS,
  type MetEdit,
  type Method,
  type MetStation,
  MISSING_CODE,
  nameOf,
  RAW_CODE,
  unitsOf,
  variablesOf,
} from '../dataset.js';
import type { StepOptions } from '../options.js';
import { atTimes, columnOf, countPresent, mapColumns } from '../series.js';
import { converterFor } from '../units.js';
import { type Basis, PLANS } from './methods.js';

export interface MethodOptions {
  /** The most knots of the spline: 40 by default. */
  k?: number;
  /** False copies the reference or covariate, and fits no line. */
  fit?: boolean;
  /** A fit needs more values than this: 10 by default. */
  nMin?: number;
  /** The covariate of `regn`. */
  x?: string;
}

export interface ImputerOptions extends StepOptions, MethodOptions {
  /** By column name or ICOS name. By default, all. */
  variables?: string[];
  /** By default, each variable's `imputation_method`. */
  method?: Method;
  /** Points with these codes are left alone: [0] by default. */
  keep?: number[];
  /** Who decided. Each change is then logged in the dataset's edits. */
  validator?: string;
  reason?: string;
  /** For the log, in milliseconds from 1970. By default, now. */
  editedAt?: number;
}

/** What was done to one variable at one site. */
export interface Imputation extends Basis {
  site: string;
  variable: string;
  method: string;
  targetCount: number;
  replacedCount: number;
  missingCount: number;
  /** Why nothing was done. */
  skipped?: string;
}

/** Points that have no code yet count as raw or missing. */
export function withCodes(station: MetStation): Required<Pick<MetStation, 'qc'>> & MetStation {
  const { data, qc } = station;
  const codes = mapColumns(data, (values, name) => {
    const own = qc?.columns.get(name);
    if (own && countPresent(own) === own.length) return own;
    const implied = (row: number): number => (Number.isNaN(values[row]) ? MISSING_CODE : RAW_CODE);
    return values.map((_, row) => (own && !Number.isNaN(own[row]) ? own[row] : implied(row)));
  });
  return { ...station, qc: { ...codes, validators: qc ? [...qc.validators] : Array.from(data.times, () => '') } };
}

/** One run: its settings, and what it has done so far. */
export class Imputer {
  readonly imputations: Imputation[] = [];
  readonly edits: MetEdit[] = [];
  private readonly options: ImputerOptions;
  private readonly chosen: Set<Attributes>;
  private readonly covariates: Set<Attributes>;
  private readonly selection?: Map<Attributes, Set<number>>;
  private readonly period: [number, number];
  private readonly editedAt: number;

  /** `selection` has the rows of each variable to which the run is confined. */
  constructor(
    options: ImputerOptions,
    selection?: Map<Attributes, Set<number>>,
    period: [number, number] = [-Infinity, Infinity],
  ) {
    const { dataset, variables, x } = options;
    this.options = options;
    this.chosen = chooseVariables(dataset, variables);
    this.covariates = x === undefined ? new Set() : chooseVariables(dataset, [x]);
    this.selection = selection;
    this.period = period;
    this.editedAt = options.editedAt ?? 1000 * Math.floor(Date.now() / 1000);
  }

  imputeStation(given: MetStation): MetStation {
    const station = withCodes(given);
    const { times } = station.data;
    const references = station.ref && atTimes(station.ref, times).columns;
    // Covariates are read from the station as it came, so the order of the variables does not matter.
    const result = { ...station, data: { times, columns: new Map(station.data.columns) } };
    for (const variable of variablesOf(station)) {
      if (this.chosen.has(variable) && (this.selection?.has(variable) ?? true))
        this.imputations.push(this.imputeVariable(station, result, variable, references?.get(nameOf(variable))));
    }
    return result;
  }

  private covariateOf(station: MetStation, variable: Attributes): Float64Array | undefined {
    const { x = '' } = this.options;
    const names = variablesOf(station)
      .filter((row) => this.covariates.has(row))
      .map(nameOf);
    const exact = matchName(names, x).map((index) => names[index]);
    const others = (exact.length > 0 ? exact : names).filter((name) => name !== nameOf(variable));
    if (others.length > 1)
      throw new InputError('bad-option', `--x ${x} could be ${others.join(' or ')}. Give one of those.`);
    return station.data.columns.get(others[0]);
  }

  private targetsOf({ times }: MetStation['data'], variable: Attributes, codes: Float64Array): Uint8Array {
    const { keep = [RAW_CODE] } = this.options;
    const isKept = METHODS.map((_, code) => keep.includes(code));
    const [first, last] = this.period;
    const selected = this.selection?.get(variable);
    const isTarget = new Uint8Array(times.length);
    for (let row = 0; row < times.length; row++) {
      if (!isKept[codes[row]] && times[row] >= first && times[row] <= last && (selected?.has(row) ?? true))
        isTarget[row] = 1;
    }
    return isTarget;
  }

  /** Puts the new values and codes into `result`. */
  private imputeVariable(
    station: MetStation,
    result: ReturnType<typeof withCodes>,
    variable: Attributes,
    reference?: Float64Array,
  ): Imputation {
    const { k = 40, fit = true, nMin = 10, validator, reason = '' } = this.options;
    const name = nameOf(variable);
    const asked = this.options.method ?? variable.imputation_method?.toLowerCase() ?? '';
    const [values, codes] = [columnOf(station.data, name), columnOf(result.qc, name)];
    const isTarget = this.targetsOf(station.data, variable, codes);
    const targetCount = isTarget.reduce((count, flag) => count + flag, 0);
    const missingCount = values.length - countPresent(values);
    const outcome = { site: station.id, variable: name, method: asked, targetCount, replacedCount: 0, missingCount };
    const method = METHODS.find((each) => each === asked);
    if (!method)
      return {
        ...outcome,
        skipped: asked ? `its imputation_method ${quoted(asked)} is not known` : 'it has no imputation_method',
      };
    if (targetCount === 0) return outcome;
    const covariate = method === 'regn' ? this.covariateOf(station, variable) : undefined;
    const plan = PLANS[method]({ station, variable, values, isTarget, reference, covariate, k, fit, nMin });
    if (typeof plan === 'string') return { ...outcome, skipped: plan };

    const { valueAt, ...basis } = plan;
    const [newValues, newCodes] = [values.slice(), codes.slice()];
    const who = { validator: validator?.trim() ?? AUTOMATIC, editedAt: this.editedAt, reason: reason.trim() };
    for (let row = 0; row < values.length; row++) {
      const newValue = isTarget[row] ? valueAt(row) : undefined;
      if (newValue === undefined) continue;
      const newCode = Number.isNaN(newValue) ? MISSING_CODE : METHODS.indexOf(method);
      if (Object.is(newValue, values[row]) && newCode === codes[row]) continue;
      newValues[row] = newValue;
      newCodes[row] = newCode;
      result.qc.validators[row] = who.validator;
      outcome.replacedCount++;
      if (validator === undefined) continue;
      const point = { site: station.id, variable: name, time: station.data.times[row] };
      this.edits.push({ ...who, ...point, oldValue: values[row], newValue, oldCode: codes[row], newCode });
    }
    result.data.columns.set(name, newValues);
    result.qc.columns.set(name, newCodes);
    if (method === 'era5' && basis.isCopy) this.warnOfUnits(station, variable);
    return { ...outcome, ...basis, missingCount: values.length - countPresent(newValues) };
  }

  private warnOfUnits(station: MetStation, variable: Attributes): void {
    const [own, other] = [unitsOf(variable), variable.units_era5];
    if (!own || !other || isEra5Rain(variable) || converterFor(other, own)?.(1) === 1) return;
    const message = `${labelOf(station, variable)} is in ${own}, but its reference, which was copied without a fit, is in ${other}. Check those values.`;
    this.options.onNotice?.(warning('reference-units', message));
  }
}
