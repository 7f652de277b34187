// The ends and the ticks of the y axis. They are settled here, since labels are placed before the chart is drawn.
import { range } from '../../../math/integers.js';

export interface ValueAxis {
  domain: [low: number, high: number];
  ticks: number[];
  /** From 0 at the bottom to 1 at the top. */
  shareOf(value: number): number;
}

const MARGIN_SHARE = 0.06;

function tidy(value: number): number {
  return Number(value.toPrecision(12));
}

function wholeNumbersIn(low: number, high: number): number[] {
  return range(Math.max(0, Math.floor(high) - Math.ceil(low) + 1)).map((index) => Math.ceil(low) + index);
}

/** The finest round step that gives no more than `most`. */
function linearTicks(low: number, high: number, most: number): number[] {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const choices = [1, 2, 5, 10, 20].map((factor) =>
    wholeNumbersIn(low / (factor * power), high / (factor * power)).map((count) => tidy(count * factor * power)),
  );
  return choices.find((ticks) => ticks.length <= most) ?? [];
}

function logTicks(low: number, high: number, most: number): number[] {
  if (high / low < 8) return linearTicks(low, high, Math.min(most, 5));
  const exponents = wholeNumbersIn(Math.log10(low) - 1, Math.log10(high));
  const choices = [[1, 2, 5], [1, 3], [1]].map((factors) =>
    exponents
      .flatMap((exponent) => factors.map((factor) => tidy(factor * 10 ** exponent)))
      .filter((tick) => tick >= low && tick <= high),
  );
  const ticks = choices.find(({ length }) => length <= most) ?? choices[2];
  return ticks.filter((_, index) => index % Math.ceil(ticks.length / most) === 0);
}

export function valueAxis(values: readonly number[], isLog: boolean, mostTicks: number): ValueAxis {
  const scaled = (value: number): number => (isLog ? Math.log10(value) : value);
  const least = scaled(values.reduce((a, b) => Math.min(a, b)));
  const greatest = scaled(values.reduce((a, b) => Math.max(a, b)));
  // Values that differ only by rounding get an axis as equal ones do.
  const isFlat = greatest - least <= 1e-7 * Math.max(Math.abs(greatest), Number(isLog));
  const flatMargin = isLog || greatest === 0 ? 0.5 : Math.abs(greatest) / 10;
  const margin = isFlat ? flatMargin : MARGIN_SHARE * (greatest - least);
  const [bottom, top] = [least - margin, greatest + margin];
  const domain: ValueAxis['domain'] = isLog ? [10 ** bottom, 10 ** top] : [bottom, top];
  return {
    domain,
    ticks: (isLog ? logTicks : linearTicks)(...domain, mostTicks),
    shareOf: (value) => (scaled(value) - bottom) / (top - bottom),
  };
}
