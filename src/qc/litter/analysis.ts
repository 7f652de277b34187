// The whole analysis of a project, as plain data. The tables and the report are made from it.
import { InputError, type Notify, note, warning } from '../../base/errors.js';
import { compareNames, groupedBy } from '../../base/lists.js';
import { matchName, nearestName } from '../../base/names.js';
import { counted, formatCount, quoted } from '../../base/wording.js';
import type { Progress } from '../../pipeline/job.js';
import { type BaselineRow, baselineRows, MOST_BASELINE_SURVEYS, SHORTEST_WINDOW, windowsOf } from './baseline.js';
import { formatDay } from './formats.js';
import { enumerated } from './lists.js';
import { analyseLocation, type Location, type LocationSummary, type Series } from './location-statistics.js';
import { type PowerCurve, powerCurves, seriesSeed } from './power.js';
import type { Project } from './project.js';
import { analyseRegions, type Region } from './region-statistics.js';
import { EARLIEST_DAY, LATEST_DAY, type Settings } from './settings.js';
import type { Survey } from './surveys.js';

/** A chosen series at one location. */
export interface Subject {
  location: Location;
  summary: LocationSummary;
}

export interface Analysis {
  settings: Settings;
  seed: number;
  /** The settings' period. An end that they leave open is that of the data. */
  period: [firstDay: number, lastDay: number];
  /** TC, and then as in the type file. */
  groups: Series[];
  locations: Location[];
  regions: Region[];
  /** What the settings pick for trends. The series start with TC. */
  chosen: { series: Series[]; locations: Location[]; regions: Region[] };
  baselines: (Subject & { rows: BaselineRow[] })[];
  powers: (Subject & { curves: PowerCurve[] })[];
}

