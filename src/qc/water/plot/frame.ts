// The title and the axes of a plot, and the panel that they leave. Lengths are in pixels of the PNG, and y runs down.
import { InputError } from '../../../base/errors.js';
import { rounded } from '../../../base/wording.js';
import { clamp } from '../../../math/integers.js';
import type { Analysis } from '../analysis.js';
import { MONTHS } from '../boxes.js';
import type { PlotStyle } from '../options.js';
import { fitted, type Measure } from './measure.js';
import { type ValueAxis, valueAxis } from './value-axis.js';

export const DOTS_PER_INCH = 200;
export const POINT = DOTS_PER_INCH / 72;
export const MILLIMETRE = DOTS_PER_INCH / 25.4;

const TICK_TEXT_SHARE = 0.8;
const LEAST_NAME_SIZE = 4 * POINT;
/** Of the figure's shorter side, the most that the slanted names may take. */
const NAMES_SHARE = 0.3;
const LEAST_PANEL = 50;

export interface SizedText {
  text: string;
  size: number;
}

export interface Frame {
  padding: { left: number; top: number; right: number; bottom: number };
  /** Of the panel. */
  width: number;
  height: number;
  /** Between a text and its neighbour. */
  gap: number;
  title: SizedText;
  unit: SizedText;
  /** For each box. Where there is no room for all, only every `nameStep`th is shown. */
  names: string[];
  nameSize: number;
  nameStep: number;
  axis: ValueAxis;
  tickSize: number;
  /** Of the widest tick label. */
  tickWidth: number;
}

function longDate(date: string): string {
  const [year, month, day] = date.split('-').map(Number);
  return `${day} ${MONTHS[month - 1]}, ${year}`;
}

export function titleOf({ parameter, period }: Analysis): string {
  return period ? `${parameter}, ${longDate(period[0])} to ${longDate(period[1])}` : parameter;
}

export function frameOf(analysis: Analysis, style: PlotStyle, measure: Measure): Frame {
  const [figureWidth, figureHeight] = [style.figWidth, style.figHeight].map((inches) =>
    Math.round(inches * DOTS_PER_INCH),
  );
  const base = style.bssize * POINT;
  const [edge, gap, tickSize] = [base / 2, base / 4, TICK_TEXT_SHARE * base];
  const widest = (texts: readonly string[]): number => texts.reduce((most, text) => Math.max(most, measure(text)), 0);
  const within = (text: string, size: number, room: number): SizedText => ({
    text,
    size: Math.min(size, room / measure(text)),
  });

  const top = Math.ceil(edge + style.ttlsize * base + 2 * gap);
  const mostTicks = clamp(Math.floor((figureHeight - top) / (4 * tickSize)), 3, 7);
  const axis = valueAxis(
    analysis.values.map(({ value }) => value),
    analysis.isLog,
    mostTicks,
  );
  const tickWidth = tickSize * widest(axis.ticks.map((tick) => rounded(tick).replace('-', '−')));
  const axisRoom = edge + base + 2 * gap + tickWidth + gap;

  // Names at 45 degrees lie a slot times sin 45° apart, and the first one reaches out to the left.
  const boxCount = analysis.groups.length;
  const mostReach = NAMES_SHARE * Math.min(figureWidth, figureHeight);
  const pitchAfter = (left: number): number => (Math.SQRT1_2 * (figureWidth - edge - left)) / boxCount;
  const sizeAfter = (left: number): number => Math.min(tickSize, Math.max(LEAST_NAME_SIZE, pitchAfter(left)));
  const names = analysis.groups.map(({ box }) =>
    fitted(box.box, (Math.SQRT2 * mostReach) / sizeAfter(axisRoom), measure),
  );
  const firstReach = Math.SQRT1_2 * sizeAfter(axisRoom) * (measure(names[0]) + 1);
  const left = Math.ceil(Math.max(axisRoom, firstReach + gap - pitchAfter(axisRoom) / 2));
  const nameSize = sizeAfter(left);
  const bottom = Math.ceil(2 * gap + Math.SQRT1_2 * nameSize * (widest(names) + 1) + edge);

  const padding = { left, top, right: Math.ceil(edge), bottom };
  const [width, height] = [figureWidth - left - padding.right, figureHeight - top - bottom];
  if (Math.min(width, height) < LEAST_PANEL) {
    throw new InputError(
      'bad-option',
      `A figure of ${style.figWidth} by ${style.figHeight} inches leaves no room for the plot of ${analysis.parameter}. ` +
        'Raise --fig-width and --fig-height, or lower --bssize.',
    );
  }
  return {
    padding,
    width,
    height,
    gap,
    title: within(titleOf(analysis), style.ttlsize * base, width),
    unit: within(analysis.unit, base, height),
    names,
    nameSize,
    nameStep: Math.ceil(nameSize / pitchAfter(left)),
    axis,
    tickSize,
    tickWidth,
  };
}
