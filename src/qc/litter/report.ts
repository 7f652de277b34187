// The job: from a project's settings file to a folder of results.
import { realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import * as z from 'zod/mini';
import type { Notify } from '../../base/errors.js';
import { VERSION } from '../../base/version.js';
import { counted } from '../../base/wording.js';
import { readWholeFile } from '../../formats/byte-source.js';
import { isFile } from '../../formats/output-file.js';
import { sum } from '../../math/matrix.js';
import type { Progress } from '../../pipeline/job.js';
import { csvLine } from '../../table/write-csv.js';
import { type Content, type FolderOptions, OutputFolder, REPORT_NAME } from '../output-folder.js';
import { type Analysis, analyse } from './analysis.js';
import { formatDay, MISSING } from './formats.js';
import { LOG_LEVELS, type LogLevel, localTime, RunLog } from './log.js';
import { checkLitterOptions, type LitterProjectOptions, readProject } from './project.js';
import { overridden, readSettings, type SettingOverrides } from './settings.js';
import * as sheets from './tables.js';

export interface ReportLitterOptions extends LitterProjectOptions, SettingOverrides, Partial<FolderOptions> {
  /** By default a new folder beside the settings file, named as litteR names it. */
  output?: string;
  /** For the power analysis. By default 1. */
  seed?: number;
  /** The least that the log holds. By default `info`. */
  logLevel?: LogLevel;
  onProgress?: (progress: Progress) => void;
}

export interface LitterSummary {
  output: string;
  /** The paths of the files that were written. */
  outputs: string[];
  /** The period, as YYYY-mm-dd. */
  from: string;
  to: string;
  surveyCount: number;
  locationCount: number;
  regionCount: number;
  typeCount: number;
  outlierCount: number;
  warningCount: number;
}

const LOG_NAME = 'litter.log';

const SHAPE = {
  from: z.string(),
  to: z.string(),
  baseline: z.boolean(),
  power: z.boolean(),
  simulations: z.number(),
  significance: z.number(),
  effectStep: z.number(),
  minSurveys: z.number(),
  logLevel: z.enum(LOG_LEVELS),
};

type SheetMaker = (analysis: Analysis) => sheets.Sheet;

/** Each file, with the part of the analysis without which it is not written. */
const SHEETS: Record<string, [make: SheetMaker, needs?: 'regions' | 'baselines' | 'powers']> = {
  'results.csv': [sheets.resultsSheet],
  'location-stats.csv': [sheets.locationSheet],
  'group-totals.csv': [sheets.groupTotalSheet],
  'boxplots.csv': [sheets.boxplotSheet],
  'outliers.csv': [sheets.outlierSheet],
  'coverage.csv': [sheets.coverageSheet],
  'top10-location.csv': [({ locations }) => sheets.topSheet('location_code', locations)],
  'trend-location.csv': [sheets.locationTrendSheet],
  'region-stats.csv': [sheets.regionSheet, 'regions'],
  'top10-region.csv': [({ regions }) => sheets.topSheet('region_code', regions), 'regions'],
  'trend-region.csv': [sheets.regionTrendSheet, 'regions'],
  'baseline.csv': [sheets.baselineSheet, 'baselines'],
  'power.csv': [sheets.powerSheet, 'powers'],
};
const OUTPUT_NAMES = [...Object.keys(SHEETS), REPORT_NAME, LOG_NAME];

function* linesOf(make: SheetMaker, analysis: Analysis): Generator<string> {
  const { header, rows } = make(analysis);
  yield csvLine(header);
  for (const row of rows) yield csvLine(row.map((cell) => (Number.isNaN(cell) ? MISSING : cell)));
}

/** The names of the inputs' copies, with their paths. An input that lies in the folder already needs none. */
function copiesOf(inputs: readonly string[], output: string): Map<string, string> {
  const copies = new Map<string, string>();
  for (const input of inputs) {
    let name = basename(input);
    const there = join(output, name);
    if (isFile(there) && isFile(input) && realpathSync(there) === realpathSync(input)) continue;
    while (OUTPUT_NAMES.includes(name.toLowerCase()) || copies.has(name)) name = `input-${name}`;
    copies.set(name, input);
  }
  return copies;
}

function countsOf({ locations, regions }: Analysis) {
  return {
    surveys: sum(locations.map(({ surveys }) => surveys.length)),
    locations: locations.length,
    regions: regions.length,
    types: locations[0].summaries.filter(({ series }) => !series.isGroup).length,
    outliers: sum(locations.map(({ outliers }) => outliers.length)),
  };
}

/** Analyses a litteR project, and writes results.csv, report.html, a log, the other tables and copies of the inputs. */
export async function reportLitter(options: ReportLitterOptions): Promise<LitterSummary> {
  checkLitterOptions(options, ['settings'], SHAPE);
  const stamp = localTime().replace(/[-:]/g, '').replace(' ', 'T');
  const { output = join(dirname(options.settings), `litteR-results-${stamp}`), seed = 1 } = options;
  const folder = new OutputFolder({ ...options, output });
  const log = new RunLog(options.logLevel);
  const notify: Notify = (notice) => {
    log.add(notice.level === 'warning' ? 'warn' : 'info', notice.message);
    folder.notify(notice);
  };

  log.add('info', `landsift ${VERSION} reads ${options.settings}.`);
  const settings = overridden(readSettings(options.settings, notify), options);
  const inputs = [settings.path, settings.dataPath, settings.typesPath];
  const copies = copiesOf(inputs, output);
  folder.check([...OUTPUT_NAMES, ...copies.keys()], inputs);
  const project = readProject(settings.dataPath, settings.typesPath, { ...options, onNotice: notify });
  for (const { path, checks } of project.files) {
    for (const { id, status, message } of checks)
      if (status === 'passed') log.add('debug', `${path}: ${message} (check ${id})`);
    log.add('info', `${path} is accepted after ${counted(checks.length, 'check')}.`);
  }

  const analysis = await analyse(project, settings, seed, { ...options, notify });
  const counts = countsOf(analysis);
  const { pageOf, settingFacts } = await import('./page.js');
  for (const [key, value] of settingFacts(analysis)) log.add('info', `${key}: ${value}`);
  log.add('info', `Analysed ${counted(counts.surveys, 'survey')} of ${counted(counts.locations, 'location')}.`);
  if (settings.baseline)
    log.add('info', `Found the baselines of ${counted(analysis.baselines.length, 'series', 'series')}.`);
  if (settings.power)
    log.add(
      'info',
      `Simulated the power for ${counted(analysis.powers.length, 'series', 'series')}, with seed ${seed}.`,
    );

  const files: Record<string, Content> = {};
  for (const [name, [make, needs]] of Object.entries(SHEETS))
    files[name] = needs && analysis[needs].length === 0 ? undefined : linesOf(make, analysis);
  const sheetNames = Object.keys(files).filter((name) => files[name]);
  files[REPORT_NAME] = await folder.page(pageOf(analysis, counts), sheetNames);
  log.add('info', `The results go to ${output}.`);
  files[LOG_NAME] = log.lines;
  for (const [name, input] of copies) files[name] = readWholeFile(input);
  return {
    output,
    outputs: await folder.write(files),
    from: formatDay(analysis.period[0]),
    to: formatDay(analysis.period[1]),
    surveyCount: counts.surveys,
    locationCount: counts.locations,
    regionCount: counts.regions,
    typeCount: counts.types,
    outlierCount: counts.outliers,
    warningCount: folder.warnings.length,
  };
}
