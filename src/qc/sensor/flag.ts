// Flags a data file by its limits, and writes the flags, a report and the page for review by hand.
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { warning } from '../../base/errors.js';
import { listed } from '../../base/wording.js';
import { demandAccepted } from '../checks.js';
import { type FolderOptions, OutputFolder, REPORT_NAME } from '../output-folder.js';
import type { Edit } from '../review/edits.js';
import { REVIEW_NAME, renderReview } from '../review/render.js';
import { spansOf } from '../review/spans.js';
import { findSeries, inTimeOrder, type SensorData } from './data.js';
import { readDataFile } from './data-file.js';
import { flagReadings } from './flags.js';
import { readLimitsFile } from './limits-file.js';
import { checkSensorOptions, givenPaths, type SensorReadOptions } from './options.js';
import { dataFacts, flagSections, limitsSection } from './report.js';
import { sensorReview } from './review.js';
import { readOverlay, restoreRemoved } from './side-files.js';
import { countFlags, type SensorFlagCounts } from './summary.js';
import { flagLines, stampsOf } from './tables.js';

export const FLAGS_NAME = 'flags.csv';

export interface SensorFlagOptions extends SensorReadOptions, FolderOptions {
  data: string;
  /** The file of limits. */
  dqo: string;
  dqoSheet?: string;
  /** The parameters to flag. By default, all. */
  param?: string | string[];
  /** A second line for the plots: a file of times and values, or one of the data's parameters. */
  overlay?: string;
  /** The removals of an earlier review. They are put back for flagging, and the page opens with them removed. */
  removed?: string;
}

export interface SensorFlagResult {
  rowCount: number;
  parameters: SensorFlagCounts[];
  outputs: string[];
}

/** Puts the values back, and gives the edit that removes them again. The table does not tell who removed them. */
function resumedRemovals(path: string, data: SensorData, options: SensorReadOptions): Edit[] {
  const targets = [...restoreRemoved(path, data, options)]
    .filter(([, rows]) => rows.length > 0)
    .map(([{ parameter }, rows]) => ({ series: parameter.name, spans: spansOf(data.times, rows) }));
  const [at, reason] = [statSync(path).mtime.toISOString(), `listed in ${basename(path)}`];
  return targets.length > 0 ? [{ action: 'remove', by: 'an earlier review', at, reason, fields: {}, targets }] : [];
}

/** Those that "sensor apply" needs too, to read the data in the same way. */
function applyFlags({ removed, sheet, decimal, encoding, dateOrder, skipChecks }: SensorFlagOptions): string[] {
  const given = Object.entries({ removed, sheet, decimal, encoding, 'date-order': dateOrder });
  const flags = given.flatMap(([name, value]) => (value === undefined ? [] : `--${name} "${value}"`));
  return skipChecks ? [...flags, '--skip-checks'] : flags;
}

export async function flagSensor(options: SensorFlagOptions): Promise<SensorFlagResult> {
  checkSensorOptions(options, ['data', 'dqo', 'output']);
  const { dqo, removed, rules = 'current' } = options;
  const folder = new OutputFolder(options);
  folder.check([FLAGS_NAME, REPORT_NAME, REVIEW_NAME], givenPaths(options.data, dqo, options.overlay, removed));
  const reading = { ...options, onNotice: folder.notify, allowsGaps: removed !== undefined };
  const { file: limitsFile, limits } = readLimitsFile(dqo, reading);
  const read = readDataFile(options.data, reading);
  demandAccepted([read.file, limitsFile], folder.notify);

  const data = inTimeOrder(read.data);
  const { times, tz } = data;
  const edits = removed === undefined ? [] : resumedRemovals(removed, data, reading);
  const overlay = options.overlay === undefined ? undefined : readOverlay(options.overlay, data, reading);
  if (overlay && !overlay.times.some((time) => time >= times[0] && time <= times[times.length - 1]))
    folder.notify(warning('overlay-outside', `${options.overlay} has no time in the data's period, and is not seen.`));
  const named = [options.param ?? []].flat().map((name) => findSeries(data, name, '--param'));
  const chosen = named.length > 0 ? [...new Set(named)] : data.series;
  const unlimited = chosen.filter(({ parameter }) => !limits[parameter.name]).map(({ name }) => name);
  if (unlimited.length > 0)
    folder.notify(warning('no-limits', `${dqo} has no limits for ${listed(unlimited)}, so every value there passes.`));
  const series = chosen.map((each) => {
    return { ...each, flags: flagReadings({ times, values: each.values }, limits[each.parameter.name] ?? {}, rules) };
  });

  const report = {
    title: `Sensor flags of ${basename(data.path)}`,
    facts: [...dataFacts(data), ['Limits', dqo], ['Rules', rules]] satisfies [string, string][],
    sections: [...flagSections(data, series, overlay), limitsSection(limits, series, rules)],
  };
  const outputs = await folder.write({
    [FLAGS_NAME]: flagLines(stampsOf(times), series),
    [REPORT_NAME]: await folder.page(report, [FLAGS_NAME, REVIEW_NAME]),
    [REVIEW_NAME]: renderReview({ ...sensorReview(data, { tz, rules, limits }, overlay, applyFlags(options)), edits }),
  });
  return { rowCount: times.length, parameters: series.map(countFlags), outputs };
}
