// Pixels in standard units, which is how nearest neighbours, support vector machines and networks take them.

/** For each band. A value counts as (value - mean) / scale. */
export interface Scaling {
  means: number[];
  scales: number[];
}

/** A pixel counts as at most this many scales from the mean, so that no later sum overflows. */
export const FARTHEST = 1e30;

function standardise(value: number, mean: number, scale: number): number {
  const standard = (value - mean) / scale;
  if (Math.abs(standard) <= FARTHEST) return standard;
  return standard > 0 ? FARTHEST : -FARTHEST;
}

export function standardPoint(values: readonly number[], { means, scales }: Scaling): number[] {
  return values.map((value, band) => standardise(value, means[band], scales[band]));
}

export function standardColumns(columns: readonly ArrayLike<number>[], { means, scales }: Scaling): Float64Array[] {
  return columns.map((column, band) => {
    const standard = new Float64Array(column.length);
    for (let i = 0; i < column.length; i++) standard[i] = standardise(column[i], means[band], scales[band]);
    return standard;
  });
}
