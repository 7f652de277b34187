// The groups of samples that validation keeps together: polygons, patches or squares of a label raster, or rows.
// A speckled raster has nearly as many patches as pixels, so nothing here takes an object for each.

import { sharedPlane } from '../../../kernels/samples.js';
import type { SampleBatch } from '../../labels/training-data.js';
import { DisjointSets } from '../../math/disjoint-sets.js';
import { IntList } from '../../math/int-list.js';

/** A raster of values has no patches. Its pixels are held out in squares of this side. */
const SQUARE_SIDE = 32;
/** Stands for the group of a sample until the patches are known. */
const IN_PATCH = -1;

/** Runs of samples that follow each other in a row of a scene, whatever their labels. */
class Runs {
  readonly scenes = new IntList();
  readonly rows = new IntList();
  readonly starts = new IntList();
  readonly ends = new IntList();
  readonly firstSamples = new IntList();

  add({ scene, places }: NonNullable<SampleBatch['pixels']>, count: number, firstSample: number): void {
    for (let first = 0, end = 1; first < count; first = end++) {
      const start = places[2 * first];
      const row = places[2 * first + 1];
      while (end < count && places[2 * end + 1] === row && places[2 * end] === start + end - first) end++;
      this.scenes.push(scene);
      this.rows.push(row);
      this.starts.push(start);
      this.ends.push(start + end - first);
      this.firstSamples.push(firstSample + first);
    }
  }

  inReadingOrder(): Int32Array {
    const [scenes, rows, starts] = [this.scenes.items, this.rows.items, this.starts.items];
    const order = new Int32Array(this.rows.length).map((_, run) => run);
    return order.sort((a, b) => scenes[a] - scenes[b] || rows[a] - rows[b] || starts[a] - starts[b]);
  }
}

/** Joins the samples of one label that touch, corners included. `order` has the runs in reading order. */
function joinNeighbours(runs: Runs, order: Int32Array, labels: ArrayLike<number>): DisjointSets {
  const [scenes, rows, starts, ends] = [runs.scenes.items, runs.rows.items, runs.starts.items, runs.ends.items];
  const sampleAt = (run: number, column: number): number => runs.firstSamples.items[run] + column - starts[run];
  const patches = new DisjointSets(labels.length);
  const join = (a: number, b: number): void => {
    if (labels[a] === labels[b]) patches.join(a, b);
  };
  /** Each pixel of `run` with that of `other` which lies `shift` columns to its right. */
  const joinRuns = (run: number, other: number, shift: number): void => {
    const end = Math.min(ends[run], ends[other] - shift);
    for (let column = Math.max(starts[run], starts[other] - shift); column < end; column++)
      join(sampleAt(run, column), sampleAt(other, column + shift));
  };
  const isLeftBehind = (other: number, run: number): boolean =>
    scenes[other] < scenes[run] ||
    rows[other] < rows[run] - 1 ||
    (rows[other] < rows[run] && ends[other] < starts[run]);

  let above = 0;
  for (let i = 0; i < order.length; i++) {
    const run = order[i];
    joinRuns(run, run, -1);
    const left = order[Math.max(i - 1, 0)];
    if (left !== run && scenes[left] === scenes[run] && rows[left] === rows[run]) joinRuns(run, left, -1);
    while (isLeftBehind(order[above], run)) above++;
    for (let j = above; rows[order[j]] < rows[run] && starts[order[j]] <= ends[run]; j++)
      for (let shift = -1; shift <= 1; shift++) joinRuns(run, order[j], shift);
  }
  return patches;
}

/** Numbers the patches in the order of their first pixels, which does not depend on how the scene is tiled. */
function numberPatches(runs: Runs, labels: ArrayLike<number>, firstNumber: number, groups: Int32Array): void {
  const order = runs.inReadingOrder();
  const patches = joinNeighbours(runs, order, labels);
  let next = firstNumber;
  for (const run of order) {
    const first = runs.firstSamples.items[run];
    const end = first + runs.ends.items[run] - runs.starts.items[run];
    for (let sample = first; sample < end; sample++) {
      const root = patches.find(sample);
      if (groups[root] === IN_PATCH) groups[root] = next++;
      groups[sample] = groups[root];
    }
  }
}

/** Follows the samples as they are read, and then gives each a group number. The samples of a group have one label. */
export class Grouping {
  /** By their first sample. Squares and rows are numbered from 0 here, and after the polygons in the end. */
  private readonly known: { firstSample: number; groups: Int32Array; arePolygons: boolean }[] = [];
  private readonly runs = new Runs();
  private readonly squares = new Map<string, number>();
  private sampleCount = 0;
  private polygonCount = 0;
  private otherCount = 0;

  add({ labels, polygons, pixels, targets }: SampleBatch): void {
    const firstSample = this.sampleCount;
    this.sampleCount += labels.length;
    if (polygons) {
      const groups = polygons.slice(0, labels.length);
      for (let i = 0; i < groups.length; i++) this.polygonCount = Math.max(this.polygonCount, groups[i] + 1);
      this.known.push({ firstSample, groups, arePolygons: true });
    } else if (pixels && !targets) {
      this.runs.add(pixels, labels.length, firstSample);
    } else {
      const groups = pixels ? this.squaresOf(pixels, labels.length) : labels.map(() => this.otherCount++);
      this.known.push({ firstSample, groups, arePolygons: false });
    }
  }

  /** `labels` has one for each sample that was added. The result is in memory that threads share. */
  groups(labels: ArrayLike<number>): Int32Array {
    const all = sharedPlane('int32', this.sampleCount).fill(IN_PATCH);
    for (const { firstSample, groups, arePolygons } of this.known.splice(0)) {
      const offset = arePolygons ? 0 : this.polygonCount;
      for (let i = 0; i < groups.length; i++) all[firstSample + i] = offset + groups[i];
    }
    if (this.runs.rows.length > 0) numberPatches(this.runs, labels, this.polygonCount + this.otherCount, all);
    return all;
  }

  private squaresOf({ scene, places }: NonNullable<SampleBatch['pixels']>, count: number): Int32Array {
    const groups = new Int32Array(count);
    const squareAt = (at: number): number => Math.floor(places[at] / SQUARE_SIDE);
    for (let i = 0; i < count; i++) {
      const [across, down] = [squareAt(2 * i), squareAt(2 * i + 1)];
      if (i > 0 && across === squareAt(2 * i - 2) && down === squareAt(2 * i - 1)) {
        groups[i] = groups[i - 1];
        continue;
      }
      const key = `${scene} ${across} ${down}`;
      if (!this.squares.has(key)) this.squares.set(key, this.otherCount++);
      groups[i] = this.squares.get(key) as number;
    }
    return groups;
  }
}
