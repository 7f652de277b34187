// Looks for one scale or offset, the same in all bands, that brings far samples back to the training data.

import { sum } from '../../../math/matrix.js';
import { spreadOf } from '../../../math/moments.js';
import type { TrainingRange } from '../../../models/training-range.js';

/** A value times `scale`, plus `offset`, is in the model's units. */
export interface Rescaling {
  scale: number;
  offset: number;
}

interface Trial extends Rescaling {
  farShare: number;
  meanRemoteness: number;
}

/** Sentinel-2's offset since baseline 04.00, both ways. */
const KNOWN_SHIFTS: readonly Rescaling[] = [
  { scale: 1, offset: -1000 },
  { scale: 1, offset: 1000 },
];
/** Also between digital numbers and reflectance, for Sentinel-2 and Landsat Collection 2. */
const KNOWN: readonly Rescaling[] = [
  ...KNOWN_SHIFTS,
  { scale: 0.0001, offset: 0 },
  { scale: 10_000, offset: 0 },
  { scale: 0.0001, offset: -0.1 },
  { scale: 10_000, offset: 1000 },
  { scale: 0.0000275, offset: -0.2 },
  { scale: 36_363.64, offset: 7272.73 },
  { scale: 1, offset: -0.1 },
  { scale: 1, offset: 0.1 },
];
/** The share of samples that may stay far. A fitted amount has more ways to succeed by chance, so it must do better. */
const MOST_FAR_IF_KNOWN = 0.35;
const MOST_FAR_IF_FITTED = 0.1;
/** By how much more of the samples a fitted amount must mend to win over a known one, of its own kind or another. */
const SAME_KIND_MARGIN = 0.1;
const OTHER_KIND_MARGIN = 0.3;
/** Reflectance plus 1000 all falls on one dark class. So a scene must keep this share of the training data's spread. */
const LEAST_SPREAD_SHARE = 0.05;
/** How many times nearer a known shift must bring samples that are not far, to be told of. */
const LEAST_GAIN = 3;
const ROUNDING_SLACK = 1.05;
const MOST_CLASSES_TRIED = 16;
const REFINEMENTS: readonly number[] = [1, 0.8, 0.85, 0.9, 0.95, 1.05, 1.1, 1.15, 1.2];

/** It gives up once the mean remoteness is sure to exceed `mostRemoteness`. */
function tryOut({ scale, offset }: Rescaling, values: Float64Array, range: TrainingRange, mostRemoteness = 1): Trial {
  const moved = values.map((value) => value * scale + offset);
  const count = values.length / range.bandCount;
  let farCount = 0;
  let total = 0;
  for (let start = 0; start < moved.length && total <= mostRemoteness * count; start += range.bandCount) {
    const remoteness = range.remoteness(moved, start);
    if (remoteness === 1) farCount++;
    total += remoteness;
  }
  return { scale, offset, farShare: farCount / count, meanRemoteness: total / count };
}

function bestOf(trials: readonly Trial[]): Trial {
  return trials.reduce((best, trial) => (trial.meanRemoteness < best.meanRemoteness ? trial : best));
}

/** The sum of each sample's bands, sorted. */
function brightnessesOf(values: Float64Array, bandCount: number): Float64Array {
  const sums = new Float64Array(values.length / bandCount);
  for (let i = 0; i < values.length; i++) sums[Math.floor(i / bandCount)] += values[i];
  return sums.sort();
}

/** The best of the rough `amounts`, refined to two digits, or to one if that does about as well. */
function fit(amounts: readonly number[], tryAmount: (amount: number) => Trial): Trial {
  const rough = amounts.map(tryAmount);
  const start = amounts[rough.indexOf(bestOf(rough))];
  const nearby = REFINEMENTS.map((factor) => Number((start * factor).toPrecision(2)));
  const trials = nearby.map(tryAmount);
  const best = bestOf(trials);
  const round = tryAmount(Number(nearby[trials.indexOf(best)].toPrecision(1)));
  return round.meanRemoteness <= ROUNDING_SLACK * best.meanRemoteness ? round : best;
}

/** The scene may have the classes in any proportions, but the sample of `middle` brightness is of one of them. */
function fitBoth(values: Float64Array, middle: number, range: TrainingRange): Trial[] {
  const targets = range.means.slice(0, MOST_CLASSES_TRIED).map(sum);
  const offsets = targets.map((target) => (target - middle) / range.bandCount);
  const scales = targets.map((target) => target / middle).filter((scale) => scale > 0 && Number.isFinite(scale));
  const shifted = fit(offsets, (offset) => tryOut({ scale: 1, offset }, values, range));
  if (scales.length === 0) return [shifted];
  return [shifted, fit(scales, (scale) => tryOut({ scale, offset: 0 }, values, range))];
}

/** For samples of which many are far. */
export function findRescaling(values: Float64Array, range: TrainingRange): Rescaling | undefined {
  const brightnesses = brightnessesOf(values, range.bandCount);
  const { deviation } = spreadOf(brightnesses);
  const bestSound = (trials: readonly Trial[], mostFar: number): Trial | undefined => {
    const leastScale = (LEAST_SPREAD_SHARE * range.brightnessDeviation()) / deviation;
    const sound = trials.filter(({ scale, farShare }) => farShare <= mostFar && scale >= leastScale);
    return sound.length > 0 ? bestOf(sound) : undefined;
  };

  const knownTrials = KNOWN.map((each) => tryOut(each, values, range));
  const known = bestSound(knownTrials, MOST_FAR_IF_KNOWN);
  // In a single band, some amount brings any narrow scene onto a class.
  if (range.bandCount === 1) return known;
  const fitted = bestSound(fitBoth(values, brightnesses[brightnesses.length >> 1], range), MOST_FAR_IF_FITTED);
  if (!known || !fitted) return known ?? fitted;
  const margin = (known.scale === 1) === (fitted.scale === 1) ? SAME_KIND_MARGIN : OTHER_KIND_MARGIN;
  return known.farShare - fitted.farShare > margin ? fitted : known;
}

/** A wide, bright class, such as a cluster of haze, can take in a whole shifted scene, so that little of it is far. */
export function findHiddenShift(values: Float64Array, range: TrainingRange): Rescaling | undefined {
  // No remoteness is above 1, so most scenes are cleared by a third of their samples.
  const shifted = bestOf(KNOWN_SHIFTS.map((each) => tryOut(each, values, range, 1 / LEAST_GAIN)));
  if (LEAST_GAIN * shifted.meanRemoteness >= 1) return undefined;
  const asGiven = tryOut({ scale: 1, offset: 0 }, values, range);
  return LEAST_GAIN * shifted.meanRemoteness < asGiven.meanRemoteness ? shifted : undefined;
}
