// The label that --label-nodata says is none, in vector fields, label rasters and tables alike.
import { type Notify, note, warning } from '../base/errors.js';
import { counted, listed } from '../base/wording.js';
import { parseNumber } from '../table/numbers.js';

/** The documented way to say that 0 is a class. It need not occur. */
const NO_SUCH_LABEL = -1;

/** Whether a field or cell holds the value, as a number or as text. */
export function isLabelNodata(label: string | number | null, labelNodata: number | undefined): boolean {
  if (labelNodata === undefined || label === null) return false;
  if (typeof label === 'number') return label === labelNodata;
  return parseNumber(label.trim().replace(',', '.'), '.') === labelNodata;
}

export function tellOfUnlabelled(path: string, count: number, unit: 'feature' | 'row', notify: Notify): void {
  if (count > 0)
    notify(note('label-nodata', `${path}: --label-nodata leaves ${counted(count, unit)} without a label.`));
}

/** Call it once all labels are read. NaN is never a label, with or without the flag. */
export function warnOfUnusedLabelNodata(
  labelNodata: number | undefined,
  isMet: boolean,
  paths: readonly string[],
  notify: Notify,
): void {
  if (isMet || labelNodata === undefined || labelNodata === NO_SUCH_LABEL || Number.isNaN(labelNodata)) return;
  const cause =
    paths.length > 0
      ? `no label read from ${listed([...new Set(paths)], 5)} has that value. Check the value`
      : 'it is for --labels. Leave it out';
  notify(warning('label-nodata-unused', `--label-nodata ${labelNodata} has no effect: ${cause}.`));
}

/** A label raster's own nodata value stays in force, so the usual way to make 0 a class fails if that is 0. */
export function warnOfDeclaredZero(path: string, declared: number | undefined, given: number, notify: Notify): void {
  if (declared !== 0 || given !== NO_SUCH_LABEL) return;
  const problem = `${path} declares 0 as nodata, so 0 means no label even with --label-nodata ${given}`;
  notify(warning('label-nodata', `${problem}. If 0 is a class, remove the file's nodata value.`));
}
