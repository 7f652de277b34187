// The kernel function of a support vector machine. It is called likeness here, as a kernel is something else.
import { range } from '../../src/math/integers.js';
import { BUNDLE_ROW_BYTES, BUNDLE_VECTORS, compareBundle } from '../scaled/bundle.js';
import { simdExponential } from '../scaled/exponential.js';
import { nativeOnScratch } from '../scaled/matrix.js';
import { type Code, f64x2, v128 } from '../wasm/code.js';
import { type WasmFunction, wasmFunction } from '../wasm/function.js';
import type { SvmParameters } from './reference.js';

export type Likeness = SvmParameters['kernel'];

/**
 * Compares a point with a bundle `count` times, at least once, and writes a row of likenesses each time. `varying`
 * tells which of the two moves on to its next. The parameters are: count, bundle, point, target and -gamma.
 */
export function likenessWriter(likeness: Likeness, bandCount: number, varying: 'point' | 'bundle'): WasmFunction {
  const native = nativeOnScratch('svm_likenesses');
  if (native) return (...parameters) => native(bandCount, +(likeness === 'rbf'), +(varying === 'point'), ...parameters);
  return wasmFunction(`likeness ${likeness} ${bandCount} ${varying}`, (builder) => {
    const [count, bundle, point, target] = range(4).map(() => builder.parameter());
    const factor = builder.parameter('f64');
    const sums = builder.vectors(BUNDLE_VECTORS);
    const measure = likeness === 'rbf' ? 'squared distance' : 'dot product';
    const finish = (sum: Code): Code =>
      likeness === 'rbf' ? simdExponential(builder, f64x2.mul(f64x2.splat(factor.get), sum)) : sum;
    return builder.repeat(count.get, [
      compareBundle(builder, { measure, bandCount, bundle: bundle.get, point: point.get, sums }),
      sums.map((sum, vector) => v128.store(target.get, 16 * vector, finish(sum.get))),
      varying === 'point' ? point.advance(8 * bandCount) : bundle.advance(BUNDLE_ROW_BYTES * bandCount),
      target.advance(BUNDLE_ROW_BYTES),
    ]);
  });
}
