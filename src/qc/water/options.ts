// The options of the outlier analysis, with their defaults and limits. The names are those of MassWateR.
import * as z from 'zod/mini';
import { InputError } from '../../base/errors.js';
import { quoted } from '../../base/wording.js';
import type { JobOptions } from '../../pipeline/job.js';
import { dayOf } from '../../table/time-cells.js';
import { GROUPINGS, type Grouping } from './boxes.js';
import { checkShape, type ReadWaterOptions } from './inputs.js';
import { type Period, SCALES, type Scale } from './values.js';

const PLOT_TYPES = ['box', 'jitterbox', 'jitter'] as const;
const FORMATS = ['word', 'png', 'zip'] as const;
export type Format = (typeof FORMATS)[number];

export interface PlotStyle {
  type: (typeof PLOT_TYPES)[number];
  /** False prints the labels on their points. */
  repel: boolean;
  /** The size of labels in millimetres, when `bssize` is 11. */
  labsize: number;
  /** The colour of the boxes: a CSS name or "#rrggbb". */
  color: string;
  /** Their opacity. */
  opacity: number;
  /** Their width, as a share of the slot. */
  width: number;
  /** The size of the title, relative to the base font. */
  ttlsize: number;
  /** The base font in points. */
  bssize: number;
  /** Inches. */
  figWidth: number;
  figHeight: number;
}

export interface WaterOutliersOptions extends ReadWaterOptions, Partial<PlotStyle>, Omit<JobOptions, 'threads'> {
  /** Every parameter by default. */
  param?: string;
  group: Grouping;
  /** YYYY-MM-DD. Give both or neither, in either order. */
  from?: string;
  to?: string;
  yscl?: Scale;
  /** The folder for the tables and plots. Without it, nothing is written. */
  output?: string;
  /** False writes only the tables. */
  plots?: boolean;
  /** By default png for one parameter, and word for all. */
  format?: Format;
  /** The name of the Word or zip file. */
  outputFile?: string;
  overwrite?: boolean;
}

/** For each number: its flag, default, least and most. */
const NUMBERS = {
  labsize: ['--labsize', 3, 0.5, 20],
  opacity: ['--opacity', 0.8, 0, 1],
  width: ['--width', 0.8, 0.01, 1],
  ttlsize: ['--ttlsize', 1.2, 0.1, 5],
  bssize: ['--bssize', 11, 2, 72],
  figWidth: ['--fig-width', 8, 1, 40],
  figHeight: ['--fig-height', 4, 1, 40],
} as const;

function choice(choices: readonly string[]): z.ZodMiniType {
  return z.enum(choices, `should be one of ${choices.join(', ')}`);
}

const [text, flag] = [z.optional(z.string()), z.optional(z.boolean())];
const shape = z.object({
  group: choice(GROUPINGS),
  yscl: z.optional(choice(SCALES)),
  type: z.optional(choice(PLOT_TYPES)),
  format: z.optional(choice(FORMATS)),
  param: text,
  from: text,
  to: text,
  color: text,
  outputFile: text,
  repel: flag,
  plots: flag,
});

export function checkOutliersOptions(options: WaterOutliersOptions): void {
  checkShape(shape, options);
}

export function periodOf({ from, to }: WaterOutliersOptions): Period | undefined {
  if (from === undefined && to === undefined) return undefined;
  if (from === undefined || to === undefined)
    throw new InputError('bad-option', 'A date range needs two dates. Give both --from and --to, or neither.');
  for (const [name, date] of Object.entries({ from, to })) {
    const [year, month, day] = date.split('-').map(Number);
    if (!/^\d{4}-\d\d-\d\d$/.test(date) || Number.isNaN(dayOf(year, month, day)))
      throw new InputError('bad-option', `--${name} is ${quoted(date)}. Give a day as YYYY-MM-DD, such as 2024-06-01.`);
  }
  return from <= to ? [from, to] : [to, from];
}

export function styleOf(options: Partial<PlotStyle>): PlotStyle {
  const number = (key: keyof typeof NUMBERS): number => {
    const [name, usual, least, most] = NUMBERS[key];
    const value = options[key] ?? usual;
    if (typeof value === 'number' && value >= least && value <= most) return value;
    throw new InputError('bad-option', `${name} is ${value}. Give a number from ${least} to ${most}.`);
  };
  return {
    type: options.type ?? 'box',
    repel: options.repel ?? true,
    color: options.color ?? 'lightgrey',
    labsize: number('labsize'),
    opacity: number('opacity'),
    width: number('width'),
    ttlsize: number('ttlsize'),
    bssize: number('bssize'),
    figWidth: number('figWidth'),
    figHeight: number('figHeight'),
  };
}
