// The walk through a packed tree. The distance to a box is summed like the distance to a sample, and rounding keeps
// order, so it never exceeds that of a sample inside. Leaving out the boxes beyond the worst neighbour is thus exact.
import { range } from '../../src/math/integers.js';
import { BUNDLE_ROW_BYTES, BUNDLE_VECTORS, compareBundle } from '../scaled/bundle.js';
import { block, branchIf, type Code, doWhile, f64, f64x2, i32, i64x2, v128, when } from '../wasm/code.js';
import { type FunctionBuilder, type Variable, type WasmFunction, wasmFunction } from '../wasm/function.js';
import { FORK_BAND_BYTES, IS_LEAF } from './tree.js';

/** A node that is still to be visited: the squared distance to its box, then its link. */
export const STACK_ENTRY_BYTES = 16;

interface Walk {
  builder: FunctionBuilder;
  bandCount: number;
  /** Addresses. */
  point: Variable;
  node: Variable;
  stackTop: Variable;
  leafDistances: Variable;
  /** The addresses of the point's list of neighbours, and the last place in it. */
  distances: Variable;
  rows: Variable;
  lastPlace: Variable;
  /** The squared distance of the last in the list. */
  limit: Variable;
}

function entry(list: Code, index: Code, byteSize: number): Code {
  return i32.add(list, i32.mul(index, i32.const(byteSize)));
}

/** Puts a sample in its place in the sorted list, if it comes before the last. */
function offer({ builder, distances, rows, lastPlace, limit }: Walk, distance: Variable, row: Variable): Code {
  const [place, before] = range(2).map(() => builder.local());
  const distanceAt = (index: Variable): Code => entry(distances.get, index.get, 8);
  const rowAt = (index: Variable): Code => entry(rows.get, index.get, 4);
  const precedes = (index: Variable): Code =>
    i32.or(
      f64.lt(distance.get, f64.load(distanceAt(index))),
      i32.and(f64.eq(distance.get, f64.load(distanceAt(index))), i32.lt(row.get, i32.load(rowAt(index)))),
    );
  const makeRoom = block((done) => {
    const moveOne = [
      before.set(i32.sub(place.get, i32.const(1))),
      branchIf(done, i32.eqz(precedes(before))),
      f64.store(distanceAt(place), 0, f64.load(distanceAt(before))),
      i32.store(rowAt(place), 0, i32.load(rowAt(before))),
      place.set(before.get),
    ];
    return when(place.get, doWhile(moveOne, place.get));
  });
  return when(precedes(lastPlace), [
    place.set(lastPlace.get),
    makeRoom,
    [f64.store(distanceAt(place), 0, distance.get), i32.store(rowAt(place), 0, row.get)],
    limit.set(f64.load(distanceAt(lastPlace))),
  ]);
}

function visitLeaf(walk: Walk): Code {
  const { builder, bandCount, point, node, leafDistances, limit } = walk;
  const [closeLanes, lane, row] = range(3).map(() => builder.local());
  const distance = builder.local('f64');
  const sums = builder.vectors(BUNDLE_VECTORS);
  const laneBits = sums.map((sum, vector) =>
    i32.shiftLeft(i64x2.bitmask(f64x2.le(sum.get, f64x2.splat(limit.get))), i32.const(2 * vector)),
  );
  const offerLane = [
    lane.set(i32.trailingZeros(closeLanes.get)),
    distance.set(f64.load(entry(leafDistances.get, lane.get, 8))),
    row.set(i32.load(entry(node.get, lane.get, 4), bandCount * BUNDLE_ROW_BYTES)),
    offer(walk, distance, row),
    closeLanes.set(i32.and(closeLanes.get, i32.sub(closeLanes.get, i32.const(1)))),
  ];
  return [
    compareBundle(builder, { measure: 'squared distance', bandCount, bundle: node.get, point: point.get, sums }),
    closeLanes.set(laneBits.reduce((all, bits) => i32.or(all, bits))),
    when(closeLanes.get, [
      sums.map((sum, vector) => v128.store(leafDistances.get, 16 * vector, sum.get)),
      doWhile(offerLane, closeLanes.get),
    ]),
  ];
}

/** Stacks both children, the nearer on top. */
function visitFork({ builder, bandCount, point, node, stackTop }: Walk): Code {
  const [valueAt, nearSide, place] = range(3).map(() => builder.local());
  const [value, gap, bounds] = builder.vectors(3);
  const nearestInBox = f64x2.pmin(f64x2.pmax(value.get, v128.load(node.get)), v128.load(node.get, 16));
  const boundOf = (side: number): Code => f64x2.extractLane(bounds.get, side);
  return [
    [valueAt.set(point.get), bounds.set(v128.zero)],
    builder.repeat(i32.const(bandCount), [
      value.set(f64x2.loadSplat(valueAt.get)),
      gap.set(f64x2.sub(nearestInBox, value.get)),
      bounds.set(f64x2.add(bounds.get, f64x2.mul(gap.get, gap.get))),
      [node.advance(FORK_BAND_BYTES), valueAt.advance(8)],
    ]),
    nearSide.set(f64.lt(boundOf(1), boundOf(0))),
    range(2).map((side) => [
      place.set(entry(stackTop.get, i32.eq(nearSide.get, i32.const(side)), STACK_ENTRY_BYTES)),
      f64.store(place.get, 0, boundOf(side)),
      i32.store(place.get, 8, i32.load(node.get, 4 * side)),
    ]),
    stackTop.advance(2 * STACK_ENTRY_BYTES),
  ];
}

/** Fills the lists of a run of points. Each list must start out as infinite distances with `NO_ROW`. */
export function searcher(bandCount: number): WasmFunction {
  return wasmFunction(`neighbours ${bandCount}`, (builder) => {
    const [tree, root, stack, leafDistances] = range(4).map(() => builder.parameter());
    const [point, pointCount, distances, rows, listLength] = range(5).map(() => builder.parameter());
    const [node, link, stackTop, lastPlace] = range(4).map(() => builder.local());
    const limit = builder.local('f64');
    const walk = { builder, bandCount, point, node, stackTop, leafDistances, distances, rows, lastPlace, limit };
    const isLeaf = i32.and(link.get, i32.const(IS_LEAF));
    const visitNext = [
      stackTop.advance(-STACK_ENTRY_BYTES),
      when(f64.le(f64.load(stackTop.get), limit.get), [
        link.set(i32.load(stackTop.get, 8)),
        node.set(i32.add(tree.get, i32.sub(link.get, isLeaf))),
        when(isLeaf, visitLeaf(walk)),
        when(i32.eqz(isLeaf), visitFork(walk)),
      ]),
    ];
    return builder.repeat(pointCount.get, [
      [lastPlace.set(i32.sub(listLength.get, i32.const(1))), limit.set(f64.load(distances.get))],
      [v128.store(stack.get, 0, v128.zero), i32.store(stack.get, 8, root.get)],
      stackTop.set(i32.add(stack.get, i32.const(STACK_ENTRY_BYTES))),
      doWhile(visitNext, i32.gt(stackTop.get, stack.get)),
      point.advance(8 * bandCount),
      [distances.set(entry(distances.get, listLength.get, 8)), rows.set(entry(rows.get, listLength.get, 4))],
    ]);
  });
}
