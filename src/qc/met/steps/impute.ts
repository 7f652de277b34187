import { InputError, note, warning } from '../../../base/errors.js';
import { listed, quoted } from '../../../base/wording.js';
import type { DatedTableOptions } from '../../../table/times.js';
import { type Period, parseUtcPeriod } from '../../wall-time.js';
import { isCode, METHODS, type MetDataset, mapStations } from '../dataset.js';
import { checkMetOptions } from '../options.js';
import { type Imputation, Imputer, type ImputerOptions } from './imputer.js';
import { type MetPoint, readPoints, selectedRows } from './selection.js';

export interface ImputeOptions extends ImputerOptions, Period, DatedTableOptions {
  /** Only these points, or those of this table. */
  points?: MetPoint[] | string;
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

/** Replaces the selected points whose code is not kept, and gives them the method's code. */
export function impute(options: ImputeOptions): { dataset: MetDataset; imputations: Imputation[] } {
  checkMetOptions(options);
  checkImputeOptions(options);
  const { dataset, points, keep, encoding, dateOrder, onNotice } = options;
  const selected = typeof points === 'string' ? readPoints(points, { encoding, dateOrder, onNotice }) : points;
  const imputer = new Imputer(options, selected && selectedRows(dataset, selected), parseUtcPeriod(options));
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
