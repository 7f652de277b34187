// Decision values, a bundle of pixels at a time. Machines share vectors, so each likeness is worked out once.
import { range } from '../../src/math/integers.js';
import { NetworkScorer } from '../network/forward.js';
import { bytesOf, type Pixels } from '../samples.js';
import { BUNDLE_POINTS, BUNDLE_ROW_BYTES, BUNDLE_VECTORS } from '../scaled/bundle.js';
import { StandardChunks } from '../scaled/gather.js';
import { nativeOnScratch } from '../scaled/matrix.js';
import { type Scaling, standardPoint } from '../scaled/scaling.js';
import { type Scorer, type ScoreVisitor, SPARE_ROWS } from '../scaled/scorer.js';
import { f64x2, i32, v128, when } from '../wasm/code.js';
import { type WasmFunction, wasmFunction } from '../wasm/function.js';
import { layOutScratch } from '../wasm/scratch.js';
import { likenessWriter } from './likeness.js';
import type { RadialMachines, SvmParameters } from './reference.js';

/** A float64, then an int32. A machine is its intercept and term count, then each coefficient and its row's offset. */
const RECORD_BYTES = 16;

function packMachines({ machines, intercepts }: RadialMachines): Uint8Array {
  const recordCount = machines.reduce((count, { support }) => count + 1 + support.length, 0);
  const records = new DataView(new ArrayBuffer(recordCount * RECORD_BYTES));
  let end = 0;
  const add = (value: number, whole: number): void => {
    records.setFloat64(end, value, true);
    records.setInt32(end + 8, whole, true);
    end += RECORD_BYTES;
  };
  for (const [index, { support, coefficients }] of machines.entries()) {
    add(intercepts[index], support.length);
    for (let i = 0; i < support.length; i++) add(coefficients[i], support[i] * BUNDLE_ROW_BYTES);
  }
  return new Uint8Array(records.buffer);
}

/** Writes a row of decisions for each machine. */
function decider(): WasmFunction {
  const native = nativeOnScratch('svm_decisions');
  if (native) return native;
  return wasmFunction('svm decisions', (builder) => {
    // Only the native form checks the counts of records and vectors.
    const [machineCount, , , record, likenesses, target] = range(6).map(() => builder.parameter());
    const [termCount, row] = range(2).map(() => builder.local());
    const [coefficient, ...sums] = builder.vectors(1 + BUNDLE_VECTORS);
    const addTerm = [
      coefficient.set(f64x2.loadSplat(record.get)),
      row.set(i32.add(likenesses.get, i32.load(record.get, 8))),
      sums.map((sum, vector) =>
        sum.set(f64x2.add(sum.get, f64x2.mul(coefficient.get, v128.load(row.get, 16 * vector)))),
      ),
      record.advance(RECORD_BYTES),
    ];
    return builder.repeat(machineCount.get, [
      sums.map((sum) => sum.set(f64x2.loadSplat(record.get))),
      [termCount.set(i32.load(record.get, 8)), record.advance(RECORD_BYTES)],
      when(termCount.get, builder.repeat(termCount.get, addTerm)),
      sums.map((sum, vector) => v128.store(target.get, 16 * vector, sum.get)),
      target.advance(BUNDLE_ROW_BYTES),
    ]);
  });
}

class RadialScorer implements Scorer {
  private readonly scaling: Scaling;
  private readonly gamma: number;
  private readonly vectors: Float64Array;
  private readonly records: Uint8Array;
  private readonly machineCount: number;

  constructor(svm: RadialMachines) {
    this.scaling = { means: svm.means, scales: svm.scales };
    this.gamma = svm.gamma;
    this.vectors = Float64Array.from(svm.vectors.flatMap((vector) => standardPoint(vector, svm)));
    this.records = packMachines(svm);
    this.machineCount = svm.machines.length;
  }

  score(pixels: Pixels, visit: ScoreVisitor): void {
    const { scaling, vectors, records, machineCount } = this;
    const bandCount = scaling.means.length;
    const vectorCount = vectors.length / bandCount;
    const compare = likenessWriter('rbf', bandCount, 'point');
    const decide = decider();
    const { bytes, at } = layOutScratch({
      vectors: vectors.byteLength,
      records: records.length,
      bundle: bandCount * BUNDLE_ROW_BYTES,
      likenesses: vectorCount * BUNDLE_ROW_BYTES,
      decisions: (machineCount + SPARE_ROWS) * BUNDLE_ROW_BYTES,
    });
    bytes.set(bytesOf(vectors), at.vectors);
    bytes.set(records, at.records);
    const bundle = { address: at.bundle, rowCount: bandCount, columnCount: BUNDLE_POINTS };
    const decisions = { address: at.decisions, rowCount: machineCount, columnCount: BUNDLE_POINTS };
    const recordCount = records.length / RECORD_BYTES;

    const chunks = new StandardChunks(pixels, scaling, bundle);
    while (chunks.next()) {
      if (vectorCount > 0) compare(vectorCount, at.bundle, at.vectors, at.likenesses, -this.gamma);
      if (machineCount > 0) decide(machineCount, recordCount, vectorCount, at.records, at.likenesses, at.decisions);
      visit(decisions, chunks.indices, chunks.count);
    }
  }
}

/** A pixel's scores are the machines' decision values. */
export function decisionScorer(svm: SvmParameters): Scorer {
  if (svm.kernel === 'rbf') return new RadialScorer(svm);
  const { means, scales, weights, intercepts } = svm;
  return new NetworkScorer({ means, scales, layers: [{ weights, biases: intercepts }] });
}
