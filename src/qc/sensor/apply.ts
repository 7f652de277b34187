// Replays the edits of a review on the data that was reviewed, and records who changed what.

import { basename } from 'node:path';
import * as z from 'zod/mini';
import { InputError } from '../../base/errors.js';
import { describeIssue } from '../../base/schema-issue.js';
import { formatTime } from '../../table/time-cells.js';
import { Zone } from '../../table/zone.js';
import { demandAccepted } from '../checks.js';
import { type FolderOptions, OutputFolder, REPORT_NAME } from '../output-folder.js';
import type { Edits } from '../review/edits.js';
import { readEdits, stepsToReplay } from '../review/edits-file.js';
import { type Change, editsSection, LOG_NAME, logLines } from '../review/log.js';
import { formatWallTime } from '../wall-time.js';
import { inTimeOrder, type SensorData } from './data.js';
import { readDataFile } from './data-file.js';
import { FLAGS_NAME } from './flag.js';
import { flagReadings } from './flags.js';
import { LEVELS, LIMIT_NAMES, type LimitsTable, RULE_SETS, type RuleSet } from './limits.js';
import { readLimitsFile } from './limits-file.js';
import { checkSensorOptions, givenPaths, type SensorReadOptions } from './options.js';
import { replay, withoutRemoved } from './replay.js';
import { dataFacts, driftSection, flagSections, limitsSection } from './report.js';
import { type SensorSettings, sensorReview } from './review.js';
import { restoreRemoved } from './side-files.js';
import * as tables from './tables.js';
import { ZIP_NAME, zippedWorkbooks } from './workbooks.js';

const TABLE_NAMES = ['contdat.csv', 'dqodat.csv', 'removed.csv', 'corrections.csv', FLAGS_NAME, LOG_NAME];

export interface SensorApplyOptions extends SensorReadOptions, FolderOptions {
  data: string;
  /** The file that the review page saved. It has the zone, the rules and the limits, which the options can replace. */
  edits: string;
  dqo?: string;
  dqoSheet?: string;
  /** The removals of an earlier review, if the page was made with them. */
  removed?: string;
  /** Also writes the tables as a zip of workbooks. */
  zip?: boolean;
}

export interface SensorApplyResult {
  editCount: number;
  reviewers: string[];
  /** Counts of values. */
  removedCount: number;
  flaggedCount: number;
  correctionCount: number;
  outputs: string[];
}

const limitsSchema = z.partialRecord(z.enum(LEVELS), z.partialRecord(z.enum(LIMIT_NAMES), z.number()));
const settingsSchema = z.object({
  tz: z.string(),
  rules: z.enum(RULE_SETS),
  limits: z.record(z.string(), limitsSchema),
});

function settingsOf(path: string, { settings }: Edits): SensorSettings {
  const parsed = settingsSchema.safeParse(settings);
  if (parsed.success) return parsed.data;
  throw new InputError(
    'bad-edits',
    `In the settings of ${path}, ${describeIssue(parsed.error)}. Save the edits again.`,
  );
}

function readInputs(options: SensorApplyOptions, saved: Edits, folder: OutputFolder): [SensorData, SensorSettings] {
  const stored = settingsOf(options.edits, saved);
  const { tz = stored.tz, rules = stored.rules, dqo, removed } = options;
  const reading = { ...options, tz, rules, onNotice: folder.notify, allowsGaps: removed !== undefined };
  const read = readDataFile(options.data, reading);
  const given = dqo === undefined ? undefined : readLimitsFile(dqo, reading);
  demandAccepted(given ? [read.file, given.file] : [read.file], folder.notify);
  const data = inTimeOrder(read.data);
  if (removed !== undefined) restoreRemoved(removed, data, reading);
  return [data, { tz, rules, limits: given?.limits ?? stored.limits }];
}

function countOf(series: readonly tables.ReviewedSeries[], column: 'isRemoved' | 'handFlags'): number {
  return series.reduce((count, each) => count + each[column].filter(Boolean).length, 0);
}

