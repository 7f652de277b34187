// The accuracy file, which holds the data quality objectives: its columns, what its cells mean, and its tidied rows.
import type { Notify } from '../../base/errors.js';
import { decimalMark } from '../../table/decimal-marks.js';
import { type DecimalMark, isMissing } from '../../table/numbers.js';
import type { TableOptions } from '../../table/read-table.js';
import { shortName, tidyUnit } from './parameters.js';
import { finiteNumber } from './results.js';
import { isMissingUnit, Sheet } from './sheet.js';
import { parseRange } from './value-range.js';

/** Missing text is empty, and a missing number is null. */
export interface WaterObjective {
  /** As a spreadsheet numbers it. */
  row: number;
  parameter: string;
  unit: string;
  /** The method detection limit. */
  mdl: number | null;
  /** The upper quantitation limit. */
  uql: number | null;
  /** `all`, or a comparison such as `>= 50`. */
  valueRange: string;
  fieldDuplicate: string;
  labDuplicate: string;
  fieldBlank: string;
  labBlank: string;
  spikeAccuracy: string;
}

export interface WaterAccuracy {
  path: string;
  rows: WaterObjective[];
}

export type AccuracyKey = Exclude<keyof WaterObjective, 'row'>;

export const ACCURACY_HEADINGS: Record<AccuracyKey, string> = {
  parameter: 'Parameter',
  unit: 'uom',
  mdl: 'MDL',
  uql: 'UQL',
  valueRange: 'Value Range',
  fieldDuplicate: 'Field Duplicate',
  labDuplicate: 'Lab Duplicate',
  fieldBlank: 'Field Blank',
  labBlank: 'Lab Blank',
  spikeAccuracy: 'Spike/Check Accuracy',
};

const LIMIT_KEYS = ['mdl', 'uql'] as const;
export const RULE_KEYS = [
  'valueRange',
  'fieldDuplicate',
  'labDuplicate',
  'fieldBlank',
  'labBlank',
  'spikeAccuracy',
] as const;

export interface AccuracyFile {
  sheet: Sheet<AccuracyKey>;
  /** Null if the text is no number. */
  numberIn(text: string): number | null;
}

/** What is left of a rule without its signs and words. */
export function ruleNumberText(cell: string): string {
  return cell.replace(/<=|>=|[<>≤≥±%]|AQL|BDL|log|all/g, '').trim();
}

/** The limits tell first, and then the numbers inside the rules. */
function markOf(sheet: Sheet<AccuracyKey>): DecimalMark {
  const rows = [...LIMIT_KEYS, ...RULE_KEYS].flatMap((key) =>
    sheet.records.map((record) => ({
      number: sheet.columns.rowNumbers[record],
      cells: [ruleNumberText(sheet.cell(key, record))],
    })),
  );
  return decimalMark({ ...sheet.table, rows }, [0]);
}

export function openAccuracy(path: string, options: TableOptions): AccuracyFile {
  const missing = { unit: isMissingUnit, valueRange: (cell: string) => cell !== 'na' && isMissing(cell) };
  const sheet = new Sheet(path, { headings: ACCURACY_HEADINGS, missing }, options);
  const mark = options.decimal ?? markOf(sheet);
  // A spreadsheet saves numbers with its own mark, but leaves text such as "< 0.05" as it was typed.
  return { sheet, numberIn: (text) => finiteNumber(text, mark) ?? finiteNumber(text, mark === '.' ? ',' : '.') };
}

/** With plain signs, and a number that reads with a decimal point. */
export function tidyRule({ sheet, numberIn }: AccuracyFile, key: AccuracyKey, record: number): string {
  const rule = sheet.cell(key, record).replaceAll('±', '').replaceAll('≤', '<=').replaceAll('≥', '>=');
  const text = ruleNumberText(rule);
  const number = numberIn(text);
  return number === null || number === Number(text) ? rule : rule.replace(text, String(number));
}

export function tidyAccuracy(file: AccuracyFile, notify: Notify): WaterAccuracy {
  const { sheet, numberIn } = file;
  sheet.demandColumns(['parameter', 'unit', ...LIMIT_KEYS, 'valueRange']);
  const rows = sheet.records.map((record) => {
    const parameter = shortName(sheet.cell('parameter', record));
    return {
      row: sheet.columns.rowNumbers[record],
      parameter,
      unit: tidyUnit(sheet.cell('unit', record), parameter),
      mdl: numberIn(sheet.cell('mdl', record)),
      uql: numberIn(sheet.cell('uql', record)),
      valueRange: tidyRule(file, 'valueRange', record),
      fieldDuplicate: tidyRule(file, 'fieldDuplicate', record),
      labDuplicate: tidyRule(file, 'labDuplicate', record),
      fieldBlank: tidyRule(file, 'fieldBlank', record),
      labBlank: tidyRule(file, 'labBlank', record),
      spikeAccuracy: tidyRule(file, 'spikeAccuracy', record),
    };
  });
  for (const key of LIMIT_KEYS) sheet.warnOfUnread(key, (record) => rows[record][key], 'a number', notify);
  sheet.warnOfUnread(
    'valueRange',
    (record) => parseRange(rows[record].valueRange) ?? null,
    'all or a comparison',
    notify,
  );
  return { path: sheet.path, rows };
}
