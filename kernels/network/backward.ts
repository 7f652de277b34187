// The gradient of a network's loss, by backpropagation. An error is the slope of the loss against a unit's sum.
import { roundUp } from '../../src/math/integers.js';
import { bytesOf } from '../samples.js';
import { layOutScratch } from '../wasm/scratch.js';
import { applySlopes } from './activation.js';
import { type FlatLayer, flatLength } from './flat.js';
import type { ForwardPass } from './forward.js';
import { type MatrixView, multiply, TILE, transposed, viewAt } from './product.js';

/** Gives one sample's loss from its outputs, and writes their errors. Both start at `first`. */
export type Loss = (row: number, outputs: Float64Array, errors: Float64Array, first: number) => number;

export class BackwardPass {
  private readonly forward: ForwardPass;
  private readonly columns: readonly Float64Array[];
  private readonly loss: Loss;
  /** For each layer, where its matrix of slopes starts. Unlike the flat form, these have room for whole tiles. */
  private readonly slopeStarts: number[] = [];
  private readonly slopeLength: number = 0;

  /** `columns` are in standard units. */
  constructor(forward: ForwardPass, columns: readonly Float64Array[], loss: Loss) {
    this.forward = forward;
    this.columns = columns;
    this.loss = loss;
    for (const { inputCount, unitCount } of forward.layout) {
      this.slopeStarts.push(this.slopeLength);
      this.slopeLength += (roundUp(inputCount, TILE) + TILE) * roundUp(unitCount, TILE);
    }
  }

  /** Gives the summed loss of the samples `rows`, and fills its `gradient`, which is laid out like `flat`. */
  run(flat: Float64Array, rows: Int32Array, gradient: Float64Array): number {
    const { forward, slopeStarts } = this;
    const { layout, chunkRows } = forward;
    const { buffer, bytes, at } = layOutScratch({
      flat: flat.byteLength,
      turned: 8 * flatLength(layout),
      slopes: 8 * this.slopeLength,
      zeros: forward.byteLength / chunkRows,
      one: 8,
      levels: forward.byteLength,
      errors: forward.byteLength,
    });
    const memory = new Float64Array(buffer);
    bytes.set(bytesOf(flat), at.flat);
    bytes.fill(0, at.slopes, at.one);
    memory[at.one / 8] = 1;
    for (let index = 1; index < layout.length; index++) turn(layout[index], flat, memory.subarray(at.turned / 8));
    const levels = forward.levelsAt(at.levels);
    const errors = forward.levelsAt(at.errors);

    let total = 0;
    for (let first = 0; first < rows.length; first += chunkRows) {
      const chunk = rows.subarray(first, first + chunkRows);
      this.gather(chunk, memory, levels[0]);
      forward.run(at.flat, levels, chunk.length);
      total += this.judge(chunk, memory, levels[layout.length], errors[layout.length]);
      for (let index = layout.length - 1; index >= 0; index--) {
        const { inputCount, unitCount, start } = layout[index];
        const own = errors[index + 1];
        const slopesAt = at.slopes + 8 * slopeStarts[index];
        const biasSlopesAt = slopesAt + 8 * roundUp(inputCount, TILE) * own.rowStride;
        addSlopes(slopesAt, transposed(levels[index]), inputCount, own, chunk.length);
        // A bias is the weight of an input that is always 1.
        addSlopes(biasSlopesAt, viewAt(at.one, 0, 0), 1, own, chunk.length);
        if (index === 0) break;
        const target = errors[index];
        multiply({
          target,
          addend: viewAt(at.zeros, 0),
          left: own,
          right: viewAt(at.turned + 8 * start, inputCount),
          rowCount: chunk.length,
          columnCount: inputCount,
          depth: unitCount,
        });
        applySlopes(forward.activation, target.address, levels[index].address, chunk.length * target.rowStride);
      }
    }
    for (let index = 0; index < layout.length; index++)
      copySlopes(layout[index], memory.subarray(at.slopes / 8 + slopeStarts[index]), gradient);
    return total;
  }

  private gather(rows: Int32Array, memory: Float64Array, { address, rowStride }: MatrixView): void {
    for (let band = 0; band < this.columns.length; band++) {
      const column = this.columns[band];
      for (let slot = 0, at = (address >>> 3) + band; slot < rows.length; slot++, at += rowStride)
        memory[at] = column[rows[slot]];
    }
  }

  private judge(rows: Int32Array, memory: Float64Array, outputs: MatrixView, errors: MatrixView): number {
    const outputValues = memory.subarray(outputs.address / 8);
    const errorValues = memory.subarray(errors.address / 8).fill(0, 0, rows.length * errors.rowStride);
    let total = 0;
    for (let slot = 0; slot < rows.length; slot++)
      total += this.loss(rows[slot], outputValues, errorValues, slot * outputs.rowStride);
    return total;
  }
}

/** Writes a layer's weights with a row for each unit, as errors go through them backwards. */
function turn({ inputCount, unitCount, start }: FlatLayer, flat: Float64Array, turned: Float64Array): void {
  for (let input = 0; input < inputCount; input++) {
    for (let unit = 0; unit < unitCount; unit++)
      turned[start + unit * inputCount + input] = flat[start + input * unitCount + unit];
  }
}

function addSlopes(address: number, inputs: MatrixView, rowCount: number, errors: MatrixView, depth: number): void {
  const target = viewAt(address, errors.rowStride);
  multiply({ target, addend: target, left: inputs, right: errors, rowCount, columnCount: errors.rowStride, depth });
}

function copySlopes({ inputCount, unitCount, start }: FlatLayer, slopes: Float64Array, gradient: Float64Array): void {
  const rowStride = roundUp(unitCount, TILE);
  for (let input = 0; input <= inputCount; input++) {
    const row = input < inputCount ? input : roundUp(inputCount, TILE);
    for (let unit = 0; unit < unitCount; unit++)
      gradient[start + input * unitCount + unit] = slopes[row * rowStride + unit];
  }
}
