// The gradient of a network's loss, by backpropagation. An error is the slope of the loss against a unit's sum.
import { range, roundUp } from '../../src/math/integers.js';
import { gatherer } from '../scaled/gather.js';
import { addressOfRow, COLUMN_STEP, type Matrix, scratchNumbers, transpose } from '../scaled/matrix.js';
import { type Code, f64, f64x2 } from '../wasm/code.js';
import { type FunctionBuilder, wasmFunction } from '../wasm/function.js';
import { layOutScratch, SINK_ADDRESS } from '../wasm/scratch.js';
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

/** Replaces rows of weights by their slopes, with the penalty's added. Their squares add up at `squaresAt`. */
function writeCollect(builder: FunctionBuilder): Code {
  const { add, mul, splat, loadSplat, extractLane } = f64x2;
  const [rowCount, unitCount, slopes, rowBytes, unitBytes] = range(5).map(() => builder.parameter());
  const [weights, squaresAt] = range(2).map(() => builder.parameter());
  const penalty = builder.parameter('f64');
  const slopeAt = builder.local();
  const [weight, squares] = builder.vectors(2);
  const collectOne = [
    weight.set(loadSplat(weights.get)),
    squares.set(add(squares.get, mul(weight.get, weight.get))),
    f64.store(weights.get, 0, extractLane(add(loadSplat(slopeAt.get), mul(splat(penalty.get), weight.get)), 0)),
    [weights.advance(8), slopeAt.advance(unitBytes)],
  ];
  return [
    squares.set(loadSplat(squaresAt.get)),
    builder.repeat(rowCount.get, [
      slopeAt.set(slopes.get),
      builder.repeat(unitCount.get, collectOne),
      slopes.advance(rowBytes),
    ]),
    f64.store(squaresAt.get, 0, extractLane(squares.get, 0)),
  ];
}

/** A number for each region of scratch memory. */
type Regions = Record<'flat' | 'slopes' | 'squares' | 'zeros' | 'turned' | 'levels' | 'errors', number>;

export class BackwardPass {
  private readonly gather = gatherer();
  private readonly forward: ForwardPass;
  private readonly columns: readonly Float64Array[];
  private readonly loss: Loss;
  private readonly applySlopes: (errors: Matrix, values: Matrix) => void;
  private readonly shapes: SlopeShape[] = [];
  private readonly byteLengths: Regions = { flat: 0, slopes: 0, squares: 8, zeros: 0, turned: 0, levels: 0, errors: 0 };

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

  /**
   * Gives the summed loss of the samples `rows`, plus `penalty` times half the squares of the weights. Biases go free.
   * It fills that sum's `gradient`, which is laid out like `flat`.
   */
  run(flat: Float64Array, rows: Int32Array, penalty: number, gradient: Float64Array): number {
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
      this.gather(this.columns, chunk, chunk.length, levels[0]);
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
    for (let index = 0; index < layout.length; index++) collectSlopes(layout[index], shapes[index], at, penalty);
    gradient.set(memory.subarray(at.flat / 8, at.flat / 8 + flat.length));
    return total + (penalty * memory[at.squares / 8]) / 2;
  }

  private addSlopes(
    { turnsInputs, offset, rowCount, turnedCount, columnCount }: SlopeShape,
    at: Regions,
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

/** Turns the layer's part of the flat form into its gradient. */
function collectSlopes(layer: FlatLayer, shape: SlopeShape, at: Regions, penalty: number): void {
  const { inputCount, unitCount, start, biasStart } = layer;
  const collect = wasmFunction('collect slopes', writeCollect);
  const slopes = at.slopes + shape.offset;
  const rowBytes = shape.turnsInputs ? 8 : 8 * shape.columnCount;
  const unitBytes = shape.turnsInputs ? 8 * shape.columnCount : 8;
  collect(inputCount, unitCount, slopes, rowBytes, unitBytes, at.flat + 8 * start, at.squares, penalty);
  collect(1, unitCount, slopes + inputCount * rowBytes, 0, unitBytes, at.flat + 8 * biasStart, SINK_ADDRESS, 0);
}
