// The options that evaluating and sweeping share.
import * as z from 'zod/mini';
import { InputError, type Notify } from '../../base/errors.js';
import { checkOptions, parseOptions } from '../../base/options.js';
import type { DatedTableOptions } from '../../table/times.js';
import { SITE_TYPES, type SiteType, type Term } from './default-parameters.js';
import type { ParameterOptions } from './parameters.js';
import { checkShare } from './values.js';

export const ROLES = ['obs', 'mod', 'site', 'pollutant', 'type', 'date', 'time', 'lon', 'lat'] as const;
export type Role = (typeof ROLES)[number];

export interface InputOptions extends DatedTableOptions {
  /** A table, or DELTA's startup.ini. */
  data: string;
  pollutant: string;
  /** For a table: a file with a row for each station. */
  attributes?: string;
  /** For a table: its own names for the columns, as in `{ obs: 'measured' }`. */
  remap?: Partial<Record<Role, string>>;
  /** For DELTA: a folder of station files, a yearly file or a CDF. */
  obs?: string;
  /** For DELTA, the same. With either input, a raster. */
  model?: string;
  /** The raster's bands to use, by number or name. */
  bands?: readonly (string | number)[];
  /** The time of the raster's first band, and the step to the next: "hour", "day" or one such as "3h". */
  modelStart?: string;
  modelStep?: string;
  /** The type of sites whose files give none. Fixed by default. */
  type?: SiteType;
  /** Another number that means missing. */
  nodata?: number;
  /** The zone whose clocks the table follows. Its times are then put into that zone's standard time. */
  tz?: string;
  /** Conditions that must all hold, such as "Area_Type=urban,suburban" or "Altitude<500". */
  where?: readonly string[];
  signal?: AbortSignal;
  onNotice?: Notify;
}

/** Each item is a number, a name, or a range such as "4-9" or "mon-fri". */
export type Choices = readonly (string | number)[];

export interface CalendarOptions {
  /** Both ends are included. */
  from?: string;
  to?: string;
  year?: Choices;
  month?: Choices;
  /** Monday is 1. */
  weekday?: Choices;
  hour?: Choices;
}

export interface AveragingOptions extends CalendarOptions {
  term?: Term;
  /** Takes rolling means over this many hours, or over 8. */
  rolling?: number | boolean;
  daily?: 'mean' | 'max' | 'max8h';
  /** The share of its values that a window or a day needs: 0.75 by default. */
  coverage?: number;
  /** Before averaging, blanks both values wherever either is missing. */
  pairsOnly?: boolean;
  /** Leaves out sites with less than this share of the period's steps. */
  minCapture?: number;
}

export interface RunOptions extends InputOptions, AveragingOptions, ParameterOptions {
  /** The folder for the outputs. Without it nothing is written. */
  output?: string;
  overwrite?: boolean;
}

export interface MqoOptions extends RunOptions {
  /** Also writes series.csv: the values that were compared, after filters and averaging. */
  series?: boolean;
  /** The sites whose time series the report shows. By default those with the highest, middle and lowest MQI. */
  plotSites?: readonly string[];
}

const texts = z.array(z.string());
const choices = z.array(z.union([z.string(), z.number()]));
const parameters = z.record(z.string(), z.unknown());

const schema = z.partial(
  z.object({
    data: z.string(),
    pollutant: z.string(),
    attributes: z.string(),
    remap: z.record(z.string(), z.string()),
    obs: z.string(),
    model: z.string(),
    modelStart: z.string(),
    modelStep: z.string(),
    type: z.enum(SITE_TYPES),
    tz: z.string(),
    where: texts,
    from: z.string(),
    to: z.string(),
    year: choices,
    month: choices,
    weekday: choices,
    hour: choices,
    term: z.enum(['short', 'long']),
    rolling: z.union([z.number(), z.boolean()]),
    daily: z.enum(['mean', 'max', 'max8h']),
    coverage: z.number(),
    pairsOnly: z.boolean(),
    minCapture: z.number(),
    time: z.string(),
    curve: z.enum(['alpha', 'piecewise']),
    params: parameters,
    paramsFixed: parameters,
    paramsIndicative: parameters,
    series: z.boolean(),
    plotSites: texts,
    alpha: z.array(z.number()),
    beta: z.array(z.number()),
    vary: z.enum([...SITE_TYPES, 'both']),
  }),
);

export function checkMqoOptions(options: object, required: readonly ('data' | 'pollutant')[]): void {
  checkOptions(options);
  const data = parseOptions(schema, options, required);
  checkShare('--coverage', data.coverage);
  checkShare('--min-capture', data.minCapture);
  const { rolling } = data;
  if (typeof rolling === 'number' && !(Number.isInteger(rolling) && rolling >= 1 && rolling <= 8784))
    throw new InputError('bad-option', `--rolling is ${rolling}. Give a whole number of hours, from 1 to 8784.`);
}