interface Hooks {
  notify: Notify;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

/** A `map` that tells its progress, and can be interrupted. */
function stepperFor(path: string, { onProgress, signal }: Hooks) {
  return async <Item, Result>(items: readonly Item[], step: (item: Item) => Result): Promise<Result[]> => {
    const results: Result[] = [];
    for (const item of items) {
      if (results.length === 0) onProgress?.({ path, done: 0, total: items.length, unit: 'steps' });
      results.push(step(item));
      onProgress?.({ path, done: results.length, total: items.length, unit: 'steps' });
      // A signal is heard only between turns of the event loop.
      await new Promise(setImmediate);
      signal?.throwIfAborted();
    }
    return results;
  };
}

function surveysInPeriod(all: readonly Survey[], settings: Settings, notify: Notify): Survey[] {
  const { dataPath, firstDay = EARLIEST_DAY, lastDay = LATEST_DAY } = settings;
  if (all.length === 0) throw new InputError('no-surveys', `${dataPath} has a header and no surveys. Check the file.`);
  const surveys = all.filter(({ day }) => day >= firstDay && day <= lastDay);
  const period = `from ${formatDay(firstDay)} to ${formatDay(lastDay)}`;
  if (surveys.length === 0) {
    const [first, last] = extentOf(all).map(formatDay);
    throw new InputError(
      'no-surveys',
      `${dataPath} has no survey ${period}: its surveys run from ${first} to ${last}. Change date_min and date_max, or --from and --to.`,
    );
  }
  if (surveys.length < all.length)
    notify(
      note('outside-period', `The period ${period} leaves out ${counted(all.length - surveys.length, 'survey')}.`),
    );
  return surveys;
}

function extentOf(surveys: readonly Survey[]): [firstDay: number, lastDay: number] {
  const days = Float64Array.from(surveys, ({ day }) => day).sort();
  return [days[0], days[days.length - 1]];
}

/** A group none of whose types is in the data is left out: its zeros would not be counts. */
function groupsOf({ types, table }: Project): Series[] {
  const countsByType = new Map(table.types.map(({ name, counts }) => [name, counts]));
  return types.groups.flatMap(({ name, types: names }) => {
    const members = names.flatMap((type) => countsByType.get(type) ?? []);
    if (members.length === 0) return [];
    const counts = new Float64Array(members[0].length);
    for (const member of members) for (let i = 0; i < counts.length; i++) counts[i] += member[i];
    return [{ name, isGroup: true, counts }];
  });
}

function warnOfCoverage(locations: readonly Location[], hasRegions: boolean, notify: Notify): void {
  const warn = (code: string, isShort: (location: Location) => boolean, problem: string, effect: string): void => {
    const codes = locations.filter(isShort).map((location) => location.code);
    if (codes.length > 0) notify(warning(code, `${problem} at ${enumerated(codes)}. ${effect}`));
  };
  const regionalEffect = hasRegions ? 'No trend test is possible for their regions.' : 'That is too few for a trend.';
  warn('few-years', ({ yearCount }) => yearCount < 5, 'Surveys cover fewer than 5 years', 'Trends there may not last.');
  warn(
    'few-surveys',
    ({ days }) => days.length < 10,
    'There are fewer than 10 surveys',
    'Results there are uncertain.',
  );
  warn('too-few-surveys', ({ days }) => days.length < 3, 'There are fewer than 3 surveys', regionalEffect);
}

function choose(
  { path, ...wanted }: Settings,
  found: { groups: Series[]; types: Series[]; locations: Location[]; regions: Region[] },
  notify: Notify,
): Analysis['chosen'] {
  const pick = <Item extends Series | Region | Location>(key: string, names: string[], items: Item[]): Item[] => {
    const known = items.map((item) => ('code' in item ? item.code : item.name));
    const isCode = key === 'location_code' || key === 'region_code';
    return [...new Set(names)].flatMap((name) => {
      const index = isCode ? known.indexOf(name) : (matchName(known, name)[0] ?? -1);
      if (index >= 0) return [items[index]];
      const nearest = nearestName(known, name);
      const hint = nearest ? ` Did you mean ${quoted(nearest)}?` : '';
      const problem = `${path}: ${key} ${quoted(name)} is not in the data that is analysed, and is skipped.`;
      notify(warning('not-in-data', problem + hint));
      return [];
    });
  };
  const locations = pick('location_code', wanted.locations, found.locations);
  const regions = pick('region_code', wanted.regions, found.regions);
  const series = [...pick('group_code', wanted.groups, found.groups), ...pick('type_name', wanted.types, found.types)];
  return { series: [...new Set([found.groups[0], ...series])], locations, regions };
}

export function subjectsOf(locations: readonly Location[], series: readonly Series[]): Subject[] {
  return locations.flatMap((location) =>
    series.flatMap((one) =>
      location.summaries.filter((each) => each.series === one).map((summary) => ({ location, summary })),
    ),
  );
}

/** The locations with a number of surveys that an analysis can use. */
function fitFor(name: string, locations: readonly Location[], least: number, most: number, notify: Notify): Location[] {
  const isFit = ({ days }: Location): boolean => days.length >= least && days.length <= most;
  const unfit = locations.filter((location) => !isFit(location)).map(({ code }) => code);
  const need = most === Infinity ? `at least ${least}` : `${least} to ${formatCount(most)}`;
  if (unfit.length > 0)
    notify(warning(`no-${name}`, `The ${name} analysis needs ${need} surveys, and leaves out ${enumerated(unfit)}.`));
  return locations.filter(isFit);
}

export async function analyse(project: Project, settings: Settings, seed: number, hooks: Hooks): Promise<Analysis> {
  const { notify } = hooks;
  const { table } = project;
  const mapSteps = stepperFor(settings.dataPath, hooks);
  const surveys = surveysInPeriod(table.surveys, settings, notify);
  const groups = groupsOf(project);
  const types = table.types.map((type) => ({ ...type, isGroup: false }));
  const allSeries = [...types, ...groups].sort((a, b) => compareNames(a.name, b.name));

  const byLocation = [...groupedBy(surveys, ({ location }) => location).values()];
  const locations = await mapSteps(byLocation, (own) =>
    analyseLocation(own, allSeries, groups[0], settings.leadingPercentage),
  );
  const regions = analyseRegions(locations);
  if (regions.length === 0)
    notify(note('no-regions', `${settings.dataPath} gives no region_code, so there are no regional results.`));
  const chosen = choose(settings, { groups, types, locations, regions }, notify);
  warnOfCoverage(locations, regions.length > 0, notify);

  const forBaseline = settings.baseline
    ? fitFor('baseline', locations, SHORTEST_WINDOW, MOST_BASELINE_SURVEYS, notify)
    : [];
  const baselines = await mapSteps(subjectsOf(forBaseline, chosen.series), ({ location, summary }) => {
    return { location, summary, rows: baselineRows(windowsOf(location.days, summary.counts)) };
  });
  const forPower = settings.power ? fitFor('power', locations, settings.minSurveys, Infinity, notify) : [];
  const powers = await mapSteps(subjectsOf(forPower, chosen.series), ({ location, summary }) => {
    const ownSeed = seriesSeed(seed, location.code, summary.series.name);
    return { location, summary, curves: powerCurves(summary.counts, settings, ownSeed) };
  });

  const [first, last] = extentOf(surveys);
  const period: Analysis['period'] = [settings.firstDay ?? first, settings.lastDay ?? last];
  return { settings, seed, period, groups, locations, regions, chosen, baselines, powers };
}
