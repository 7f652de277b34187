// Runs a chunk of points through a network. Each level, the inputs and then each layer, has a row for each unit.
import { clamp, roundUp } from '../../src/math/integers.js';
import { sum } from '../../src/math/matrix.js';
import type { Pixels } from '../samples.js';
import { StandardChunks } from '../scaled/gather.js';
import { addressOfRow, COLUMN_STEP, type Matrix, scratchNumbers } from '../scaled/matrix.js';
import type { Scaling } from '../scaled/scaling.js';
import { type Scorer, type ScoreVisitor, SPARE_ROWS } from '../scaled/scorer.js';
import { layOutScratch } from '../wasm/scratch.js';
import { activator } from './activation.js';
import { type FlatLayer, flatLayers, flatten } from './flat.js';
import { type Multiply, multiplier } from './product.js';
import type { Activation, Network } from './reference.js';

/** Enough to make the cost of a call small, and few enough for the second cache. */
const CHUNK_VALUES = 24_000;

export class ForwardPass {
  readonly layout: readonly FlatLayer[];
  readonly activation: Activation;
  readonly chunkPoints: number;
  /** Of all levels of a chunk. */
  readonly byteLength: number;
  readonly multiply: Multiply = multiplier();
  private readonly activate: (sums: Matrix) => void;
  private readonly sizes: readonly number[];

  /** `sizes` has the band count, then the unit count of each layer. */
  constructor(sizes: readonly number[], activation: Activation = 'relu') {
    this.layout = flatLayers(sizes);
    this.activation = activation;
    this.activate = activator(activation);
    this.sizes = sizes;
    // An odd number of cache lines, so that a column does not crowd into a few of the cache's sets.
    this.chunkPoints = roundUp(clamp(CHUNK_VALUES / sum(sizes), 32, 1024), 2 * COLUMN_STEP) + COLUMN_STEP;
    this.byteLength = 8 * this.chunkPoints * (sum(sizes) + this.layout.length + SPARE_ROWS);
  }

  /** A spare row follows each level, and `SPARE_ROWS` follow the last. */
  levelsAt(address: number, pointCount: number): Matrix[] {
    const columnCount = roundUp(pointCount, COLUMN_STEP);
    const levels: Matrix[] = [];
    for (let index = 0, at = address; index < this.sizes.length; index++) {
      levels.push({ address: at, rowCount: this.sizes[index], columnCount });
      at = addressOfRow(levels[index], this.sizes[index] + 1);
    }
    return levels;
  }

  /** Fills every level from the first. `flatAt` is the address of the network's numbers. */
  run(flatAt: number, levels: readonly Matrix[]): void {
    const { layout } = this;
    for (let index = 0; index < layout.length; index++) {
      const { unitCount, start, biasStart } = layout[index];
      const target = levels[index + 1];
      const left = { address: flatAt + 8 * start, rowStride: 1, columnStride: unitCount };
      this.multiply({ target, left, right: levels[index], addends: flatAt + 8 * biasStart });
      if (index < layout.length - 1) this.activate(target);
    }
  }
}

/** A pixel's scores are the network's outputs. */
export class NetworkScorer implements Scorer {
  private readonly scaling: Scaling;
  private readonly pass: ForwardPass;
  private readonly flat: Float64Array;

  constructor({ means, scales, layers, activation }: Network) {
    this.scaling = { means, scales };
    this.pass = new ForwardPass([means.length, ...layers.map(({ biases }) => biases.length)], activation);
    this.flat = flatten(layers, this.pass.layout);
  }

  score(pixels: Pixels, visit: ScoreVisitor): void {
    const { pass, flat } = this;
    const { at } = layOutScratch({ flat: flat.byteLength, levels: pass.byteLength });
    scratchNumbers().set(flat, at.flat / 8);
    const levels = pass.levelsAt(at.levels, Math.min(pass.chunkPoints, pixels.count));
    const chunks = new StandardChunks(pixels, this.scaling, levels[0]);
    while (chunks.next()) {
      pass.run(at.flat, levels);
      visit(levels[levels.length - 1], chunks.indices, chunks.count);
    }
  }
}
