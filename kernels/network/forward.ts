// Runs a chunk of points through a network. Each level, the inputs and then each layer, has a row for each point.
import { clamp, roundUp } from '../../src/math/integers.js';
import { sum } from '../../src/math/matrix.js';
import { bytesOf, type Pixels } from '../samples.js';
import { type Scaling, StandardChunks } from '../scaled/scaling.js';
import type { Scorer, ScoreVisitor } from '../scaled/scorer.js';
import { layOutScratch } from '../wasm/scratch.js';
import { activate } from './activation.js';
import { type FlatLayer, flatLayers, flatten } from './flat.js';
import { type MatrixView, multiply, TILE, viewAt } from './product.js';
import type { Activation, Network } from './reference.js';

const CHUNK_VALUES = 8192;

export class ForwardPass {
  readonly layout: readonly FlatLayer[];
  readonly activation: Activation;
  readonly chunkRows: number;
  /** Of all levels of a chunk. */
  readonly byteLength: number;
  private readonly rowStrides: number[];

  /** `sizes` has the band count, then the unit count of each layer. */
  constructor(sizes: readonly number[], activation: Activation = 'relu') {
    this.layout = flatLayers(sizes);
    this.activation = activation;
    this.rowStrides = sizes.map((size) => roundUp(size, TILE));
    this.chunkRows = roundUp(clamp(CHUNK_VALUES / sum(this.rowStrides), 32, 256), TILE);
    this.byteLength = 8 * this.chunkRows * sum(this.rowStrides);
  }

  levelsAt(address: number): MatrixView[] {
    const levels: MatrixView[] = [];
    for (let index = 0, at = address; index < this.rowStrides.length; index++) {
      levels.push(viewAt(at, this.rowStrides[index]));
      at += 8 * this.chunkRows * this.rowStrides[index];
    }
    return levels;
  }

  /** Fills every level from the first. `flatAt` is the address of the network's numbers. */
  run(flatAt: number, levels: readonly MatrixView[], rowCount: number): void {
    const { layout } = this;
    for (let index = 0; index < layout.length; index++) {
      const { inputCount, unitCount, start, biasStart } = layout[index];
      const target = levels[index + 1];
      multiply({
        target,
        addend: viewAt(flatAt + 8 * biasStart, 0),
        left: levels[index],
        right: viewAt(flatAt + 8 * start, unitCount),
        rowCount,
        columnCount: unitCount,
        depth: inputCount,
      });
      if (index < layout.length - 1) activate(this.activation, target.address, rowCount * target.rowStride);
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
    const { buffer, bytes, at } = layOutScratch({ flat: flat.byteLength, levels: pass.byteLength });
    bytes.set(bytesOf(flat), at.flat);
    const levels = pass.levelsAt(at.levels);
    const last = levels[levels.length - 1];
    const inputs = new Float64Array(buffer, at.levels);
    const outputs = new Float64Array(buffer, last.address);
    const chunks = new StandardChunks(pixels, this.scaling, pass.chunkRows);
    while (chunks.next(inputs, levels[0].rowStride, 1)) {
      pass.run(at.flat, levels, chunks.count);
      for (let slot = 0; slot < chunks.count; slot++) visit(chunks.indices[slot], outputs, slot * last.rowStride);
    }
  }
}
