// What a scan learns of one band's values as its blocks go by.
import { type DataType, newPlane, type Plane } from '../../../kernels/samples.js';
import { emptySummary, mergeSummary, type Summary } from '../../../kernels/summary/reference.js';
import { summarise } from '../../../kernels/summary/simd.js';
import { countInfinite } from '../../../kernels/validity/count.js';
import { markInvalid } from '../../../kernels/validity/simd.js';
import type { Place } from '../../formats/faults.js';

/** Values that programs use for "no data". The two extremes stand for every value as far out. */
const SENTINELS = [-9999, -99_999, -32_767, -32_768, -(2 ** 31), -3.4e38, 3.4e38];
const EXTREME = 3.39e38;

/** A block's place, worked out only if it is needed. */
type Locate = () => Place;

export interface Sighting {
  count: number;
  /** The first block that it is in. */
  place: Place;
}

export function isSentinel(value: number, sentinel?: number): boolean {
  if (sentinel === undefined) return SENTINELS.some((each) => isSentinel(value, each));
  return Math.abs(sentinel) > EXTREME ? value * Math.sign(sentinel) > EXTREME : value === sentinel;
}

function countWhere(plane: Plane, valid: Uint8Array, least: number, most: number): number {
  let count = 0;
  for (let i = 0; i < plane.length; i++) if (valid[i] && plane[i] >= least && plane[i] <= most) count++;
  return count;
}

export class BandSurvey {
  /** Of the pixels that are not nodata. Stored statistics take no account of masks either. */
  readonly summary: Summary = emptySummary();
  /** Of those that no mask covers as well. */
  readonly visible: Summary = emptySummary();
  readonly sentinels = new Map<number, Sighting>();
  infinite?: Sighting;
  outOfRange?: Sighting;
  private readonly dataType: DataType;
  private readonly nodata?: number;
  private readonly range?: readonly [number, number];

  constructor(dataType: DataType, nodata?: number, range?: readonly [number, number]) {
    this.dataType = dataType;
    this.nodata = nodata;
    // A limit such as 0.1 must admit the float32 that stands for it.
    this.range = range && dataType === 'float32' ? [Math.fround(range[0]), Math.fround(range[1])] : range;
  }

  /** `valid` marks the plane's pixels that lie in the image, and is overwritten. `unmasked` is 0 under a mask. */
  add(plane: Plane, valid: Uint8Array, locate: Locate, unmasked?: Uint8Array): void {
    const inside = plane instanceof Float32Array || plane instanceof Float64Array ? valid.slice() : undefined;
    markInvalid(plane, this.nodata, valid);
    let summary = summarise(plane, valid);
    mergeSummary(this.summary, summary);
    if (inside && countInfinite(plane, this.nodata) > 0) {
      const infinities = [-Infinity, Infinity].filter((value) => value !== this.nodata);
      const count = infinities.reduce((total, value) => total + countWhere(plane, inside, value, value), 0);
      this.infinite = sighted(this.infinite, count, locate);
    }
    if (unmasked) {
      markInvalid(unmasked, 0, valid);
      summary = summarise(plane, valid);
    }
    this.noteVisible(summary, (least, most) => countWhere(plane, valid, least, most), locate);
  }

  /** Adds a block that was never written, without making its pixels. Where there is a mask, it is empty there too. */
  addSparse(pixelCount: number, fill: number, locate: Locate, isMasked: boolean): void {
    const [plane, valid] = [newPlane(this.dataType, 1).fill(fill), Uint8Array.of(1)];
    markInvalid(plane, this.nodata, valid);
    if (!valid[0]) return;
    const [one, count] = [summarise(plane), BigInt(pixelCount)];
    const summary = { ...one, count: pixelCount, sum: one.sum * count, sumOfSquares: one.sumOfSquares * count };
    mergeSummary(this.summary, summary);
    if (isMasked) return;
    this.noteVisible(summary, (least, most) => (one.min >= least && one.min <= most ? pixelCount : 0), locate);
  }

  private noteVisible(summary: Summary, countBetween: (least: number, most: number) => number, locate: Locate): void {
    const { min, max, count } = summary;
    mergeSummary(this.visible, summary);
    for (const sentinel of SENTINELS) {
      const isExtreme = Math.abs(sentinel) > EXTREME;
      const [least, most] = isExtreme
        ? [EXTREME, Infinity].map((bound) => bound * Math.sign(sentinel)).sort((a, b) => a - b)
        : [sentinel, sentinel];
      const sighting =
        min <= most && max >= least
          ? sighted(this.sentinels.get(sentinel), countBetween(least, most), locate)
          : undefined;
      if (sighting) this.sentinels.set(sentinel, sighting);
    }
    const { range } = this;
    if (range && (min < range[0] || max > range[1]))
      this.outOfRange = sighted(this.outOfRange, count - countBetween(...range), locate);
  }
}

function sighted(earlier: Sighting | undefined, count: number, locate: Locate): Sighting | undefined {
  return count === 0 ? earlier : { count: (earlier?.count ?? 0) + count, place: earlier?.place ?? locate() };
}
