// DELTA's CDF: a variable (time, species) for each station, or in older files one for each station and species.
import { InputError } from '../../../base/errors.js';
import { matchName } from '../../../base/names.js';
import { listed, quoted } from '../../../base/wording.js';
import type { NetCdfFile } from '../../../formats/netcdf/netcdf-file.js';
import { openNetCdf, unpackedValues } from '../../../formats/netcdf/open-netcdf.js';
import { HOUR } from '../../../table/time-cells.js';
import { indexOfPollutant, pollutantKey } from '../pollutants.js';
import { type Series, stepsFrom } from '../series.js';
import { type DeltaSource, stationFinder } from './delta-source.js';
import type { DeltaStation, Startup } from './startup.js';

function attributeOf({ attributes }: NetCdfFile, name: string): string | number[] | undefined {
  return [...attributes.values()][matchName([...attributes.keys()], name)[0]];
}

/** DELTA writes text as an array of bytes. */
function textOf(value: string | number[]): string {
  return (typeof value === 'string' ? value : Buffer.from(value).toString()).replaceAll('\0', ' ').trim();
}

function wholeAttribute(file: NetCdfFile, path: string, name: string, least: number, most: number): number | undefined {
  const stored = attributeOf(file, name);
  if (stored === undefined) return undefined;
  const value = Array.isArray(stored) && stored.length === 1 ? stored[0] : Number(textOf(stored));
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new InputError(
    'bad-netcdf',
    `${path}: its attribute ${name} is ${stored}, and should be from ${least} to ${most}. Mend it.`,
  );
}

/** The older layout's variables of the pollutant, by station. */
function speciesVariables(names: readonly string[], pollutant: string): [station: string, variable: string][] {
  return names.flatMap((name): [string, string][] => {
    const [, station, species] = /^(.+?)_(pm2_5|[^_]+)$/i.exec(name) ?? [];
    return species && pollutantKey(species) === pollutantKey(pollutant) ? [[station, name]] : [];
  });
}

async function readStations(
  file: NetCdfFile,
  path: string,
  startup: Startup,
  stations: readonly DeltaStation[],
  pollutant: string,
): Promise<DeltaSource> {
  const year = wholeAttribute(file, path, 'Year', 1000, 9999) ?? startup.year;
  const startHour = wholeAttribute(file, path, 'StartHour', 0, 8783) ?? 0;
  const hours = stepsFrom(Date.UTC(year, 0), HOUR, (Date.UTC(year + 1, 0) - Date.UTC(year, 0)) / HOUR);
  const species = textOf(attributeOf(file, 'Parameters') ?? '')
    .split(/\s+/)
    .filter(Boolean);
  const findOwn = stationFinder(file.variableNames.map((name) => [name, name]));
  const findOlder = stationFinder(speciesVariables(file.variableNames, pollutant));

  const read = async (name: string, names: readonly string[], firstHour: number): Promise<Series> => {
    const variable = await file.variable(name);
    if (!variable?.type)
      throw new InputError('bad-netcdf', `${path}: ${name} is not a variable of numbers. Check the path.`);
    const [length = 1, width = 1, ...others] = variable.shape;
    if (width !== names.length || others.length > 0) {
      const found = `${path}: the variable ${quoted(name)} has the shape (${listed(variable.shape)})`;
      throw new InputError(
        'bad-netcdf',
        `${found}, and should be (hours, ${names.length}) for ${listed(names)}. Write the file again.`,
      );
    }
    // Steps past the year's end are ignored.
    const times = hours.subarray(firstHour, firstHour + length);
    const place = { first: indexOfPollutant(names, pollutant), stride: width, count: times.length };
    return { times, values: await unpackedValues(variable, place) };
  };

  const series: DeltaSource['series'] = [];
  for (const station of stations) {
    const [own, older] = [findOwn(station), findOlder(station)];
    if (own !== undefined && indexOfPollutant(species, pollutant) >= 0)
      series.push(await read(own, species, startHour));
    else if (older !== undefined) series.push(await read(older, [pollutant], 0));
    else if (own === undefined) series.push(undefined);
    else {
      const found = species.length > 0 ? `has ${listed(species)}` : 'has no attribute Parameters to name its species';
      throw new InputError(
        'no-such-pollutant',
        `${path} lacks ${quoted(pollutant)}: it ${found}. Check the file and --pollutant.`,
      );
    }
  }
  const isYearly = startHour === 0 && series.every((each) => (each?.times.length ?? 1) === 1);
  return { series, isYearly, paths: [path] };
}

export async function readCdf(
  path: string,
  startup: Startup,
  stations: readonly DeltaStation[],
  pollutant: string,
): Promise<DeltaSource> {
  const file = await openNetCdf(path);
  try {
    return await readStations(file, path, startup, stations, pollutant);
  } finally {
    file.close();
  }
}
