// The shapes of the options, for callers in plain JavaScript, and the parsers of those that several steps share.
import * as z from 'zod/mini';
import { InputError, type Notify } from '../../base/errors.js';
import { checkOptions, parseOptions } from '../../base/options.js';
import { quoted } from '../../base/wording.js';
import { DAY, HOUR, MINUTE } from '../../table/time-cells.js';
import type { MetDataset } from './dataset.js';

export interface StepOptions {
  dataset: MetDataset;
  onNotice?: Notify;
}

const dataset = z.object(
  { timeName: z.string(), stations: z.array(z.unknown()) },
  'should be a dataset from met.build or met.open',
);
const [text, flag, whole] = [z.string(), z.boolean(), z.int('should be a whole number')];

const SHAPES = {
  dataset,
  datasets: z.array(dataset),
  data: z.union([text, z.array(text)], 'should be a path, or a list of paths'),
  path: text,
  output: text,
  meta: text,
  site: text,
  siteId: text,
  qc: text,
  reference: text,
  era5: text,
  format: text,
  dld: text,
  array: whole,
  year: whole,
  keepFlags: flag,
  timeColumn: text,
  timeFormat: text,
  tz: text,
  names: text,
  units: text,
  variables: z.array(text),
  from: text,
  to: text,
  step: text,
  interval: text,
  label: z.enum(['start', 'end']),
  closed: z.enum(['left', 'right']),
  fill: flag,
  sumRain: flag,
  cutReference: flag,
  cutObservations: flag,
  method: text,
  keep: z.array(z.number()),
  points: z.union([text, z.array(z.object({ time: z.number(), variable: text, site: z.optional(text) }))]),
  k: whole,
  fit: flag,
  nMin: whole,
  x: text,
  validator: text,
  reason: text,
  editedAt: z.number(),
  edits: text,
  pad: flag,
  plot: flag,
  imputations: z.array(z.object({ site: text, variable: text, method: text })),
  form: z.enum(['long', 'wide', 'zip', 'ceda']),
};

const schema = z.partial(z.object(SHAPES));

export function checkMetOptions(options: object, required: readonly (keyof typeof SHAPES)[] = ['dataset']): void {
  checkOptions(options);
  parseOptions(schema, options, required);
}

const LENGTHS: Record<string, number> = { s: 1000, m: MINUTE, h: HOUR, d: DAY };
const INTERVAL = /^(\d+(?:\.\d+)?)?\s*(s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?)$/;

/** In milliseconds. */
export function parseInterval(interval: string, flagName: string): { length: number; isInDays: boolean } {
  const [, count = '1', unit = ''] = INTERVAL.exec(interval.trim().toLowerCase()) ?? [];
  const length = Math.round(Number(count) * LENGTHS[unit[0]]);
  if (length > 0) return { length, isInDays: unit[0] === 'd' };
  throw new InputError(
    'bad-option',
    `${flagName} is ${quoted(interval)}. Give a number of sec, min, hour or day, such as "30 min".`,
  );
}
