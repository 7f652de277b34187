// The float32 search on the CPU: 16 pixels a step, unrolled for the band count. A partial sum of squares is a lower
// bound, so a class is left as soon as it can win in no lane. The last step's winner is tried first.
import { range } from '../../src/math/integers.js';
import { bytesOf, type Pixels } from '../samples.js';
import { IN_DOUBT, nodataVerdict, REJECTED, VERDICT_SHIFT } from '../verdict.js';
import { block, branchIf, type Code, f32x4, i16x8, i32, i32x4, v128 } from '../wasm/code.js';
import { type FunctionBuilder, type Variable, type WasmFunction, wasmFunction } from '../wasm/function.js';
import { quickMultiplyAdd } from '../wasm/fused.js';
import { loadValidMask } from '../wasm/loads.js';
import { layOutScratch } from '../wasm/scratch.js';
import { type Arithmetic, type Float32Plan, HUGE, SCORE_LIMIT, SLOT } from './plan.js';
import { LINE_BYTES, STEP_PIXELS, Stager } from './stage.js';
import { addSquares, type Triangle } from './triangle.js';

/** WebAssembly and C round to nearest, and reorder nothing. */
export const CPU_ARITHMETIC: Arithmetic = { roundoff: 2 ** -24, addsInOrder: true };

const VECTORS = STEP_PIXELS / 4;
const PRUNE_AFTER_ROWS = [2, 4, 7, 10, 13, Infinity];

/** What is known about four pixels while their classes are tried. */
interface Standings {
  /** The bounds on the score of the class with the least lower bound. */
  lower: Variable;
  upper: Variable;
  /** The least lower bound among the other classes. */
  runnerUp: Variable;
  verdict: Variable;
}

/** Fills the first lines of a step with the Fisher axes. */
function projectOntoAxes(builder: FunctionBuilder, plan: Float32Plan, step: Variable, weights: Code): Code {
  const axisCount = plan.space.axes.length;
  const totals = builder.vectors(VECTORS);
  const weight = builder.local('v128');
  const multiplyAdd = quickMultiplyAdd();
  return range(axisCount).map((axis) => [
    range(plan.bandCount).map((band) => [
      weight.set(f32x4.loadSplat(weights, (axis * plan.bandCount + band) * 4)),
      totals.map((total, vector) => {
        const values = v128.load(step.get, (axisCount + band) * LINE_BYTES + vector * 16);
        return total.set(band === 0 ? f32x4.mul(weight.get, values) : multiplyAdd(weight.get, values, total.get));
      }),
    ]),
    totals.map((total, vector) => v128.store(step.get, axis * LINE_BYTES + vector * 16, total.get)),
  ]);
}

/** Invalid pixels start with an unbeatable score, so they never keep a class in the running. */
function openStandings({ lower, upper, runnerUp, verdict }: Standings, isValid: Code, nodata: Code): Code {
  return [
    lower.set(v128.bitselect(f32x4.const(HUGE), f32x4.const(-HUGE), isValid)),
    upper.set(lower.get),
    runnerUp.set(f32x4.const(HUGE)),
    verdict.set(nodata),
  ];
}

function tryClass(
  builder: FunctionBuilder,
  plan: Float32Plan,
  step: Variable,
  record: Variable,
  all: Standings[],
): Code {
  const sums = builder.vectors(VECTORS);
  const [bound, isBetter, classVerdict] = builder.vectors(3);
  const slot = (index: number): Code => f32x4.loadSplat(record.get, index * 4);
  const canWin = v128.anyTrue(
    sums.map((sum, i) => f32x4.le(sum.get, all[i].upper.get)).reduce((a, b) => v128.or(a, b)),
  );

  const withRejection = (sum: Variable): Code => {
    const unkept = v128.bitselect(
      i32x4.const(REJECTED),
      i32x4.const(IN_DOUBT),
      f32x4.gt(sum.get, slot(SLOT.rejectAbove)),
    );
    return v128.or(classVerdict.get, v128.andNot(unkept, f32x4.lt(bound.get, slot(SLOT.keepBelow))));
  };
  const updateStandings = sums.map((sum, vector) => {
    const { lower, upper, runnerUp, verdict } = all[vector];
    return [
      isBetter.set(f32x4.lt(sum.get, lower.get)),
      runnerUp.set(f32x4.pmin(runnerUp.get, f32x4.pmax(lower.get, sum.get))),
      lower.set(f32x4.pmin(lower.get, sum.get)),
      bound.set(f32x4.add(f32x4.mul(sum.get, slot(SLOT.slope)), slot(SLOT.intercept))),
      upper.set(v128.bitselect(bound.get, upper.get, isBetter.get)),
      verdict.set(v128.bitselect(plan.rejects ? withRejection(sum) : classVerdict.get, verdict.get, isBetter.get)),
    ];
  });

  const triangle: Triangle = {
    loadSplat: f32x4.loadSplat,
    multiplyAdd: quickMultiplyAdd(),
    byteSize: 4,
    rowCount: plan.bandCount,
    rows: i32.add(record.get, i32.const(SLOT.rows * 4)),
    features: step.get,
  };

  return block((leaveClass) => [
    sums.map((sum) => sum.set(slot(SLOT.start))),
    addSquares(builder, triangle, sums, (rowsDone) =>
      PRUNE_AFTER_ROWS.includes(rowsDone) ? branchIf(leaveClass, i32.eqz(canWin)) : [],
    ),
    classVerdict.set(i32x4.truncateSigned(slot(SLOT.verdict))),
    updateStandings,
  ]);
}

