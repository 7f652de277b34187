// Holds samples for the learners that need them all, and for validation.
import { commonType, dataTypeOf, narrowestType, newPlane, type Plane, sharedPlane } from '../../../kernels/samples.js';
import { InputError } from '../../base/errors.js';
import { formatCount } from '../../base/wording.js';
import type { SampleBatch, TrainingData } from '../../labels/training-data.js';
import { uniformAt } from '../../math/random.js';
import { type CompactDataset, sharedColumn } from '../../models/dataset.js';
import type { TrainingBand, TrainingClass } from '../../models/model.js';
import { Grouping } from './groups.js';

/** 1 GB. */
const MAX_VALUES = 2 ** 27;

/** All in memory that threads share. */
export interface Samples {
  data: CompactDataset;
  /** If classes are to be thinned: for each sample a random number. A class keeps its lowest. */
  lots?: Float64Array;
}

/** A batch, with its labels and values in the narrowest types that hold them. */
interface Held {
  labels: Plane;
  values: Plane;
  lots?: Float64Array;
  targets?: Float64Array;
  weights?: Float64Array;
}

interface StoreOptions {
  seed: number;
  /** Keep what tells which samples belong together. Then none may be dropped. */
  isGrouped: boolean;
  perClass?: number;
  balance?: boolean;
}

/** The lots that can still be among a class's lowest. */
class LowestLots {
  private readonly count: number;
  private lots: number[] = [];
  private limit = 1;

  constructor(count: number) {
    this.count = count;
  }

  admits(lot: number): boolean {
    if (lot > this.limit) return false;
    if (this.lots.push(lot) === 2 * this.count) {
      this.lots = this.lots.sort((a, b) => a - b).slice(0, this.count);
      this.limit = this.lots[this.count - 1];
    }
    return true;
  }
}

function pickSamples(batch: Held, rows: readonly number[], bandCount: number): Held {
  const pick = (column: Float64Array): Float64Array => Float64Array.from(rows, (row) => column[row]);
  const values = new Float64Array(rows.length * bandCount);
  for (const [i, row] of rows.entries())
    values.set(batch.values.subarray(row * bandCount, (row + 1) * bandCount), i * bandCount);
  return {
    labels: Int32Array.from(rows, (row) => batch.labels[row]),
    values,
    lots: batch.lots && pick(batch.lots),
    targets: batch.targets && pick(batch.targets),
    weights: batch.weights && pick(batch.weights),
  };
}

function narrowed(values: Plane): Plane {
  const narrow = newPlane(narrowestType(values), values.length);
  narrow.set(values);
  return narrow;
}

/** Joins the batches' values of one kind. A batch without them gives `missing`. */
function joined(
  batches: readonly Held[],
  key: 'lots' | 'targets' | 'weights',
  count: number,
  missing = 0,
): Float64Array | undefined {
  if (!batches.some((batch) => batch[key])) return undefined;
  const column = sharedColumn(count).fill(missing);
  let at = 0;
  for (const batch of batches) {
    column.set(batch[key]?.subarray(0, batch.labels.length) ?? [], at);
    at += batch.labels.length;
  }
  return column;
}

function classIndices(batches: readonly Held[], classes: readonly TrainingClass[], count: number): Plane {
  const indexByLabel: number[] = [];
  for (const [index, { label }] of classes.entries()) indexByLabel[label] = index;
  const indices = sharedPlane('uint16', count);
  let at = 0;
  for (const { labels } of batches)
    for (let row = 0; row < labels.length; row++) indices[at++] = indexByLabel[labels[row]];
  return indices;
}

function copyBand(values: Plane, position: number, stride: number, column: Plane, start: number): void {
  for (let from = position, to = start; from < values.length; from += stride) column[to++] = values[from];
}

export class SampleStore {
  private readonly source: TrainingData;
  private readonly options: StoreOptions;
  private readonly lowest: LowestLots[] = [];
  private readonly batches: Held[] = [];
  private readonly grouping = new Grouping();
  private seenCount = 0;
  private heldCount = 0;

  constructor(source: TrainingData, options: StoreOptions) {
    this.source = source;
    this.options = options;
  }

  keep(batch: SampleBatch): void {
    const { seed, isGrouped, perClass, balance } = this.options;
    const { bands, unit } = this.source;
    const { labels, targets, weights } = batch;
    const isThinned = perClass !== undefined || balance;
    const lots = isThinned
      ? new Float64Array(labels.length).map(() => uniformAt(seed, this.seenCount++, 0))
      : undefined;
    let held: Held = { labels, values: batch.values.subarray(0, labels.length * bands.length), lots, targets, weights };
    if (isGrouped) this.grouping.add(batch);
    else if (lots && perClass !== undefined) {
      const rows: number[] = [];
      for (const [row, label] of batch.labels.entries()) {
        this.lowest[label] ??= new LowestLots(perClass);
        if (this.lowest[label].admits(lots[row])) rows.push(row);
      }
      held = pickSamples(held, rows, bands.length);
    }
    this.batches.push({ ...held, labels: narrowed(held.labels), values: narrowed(held.values) });
    this.heldCount += held.labels.length;
    const most = Math.floor(MAX_VALUES / (bands.length + 2));
    if (this.heldCount <= most) return;
    const limit = `up to ${formatCount(most)} ${unit}s with these bands`;
    throw new InputError(
      'too-large',
      isGrouped
        ? `Validation takes ${limit}. Use fewer labels, or "landsift assess" on the map.`
        : `This algorithm takes ${limit}. Pass ${perClass ? 'a lower ' : ''}--per-class to train on a sample.`,
    );
  }

  /** Empties the store. With no classes, the samples are for regression. `groups` has each one's polygon, patch or row. */
  take(classes: readonly TrainingClass[], bands: readonly TrainingBand[]): { samples: Samples; groups?: Int32Array } {
    const batches = this.batches.splice(0);
    const count = this.heldCount;
    const dataType = commonType([...new Set(batches.map(({ values }) => dataTypeOf(values)))]);
    const columns = bands.map(() => sharedPlane(dataType, count));
    let start = 0;
    for (const { labels, values } of batches) {
      for (const [band, { position }] of bands.entries())
        copyBand(values, position, this.source.bands.length, columns[band], start);
      start += labels.length;
    }
    const targets = joined(batches, 'targets', count) ?? classIndices(batches, classes, count);
    const data = { columns, targets, weights: joined(batches, 'weights', count, 1), classCount: classes.length };
    const samples = { data, lots: joined(batches, 'lots', count) };
    return { samples, groups: this.options.isGrouped ? this.grouping.groups(targets) : undefined };
  }
}
