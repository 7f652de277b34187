// What in a sample would spoil its clusters.

import { InputError, type Notify, warning } from '../../base/errors.js';
import { rounded } from '../../base/wording.js';
import { spreadOf } from '../../math/moments.js';
import { findHugeValue } from '../../models/limits.js';
import {
  describeFill,
  describeShare,
  isFillValue,
  isMuchFill,
  LEAST_FILL_COUNT,
  StoredView,
} from '../../raster/fill-values.js';
import type { ClusterSample } from './cluster-sample.js';
import type { ClusterSource } from './cluster-source.js';

/** At this ratio of standard deviations, a band weighs 100 times as much as the next. */
const DWARFING_RATIO = 10;

export function refuseHugeValues({ columns, bands }: ClusterSample, path: string): void {
  const huge = findHugeValue(columns);
  if (huge) {
    throw new InputError(
      'bad-values',
      `Band ${bands[huge.index]} of ${path} has ${huge.value}, too large to cluster. If it marks missing data, pass --nodata ${huge.value}.`,
    );
  }
}

export function warnOfDwarfingBand({ columns, bands }: ClusterSample, notify: Notify): void {
  const spreads = columns.map((column, band) => ({ name: bands[band], deviation: spreadOf(column).deviation }));
  const [widest, next] = spreads.filter(({ deviation }) => deviation > 0).sort((a, b) => b.deviation - a.deviation);
  if (!next || widest.deviation < DWARFING_RATIO * next.deviation) return;
  notify(
    warning(
      'band-dominates',
      `Band ${widest.name} has a standard deviation of ${rounded(widest.deviation, 3)}, and no other has over ${rounded(next.deviation, 3)}, ` +
        'so it nearly alone decides the clusters. Pass --standardize to weigh the bands alike.',
    ),
  );
}

/** Undeclared nodata shows as much of a usual fill value, or as a cluster with any one value throughout. */
export function warnOfFill(
  { columns }: ClusterSample,
  members: Int32Array,
  { unit, recipe }: ClusterSource,
  notify: Notify,
): void {
  const bandCount = columns.length - (recipe?.derived?.length ?? 0);
  const stored = new StoredView(bandCount);
  const values = new Float64Array(bandCount);
  const counts = new Map<number, number>();
  // By cluster: the value that all of its samples have in every band, or NaN.
  const soleValues = new Map<number, number>();
  for (let sample = 0; sample < members.length; sample++) {
    for (let band = 0; band < bandCount; band++) values[band] = columns[band][sample];
    const value = stored.soleValue(values, 0);
    const earlier = soleValues.get(members[sample]) ?? value;
    soleValues.set(members[sample], earlier === value ? value : Number.NaN);
    if (!Number.isNaN(value)) counts.set(value, (counts.get(value) ?? 0) + 1);
  }

  const clusterValues = new Set(bandCount > 1 ? soleValues.values() : []);
  for (const [value, count] of counts) {
    const isCluster = clusterValues.has(value) && count >= LEAST_FILL_COUNT;
    if (!isCluster && !(isFillValue(value, bandCount) && isMuchFill(count, members.length))) continue;
    const samples = describeShare(count, members.length, unit);
    notify(warning('fill-cluster', `In the sample, ${samples} ${describeFill(value)}`));
  }
}
