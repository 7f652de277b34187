// The files of an outlier analysis: their names, and the tables.
import { InputError } from '../../base/errors.js';
import { quoted } from '../../base/wording.js';
import { csvLine } from '../../table/write-csv.js';
import type { Analysis } from './analysis.js';
import type { Format } from './options.js';
import { RESULT_HEADINGS } from './results.js';
import type { WaterValue } from './values.js';

const VALUE_KEYS = ['site', 'date', 'time', 'parameter', 'value', 'unit'] as const;
const EXTENSIONS = { word: '.docx', zip: '.zip' };
const NOT_IN_FILE_NAMES = /[\\/:*?"<>|\p{Cc}]/gu;
const MOST_NAME_CHARACTERS = 60;

export function* valueLines(values: readonly WaterValue[]): Generator<string> {
  yield csvLine(VALUE_KEYS.map((key) => RESULT_HEADINGS[key]));
  for (const value of values) yield csvLine(VALUE_KEYS.map((key) => value[key]));
}

export function* boxLines(analyses: readonly Analysis[]): Generator<string> {
  yield csvLine(['param', 'log', 'box', 'whisker_low', 'q1', 'median', 'q3', 'whisker_high', 'n_outliers', 'n_values']);
  for (const { parameter, isLog, groups } of analyses) {
    for (const { box } of groups) {
      const numbers = [box.whiskerLow, box.q1, box.median, box.q3, box.whiskerHigh, box.outlierCount, box.valueCount];
      yield csvLine([parameter, String(isLog), box.box, ...numbers]);
    }
  }
}

/** The Word or zip file that holds the plots, if the format has one. */
export function bundleName(format: Format | undefined, outputFile: string | undefined): string | undefined {
  if (format === undefined || format === 'png') {
    if (outputFile === undefined) return undefined;
    throw new InputError(
      'bad-option',
      '--output-file names a Word or zip file, and none is written. Pass --format word or zip.',
    );
  }
  const name = outputFile ?? 'outlierall';
  const extension = EXTENSIONS[format];
  if (name === '' || name.search(NOT_IN_FILE_NAMES) >= 0)
    throw new InputError(
      'bad-option',
      `--output-file is ${quoted(name)}. Give a plain file name; -o names its folder.`,
    );
  if (name.toLowerCase().endsWith(extension)) return name;
  if (/\.(docx?|zip|png|pdf|csv)$/i.test(name))
    throw new InputError(
      'bad-option',
      `--output-file is ${quoted(name)}, but --format is ${format}. End it in ${extension}.`,
    );
  return name + extension;
}

/** An unknown parameter may have any name, and some file systems do not tell "DO" from "do". */
export function pngNames(parameters: readonly string[]): string[] {
  const taken = new Set<string>();
  return parameters.map((parameter) => {
    const stem = [...parameter.replace(NOT_IN_FILE_NAMES, '_').replace(/^\./, '_')]
      .slice(0, MOST_NAME_CHARACTERS)
      .join('');
    let name = `${stem}.png`;
    for (let copy = 2; taken.has(name.toLowerCase()); copy++) name = `${stem}-${copy}.png`;
    taken.add(name.toLowerCase());
    return name;
  });
}
