// Sends a chunk of pixels down one tree at a time, so that the tree stays in the cache. Eight go together, and no step
// branches: each waits for two loads, and meanwhile the others take theirs.
import { clamp, range, roundUp } from '../../src/math/integers.js';
import { bytesOf, type Pixels } from '../samples.js';
import { type Code, doWhile, f32, i32 } from '../wasm/code.js';
import { type Variable, type WasmFunction, wasmFunction } from '../wasm/function.js';
import { layOutScratch } from '../wasm/scratch.js';
import { IS_LEAF, NODE, type PackedTrees } from './pack.js';

const LANES = 8;
const STEPS_PER_CHECK = 2;
const CHUNK_VALUES = 2 ** 16;

/** An odd number of cache lines for each band, so that the bands do not crowd each other out. */
export function chunkPixelsFor(valuesPerPixel: number): number {
  return roundUp(clamp(CHUNK_VALUES / valuesPerPixel, 64, 4096), 32) - 16;
}

function walker(nodesAt: number): WasmFunction {
  return wasmFunction(`walk trees ${nodesAt}`, (builder) => {
    const [root, values, leaves, groupCount] = range(4).map(() => builder.parameter());
    const nodes = range(LANES).map(() => builder.local());
    const word = (node: Variable, name: keyof typeof NODE): Code => i32.load(node.get, nodesAt + 4 * NODE[name]);
    const step = nodes.map((node, lane) => {
      const value = f32.load(i32.add(values.get, word(node, 'band')), 4 * lane);
      const goesRight = f32.gt(value, f32.load(node.get, nodesAt + 4 * NODE.threshold));
      return node.set(i32.select(word(node, 'right'), word(node, 'left'), goesRight));
    });
    const areLeaves = nodes.reduce((all: Code, node) => i32.and(all, node.get), i32.const(IS_LEAF));
    return builder.repeat(groupCount.get, [
      nodes.map((node) => node.set(root.get)),
      doWhile(
        range(STEPS_PER_CHECK).map(() => step),
        i32.eqz(areLeaves),
      ),
      nodes.map((node, lane) => i32.store(leaves.get, 4 * lane, node.get)),
      [values.advance(4 * LANES), leaves.advance(4 * LANES)],
    ]);
  });
}

/** The valid pixels of one chunk after another, each in a slot. It holds the scratch memory, so nothing may be awaited. */
export class Walk {
  /** How many slots are in use. */
  count = 0;
  /** By slot: which pixel it holds, and the leaf that this reached in the last tree. */
  readonly indices: Int32Array;
  readonly leaves: Int32Array;
  /** Room for the caller: `wordsPerSlot` for each slot. */
  readonly totals: Int32Array;
  /** The address of the nodes. */
  readonly nodesAt: number;
  private readonly pixels: Pixels;
  private readonly planes: Float32Array[];
  private readonly run: WasmFunction;
  private end = 0;

  /** The trees' band stride is 4 times `chunkPixels`. */
  constructor({ words }: PackedTrees, pixels: Pixels, chunkPixels: number, wordsPerSlot = 0) {
    const { buffer, bytes, at } = layOutScratch({
      nodes: words.byteLength,
      values: 4 * chunkPixels * pixels.bands.length,
      leaves: 4 * chunkPixels,
      totals: 4 * chunkPixels * wordsPerSlot,
    });
    bytes.set(bytesOf(words), at.nodes);
    this.pixels = pixels;
    this.planes = pixels.bands.map(
      (_, band) => new Float32Array(buffer, at.values + 4 * chunkPixels * band, chunkPixels),
    );
    this.leaves = new Int32Array(buffer, at.leaves, chunkPixels);
    this.indices = new Int32Array(chunkPixels);
    this.totals = new Int32Array(buffer, at.totals, chunkPixels * wordsPerSlot);
    this.nodesAt = at.nodes;
    this.run = walker(at.nodes);
  }

  /** False after the last. A chunk may be empty. */
  nextChunk(): boolean {
    const { pixels, indices } = this;
    const start = this.end;
    this.end = Math.min(pixels.count, start + indices.length);
    for (let band = 0; band < this.planes.length; band++)
      this.planes[band].set(pixels.bands[band].subarray(start, this.end));
    this.count = this.end - start;
    for (let slot = 0; slot < this.count; slot++) indices[slot] = start + slot;
    if (pixels.valid) this.keep(pixels.valid.subarray(start, this.end));
    return start < this.end;
  }

  descend(root: number): void {
    if (this.count > 0)
      this.run(root, this.planes[0].byteOffset, this.leaves.byteOffset, Math.ceil(this.count / LANES));
  }

  /** Frees the slots that are 0 in `isKept`, and moves the others up. */
  keep(isKept: Uint8Array): void {
    const { planes, indices, count } = this;
    let kept = 0;
    for (let slot = 0; slot < count; slot++) {
      if (isKept[slot] === 0) continue;
      if (kept < slot) {
        indices[kept] = indices[slot];
        for (let band = 0; band < planes.length; band++) planes[band][kept] = planes[band][slot];
      }
      kept++;
    }
    this.count = kept;
  }
}