function closingVerdict({ upper, runnerUp, verdict }: Standings): Code {
  const isProven = f32x4.lt(upper.get, f32x4.pmin(runnerUp.get, f32x4.const(SCORE_LIMIT)));
  return v128.or(verdict.get, v128.andNot(i32x4.const(IN_DOUBT), isProven));
}

function searcher(plan: Float32Plan, stepBytes: number): WasmFunction {
  const { bandCount, classCount, rejects } = plan;
  return wasmFunction(`gaussian search ${bandCount} ${classCount} ${stepBytes} ${rejects}`, (builder) => {
    const [records, step, valid, verdicts, stepCount] = range(5).map(() => builder.parameter());
    const [record, recordsEnd, lastWinner] = range(3).map(() => builder.local());
    const recordBytes = plan.recordLength * 4;
    const nodata = i32x4.const(nodataVerdict(classCount));
    const standings = range(VECTORS).map((): Standings => {
      const [lower, upper, runnerUp, verdict] = builder.vectors(4);
      return { lower, upper, runnerUp, verdict };
    });
    const storeVerdicts = range(VECTORS / 2).map((pair) => {
      const [first, second] = standings.slice(2 * pair).map(closingVerdict);
      return v128.store(verdicts.get, pair * 16, i16x8.narrowUnsigned(first, second));
    });

    return [
      recordsEnd.set(i32.add(records.get, i32.const(classCount * recordBytes))),
      builder.repeat(stepCount.get, [
        projectOntoAxes(builder, plan, step, recordsEnd.get),
        standings.map((four, vector) => openStandings(four, loadValidMask(valid.get, vector * 4), nodata)),
        record.set(i32.add(records.get, i32.mul(lastWinner.get, i32.const(recordBytes)))),
        builder.repeat(i32.const(classCount), [
          record.set(i32.select(records.get, record.get, i32.eq(record.get, recordsEnd.get))),
          tryClass(builder, plan, step, record, standings),
          record.advance(recordBytes),
        ]),
        storeVerdicts,
        lastWinner.set(
          i32.shiftRight(i32x4.extractLane(standings[VECTORS - 1].verdict.get, 3), i32.const(VERDICT_SHIFT)),
        ),
        [step.advance(stepBytes), valid.advance(STEP_PIXELS), verdicts.advance(STEP_PIXELS * 2)],
      ]),
    ];
  });
}

/** Fills `verdicts`, leaving in doubt what float32 cannot prove. */
export function searchSimd(plan: Float32Plan, pixels: Pixels, verdicts: Uint16Array): void {
  const stager = new Stager(plan, pixels.bands);
  const { chunkPixels } = stager;
  const search = searcher(plan, stager.stepBytes);
  const { bytes, at } = layOutScratch({
    ...stager.regions,
    coefficients: plan.coefficients.byteLength,
    valid: chunkPixels,
    verdicts: chunkPixels * 2,
  });
  bytes.set(bytesOf(plan.coefficients), at.coefficients);
  bytes.fill(1, at.valid, at.valid + chunkPixels);

  for (let start = 0; start < pixels.count; start += chunkPixels) {
    const end = Math.min(start + chunkPixels, pixels.count);
    const valid = pixels.valid?.subarray(start, end);
    if (valid && !valid.includes(1)) {
      verdicts.fill(nodataVerdict(plan.classCount), start, end);
      continue;
    }
    if (valid) bytes.set(valid, at.valid);
    search(at.coefficients, at.staged, at.valid, at.verdicts, stager.stage(bytes, at, start, end));
    bytesOf(verdicts, start, end).set(bytes.subarray(at.verdicts, at.verdicts + (end - start) * 2));
  }
}
