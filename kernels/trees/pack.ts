// Trees as one flat array of 32-bit words, for the CPU and the GPU alike. A node is named by its byte offset.
import { LEAF, type Tree } from './reference.js';

/**
 * A split's words. A leaf has the same ones, with itself on both sides, so that a walk may go on past it. In place of
 * a threshold it has the length of its content, which follows.
 */
export const NODE = { threshold: 0, band: 1, left: 2, right: 3, content: 4 };
/** Set in the offset of every leaf, and of no split. */
export const IS_LEAF = 4;

export interface PackedTrees {
  words: Int32Array;
  roots: Int32Array;
}

/** `contentOf` gives an even number of words. A band is stored times `bandStride`. Equal leaves are stored once. */
export function packTrees<Leaf>(
  trees: readonly Tree<Leaf>[],
  bandStride: number,
  contentOf: (leaf: Leaf) => readonly number[],
): PackedTrees {
  const splitWords = NODE.content * trees.reduce((count, { thresholds }) => count + thresholds.length, 0);
  const splits = new Int32Array(splitWords);
  const floats = new Float32Array(splits.buffer);
  const leafWords: number[] = [0];
  const leafOffsets = new Map<Leaf, number>();
  const placeLeaf = (leaf: Leaf): number => {
    let offset = leafOffsets.get(leaf);
    if (offset === undefined) {
      const content = contentOf(leaf);
      offset = 4 * (splitWords + leafWords.length);
      leafWords.push(content.length, 0, offset, offset, ...content);
      leafOffsets.set(leaf, offset);
    }
    return offset;
  };

  const roots = new Int32Array(trees.length);
  let at = 0;
  for (const [index, { bands, thresholds, leaves }] of trees.entries()) {
    // The words that still wait for a child's offset, the next one last.
    const waiting: number[] = [];
    for (let node = 0, split = 0, leaf = 0; node < bands.length; node++) {
      const offset = bands[node] === LEAF ? placeLeaf(leaves[leaf++]) : 4 * at;
      if (node === 0) roots[index] = offset;
      else splits[waiting.pop() as number] = offset;
      if (bands[node] === LEAF) continue;
      floats[at + NODE.threshold] = thresholds[split++];
      splits[at + NODE.band] = bands[node] * bandStride;
      waiting.push(at + NODE.right, at + NODE.left);
      at += NODE.content;
    }
  }
  const words = new Int32Array(splitWords + leafWords.length);
  words.set(splits);
  words.set(leafWords, splitWords);
  return { words, roots };
}
