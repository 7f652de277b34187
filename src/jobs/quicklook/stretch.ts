// From values to brightness: a straight line from black to white for each band.
import { InputError } from '../../base/errors.js';
import { Canvas } from '../../report/legend-canvas.js';
import type { Thumbnail } from './shrink.js';
import type { Subject } from './subject.js';

export interface StretchOptions {
  /** The percentiles of each band that become black and white. 2 and 98 by default. */
  percentiles?: readonly number[];
  /** The values that become black and white: one pair for all bands, or a pair for each in turn. */
  range?: readonly number[];
}

export type Range = [black: number, white: number];

const USUAL_PERCENTILES = [2, 98];

function arePairsRising(numbers: readonly number[]): boolean {
  return numbers.every((value, i) => i % 2 === 0 || value > numbers[i - 1]);
}

export function checkStretch({ kind, scene }: Subject, { percentiles, range }: StretchOptions): void {
  const { bands, reference } = scene;
  if (percentiles && range)
    throw new InputError('bad-option', '--percentiles and --range both set the stretch. Give one of them.');
  if (kind === 'classes' && (percentiles || range)) {
    throw new InputError(
      'bad-option',
      `${reference.path} is drawn as classes, which are not stretched. Leave out ${range ? '--range' : '--percentiles'}.`,
    );
  }
  if (
    percentiles &&
    !(percentiles.length === 2 && arePairsRising(percentiles) && percentiles[0] >= 0 && percentiles[1] <= 100)
  )
    throw new InputError('bad-option', `--percentiles is ${percentiles}. Give LOW,HIGH, rising, from 0 to 100.`);
  if (range && !([2, 2 * bands.length].includes(range.length) && arePairsRising(range))) {
    const perBand = bands.length > 1 ? ', or such a pair for each of the three bands' : '';
    throw new InputError('bad-option', `--range is ${range}. Give MIN,MAX with MIN below MAX${perBand}.`);
  }
}

/** Interpolated as in NumPy. A band that is nearly all one value gets its whole range, so that the rest still shows. */
function percentileRange(plane: Float32Array | Float64Array, percentiles: readonly number[]): Range {
  // NaN sorts last.
  const sorted = plane.slice().sort();
  const last = sorted.findLastIndex((value: number) => !Number.isNaN(value));
  if (last < 0) return [0, 0];
  const [low, high] = percentiles.map((percentile) => {
    const rank = (last * percentile) / 100;
    const [below, above] = [sorted[Math.floor(rank)], sorted[Math.ceil(rank)]];
    return below + (above - below) * (rank % 1);
  });
  return low < high ? [low, high] : [sorted[0], sorted[last]];
}

export function chooseRanges(
  { planes }: Thumbnail,
  isPicture: boolean,
  { percentiles, range }: StretchOptions,
): Range[] {
  const fixed = range ?? (isPicture && !percentiles ? [0, 255] : undefined);
  return planes.map((plane, band): Range => {
    if (!fixed) return percentileRange(plane, percentiles ?? USUAL_PERCENTILES);
    const first = (2 * band) % fixed.length;
    return [fixed[first], fixed[first + 1]];
  });
}

export function drawStretched(thumbnail: Thumbnail, ranges: readonly Range[]): Canvas {
  const canvas = new Canvas(thumbnail);
  const { rgba } = canvas;
  for (let channel = 0; channel < 3; channel++) {
    const band = channel % ranges.length;
    const [plane, [black, white]] = [thumbnail.planes[band], ranges[band]];
    for (let i = 0; i < plane.length; i++) {
      if (Number.isNaN(plane[i])) continue;
      // The canvas rounds and clamps. A band of one value is mid-grey.
      rgba[4 * i + channel] = white > black ? (255 * (plane[i] - black)) / (white - black) : 128;
      rgba[4 * i + 3] = 255;
    }
  }
  return canvas;
}
