// Warns when a map is doubtful: when many pixels look like undeclared nodata, or lie far from all training data.

import { type Notify, warning } from '../../../base/errors.js';
import { formatCount, formatPercent } from '../../../base/wording.js';
import { clamp } from '../../../math/integers.js';
import type { Model } from '../../../models/model.js';
import { TrainingRange } from '../../../models/training-range.js';
import {
  describeFill,
  describeShare,
  isCommonFill,
  isFillValue,
  isMuchFill,
  type StoredView,
} from '../../../raster/fill-values.js';
import { findHiddenShift, findRescaling } from './find-rescaling.js';
import { generalRemedy, rescalingRemedy } from './remedies.js';
import { thinned } from './spot-sample.js';

/** What was classified, and a sample of it. */
export interface Classified {
  /** As a message names it. */
  source: string;
  unit: 'pixel' | 'row';
  /** Valid samples, one after another. */
  spots: Float64Array;
  /** The valid pixels or rows that they stand for. */
  validCount: number;
  stored: StoredView;
}

/** Real scenes have up to about a quarter of their pixels far from their own polygons. */
const LEAST_FAR_SHARE = 0.4;
const LEAST_FAR_COUNT = 20;
/** Many bands or classes get fewer samples, so that a check takes about this many multiplications at most. */
const MOST_COST = 5e7;
const LEAST_CHECKED = 200;
/** The search for a scale or offset goes over its samples some 60 times. */
const SEARCH_PASSES = 60;
const LEAST_SEARCHED = 32;
const MOST_SEARCHED = 300;

/** `count` of `checkedCount` samples, in terms of all pixels or rows. */
function describeCount(count: number, checkedCount: number, { validCount, unit }: Classified): string {
  if (checkedCount >= validCount)
    return count === validCount ? `all ${formatCount(count)} ${unit}s` : describeShare(count, validCount, unit);
  const share = count / checkedCount;
  const estimate =
    count === checkedCount ? validCount : Math.min(validCount, Number(Math.round(share * validCount).toPrecision(2)));
  return `about ${formatCount(estimate)} ${unit}s (${formatPercent(share, 0)})`;
}

/** Returns the samples without the fill values that it has told of. */
function warnOfFill(
  classified: Classified,
  bandCount: number,
  range: TrainingRange | undefined,
  notify: Notify,
): Float64Array {
  const { spots, source, stored } = classified;
  const counts = new Map<number, number>();
  for (let start = 0; start < spots.length; start += bandCount) {
    const value = stored.soleValue(spots, start);
    if (Number.isNaN(value)) continue;
    // In a single band, only the training data can tell whether 0 or 255 is ordinary.
    const isFill = isFillValue(value, stored.bandCount) || (isCommonFill(value) && range?.isFar(spots, start));
    if (isFill) counts.set(value, (counts.get(value) ?? 0) + 1);
  }

  const spotCount = spots.length / bandCount;
  const told = new Set<number>();
  for (const [value, count] of counts) {
    if (!isMuchFill(count, spotCount)) continue;
    told.add(value);
    const samples = describeCount(count, spotCount, classified);
    notify(warning('fill-values', `${source}: ${samples} ${describeFill(value, stored.hasNodata)}`));
  }
  return told.size > 0 ? withoutFill(classified, bandCount, told) : spots;
}

function withoutFill({ spots, stored }: Classified, bandCount: number, fills: ReadonlySet<number>): Float64Array {
  const kept = new Float64Array(spots.length);
  let length = 0;
  for (let start = 0; start < spots.length; start += bandCount) {
    if (fills.has(stored.soleValue(spots, start))) continue;
    for (let band = 0; band < bandCount; band++) kept[length++] = spots[start + band];
  }
  return kept.subarray(0, length);
}

/** `spots` are those of the samples that are not fill. */
function warnOfFar(
  classified: Classified,
  spots: Float64Array,
  model: Model,
  range: TrainingRange,
  notify: Notify,
): void {
  const { source, unit, stored } = classified;
  const { bandCount, pixelCost } = range;
  const affordable = Math.floor(MOST_COST / pixelCost);
  const checked = thinned(spots, bandCount, Math.max(LEAST_CHECKED, affordable));
  const checkedCount = checked.length / bandCount;
  let farCount = 0;
  for (let start = 0; start < checked.length; start += bandCount) if (range.isFar(checked, start)) farCount++;
  if (checkedCount < LEAST_FAR_COUNT) return;

  const searchedCount = clamp(Math.floor(affordable / SEARCH_PASSES), LEAST_SEARCHED, MOST_SEARCHED);
  const searched = thinned(checked, bandCount, searchedCount);
  if (farCount < LEAST_FAR_COUNT || farCount < LEAST_FAR_SHARE * checkedCount) {
    const shift = findHiddenShift(searched, range);
    const problem = `${source}: its ${formatCount(classified.validCount)} ${unit}s may be in other units than the training data`;
    if (shift) notify(warning('far-from-training', `${problem}. ${rescalingRemedy(shift, model, unit, stored)}`));
    return;
  }

  const rescaling = findRescaling(searched, range);
  const remedy = rescaling ? rescalingRemedy(rescaling, model, unit, stored) : generalRemedy(model, unit);
  // The share is of all valid samples, so the fill counts among those checked.
  const samples = describeCount(farCount, (checkedCount * classified.spots.length) / spots.length, classified);
  const data = model.classes.length > 0 ? 'every class of the training data' : 'the training data';
  const problem = `${source}: ${samples} lie far outside ${data}, so the result is doubtful`;
  notify(warning('far-from-training', `${problem}. ${remedy}`));
}

export function warnOfDoubts(classified: Classified, model: Model, notify: Notify): void {
  const range = TrainingRange.of(model);
  const others = warnOfFill(classified, model.bands.length, range, notify);
  if (range) warnOfFar(classified, others, model, range, notify);
}
