// The gradient of a network's loss, by backpropagation. An error is the slope of the loss against a unit's sum.
import { roundUp } from '../../src/math/integers.js';
import { addressOfRow, COLUMN_STEP, type Matrix, scratchNumbers, transpose } from '../scaled/matrix.js';
import { layOutScratch } from '../wasm/scratch.js';
import { slopeApplier } from './activation.js';
import type { FlatLayer } from './flat.js';
import type { ForwardPass } from './forward.js';

/** Gives the summed loss of the samples `rows`, and writes their errors. Spare rows follow the outputs. */
export type Loss = (rows: Int32Array, outputs: Matrix, errors: Matrix) => number;

/**
 * A layer's slopes are the product of its inputs and its errors, over the points. So one of the two must be turned, to
 * have a row for each point. That is the one with fewer rows, and it gives the slopes their columns.
 */
interface SlopeShape {
  turnsInputs: boolean;
  /** From the first layer's slopes, in bytes. */
  offset: number;
  rowCount: number;
  turnedCount: number;
  columnCount: number;
}

export class BackwardPass {
  private readonly forward: ForwardPass;
  private readonly columns: readonly Float64Array[];
  private readonly loss: Loss;
  private readonly applySlopes: (errors: Matrix, values: Matrix) => void;
  private readonly shapes: SlopeShape[] = [];
  private readonly byteLengths = { flat: 0, slopes: 0, zeros: 0, turned: 0, levels: 0, errors: 0 };

  /** `columns` are in standard units. */
  constructor(forward: ForwardPass, columns: readonly Float64Array[], loss: Loss) {
    this.forward = forward;
    this.columns = columns;
    this.loss = loss;
    this.applySlopes = slopeApplier(forward.activation);
    const { byteLengths } = this;
    for (const { inputCount, unitCount, end } of forward.layout) {
      // A bias is the weight of an input that is always 1.
      const turnedCount = Math.min(inputCount + 1, unitCount);
      const rowCount = Math.max(inputCount + 1, unitCount);
      const columnCount = roundUp(turnedCount, COLUMN_STEP);
      const turnsInputs = turnedCount < unitCount;
      this.shapes.push({ turnsInputs, offset: byteLengths.slopes, rowCount, turnedCount, columnCount });
      byteLengths.flat = 8 * end;
      byteLengths.slopes += 8 * rowCount * columnCount;
      byteLengths.zeros = Math.max(byteLengths.zeros, 8 * inputCount);
      byteLengths.turned = Math.max(byteLengths.turned, 8 * forward.chunkPoints * columnCount);
    }
    byteLengths.levels = forward.byteLength;
    byteLengths.errors = forward.byteLength;
  }

  /** Gives the summed loss of the samples `rows`, and fills its `gradient`, which is laid out like `flat`. */
  run(flat: Float64Array, rows: Int32Array, gradient: Float64Array): number {
    const { forward, shapes } = this;
    const { layout, chunkPoints } = forward;
    const { at } = layOutScratch(this.byteLengths);
    const memory = scratchNumbers();
    memory.set(flat, at.flat / 8);
    memory.fill(0, at.slopes / 8, at.levels / 8);

    let total = 0;
    for (let first = 0; first < rows.length; first += chunkPoints) {
      const chunk = rows.subarray(first, first + chunkPoints);
      const levels = forward.levelsAt(at.levels, chunk.length);
      const errors = forward.levelsAt(at.errors, chunk.length);
      gather(this.columns, chunk, levels[0]);
      forward.run(at.flat, levels);
      fillRows(errors[layout.length], 0, layout[layout.length - 1].unitCount, 0);
      total += this.loss(chunk, levels[layout.length], errors[layout.length]);
      for (let index = layout.length - 1; index >= 0; index--) {
        this.addSlopes(shapes[index], at, levels[index], errors[index + 1], chunk.length);
        if (index === 0) break;
        const { unitCount, start } = layout[index];
        const left = { address: at.flat + 8 * start, rowStride: unitCount, columnStride: 1 };
        forward.multiply({ target: errors[index], left, right: errors[index + 1], addends: at.zeros });
        this.applySlopes(errors[index], levels[index]);
      }
    }
    for (let index = 0; index < layout.length; index++) copySlopes(layout[index], shapes[index], at.slopes, gradient);
    return total;
  }

  private addSlopes(
    { turnsInputs, offset, rowCount, turnedCount, columnCount }: SlopeShape,
    at: { slopes: number; turned: number },
    inputs: Matrix,
    errors: Matrix,
    pointCount: number,
  ): void {
    fillRows(inputs, inputs.rowCount, 1, 1);
    const turned = turnsInputs
      ? { address: inputs.address, rowCount: turnedCount, columnCount: inputs.columnCount }
      : errors;
    const other = turnsInputs ? errors : inputs;
    transpose(turned, pointCount, at.turned, columnCount);
    this.forward.multiply({
      target: { address: at.slopes + offset, rowCount, columnCount },
      left: { address: other.address, rowStride: other.columnCount, columnStride: 1 },
      right: { address: at.turned, rowCount: pointCount, columnCount },
      columnCount: turnedCount,
    });
  }
}

function fillRows(matrix: Matrix, first: number, count: number, value: number): void {
  scratchNumbers().fill(value, addressOfRow(matrix, first) / 8, addressOfRow(matrix, first + count) / 8);
}

function gather(columns: readonly Float64Array[], rows: Int32Array, inputs: Matrix): void {
  const memory = scratchNumbers();
  for (let band = 0; band < columns.length; band++) {
    const column = columns[band];
    const start = addressOfRow(inputs, band) >>> 3;
    for (let slot = 0; slot < rows.length; slot++) memory[start + slot] = column[rows[slot]];
    // What other kernels left in the spare slots might be subnormal, and so slow.
    for (let slot = rows.length; slot < inputs.columnCount; slot++) memory[start + slot] = 0;
  }
}

function copySlopes(layer: FlatLayer, shape: SlopeShape, slopesAt: number, gradient: Float64Array): void {
  const { inputCount, unitCount, start } = layer;
  const memory = scratchNumbers();
  const first = (slopesAt + shape.offset) >>> 3;
  const inputStride = shape.turnsInputs ? 1 : shape.columnCount;
  const unitStride = shape.turnsInputs ? shape.columnCount : 1;
  for (let input = 0, at = start; input <= inputCount; input++) {
    for (let unit = 0; unit < unitCount; unit++)
      gradient[at++] = memory[first + input * inputStride + unit * unitStride];
  }
}
