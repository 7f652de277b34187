// The sieve's steps in WebAssembly, after sieve.h. Pixel 32 b + h of a block is bit b of a set's halfword h.
import { range } from '../../src/math/integers.js';
import { type Code, doWhile, f32, f32x4, i16x8, i32, i32x4, v128, when } from '../wasm/code.js';
import { type Variable, type WasmFunction, wasmFunction } from '../wasm/function.js';
import { BLOCK_PIXELS, SPLIT } from './sieve-plan.js';

export const SET_BYTES = BLOCK_PIXELS / 8;
/** They go down together, so that each level has enough splits to hide their waits for memory. */
export const GROUP_TREES = 8;
/** No two sets of a tree share a pixel, so no more than a block's pixels can be at its splits, or reach its leaves. */
export const MOST_BRANCHES = 2 * BLOCK_PIXELS * GROUP_TREES;
/** A split's child: its set, and after that these. `leaves` is the address of its tree's reached leaves. */
export const BRANCH = { node: SET_BYTES, leaves: SET_BYTES + 4, hasPixels: SET_BYTES + 8, bytes: SET_BYTES + 16 };
/** A tree's reached leaves: how many, and the number and the set of each. */
export const LEAVES = {
  count: 0,
  numbers: 64,
  sets: 64 + 4 * BLOCK_PIXELS,
  bytes: 64 + (4 + SET_BYTES) * BLOCK_PIXELS,
};
const HALF_BITS = 16;
/** The byte offsets of a set's vectors. */
const PARTS = range(SET_BYTES / 16).map((part) => 16 * part);

const times = (value: Code, factor: number): Code => i32.mul(value, i32.const(factor));
const halved = (value: Variable): Code => value.set(i32.shiftRight(value.get, i32.const(1)));

/** Gives each value its 16-bit rank. `grid` has the origin and the scale, and then the thresholds. */
export function ranker(): WasmFunction {
  return wasmFunction('sieve ranks', (builder) => {
    const [values, ranks, grid, cells, step] = range(5).map(() => builder.parameter());
    const lastCell = builder.parameter('f32');
    const [value, rank, thresholds] = range(3).map(() => builder.local());
    const [cell, last, origin, scale] = builder.vectors(4);
    const lanes = range(4);
    const forFours = (body: Code): Code => [
      [value.set(values.get), rank.set(ranks.get)],
      builder.repeat(i32.const(BLOCK_PIXELS / 4), [body, value.advance(16), rank.advance(8)]),
    ];
    const place = f32x4.pmax(v128.zero, f32x4.mul(f32x4.sub(v128.load(value.get), origin.get), scale.get));
    const lookUp = (lane: number): Code => {
      const entry = i32.add(cells.get, times(i32x4.extractLane(cell.get, lane), 2));
      return i32.store16(rank.get, 2 * lane, i32.load16(entry));
    };
    const takeStep = (lane: number): Code => {
      const own = i32.load16(rank.get, 2 * lane);
      const exceeds = f32.gt(f32.load(value.get, 4 * lane), f32.load(i32.add(thresholds.get, times(own, 4)), 4));
      return i32.store16(rank.get, 2 * lane, i32.add(own, i32.mul(exceeds, step.get)));
    };
    const search = [thresholds.set(i32.add(grid.get, times(step.get, 4))), forFours(lanes.map(takeStep)), halved(step)];
    return [
      [
        last.set(f32x4.splat(lastCell.get)),
        origin.set(f32x4.loadSplat(grid.get)),
        scale.set(f32x4.loadSplat(grid.get, 4)),
      ],
      forFours([cell.set(i32x4.truncateSigned(f32x4.pmin(last.get, place))), lanes.map(lookUp)]),
      when(step.get, doWhile(search, step.get)),
    ];
  });
}

