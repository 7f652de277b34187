// What every layout of input is read into: one pollutant's observed and modelled series at each station.
import { InputError, type Notify, warning } from '../../base/errors.js';
import { counted, listed } from '../../base/wording.js';
import type { Point } from '../../raster/grid.js';
import { SITE_TYPES, type SiteType, type Term } from './default-parameters.js';
import type { Series } from './series.js';

export interface Station {
  code: string;
  /** Its label in the results. */
  site: string;
  type: SiteType;
  /** Longitude and latitude. */
  position?: Point;
  obs: Series;
  mod: Series;
}

export interface Network {
  stations: Station[];
  /** Whether each side's values stand for whole years. Their times are then 1 January. */
  isYearly: { obs: boolean; mod: boolean };
  /** The model is one mean for each station, repeated at the times of its observations. */
  isModelMean?: boolean;
  /** The term that the input suggests, and what about it does. */
  guess: { term: Term; reason: string };
  /** As the files spell them. */
  units: string[];
  /** Every file that was read. */
  paths: string[];
}

export function parseSiteType(text: string): SiteType | undefined {
  return SITE_TYPES.find((type) => type === text.trim().toLowerCase());
}

/** Degrees, with either decimal mark. Undefined unless both are numbers. */
export function parsePosition(lon: string | undefined, lat: string | undefined): Point | undefined {
  const [x, y] = [lon, lat].map((text) => Number(text?.replace(',', '.').replace('−', '-') || Number.NaN));
  return Number.isFinite(x + y) ? [x, y] : undefined;
}

/** In place. */
export function blankCodes(values: Float64Array, codes: readonly (number | undefined)[]): Float64Array {
  for (const code of codes) {
    if (code === undefined) continue;
    // A CDF or a raster holds the code in single precision.
    const single = Math.fround(code);
    for (let i = 0; i < values.length; i++) if (values[i] === code || values[i] === single) values[i] = Number.NaN;
  }
  return values;
}

/** Stations that share a label get their codes instead, so that each row of a result is one station. */
export function keepLabelsApart(stations: readonly Station[], notify: Notify): void {
  const counts = new Map<string, number>();
  for (const { site } of stations) counts.set(site, (counts.get(site) ?? 0) + 1);
  const sharing = stations.filter(({ site }) => counts.get(site) !== 1);
  if (sharing.length === 0) return;
  const labels = listed([...new Set(sharing.map(({ site }) => site))], 10);
  notify(
    warning(
      'shared-label',
      `${counted(sharing.length, 'site')} share abbreviations (${labels}), and go by their codes.`,
    ),
  );
  for (const station of sharing) station.site = station.code;
}

/** Runs every step, and refuses all their problems at once. */
export async function gatheringProblems(steps: readonly (() => unknown)[]): Promise<void> {
  const errors: InputError[] = [];
  for (const step of steps) {
    try {
      await step();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      errors.push(error);
    }
  }
  if (errors.length <= 1) {
    if (errors[0]) throw errors[0];
    return;
  }
  const messages = [...new Set(errors.map(({ message }) => message))];
  const more = messages.length > 8 ? [`There are problems in ${counted(messages.length - 8, 'more file')}.`] : [];
  throw new InputError(errors[0].code, [...messages.slice(0, 8), ...more].join('\n'));
}
