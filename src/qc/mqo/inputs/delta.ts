// A network from DELTA's files: startup.ini, with the observations and the model each in any of its layouts.
import { InputError, type Notify, warning } from '../../../base/errors.js';
import { counted, listed, quoted } from '../../../base/wording.js';
import { blankCodes, gatheringProblems, keepLabelsApart, type Network, type Station } from '../network.js';
import type { InputOptions } from '../options.js';
import { indexOfPollutant } from '../pollutants.js';
import { NO_SERIES, yearOf } from '../series.js';
import { Conditions, STATION_FIELDS } from './conditions.js';
import { kindOf } from './content.js';
import { readCdf } from './delta-cdf.js';
import { DELTA_MISSING } from './delta-rows.js';
import type { DeltaSource } from './delta-source.js';
import { readStationFolder, readYearlyFile } from './delta-text.js';
import { type DeltaStation, readStartup, STARTUP_FIELDS, type Startup } from './startup.js';
import { usualType } from './usual-type.js';

async function readSource(
  path: string,
  startup: Startup,
  stations: readonly DeltaStation[],
  options: InputOptions,
): Promise<DeltaSource> {
  const kind = await kindOf(path);
  if (kind === 'folder') return readStationFolder(path, stations, options);
  return kind === 'netcdf'
    ? readCdf(path, startup, stations, options.pollutant)
    : readYearlyFile(path, stations, options);
}

function checkSource(
  path: string,
  { series }: DeltaSource,
  startup: Startup,
  stations: readonly DeltaStation[],
  pollutant: string,
  notify: Notify,
): void {
  const absent = stations.filter((_, index) => !series[index]).map(({ name }) => name);
  const problem = `${path} has no ${pollutant} for ${counted(absent.length, 'station')} of ${startup.path}: ${listed(absent, 10)}`;
  if (absent.length === stations.length)
    throw new InputError(
      'no-stations',
      `${problem}. Files and variables must have the stations' names, and hold that species.`,
    );
  if (absent.length > 0) notify(warning('no-stations', `${problem}.`));
  const first = series.find((each) => each?.times.length)?.times ?? [];
  const [from, to] = [yearOf(first[0]), yearOf(first[first.length - 1])];
  if (from > startup.year || to < startup.year)
    notify(warning('other-year', `${path} is of ${from}, and ${startup.path} says ${startup.year}.`));
}

/** Those that measure the pollutant and meet the conditions, each with the station that it will become. */
function chooseStations(startup: Startup, options: InputOptions, notify: Notify): [DeltaStation, Station][] {
  const measuring = startup.stations.filter(({ species }) => indexOfPollutant(species, options.pollutant) >= 0);
  if (measuring.length === 0) {
    const measured = listed([...new Set(startup.stations.flatMap(({ species }) => species))]) || 'nothing';
    throw new InputError(
      'no-such-pollutant',
      `No station in ${startup.path} lists ${quoted(options.pollutant)}. They list ${measured}.`,
    );
  }
  const usual = usualType(measuring, options, notify);
  const all = measuring.map((each): [DeltaStation, Station] => {
    const { code, label, type = usual, position } = each;
    return [each, { code, site: label, type, position, obs: NO_SERIES, mod: NO_SERIES }];
  });
  keepLabelsApart(
    all.map(([, station]) => station),
    notify,
  );
  const conditions = new Conditions(options.where);
  const [meetsStation, ...meetsFields] = [STATION_FIELDS, startup.header, STARTUP_FIELDS].map((names) =>
    conditions.claim(names),
  );
  conditions.refuseUnclaimed();
  const chosen = all.filter(([{ cells }, { site, type }]) => {
    const answers = [meetsStation?.([site, type]), ...meetsFields.map((meets) => meets?.(cells))];
    return !answers.includes(false);
  });
  conditions.checkOutcome(chosen.length, notify);
  return chosen;
}

/** Without `model`, the stations get no modelled values. */
export async function readDeltaNetwork(
  options: InputOptions,
  paths: { obs: string; mod?: string },
  notify: Notify,
): Promise<Network> {
  const startup = readStartup(options.data, options);
  const chosen = chooseStations(startup, options, notify);
  const [wanted, stations] = [chosen.map(([each]) => each), chosen.map(([, station]) => station)];
  const isYearly = { obs: false, mod: false };
  const read = [options.data];
  const readSide = async (side: 'obs' | 'mod'): Promise<void> => {
    const path = paths[side];
    if (path === undefined) return;
    const source = await readSource(path, startup, wanted, options);
    checkSource(path, source, startup, wanted, options.pollutant, notify);
    for (const [index, station] of stations.entries()) {
      station[side] = source.series[index] ?? NO_SERIES;
      blankCodes(station[side].values, [...DELTA_MISSING, options.nodata]);
    }
    isYearly[side] = source.isYearly;
    read.push(...source.paths);
  };
  await gatheringProblems([() => readSide('obs'), () => readSide('mod')]);

  const yearly = isYearly.obs ? 'the observations are' : 'the model is';
  const isLong = isYearly.obs || isYearly.mod;
  const { unit } =
    startup.species[
      indexOfPollutant(
        startup.species.map(({ name }) => name),
        options.pollutant,
      )
    ] ?? {};
  return {
    stations,
    isYearly,
    guess: isLong ? { term: 'long', reason: `${yearly} yearly` } : { term: 'short', reason: 'the files are hourly' },
    units: unit ? [unit] : [],
    paths: read,
  };
}
