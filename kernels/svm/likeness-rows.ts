// Rows of the matrix of likenesses among training samples, worked out on demand and cached.
import { BUNDLE_POINTS, BUNDLE_ROW_BYTES, packBundle } from '../scaled/bundle.js';
import type { WasmFunction } from '../wasm/function.js';
import { layOutScratch } from '../wasm/scratch.js';
import { type Likeness, likenessWriter } from './likeness.js';

const CACHE_BYTES = 128 * 2 ** 20;
const NONE = -1;

export interface SampleSpace {
  /** In standard units. */
  columns: readonly Float64Array[];
  kernel: Likeness;
  gamma: number;
}

/** Room for the rows among up to `sampleCount` samples. It holds at least the two that a step needs. */
export function newRowCache(sampleCount: number, byteLimit = CACHE_BYTES): Float64Array {
  const length = Math.max(2 * sampleCount, Math.min(sampleCount ** 2, Math.floor(byteLimit / 8)));
  // Not cleared: most of it is never used, and a row is written before it is read.
  return new Float64Array(Buffer.allocUnsafeSlow(8 * length).buffer);
}

/** It keeps the samples in scratch memory, so it serves only until another kernel runs, or another takes the cache. */
export class LikenessRows {
  /** Each sample's likeness to itself. */
  readonly diagonal: Float64Array;
  private readonly space: SampleSpace;
  private readonly samples: Int32Array;
  private readonly compare: WasmFunction;
  private readonly at: Record<'bundles' | 'point' | 'row', number>;
  private readonly point: Float64Array;
  private readonly fresh: Float64Array;

  private readonly cache: Float64Array;
  private readonly slotOf: Int32Array;
  /** For each slot of the cache. */
  private readonly owners: Int32Array;
  private readonly lastUses: Float64Array;
  private useCount = 0;

  /** `samples` are rows of the space's columns. */
  constructor(space: SampleSpace, samples: Int32Array, cache: Float64Array) {
    const { columns, kernel } = space;
    const { length } = samples;
    const bundleCount = Math.ceil(length / BUNDLE_POINTS);
    const { buffer, bytes, at } = layOutScratch({
      bundles: bundleCount * columns.length * BUNDLE_ROW_BYTES,
      point: 8 * columns.length,
      row: bundleCount * BUNDLE_ROW_BYTES,
    });
    // What other kernels left in the spare lanes might be subnormal, and so slow.
    bytes.fill(0, at.bundles, at.point);
    for (let first = 0; first < length; first += BUNDLE_POINTS)
      packBundle(columns, samples, first, new Float64Array(buffer, at.bundles + 8 * first * columns.length));
    this.diagonal = kernel === 'rbf' ? new Float64Array(length).fill(1) : squaredLengths(columns, samples);
    this.space = space;
    this.samples = samples;
    this.compare = likenessWriter(kernel, columns.length, 'bundle');
    this.at = at;
    this.point = new Float64Array(buffer, at.point, columns.length);
    this.fresh = new Float64Array(buffer, at.row, length);

    const slotCount = Math.min(length, Math.floor(cache.length / length));
    this.cache = cache;
    this.slotOf = new Int32Array(length).fill(NONE);
    this.owners = new Int32Array(slotCount).fill(NONE);
    this.lastUses = new Float64Array(slotCount);
  }

  /** The likeness of `samples[index]` to each of `samples`. The last two that were asked for are valid. */
  row(index: number): Float64Array {
    const { length } = this.samples;
    const slot = this.slotOf[index] === NONE ? this.load(index) : this.slotOf[index];
    this.lastUses[slot] = ++this.useCount;
    return this.cache.subarray(slot * length, (slot + 1) * length);
  }

  /** Works out a row, into the slot that was used longest ago. */
  private load(index: number): number {
    const { space, samples, at, owners, lastUses } = this;
    for (let band = 0; band < space.columns.length; band++) this.point[band] = space.columns[band][samples[index]];
    this.compare(Math.ceil(samples.length / BUNDLE_POINTS), at.bundles, at.point, at.row, -space.gamma);

    let slot = 0;
    for (let other = 1; other < owners.length && lastUses[slot] > 0; other++)
      if (lastUses[other] < lastUses[slot]) slot = other;
    if (owners[slot] !== NONE) this.slotOf[owners[slot]] = NONE;
    owners[slot] = index;
    this.slotOf[index] = slot;
    this.cache.set(this.fresh, slot * samples.length);
    return slot;
  }
}

function squaredLengths(columns: readonly Float64Array[], samples: Int32Array): Float64Array {
  const totals = new Float64Array(samples.length);
  for (const column of columns) {
    for (let i = 0; i < samples.length; i++) totals[i] += column[samples[i]] * column[samples[i]];
  }
  return totals;
}
