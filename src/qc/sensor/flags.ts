// The four tests, on one parameter in time order. The review page runs this very code.
// NaN stands for a missing value and for a blank limit. No comparison with it holds, so whatever is undefined passes.
import { preciseDeviation, SlidingDeviation } from '../../math/sliding-deviation.js';
import { isUsed, LEVELS, type Limits, type ParameterLimits, type RuleSet } from './limits.js';

export const TESTS = ['gross', 'spike', 'roc', 'flat'] as const;
export type Test = (typeof TESTS)[number];
export const TEST_LABELS: Record<Test, string> = {
  gross: 'Gross range',
  spike: 'Spike',
  roc: 'Rate of change',
  flat: 'Flatline',
};

export const FLAG_WORDS = ['pass', 'suspect', 'fail'] as const;
/** For each test and row, an index of FLAG_WORDS. */
export type Flags = Record<Test, Uint8Array>;

export interface Readings {
  times: Float64Array;
  values: Float64Array;
}

type Hit = (row: number) => void;

function grossRange({ values }: Readings, { GrMin = Number.NaN, GrMax = Number.NaN }: Limits, hit: Hit): void {
  for (let i = 0; i < values.length; i++) if (values[i] < GrMin || values[i] > GrMax) hit(i);
}

function spike({ values }: Readings, { Spike = Number.NaN }: Limits, hit: Hit): void {
  for (let i = 1; i < values.length; i++) if (Math.abs(values[i] - values[i - 1]) >= Spike) hit(i);
}

/** Relative to the values, and far more than rounding can move the sliding deviation. */
const NEAR_TIE = 1e-12;

function rateOfChange({ times, values }: Readings, { RoCStDv, RoCHours }: Limits, rules: RuleSet, hit: Hit): void {
  if (RoCStDv === undefined || RoCHours === undefined) return;
  const spanSeconds = 3600 * RoCHours;
  const isLegacy = rules === 'legacy';
  const deviations = new SlidingDeviation(values);
  let [start, end] = [0, 0];
  for (let i = 1; i < values.length; i++) {
    if (!isLegacy && (times[i] - times[0]) / 1000 < spanSeconds) continue;
    while (times[start] / 1000 < times[i] / 1000 - spanSeconds) start++;
    while (times[end] < times[i] || (isLegacy && times[end] === times[i])) end++;
    const change = Math.abs(values[i] - values[i - 1]);
    let limit = deviations.over(start, end) * RoCStDv;
    // Readings have few digits, so true ties are common, and the last bit decides them.
    const isNearTie = Math.abs(change - limit) <= NEAR_TIE * (change + RoCStDv * Math.abs(values[i]));
    if (isNearTie && change > 0 && limit > 0) limit = preciseDeviation(values.subarray(start, end)) * RoCStDv;
    if (change > limit) hit(i);
  }
}

function flatline({ values }: Readings, { FlatN, FlatDelta }: Limits, rules: RuleSet, hit: Hit): void {
  if (FlatN === undefined || FlatDelta === undefined) return;
  let [length, least, most] = [0, Number.NaN, Number.NaN];
  for (let i = 0; i < values.length; i++) {
    least = Math.min(least, values[i]);
    most = Math.max(most, values[i]);
    const joins =
      rules === 'legacy'
        ? i > 0 && Math.abs(values[i] - values[i - 1]) <= FlatDelta
        : Math.round((most - least) * 1e10) / 1e10 < FlatDelta;
    if (!joins) {
      length = 0;
      least = values[i];
      most = values[i];
    }
    if (++length >= FlatN && !Number.isNaN(values[i])) hit(i);
  }
}

export function flagReadings(readings: Readings, limits: ParameterLimits, rules: RuleSet): Flags {
  const blank = (): Uint8Array => new Uint8Array(readings.values.length);
  const flags: Flags = { gross: blank(), spike: blank(), roc: blank(), flat: blank() };
  // Fail comes last, and so replaces suspect.
  for (const [index, level] of LEVELS.entries()) {
    const own = limits[level] ?? {};
    const marker = (marks: Uint8Array): Hit => {
      return (row) => {
        marks[row] = index + 1;
      };
    };
    grossRange(readings, own, marker(flags.gross));
    spike(readings, own, marker(flags.spike));
    if (isUsed('RoCStDv', level, rules)) rateOfChange(readings, own, rules, marker(flags.roc));
    flatline(readings, own, rules, marker(flags.flat));
  }
  return flags;
}