/** Between a 16-bit number for each pixel and a set for each of their bits, by swapping ever smaller squares of bits. */
export function turner(): WasmFunction {
  return wasmFunction('sieve turn', (builder) => {
    const table = builder.parameter();
    const rows = builder.vectors(HALF_BITS);
    const [change, mask] = builder.vectors(2);
    const swap = (upper: Variable, lower: Variable, side: Code): Code => [
      change.set(v128.and(v128.xor(i16x8.shiftRight(upper.get, side), lower.get), mask.get)),
      lower.set(v128.xor(lower.get, change.get)),
      upper.set(v128.xor(upper.get, i16x8.shiftLeft(change.get, side))),
    ];
    const swapSquares = (side: number): Code => [
      mask.set(i32x4.const(0xffffffff / (2 ** side + 1))),
      rows.map((row, i) => (i & side ? [] : swap(row, rows[i + side], i32.const(side)))),
    ];
    return builder.repeat(i32.const(PARTS.length), [
      rows.map((row, i) => row.set(v128.load(table.get, i * SET_BYTES))),
      [8, 4, 2, 1].map(swapSquares),
      rows.map((row, i) => v128.store(table.get, i * SET_BYTES, row.get)),
      table.advance(16),
    ]);
  });
}

/** For each value of a digit, the pixels whose digit is at least that, and then an empty set. Each bit doubles the list. */
export function digitFiller(): WasmFunction {
  return wasmFunction('sieve digits', (builder) => {
    const [bits, bitCount, sets] = range(3).map(() => builder.parameter());
    const [lower, upper, count] = range(3).map(() => builder.local());
    const double = PARTS.map((at) => [
      v128.store(upper.get, at, v128.and(v128.load(lower.get, at), v128.load(bits.get, at))),
      v128.store(lower.get, at, v128.or(v128.load(lower.get, at), v128.load(bits.get, at))),
    ]);
    const addBit = [
      lower.set(sets.get),
      builder.repeat(count.get, [double, lower.advance(SET_BYTES), upper.advance(SET_BYTES)]),
      [count.advance(count), bits.advance(SET_BYTES)],
    ];
    return [
      PARTS.map((at) => v128.store(sets.get, at, i32x4.const(-1))),
      [count.set(i32.const(1)), upper.set(i32.add(sets.get, i32.const(SET_BYTES)))],
      when(bitCount.get, builder.repeat(bitCount.get, addBit)),
      PARTS.map((at) => v128.store(upper.get, at, v128.zero)),
    ];
  });
}

/**
 * Sends the block down a group of trees, level by level. The first level has the roots. `going` and `ending` are room
 * for lists of a level's branches that have pixels: those that go on to a split, and those that end.
 */
