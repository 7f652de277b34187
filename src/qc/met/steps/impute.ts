import { InputError, note, warning } from '../../../errors.js';
import { matchName } from '../../../names.js';
import type { DatedTableOptions } from '../../../table/times.js';
import { listed, quoted } from '../../../wording.js';
import {
  type Attributes,
  AUTOMATIC,
  chooseVariables,
  isCode,
  labelOf,
  METHODS,
  type MetDataset,
  type MetEdit,
  type Method,
  type MetStation,
  MISSING_CODE,
  mapStations,
  nameOf,
  RAW_CODE,
  unitsOf,
  variablesOf,
} from '../dataset.js';
import { checkMetOptions, type Period, parsePeriod, type StepOptions } from '../options.js';
import { atTimes, columnOf, countPresent, mapColumns } from '../series.js';
import { converterFor } from '../units.js';
import { isEra5Rain } from './era5.js';
import { type Basis, PLANS } from './methods.js';
import { type MetPoint, readPoints, selectedRows } from './selection.js';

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

export interface ImputeOptions extends StepOptions, MethodOptions, Period, DatedTableOptions {
  /** By column name or ICOS name. By default, all. */
  variables?: string[];
  /** By default, each variable's `imputation_method`. */
  method?: Method;
  /** Points with these codes are left alone: [0] by default. */
  keep?: number[];
  /** Only these points, or those of this table. */
  points?: MetPoint[] | string;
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

/** The work grows with the cube of this. */
const MAX_KNOTS = 500;

function checkImputeOptions({ method, keep = [], k = 1, nMin = 0, x, validator, reason }: ImputeOptions): void {
  const faults = [
    method !== undefined &&
      !METHODS.includes(method) &&
      `--method is ${quoted(method)}. Give one of ${listed(METHODS)}.`,
    !keep.every(isCode) && `--keep is ${keep.join(',')}. Give QC codes from 0 to 8, or none.`,
    (k < 1 || k > MAX_KNOTS) && `--k is ${k}. Give a number from 1 to ${MAX_KNOTS}.`,
    nMin < 0 && `--n-min is ${nMin}. Give 0 or more.`,
    method === 'regn' && x === undefined && '--method regn needs a covariate. Name it with --x.',
    validator?.trim() === '' && "--validator is empty. Give a person's name.",
    reason !== undefined && validator === undefined && '--reason is logged with a name. Give --validator too.',
  ].filter(Boolean);
  if (faults.length > 0) throw new InputError('bad-option', faults.join(' '));
}

/** Points that have no code yet count as raw or missing. */
function withCodes(station: MetStation): Required<Pick<MetStation, 'qc'>> & MetStation {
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
class Imputer {
  readonly imputations: Imputation[] = [];
  readonly edits: MetEdit[] = [];
  private readonly options: ImputeOptions;
  private readonly chosen: Set<Attributes>;
  private readonly covariates: Set<Attributes>;
  private readonly selection?: Map<Attributes, Set<number>>;
  private readonly period: [number, number];
  private readonly editedAt: number;

  constructor(options: ImputeOptions) {
    const { dataset, variables, points, x, encoding, dateOrder, onNotice } = options;
    this.options = options;
    this.chosen = chooseVariables(dataset, variables);
    this.covariates = x === undefined ? new Set() : chooseVariables(dataset, [x]);
    this.selection =
      points === undefined
        ? undefined
        : selectedRows(
            dataset,
            typeof points === 'string' ? readPoints(points, { encoding, dateOrder, onNotice }) : points,
          );
    this.period = parsePeriod(options);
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

/** Replaces the selected points whose code is not kept, and gives them the method's code. */
export function impute(options: ImputeOptions): { dataset: MetDataset; imputations: Imputation[] } {
  checkMetOptions(options);
  checkImputeOptions(options);
  const { dataset, points, keep, onNotice } = options;
  const imputer = new Imputer(options);
  const result = mapStations(dataset, (station) => imputer.imputeStation(station));
  const { imputations, edits } = imputer;
  for (const reason of new Set(imputations.flatMap(({ skipped }) => skipped ?? []))) {
    const labels = imputations
      .filter(({ skipped }) => skipped === reason)
      .map(({ site, variable }) => `${variable} at ${site}`);
    onNotice?.(
      warning(
        'not-imputed',
        `Skipped ${listed(labels, 8)}: ${labels.length > 1 ? reason.replace(/^it /, 'each ') : reason}.`,
      ),
    );
  }
  const isIdle = ({ method, targetCount, replacedCount }: Imputation): boolean =>
    (method === 'noneg' ? replacedCount : targetCount) === 0;
  if (keep === undefined && options.method && imputations.every(isIdle))
    onNotice?.(
      note(
        'nothing-imputed',
        'No point was changed. Raw values (code 0) are kept, unless --keep names other codes or none.',
      ),
    );
  const sources = typeof points === 'string' ? [...dataset.sources, points] : dataset.sources;
  return { dataset: { ...result, edits: dataset.edits.concat(edits), sources }, imputations };
}
