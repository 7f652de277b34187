// Checking and loading the two files.
import * as z from 'zod/mini';
import { InputError, type Notify, note } from '../../base/errors.js';
import { checkOptions, parseOptions } from '../../base/options.js';
import { counted } from '../../base/wording.js';
import type { DatedTableOptions } from '../../table/times.js';
import { type CheckedFile, demandAccepted } from '../checks.js';
import { openAccuracy, tidyAccuracy, type WaterAccuracy } from './accuracy.js';
import { checkAccuracy } from './accuracy-checks.js';
import { openResults, tidyResults, type WaterResults, warnOfUnreadTimes } from './results.js';
import { checkResults } from './results-checks.js';

export interface WaterFileOptions extends DatedTableOptions {
  /** `sheet` is that of the results. This one is of the accuracy workbook. */
  accuracySheet?: string;
  /** False silences the warnings. */
  warnings?: boolean;
}

export interface CheckWaterOptions extends WaterFileOptions {
  results?: string;
  accuracy?: string;
}

export interface ReadWaterOptions extends WaterFileOptions {
  /** A path, or what `readWater` gave. */
  results: string | WaterResults;
  accuracy: string | WaterAccuracy;
  skipChecks?: boolean;
}

export interface WaterData {
  results: WaterResults;
  accuracy: WaterAccuracy;
}

const pathsShape = z.partial(z.object({ results: z.string(), accuracy: z.string(), accuracySheet: z.string() }));

function inputShape(row: z.core.$ZodLooseShape): z.ZodMiniType {
  const loaded = z.object({
    path: z.string(),
    rows: z.array(z.object({ parameter: z.string(), unit: z.string(), ...row })),
  });
  return z.union([z.string(), loaded], 'should be a path, or what readWater gave');
}

const limit = z.nullable(z.number());
const inputsShape = z.object({
  results: inputShape({
    site: z.string(),
    date: z.string().check(z.regex(/^(\d{4}-\d\d-\d\d)?$/, 'should be written YYYY-MM-DD')),
    value: z.union([limit, z.enum(['BDL', 'AQL'])]),
    depth: limit,
    quantitationLimit: limit,
  }),
  accuracy: inputShape({ mdl: limit, uql: limit, valueRange: z.string() }),
  accuracySheet: z.optional(z.string()),
});

export function checkShape(shape: z.ZodMiniType<object>, options: object): void {
  checkOptions(options);
  parseOptions(shape, options);
}

export function noticesOf({ onNotice, warnings }: WaterFileOptions): Notify {
  return (notice) => {
    if (warnings !== false || notice.level !== 'warning') onNotice?.(notice);
  };
}

/** Runs every check on the files given. Bad data does not throw: see `accepted`. */
export async function checkWater(options: CheckWaterOptions): Promise<CheckedFile[]> {
  checkShape(pathsShape, options);
  const { results, accuracy, sheet, accuracySheet } = options;
  if (results === undefined && accuracy === undefined)
    throw new InputError('bad-option', 'There is nothing to check. Give a results file, --accuracy FILE, or both.');
  const form = { ...options, onNotice: noticesOf(options) };
  const files: CheckedFile[] = [];
  if (results !== undefined) {
    const file = openResults(results, form);
    warnOfUnreadTimes(file, form.onNotice);
    files.push(checkResults(file));
  }
  if (accuracy !== undefined) {
    // With no results, --sheet can only mean this file's.
    const ownSheet = accuracySheet ?? (results === undefined ? sheet : undefined);
    files.push(checkAccuracy(openAccuracy(accuracy, { ...form, sheet: ownSheet })));
  }
  return files;
}

function describePassed({ path, checks }: CheckedFile): string {
  const warningCount = checks.filter(({ status }) => status === 'warning').length;
  if (warningCount === 0) return `${path} passed all ${checks.length} checks.`;
  return `${path} passed ${checks.length - warningCount} checks, and has ${counted(warningCount, 'warning')}.`;
}

/** Both files, checked and tidied. The errors of both are thrown together. */
export async function readWater(options: ReadWaterOptions): Promise<WaterData> {
  checkShape(inputsShape, options);
  const notify = noticesOf(options);
  const form = { ...options, onNotice: notify };
  const results = typeof options.results === 'string' ? openResults(options.results, form) : options.results;
  const accuracy =
    typeof options.accuracy === 'string'
      ? openAccuracy(options.accuracy, { ...form, sheet: options.accuracySheet })
      : options.accuracy;
  if (!options.skipChecks) {
    const files: CheckedFile[] = [];
    if ('sheet' in results) files.push(checkResults(results));
    if ('sheet' in accuracy) files.push(checkAccuracy(accuracy));
    demandAccepted(files, notify);
    for (const file of files) notify(note('checks-passed', describePassed(file)));
  }
  return {
    results: 'sheet' in results ? tidyResults(results, notify) : results,
    accuracy: 'sheet' in accuracy ? tidyAccuracy(accuracy, notify) : accuracy,
  };
}
