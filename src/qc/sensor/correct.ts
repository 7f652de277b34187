// Corrects a data file for drift, and writes the corrected data with a log that can be run again.
import { basename } from 'node:path';
import { InputError, type Notify, warning } from '../../base/errors.js';
import { rowsWithin } from '../../math/sorted-series.js';
import { formatTime } from '../../table/time-cells.js';
import { Zone } from '../../table/zone.js';
import { demandAccepted } from '../checks.js';
import { type FolderOptions, OutputFolder, REPORT_NAME } from '../output-folder.js';
import { formatWallTime, parsePeriod } from '../wall-time.js';
import { findSeries, inTimeOrder, type SensorData } from './data.js';
import { readDataFile } from './data-file.js';
import { type Correction, correctDrift, type Drift, driftApplied } from './drift.js';
import { checkSensorOptions, givenPaths, type SensorReadOptions } from './options.js';
import { dataFacts, driftSection } from './report.js';
import { readDrifts } from './side-files.js';
import { type CorrectedSeries, correctionRows, csvLines, dataRows, driftRows, stampsOf } from './tables.js';
import { ZIP_NAME, zippedWorkbooks } from './workbooks.js';

const TABLE_NAMES = ['contdat.csv', 'corrections.csv', 'drift.csv'];

export interface SensorDriftOptions extends SensorReadOptions, FolderOptions {
  data: string;
  /** One correction: its parameter, the reference's reading, and the window on the data's clocks. */
  param?: string;
  ref?: number;
  from?: string;
  to?: string;
  /** A table of corrections, such as an earlier run's log. They are made first, in order. */
  corrections?: string;
  /** Also writes the tables as a zip of workbooks. */
  zip?: boolean;
}

export interface SensorDriftResult {
  corrections: {
    parameter: string;
    driftStart: string;
    driftEnd: string;
    calRef: number;
    calCheck: number;
    driftApplied: number;
    rowCount: number;
  }[];
  outputs: string[];
}

function checkDriftOptions(options: SensorDriftOptions): void {
  checkSensorOptions(options, ['data', 'output']);
  const lacking = (['param', 'ref', 'from', 'to'] as const).filter((name) => options[name] === undefined);
  if (lacking.length > 0 && (lacking.length < 4 || options.corrections === undefined)) {
    throw new InputError(
      'bad-option',
      `A correction needs ${lacking.map((name) => `--${name}`).join(', ')}. Or list corrections in a file, for --corrections.`,
    );
  }
  if (Array.isArray(options.param))
    throw new InputError('bad-option', 'A correction is of one parameter. Give one name.');
}

function driftsOf(data: SensorData, options: SensorDriftOptions): Drift[] {
  const { corrections, param, ref, from = '', to = '' } = options;
  const drifts = corrections === undefined ? [] : readDrifts(corrections, data, options);
  if (corrections !== undefined && drifts.length === 0)
    options.onNotice?.(warning('no-corrections', `${corrections} has a header but no corrections.`));
  if (param === undefined || ref === undefined) return drifts;
  const [start, end] = parsePeriod([from, to], ['--from', '--to'], new Zone(data.tz));
  return [...drifts, { parameter: findSeries(data, param, '--param').name, start, end, reference: ref }];
}

function warnOfNoRamp({ times, tz }: SensorData, { parameter, start, end }: Drift, notify: Notify): void {
  const period = (...ends: number[]): string => ends.map((time) => formatWallTime(time, new Zone(tz))).join(' to ');
  const [first, after] = rowsWithin(times, start, end);
  const message =
    `${parameter} has ${after > first ? 'only one row' : 'no row'} from ${period(start, end)}, so nothing was changed. ` +
    `The data runs from ${period(times[0], times[times.length - 1])} (${tz}).`;
  notify(warning('no-drift-window', message));
}

export async function correctSensorDrift(options: SensorDriftOptions): Promise<SensorDriftResult> {
  checkDriftOptions(options);
  const folder = new OutputFolder(options);
  folder.check([...TABLE_NAMES, ZIP_NAME, REPORT_NAME], givenPaths(options.data, options.corrections));
  const reading = { ...options, onNotice: folder.notify };
  const read = readDataFile(options.data, reading);
  demandAccepted([read.file], folder.notify);

  const data = inTimeOrder(read.data);
  const corrected = new Map<string, CorrectedSeries>();
  const log: Correction[] = [];
  for (const drift of driftsOf(data, reading)) {
    const series = findSeries(data, drift.parameter, '--param');
    const own = corrected.get(series.name) ?? { ...series, original: series.values.slice(), corrections: [] };
    corrected.set(series.name, own);
    const correction = correctDrift({ times: data.times, values: series.values }, drift);
    if (correction) for (const list of [log, own.corrections]) list.push(correction);
    else warnOfNoRamp(data, drift, folder.notify);
  }

  const [stamps, zone] = [stampsOf(data.times), new Zone(data.tz)];
  const wallStampOf = (time: number): string => formatWallTime(time, zone);
  const report = {
    title: `Drift in ${basename(data.path)}`,
    facts: dataFacts(data),
    sections: [driftSection(data, [...corrected.values()])],
  };
  const outputs = await folder.write({
    'contdat.csv': csvLines(dataRows(stamps, data.series)),
    'corrections.csv': csvLines(correctionRows(log, formatTime)),
    'drift.csv': csvLines(driftRows(stamps, [...corrected.values()])),
    [ZIP_NAME]: options.zip
      ? zippedWorkbooks({
          contdat: dataRows(Array.from(data.times, wallStampOf), data.series),
          corrections: correctionRows(log, wallStampOf),
        })
      : undefined,
    [REPORT_NAME]: await folder.page(report, TABLE_NAMES),
  });
  const corrections = log.map((each) => ({
    parameter: each.parameter,
    driftStart: formatTime(each.start),
    driftEnd: formatTime(each.end),
    calRef: each.reference,
    calCheck: each.last,
    driftApplied: driftApplied(each),
    rowCount: each.rowCount,
  }));
  return { corrections, outputs };
}
