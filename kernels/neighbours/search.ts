import { clamp, roundUp } from '../../src/math/integers.js';
import type { Pixels } from '../samples.js';
import { BUNDLE_ROW_BYTES } from '../scaled/bundle.js';
import { StandardChunks } from '../scaled/gather.js';
import { COLUMN_STEP, transpose } from '../scaled/matrix.js';
import { type Scaling, standardColumns } from '../scaled/scaling.js';
import { layOutScratch } from '../wasm/scratch.js';
import type { ScaledSamples } from './reference.js';
import { STACK_ENTRY_BYTES, searcher } from './simd.js';
import { NO_ROW, type PackedTree, packTree } from './tree.js';

const CHUNK_VALUES = 4096;
/** The stack grows by one for each level, and the tree is balanced. */
const STACK_ENTRIES = 64;

/**
 * The pixel's neighbours start at `first` in both arrays, the nearest first. Distances are in standard units.
 * The arrays are valid only during the call, which may run no other kernel.
 */
export type NeighbourVisitor = (pixel: number, rows: Int32Array, squaredDistances: Float64Array, first: number) => void;

/** Finds the reference's neighbours quickly. It needs at least one sample. */
export class NeighbourSearch {
  private readonly scaling: Scaling;
  private readonly sampleCount: number;
  private readonly tree: PackedTree;

  constructor({ samples, means, scales }: ScaledSamples) {
    this.scaling = { means, scales };
    this.sampleCount = samples[0].length;
    this.tree = packTree(standardColumns(samples, this.scaling));
  }

  /** Visits the valid pixels. Each call copies the tree, so give it many at once. */
  find(pixels: Pixels, neighbourCount: number, visit: NeighbourVisitor): void {
    if (!(neighbourCount >= 1 && neighbourCount <= this.sampleCount))
      throw new RangeError(`Cannot find ${neighbourCount} neighbours among ${this.sampleCount} samples.`);
    const { tree, scaling } = this;
    const bandCount = scaling.means.length;
    const slotCount = roundUp(clamp(CHUNK_VALUES / (bandCount + neighbourCount), 1, 256), COLUMN_STEP);
    const listed = slotCount * neighbourCount;
    const run = searcher(bandCount);
    const { buffer, bytes, at } = layOutScratch({
      stack: STACK_ENTRIES * STACK_ENTRY_BYTES,
      leaf: BUNDLE_ROW_BYTES,
      chunk: 8 * slotCount * bandCount,
      points: 8 * slotCount * bandCount,
      distances: 8 * listed,
      rows: 4 * listed,
      tree: tree.bytes.length,
    });
    bytes.set(tree.bytes, at.tree);
    const chunk = { address: at.chunk, rowCount: bandCount, columnCount: slotCount };
    const distances = new Float64Array(buffer, at.distances, listed);
    const rows = new Int32Array(buffer, at.rows, listed);

    const chunks = new StandardChunks(pixels, scaling, chunk);
    while (chunks.next()) {
      transpose(chunk, chunks.count, at.points, bandCount);
      distances.fill(Infinity);
      rows.fill(NO_ROW);
      run(at.tree, tree.root, at.stack, at.leaf, at.points, chunks.count, at.distances, at.rows, neighbourCount);
      for (let slot = 0; slot < chunks.count; slot++)
        visit(chunks.indices[slot], rows, distances, slot * neighbourCount);
    }
  }
}