/** The tables that go both to CSV and to workbooks. Those that would be empty are undefined. */
function exportedTables(
  { times }: SensorData,
  series: readonly tables.ReviewedSeries[],
  limits: LimitsTable,
  rules: RuleSet,
  stampOf: (time: number) => string,
): Record<string, tables.Rows | undefined> {
  const stamps = Array.from(times, stampOf);
  const cleaned = series.map((each) => ({ ...each, values: withoutRemoved(each) }));
  const corrections = series.flatMap(({ name, corrections: own }) => own.map((each) => ({ ...each, parameter: name })));
  return {
    contdat: tables.dataRows(stamps, cleaned),
    dqodat: tables.limitsRows(limits, series, rules),
    removed: countOf(series, 'isRemoved') > 0 ? tables.removalRows(stamps, series) : undefined,
    corrections: corrections.length > 0 ? tables.correctionRows(corrections, stampOf) : undefined,
  };
}

export async function applySensorEdits(options: SensorApplyOptions): Promise<SensorApplyResult> {
  checkSensorOptions(options, ['data', 'edits', 'output']);
  const folder = new OutputFolder(options);
  const inputs = givenPaths(options.data, options.edits, options.dqo, options.removed);
  folder.check([...TABLE_NAMES, ZIP_NAME, REPORT_NAME], inputs);
  const saved = readEdits(options.edits, 'sensor');
  const [data, settings] = readInputs(options, saved, folder);
  const [{ times }, { tz, rules }] = [data, settings];
  const review = sensorReview(data, settings);
  const stepsByEdit = stepsToReplay(options.edits, saved, review);

  const changes: Change[] = [];
  const limits = { ...settings.limits };
  const series = data.series.map((each) => {
    const { name, values, parameter } = each;
    const steps = stepsByEdit.flatMap((own) => own.get(parameter.name) ?? []);
    const opening = limits[parameter.name] ?? {};
    const reviewed = replay({ id: name, times, values }, opening, steps, (change) => changes.push(change));
    limits[parameter.name] = reviewed.limits;
    const flags = flagReadings({ times, values: reviewed.values }, reviewed.limits, rules);
    return { ...each, ...reviewed, flags, original: withoutRemoved({ values, isRemoved: reviewed.isRemoved }) };
  });

  const cleaned = series.map((each) => ({ ...each, values: withoutRemoved(each) }));
  const drifted = cleaned.filter(({ corrections }) => corrections.length > 0);
  const report = {
    title: `Review of ${basename(data.path)}`,
    facts: [...dataFacts(data), ['Edits', options.edits], ['Rules', rules]] satisfies [string, string][],
    sections: [
      editsSection(review, saved.edits, changes),
      ...flagSections(data, cleaned),
      ...(drifted.length > 0 ? [driftSection(data, drifted)] : []),
      limitsSection(limits, series, rules),
    ],
  };
  const zone = new Zone(tz);
  const exported = Object.entries(exportedTables(data, series, limits, rules, formatTime));
  const files = {
    ...Object.fromEntries(exported.map(([name, rows]) => [`${name}.csv`, rows && tables.csvLines(rows)])),
    [FLAGS_NAME]: tables.flagLines(tables.stampsOf(times), series),
    [LOG_NAME]: logLines(saved.edits, changes),
  };
  const written = Object.entries(files).flatMap(([name, content]) => (content ? name : []));
  const outputs = await folder.write({
    ...files,
    [ZIP_NAME]: options.zip
      ? zippedWorkbooks(exportedTables(data, series, limits, rules, (time) => formatWallTime(time, zone)))
      : undefined,
    [REPORT_NAME]: await folder.page(report, written),
  });
  return {
    editCount: saved.edits.length,
    reviewers: [...new Set(saved.edits.map(({ by }) => by))],
    removedCount: countOf(series, 'isRemoved'),
    flaggedCount: countOf(series, 'handFlags'),
    correctionCount: drifted.reduce((count, { corrections }) => count + corrections.length, 0),
    outputs,
  };
}
