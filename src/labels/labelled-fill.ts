// Labelled samples that look like undeclared nodata. Even a few widen their class's covariance a great deal.
import { type Notify, warning } from '../base/errors.js';
import { formatCount, listed, quoted } from '../base/wording.js';
import { sum } from '../math/matrix.js';
import { describeFill, isFillValue, isMuchFill, StoredView } from '../raster/fill-values.js';
import type { SampleBatch, TrainingData } from './training-data.js';

/** By fill value, then by label. */
type FillCounts = Map<number, Map<number, number>>;

function countFill(batch: SampleBatch, bandCount: number, counts: FillCounts): void {
  const { labels, values, stored = new StoredView(bandCount) } = batch;
  for (let i = 0; i < labels.length; i++) {
    const value = stored.soleValue(values, i * bandCount);
    if (Number.isNaN(value) || !isFillValue(value, stored.bandCount)) continue;
    const byLabel = counts.get(value) ?? new Map<number, number>();
    byLabel.set(labels[i], (byLabel.get(labels[i]) ?? 0) + 1);
    counts.set(value, byLabel);
  }
}

/** Reads the samples, and then warns of each fill value that much of a class has. */
export async function readCheckingFill(
  data: TrainingData,
  onBatch: (batch: SampleBatch) => void,
  notify: Notify,
): Promise<void> {
  const counts: FillCounts = new Map();
  let hasNodata = true;
  await data.read((batch) => {
    hasNodata &&= batch.stored?.hasNodata ?? false;
    countFill(batch, data.bands.length, counts);
    onBatch(batch);
  });

  const { tallies } = data.labels;
  for (const [value, byLabel] of counts) {
    const affected = [...byLabel].map(([label, count]) => ({ ...tallies[label], count }));
    if (!affected.some(({ count, validCount }) => isMuchFill(count, validCount))) continue;
    const total = formatCount(sum([...byLabel.values()]));
    const byClass = affected.map(({ name, count }) => `${formatCount(count)} of ${quoted(name)}`);
    const samples = `${total} labelled ${data.unit}s (${listed(byClass, 8)})`;
    notify(warning('fill-values', `${samples} ${describeFill(value, hasNodata)}`));
  }
}
