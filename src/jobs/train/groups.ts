// The groups of samples that validation keeps together: polygons, patches or squares of a label raster, or rows.

import type { SampleBatch } from '../../labels/training-data.js';
import { DisjointSets } from '../../math/disjoint-sets.js';

/** Neighbouring pixels of a row that have one label. */
interface Run {
  scene: number;
  row: number;
  start: number;
  end: number;
  label: number;
  /** Where its samples' groups are to be written. */
  groups: Int32Array;
}

function runsOf({ labels, pixels }: SampleBatch, groups: Int32Array): Run[] {
  const runs: Run[] = [];
  for (let first = 0, end = 1; pixels && first < labels.length; first = end++) {
    const { scene, places } = pixels;
    const [start, row, label] = [places[2 * first], places[2 * first + 1], labels[first]];
    const continues = (i: number): boolean =>
      labels[i] === label && places[2 * i + 1] === row && places[2 * i] === start + i - first;
    while (end < labels.length && continues(end)) end++;
    runs.push({ scene, row, start, end: start + end - first, label, groups: groups.subarray(first, end) });
  }
  return runs;
}

/** Numbers the patches of one label that touch, corners included. */
function numberPatches(runs: Run[], firstNumber: number): void {
  runs.sort((a, b) => a.scene - b.scene || a.row - b.row || a.start - b.start);
  const patches = new DisjointSets(runs.length);
  let above = 0;
  for (const [index, run] of runs.entries()) {
    const isLeftBehind = (other: Run): boolean =>
      other.scene < run.scene || other.row < run.row - 1 || (other.row < run.row && other.end < run.start);
    while (isLeftBehind(runs[above])) above++;
    for (let other = above; runs[other].row < run.row && runs[other].start <= run.end; other++) {
      if (runs[other].label === run.label) patches.join(index, other);
    }
    const left = runs[index - 1];
    if (left?.scene === run.scene && left.row === run.row && left.end === run.start && left.label === run.label)
      patches.join(index, index - 1);
  }
  for (const [index, { groups }] of runs.entries()) groups.fill(firstNumber + patches.find(index));
}

/** A raster of values has no patches. Its pixels are held out in squares of this side. */
const SQUARE_SIDE = 32;

function squaresOf({ labels, pixels }: SampleBatch, numberOf: (key: string) => number): Int32Array {
  const { scene, places } = pixels as NonNullable<SampleBatch['pixels']>;
  const squareAt = (at: number): number => Math.floor(places[at] / SQUARE_SIDE);
  return labels.map((_, i) => numberOf(`${scene} ${squareAt(2 * i)} ${squareAt(2 * i + 1)}`));
}

/** For each batch, a group number for each sample. The samples of a group have one label. */
export function groupsOf(batches: readonly SampleBatch[]): Int32Array[] {
  let next = 0;
  for (const { polygons } of batches) for (const polygon of polygons ?? []) next = Math.max(next, polygon + 1);
  const squares = new Map<string, number>();
  const numberOf = (key: string): number => squares.get(key) ?? (squares.set(key, next++).get(key) as number);
  const groups = batches.map((batch) => {
    const { labels, polygons, pixels, targets } = batch;
    if (polygons) return polygons.subarray(0, labels.length);
    if (pixels && targets) return squaresOf(batch, numberOf);
    return pixels ? new Int32Array(labels.length) : labels.map(() => next++);
  });
  numberPatches(
    batches.flatMap((batch, index) => (batch.polygons || batch.targets ? [] : runsOf(batch, groups[index]))),
    next,
  );
  return groups;
}
