// Float32 posteriors from float64 distances, eight pixels a step. The native twin gives the same bits.
import { range } from '../../src/math/integers.js';
import type { FloatPlane } from '../layers.js';
import { nativeKernel } from '../native/native.js';
import { bytesOf } from '../samples.js';
import { simdExponential } from '../scaled/exponential.js';
import { type Code, f32x4, f64x2, v128, when } from '../wasm/code.js';
import { type Variable, type WasmFunction, wasmFunction } from '../wasm/function.js';
import { layOutScratch } from '../wasm/scratch.js';

const STEP_PIXELS = 8;
const VECTORS = STEP_PIXELS / 2;

type Posteriors = (
  classCount: number,
  baseScores: Float64Array,
  /** A class whose score trails by more counts as 0. */
  negligibleLead: number,
  stride: number,
  /** A row for each class, which is overwritten. */
  distances: Float64Array,
  /** Where the pixels go in the planes. */
  start: number,
  count: number,
  confidence: FloatPlane | undefined,
  probabilities: readonly FloatPlane[],
) => void;

function weigher(wantsAll: boolean): WasmFunction {
  return wasmFunction(`gaussian posteriors ${wantsAll}`, (builder) => {
    const [step, rowBytes, baseScores, classCount, output, stepCount] = range(6).map(() => builder.parameter());
    const negligibleLead = builder.parameter('f64');
    const [row, baseScore, target] = range(3).map(() => builder.local());
    const [best, leads, totals, confidence] = range(4).map(() => builder.vectors(VECTORS));
    const odds = builder.local('v128');

    const forEachClass = (body: Code): Code => [
      [row.set(step.get), baseScore.set(baseScores.get)],
      builder.repeat(classCount.get, [body, row.advance(rowBytes), baseScore.advance(8)]),
    ];
    const score = (vector: number): Code => f64x2.add(v128.load(row.get, 16 * vector), f64x2.loadSplat(baseScore.get));
    const counts = (lead: Variable): Code => f64x2.le(lead.get, f64x2.splat(negligibleLead.get));
    const findOdds = [
      leads.map((lead, vector) => [
        lead.set(f64x2.sub(score(vector), best[vector].get)),
        v128.store(row.get, 16 * vector, v128.zero),
      ]),
      when(
        v128.anyTrue(leads.map(counts).reduce((a, b) => v128.or(a, b))),
        leads.map((lead, vector) => [
          odds.set(v128.and(simdExponential(builder, f64x2.mul(lead.get, f64x2.const(-0.5))), counts(lead))),
          v128.store(row.get, 16 * vector, odds.get),
          totals[vector].set(f64x2.add(totals[vector].get, odds.get)),
        ]),
      ),
    ];
    // The output's rows are as far apart as the distances', so the half of each vector that is not used does no harm.
    const writeRow = (value: (vector: number) => Code): Code => [
      range(VECTORS).map((vector) => v128.store(target.get, 8 * vector, f32x4.demote(value(vector)))),
      target.advance(rowBytes),
    ];
    const posterior = (vector: number): Code => f64x2.mul(v128.load(row.get, 16 * vector), confidence[vector].get);

    return builder.repeat(stepCount.get, [
      [best.map((each) => each.set(f64x2.const(Infinity))), totals.map((total) => total.set(v128.zero))],
      forEachClass(best.map((each, vector) => each.set(f64x2.pmin(each.get, score(vector))))),
      forEachClass(findOdds),
      confidence.map((each, vector) => each.set(f64x2.div(f64x2.const(1), totals[vector].get))),
      target.set(output.get),
      writeRow((vector) => confidence[vector].get),
      wantsAll ? forEachClass(writeRow(posterior)) : [],
      [step.advance(8 * STEP_PIXELS), output.advance(4 * STEP_PIXELS)],
    ]);
  });
}

const simdPosteriors: Posteriors = (
  classCount,
  baseScores,
  negligibleLead,
  stride,
  distances,
  start,
  count,
  confidence,
  probabilities,
) => {
  const rowBytes = 8 * stride;
  const { bytes, at } = layOutScratch({
    baseScores: baseScores.byteLength,
    distances: distances.byteLength,
    output: (1 + probabilities.length) * rowBytes,
  });
  bytes.set(bytesOf(baseScores), at.baseScores);
  bytes.set(bytesOf(distances), at.distances);
  const run = weigher(probabilities.length > 0);
  run(at.distances, rowBytes, at.baseScores, classCount, at.output, Math.ceil(count / STEP_PIXELS), negligibleLead);
  for (const [row, plane] of [confidence, ...probabilities].entries()) {
    const first = at.output + row * rowBytes;
    if (plane) bytesOf(plane, start, start + count).set(bytes.subarray(first, first + 4 * count));
  }
};

/** The planes must be float32. */
export function posteriorsKernel(): Posteriors {
  return nativeKernel<Posteriors>('gaussian_posteriors') ?? simdPosteriors;
}