export function sifter(digitSetsAt: number): WasmFunction {
  return wasmFunction(`sieve sift ${digitSetsAt}`, (builder) => {
    const [level, next, branchCount, going, ending, splits] = range(6).map(() => builder.parameter());
    const [branch, goingEnd, endingEnd, entry, child, step, isLeaf] = range(7).map(() => builder.local());
    const [leaves, place, split, low, high] = range(5).map(() => builder.local());
    const [left, right] = range(2).map(() => builder.vectors(PARTS.length));
    const forListed = (list: Variable, end: Variable, body: Code): Code => {
      const isLeft = i32.lt(entry.get, end.get);
      return [
        entry.set(list.get),
        when(isLeft, doWhile([branch.set(i32.load(entry.get)), body, entry.advance(4)], isLeft)),
      ];
    };
    const listBranch = [
      step.set(times(i32.load(branch.get, BRANCH.hasPixels), 4)),
      isLeaf.set(i32.shiftRight(i32.load(branch.get, BRANCH.node), i32.const(31))),
      [i32.store(goingEnd.get, 0, branch.get), i32.store(endingEnd.get, 0, branch.get)],
      goingEnd.set(i32.add(goingEnd.get, i32.mul(step.get, i32.xor(isLeaf.get, i32.const(1))))),
      endingEnd.set(i32.add(endingEnd.get, i32.mul(step.get, isLeaf.get))),
      branch.advance(BRANCH.bytes),
    ];
    const leafNumber = i32.xor(i32.load(branch.get, BRANCH.node), i32.const(-1));
    const fileLeaf = [
      leaves.set(i32.load(branch.get, BRANCH.leaves)),
      place.set(i32.load(leaves.get, LEAVES.count)),
      i32.store(leaves.get, LEAVES.count, i32.add(place.get, i32.const(1))),
      i32.store(i32.add(leaves.get, times(place.get, 4)), LEAVES.numbers, leafNumber),
      place.set(i32.add(leaves.get, times(place.get, SET_BYTES))),
      PARTS.map((at) => v128.store(place.get, LEAVES.sets + at, v128.load(branch.get, at))),
    ];
    const divide = PARTS.map((at, part) => {
      const tied = v128.and(v128.load(high.get, digitSetsAt + at), v128.load(low.get, digitSetsAt + at));
      const exceeding = v128.or(v128.load(high.get, digitSetsAt + at + SET_BYTES), tied);
      return [
        left[part].set(v128.load(branch.get, at)),
        right[part].set(v128.and(left[part].get, exceeding)),
        left[part].set(v128.xor(left[part].get, right[part].get)),
      ];
    });
    const addChild = (side: 'left' | 'right', pixels: readonly Variable[]): Code => [
      PARTS.map((at, part) => v128.store(child.get, at, pixels[part].get)),
      i32.store(child.get, BRANCH.node, i32.load(split.get, 4 * SPLIT[side])),
      i32.store(child.get, BRANCH.leaves, i32.load(branch.get, BRANCH.leaves)),
      i32.store(
        child.get,
        BRANCH.hasPixels,
        v128.anyTrue(pixels.map(({ get }) => get).reduce((a, b) => v128.or(a, b))),
      ),
      child.advance(BRANCH.bytes),
    ];
    const splitBranch = [
      split.set(i32.add(splits.get, times(i32.load(branch.get, BRANCH.node), 4 * SPLIT.words))),
      low.set(times(i32.load16(split.get, 4 * SPLIT.sets), SET_BYTES)),
      high.set(times(i32.load16(split.get, 4 * SPLIT.sets + 2), SET_BYTES)),
      [divide, addChild('left', left), addChild('right', right)],
    ];
    const takeLevel = [
      [branch.set(level.get), goingEnd.set(going.get), endingEnd.set(ending.get), child.set(next.get)],
      builder.repeat(branchCount.get, listBranch),
      forListed(ending, endingEnd, fileLeaf),
      forListed(going, goingEnd, splitBranch),
      [branch.set(level.get), level.set(next.get), next.set(branch.get)],
      branchCount.set(i32.shiftRight(i32.sub(goingEnd.get, going.get), i32.const(1))),
    ];
    return doWhile(takeLevel, branchCount.get);
  });
}

/** Numbers each pixel by its place among the reached leaves. Their list is folded in half for each bit of that. */
export function folder(): WasmFunction {
  return wasmFunction('sieve fold', (builder) => {
    const [leaves, count, bits, bit] = range(4).map(() => builder.parameter());
    const [half, lower, upper] = range(3).map(() => builder.local());
    const ones = builder.vectors(PARTS.length);
    const moveDown = PARTS.map((at, part) => [
      ones[part].set(v128.or(ones[part].get, v128.load(upper.get, at))),
      v128.store(lower.get, at, v128.or(v128.load(lower.get, at), v128.load(upper.get, at))),
    ]);
    const fold = [
      bit.advance(-1),
      half.set(i32.shiftLeft(i32.const(1), bit.get)),
      [lower.set(leaves.get), upper.set(i32.add(leaves.get, times(half.get, SET_BYTES)))],
      ones.map((part) => part.set(v128.zero)),
      builder.repeat(i32.sub(count.get, half.get), [moveDown, lower.advance(SET_BYTES), upper.advance(SET_BYTES)]),
      PARTS.map((at, part) => v128.store(i32.add(bits.get, times(bit.get, SET_BYTES)), at, ones[part].get)),
      count.set(half.get),
    ];
    return [
      range((HALF_BITS * SET_BYTES) / 16).map((vector) => v128.store(bits.get, 16 * vector, v128.zero)),
      when(bit.get, doWhile(fold, bit.get)),
    ];
  });
}
