// What in a sample would spoil its clusters.

import { InputError, type Notify, warning } from '../../base/errors.js';
import { formatPercent, rounded } from '../../base/wording.js';
import { spreadOf } from '../../math/moments.js';
import { findHugeValue } from '../../models/limits.js';
import type { ModelClass } from '../../models/model.js';
import type { ClusterSample } from './cluster-sample.js';

/** At this ratio of standard deviations, a band weighs 100 times as much as the next. */
const DWARFING_RATIO = 10;
/** Fewer equal samples than this may be chance. */
const LEAST_FILL_COUNT = 20;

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

/** Undeclared nodata, such as a scene's black border, shows as a cluster with one value throughout. */
export function warnOfFill(
  { columns }: ClusterSample,
  members: Int32Array,
  clusters: readonly ModelClass[],
  notify: Notify,
): void {
  if (columns.length === 1) return;
  for (const [cluster, { code, pixelCount }] of clusters.entries()) {
    if (pixelCount < LEAST_FILL_COUNT) continue;
    const value = columns[0][members.indexOf(cluster)];
    const isFill = (sample: number): boolean => columns.every((column) => column[sample] === value);
    if (members.some((member, sample) => member === cluster && !isFill(sample))) continue;
    notify(
      warning(
        'fill-cluster',
        `Cluster ${code}, ${formatPercent(pixelCount / members.length)} of the sample, is ${value} in every band. ` +
          `If that marks missing data, pass --nodata ${value}.`,
      ),
    );
  }
}
