// Evaluates an air-quality model against the modelling quality objective.
import { InputError, type Notify } from '../../base/errors.js';
import { refuseFlags } from '../../base/flags.js';
import { matchName } from '../../base/names.js';
import { listed, quoted } from '../../base/wording.js';
import { OutputFolder, REPORT_NAME } from '../output-folder.js';
import { checkMqoOptions, type MqoOptions } from './options.js';
import { bySiteCsv, csvOf, jsonOf, seriesLines } from './outputs.js';
import type { PreparedSite, SiteCapture } from './prepare.js';
import { evaluationReport } from './report.js';
import { type Run, startRun } from './run.js';
import { type MqoTables, tablesOf } from './tables.js';

const NAMES = ['summary.json', 'by-site.csv', 'by-type.csv', 'capture.csv', 'inputs.json', 'series.csv', REPORT_NAME];

export type MqoResult = MqoTables & {
  /** With `minCapture`, the summary also says what was expected of a site, and which sites were kept. */
  summary: { expected_steps?: number; kept?: string[] };
  capture: SiteCapture[];
  /** What was compared, in words. */
  compared: string;
  outputs: string[];
};

function sitesToPlot({ sites, step }: Run, { bySite }: MqoTables, options: MqoOptions): PreparedSite[] {
  if (step === undefined) refuseFlags(options, ['plotSites'], 'needs a series of hours or days.');
  const names = sites.map(({ site }) => site);
  const chosen = options.plotSites?.map((name) => {
    const [index] = matchName(names, name);
    if (index !== undefined) return sites[index];
    throw new InputError(
      'bad-option',
      `--plot-sites names ${quoted(name)}, which is not in the result. It has: ${listed(names)}.`,
    );
  });
  if (chosen) return chosen;
  const ranked = [...sites.keys()].sort((a, b) => bySite[b].mqi - bySite[a].mqi).map((index) => sites[index]);
  const drawable = ranked.filter(({ n }) => n > 1);
  return [...new Set([0, Math.floor(drawable.length / 2), -1].flatMap((place) => drawable.at(place) ?? []))];
}

export async function evaluateMqo(options: MqoOptions): Promise<MqoResult> {
  checkMqoOptions(options, ['data', 'pollutant']);
  const { output } = options;
  if (output === undefined) refuseFlags(options, ['series', 'plotSites'], 'needs a folder for the outputs. Pass -o.');
  const folder = output === undefined ? undefined : new OutputFolder({ ...options, output });
  const notify: Notify = folder?.notify ?? ((notice) => options.onNotice?.(notice));
  // An earlier run's series.csv may be this run's input, so it is touched only when asked for.
  const run = await startRun(
    options,
    notify,
    folder,
    NAMES.filter((name) => name !== 'series.csv' || options.series),
  );
  const { sites, capture, description: compared } = run;
  const tables = tablesOf(sites, run.inputs, notify);
  if (options.minCapture !== undefined)
    Object.assign(tables.summary, { expected_steps: capture[0].expected_steps, kept: sites.map(({ site }) => site) });
  if (!folder) return { ...tables, capture, compared, outputs: [] };

  const files = {
    'summary.json': jsonOf(tables.summary),
    'by-site.csv': bySiteCsv(tables),
    'by-type.csv': tables.byType && csvOf(tables.byType),
    'capture.csv': csvOf(capture),
    'inputs.json': jsonOf({ ...tables.inputs, compared }),
    ...(options.series && { 'series.csv': seriesLines(run) }),
  };
  const written = Object.entries(files).flatMap(([name, content]) => (content === undefined ? [] : name));
  const page = await folder.page(evaluationReport(tables, run, sitesToPlot(run, tables, options), options), written);
  return { ...tables, capture, compared, outputs: await folder.write({ ...files, [REPORT_NAME]: page }) };
}
