// A plot's frame: its scales, and the ticks of its axes.

import { rounded } from '../../../base/wording.js';
import { DAY, formatTime, HOUR, MINUTE } from '../../../table/time-cells.js';
import type { Zone } from '../../../table/zone.js';

export type Range = [least: number, most: number];
export type Tick = [value: number, label: string];

/** The foot of the frame is kept for the ticks of missing values. */
export const MARGIN = { left: 72, right: 72, top: 22, bottom: 42, foot: 14 };

export class Scale {
  readonly domain: Range;
  readonly pixels: Range;
  private readonly slope: number;

  constructor(domain: Range, pixels: Range) {
    this.domain = domain;
    this.pixels = pixels;
    this.slope = (pixels[1] - pixels[0]) / (domain[1] - domain[0]);
  }

  pixelOf(value: number): number {
    return this.pixels[0] + (value - this.domain[0]) * this.slope;
  }

  valueAt(pixel: number): number {
    return this.domain[0] + (pixel - this.pixels[0]) / this.slope;
  }
}

export interface Frame {
  x: Scale;
  y: Scale;
  /** The pixel row of the x axis. */
  floor: number;
}

export function frameOf(width: number, height: number, xs: Range, ys: Range): Frame {
  const floor = height - MARGIN.bottom;
  const x = new Scale(xs, [MARGIN.left, Math.max(width - MARGIN.right, MARGIN.left + 1)]);
  return { x, y: new Scale(ys, [floor - MARGIN.foot, MARGIN.top]), floor };
}

/** Holds all the values, with a twentieth to spare on either side. */
export function rangeOver(columns: readonly ArrayLike<number>[]): Range {
  let [least, most] = [Infinity, -Infinity];
  for (const column of columns) {
    for (let i = 0; i < column.length; i++) {
      if (column[i] < least) least = column[i];
      if (column[i] > most) most = column[i];
    }
  }
  if (least > most) return [0, 1];
  const spare = 0.05 * (most - least || Math.abs(most) || 1);
  return [least - spare, most + spare];
}

function multiplesIn([least, most]: Range, step: number): number[] {
  const first = Math.ceil(least / step);
  const count = Math.floor(most / step) - first + 1;
  return Array.from({ length: Math.min(count, 4000) }, (_, i) => (first + i) * step);
}

export function numberTicks({ domain, pixels }: Scale): Tick[] {
  const isUpright = pixels[1] < pixels[0];
  const rough = ((domain[1] - domain[0]) * (isUpright ? 30 : 55)) / Math.abs(pixels[1] - pixels[0]);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  return multiplesIn(domain, step).map((value) => [value, rounded(value)]);
}

const TIME_STEPS = [
  ...[1, 5, 15, 30].map((seconds) => 1000 * seconds),
  ...[1, 2, 5, 15, 30].map((minutes) => minutes * MINUTE),
  ...[1, 2, 3, 6, 12].map((hours) => hours * HOUR),
  ...[1, 2, 4, 7, 14].map((days) => days * DAY),
];
const MONTH = 30.4 * DAY;

function monthStarts(range: Range, rough: number): number[] {
  const step = [1, 2, 3, 6].find((months) => months * MONTH >= rough) ?? 12 * Math.ceil(rough / (12 * MONTH));
  const [first, last] = range.map((time) => new Date(time));
  const monthOf = (date: Date): number => 12 * (date.getUTCFullYear() - 1970) + date.getUTCMonth();
  return multiplesIn([monthOf(first) + 1, monthOf(last)], step).map((month) => Date.UTC(1970, month));
}

/** At round times on the zone's clocks. */
export function timeTicks({ domain, pixels }: Scale, zone: Zone): Tick[] {
  const rough = ((domain[1] - domain[0]) * 85) / (pixels[1] - pixels[0]);
  const step = TIME_STEPS.find((each) => each >= rough);
  const offsets = domain.map((time) => zone.wallTimeOf(Math.round(time)) - Math.round(time));
  const wallRange: Range = [domain[0] + Math.min(...offsets), domain[1] + Math.max(...offsets)];
  const labelOf = (wallTime: number): string => {
    const text = formatTime(wallTime);
    if (step === undefined) return text.slice(0, 7);
    return step >= DAY ? text.slice(0, 10) : `${text.slice(11, step < MINUTE ? 19 : 16)}\n${text.slice(0, 10)}`;
  };
  return (step === undefined ? monthStarts(wallRange, rough) : multiplesIn(wallRange, step))
    .flatMap((wallTime) => zone.instantsOf(wallTime).map((time): Tick => [time, labelOf(wallTime)]))
    .filter(([time]) => time >= domain[0] && time <= domain[1]);
}
