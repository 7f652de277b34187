// Holds samples for the learners that need them all, and for validation.
import { InputError } from '../../base/errors.js';
import { formatCount } from '../../base/wording.js';
import type { SampleBatch, TrainingData } from '../../labels/training-data.js';
import { uniformAt } from '../../math/random.js';
import { sharedColumn } from '../../models/dataset.js';
import type { Dataset } from '../../models/learner.js';
import type { TrainingBand, TrainingClass } from '../../models/model.js';
import { groupsOf } from './groups.js';

/** 1 GB. */
const MAX_VALUES = 2 ** 27;

export interface Samples {
  data: Dataset;
  /** For each sample a random number. A class that is thinned keeps its lowest. */
  lots: Float64Array;
  /** For validation: each sample's polygon, patch or row. */
  groups?: Int32Array;
}

interface Held extends SampleBatch {
  lots: Float64Array;
}

interface StoreOptions {
  seed: number;
  /** Keep what tells which samples belong together. Then none may be dropped. */
  isGrouped: boolean;
  perClass?: number;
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
    lots: pick(batch.lots),
    targets: batch.targets && pick(batch.targets),
    weights: batch.weights && pick(batch.weights),
  };
}

export class SampleStore {
  private readonly source: TrainingData;
  private readonly options: StoreOptions;
  private readonly lowest: LowestLots[] = [];
  private readonly batches: Held[] = [];
  private seenCount = 0;
  private heldCount = 0;

  constructor(source: TrainingData, options: StoreOptions) {
    this.source = source;
    this.options = options;
  }

  keep(batch: SampleBatch): void {
    const { seed, isGrouped, perClass } = this.options;
    const { bands, unit } = this.source;
    const lots = Float64Array.from(batch.labels, () => uniformAt(seed, this.seenCount++, 0));
    let held: Held = { ...batch, lots };
    if (perClass !== undefined && !isGrouped) {
      const rows: number[] = [];
      for (const [row, label] of batch.labels.entries()) {
        this.lowest[label] ??= new LowestLots(perClass);
        if (this.lowest[label].admits(lots[row])) rows.push(row);
      }
      held = pickSamples(held, rows, bands.length);
    }
    this.batches.push(held);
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

  /** Empties the store. With no classes, the samples are for regression. */
  take(classes: readonly TrainingClass[], bands: readonly TrainingBand[]): Samples {
    const batches = this.batches.splice(0);
    const stride = this.source.bands.length;
    const indexByLabel = new Map(classes.map(({ label }, index) => [label, index]));
    const gather = (read: (batch: Held, row: number) => number): Float64Array => {
      const column = sharedColumn(this.heldCount);
      let at = 0;
      for (const batch of batches) for (let row = 0; row < batch.labels.length; row++) column[at++] = read(batch, row);
      return column;
    };
    const data = {
      columns: bands.map(({ position }) => gather(({ values }, row) => values[row * stride + position])),
      targets: gather(({ targets, labels }, row) => targets?.[row] ?? (indexByLabel.get(labels[row]) as number)),
      weights: batches.some(({ weights }) => weights) ? gather(({ weights }, row) => weights?.[row] ?? 1) : undefined,
      classCount: classes.length,
    };
    const lots = gather((batch, row) => batch.lots[row]);
    if (!this.options.isGrouped) return { data, lots };
    const groupsByBatch = new Map(groupsOf(batches).map((groups, index) => [batches[index], groups]));
    return { data, lots, groups: new Int32Array(gather((batch, row) => groupsByBatch.get(batch)?.[row] as number)) };
  }
}
