// What the sensor jobs' options share, and the check of their shapes.
import * as z from 'zod/mini';
import { checkOptions, parseOptions } from '../../base/options.js';
import type { DatedTableOptions } from '../../table/times.js';
import { RULE_SETS, type RuleSet } from './limits.js';

/** Five hours behind UTC all year. */
export const DEFAULT_ZONE = 'Etc/GMT+5';

export interface SensorReadOptions extends DatedTableOptions {
  /** The zone of the clock times: an IANA name or an offset. By default Etc/GMT+5, which is UTC-5. */
  tz?: string;
  rules?: RuleSet;
  /** Failed checks become warnings, and whatever they found is left out. */
  skipChecks?: boolean;
}

const path = z.string();
const SHAPES = {
  data: path,
  dqo: path,
  dqoSheet: z.string(),
  edits: path,
  removed: path,
  overlay: path,
  corrections: path,
  output: path,
  tz: z.string(),
  rules: z.enum(RULE_SETS, 'should be current or legacy'),

  skipChecks: z.boolean(),
  zip: z.boolean(),
  param: z.union([z.string(), z.array(z.string())], 'should be a name, or a list of names'),
  ref: z.number(),
  from: z.string(),
  to: z.string(),
};
const schema = z.partial(z.object(SHAPES));

export function checkSensorOptions(options: object, required: readonly (keyof typeof SHAPES)[]): void {
  checkOptions(options);
  parseOptions(schema, options, required);
}

/** The paths among some options, which no output may replace. */
export function givenPaths(...paths: (string | undefined)[]): string[] {
  return paths.flatMap((each) => each ?? []);
}
