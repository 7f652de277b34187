// A bundle holds 16 points for SIMD: their 16 values of the first band, then those of the second, and so on.
// Each lane sums its bands in order, so it gets what the plain loop gets, to the last bit.
import { type Code, f64x2, i32, v128 } from '../wasm/code.js';
import type { FunctionBuilder, Variable } from '../wasm/function.js';

export const BUNDLE_POINTS = 16;
export const BUNDLE_VECTORS = BUNDLE_POINTS / 2;
/** Of one band. */
export const BUNDLE_ROW_BYTES = 8 * BUNDLE_POINTS;

export function squaredDistance(a: readonly number[], b: readonly number[]): number {
  let total = 0;
  for (let band = 0; band < a.length; band++) total += (a[band] - b[band]) * (a[band] - b[band]);
  return total;
}

/** Writes the bundle of the points `rows[first]` onwards. Lanes beyond the last row are left as they are. */
export function packBundle(
  columns: readonly Float64Array[],
  rows: Int32Array,
  first: number,
  bundle: Float64Array,
): void {
  const count = Math.min(BUNDLE_POINTS, rows.length - first);
  for (let band = 0; band < columns.length; band++) {
    for (let lane = 0; lane < count; lane++) bundle[band * BUNDLE_POINTS + lane] = columns[band][rows[first + lane]];
  }
}

interface Comparison {
  measure: 'squared distance' | 'dot product';
  bandCount: number;
  /** Addresses. The point's bands follow each other. */
  bundle: Code;
  point: Code;
  /** `BUNDLE_VECTORS` of them, which take the results. */
  sums: readonly Variable[];
}

/** Compares one point with each of a bundle. */
export function compareBundle(builder: FunctionBuilder, { measure, bandCount, bundle, point, sums }: Comparison): Code {
  const [row, valueAt] = [builder.local(), builder.local()];
  const [value, gap] = builder.vectors(2);
  const term = (lanes: Code): Code =>
    measure === 'dot product'
      ? f64x2.mul(lanes, value.get)
      : [gap.set(f64x2.sub(lanes, value.get)), f64x2.mul(gap.get, gap.get)];
  return [
    [row.set(bundle), valueAt.set(point)],
    sums.map((sum) => sum.set(v128.zero)),
    builder.repeat(i32.const(bandCount), [
      value.set(f64x2.loadSplat(valueAt.get)),
      sums.map((sum, vector) => sum.set(f64x2.add(sum.get, term(v128.load(row.get, 16 * vector))))),
      [row.advance(BUNDLE_ROW_BYTES), valueAt.advance(8)],
    ]),
  ];
}
