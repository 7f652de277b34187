// Marks a window's pixels with the parts of the shapes that cover them. As in GDAL, a later shape wins.
import { sharedPlane } from '../../kernels/samples.js';
import { sum } from '../math/matrix.js';
import { partCount } from '../vector/features.js';
import { type IndexedWindow, Rasterizer } from '../vector/rasterize.js';
import type { ShapeIndex } from '../vector/shape-index.js';
import { type Marks, UNMARKED } from './marks.js';
import type { LabelledShape } from './vector-labels.js';

/** By part of the index, in memory that threads share. */
export interface PartLabels {
  labels: Int32Array;
  /** Its number in its layer. */
  polygons: Int32Array;
  /** The value to learn, or 0. */
  targets: Float64Array;
}

export interface ShapeLabels extends PartLabels {
  index: ShapeIndex;
  allTouched: boolean;
  /** A point in a pixel that has a label already gives a sample of its own. */
  countsEveryPoint: boolean;
}

export interface Marking {
  sampleCount: number;
  /** Pixels under shapes of different classes, or values. */
  contestedCount: number;
  /** By pixel, the parts that give a sample besides its mark. */
  extras: Map<number, number[]>;
}

export function partLabelsOf(shapes: readonly LabelledShape[]): PartLabels {
  const count = sum(shapes.map(({ geometry }) => partCount(geometry)));
  const labels = sharedPlane('int32', count);
  const polygons = sharedPlane('int32', count);
  const targets = sharedPlane('float64', count);
  let part = 0;
  for (const { geometry, label, firstPart, target = 0 } of shapes) {
    for (let own = 0; own < partCount(geometry); own++, part++) {
      labels[part] = label;
      polygons[part] = firstPart + geometry.parts[own];
      targets[part] = target;
    }
  }
  return { labels, polygons, targets };
}

export class ShapeMarker {
  private readonly shapes: ShapeLabels;
  private readonly rasterizer: Rasterizer;
  /** By pixel, 1 more than the position of the window in which it was last contested. */
  private contestedIn = new Int32Array(0);

  constructor(shapes: ShapeLabels) {
    this.shapes = shapes;
    this.rasterizer = new Rasterizer(shapes.index, shapes.allTouched);
  }

  mark(place: IndexedWindow, marks: Marks): Marking {
    const { labels, targets, countsEveryPoint } = this.shapes;
    const { values } = marks;
    const { width } = place.window;
    if (this.contestedIn.length < values.length) this.contestedIn = new Int32Array(values.length);
    const { contestedIn } = this;
    const stamp = place.position + 1;
    const marking: Marking = { sampleCount: 0, contestedCount: 0, extras: new Map() };

    const burn = (part: number, row: number, start: number, end: number): void => {
      for (let i = row * width + start; i < row * width + end; i++) {
        const earlier = values[i];
        values[i] = part;
        if (earlier === UNMARKED) {
          marking.sampleCount++;
        } else if (
          contestedIn[i] !== stamp &&
          (labels[earlier] !== labels[part] || targets[earlier] !== targets[part])
        ) {
          contestedIn[i] = stamp;
          marking.contestedCount++;
        }
      }
      marks.cover(row, start, end);
    };
    const addPoint = (part: number, row: number, column: number): void => {
      const pixel = row * width + column;
      if (values[pixel] === UNMARKED) {
        burn(part, row, column, column + 1);
        return;
      }
      if (!marking.extras.has(pixel)) marking.extras.set(pixel, []);
      marking.extras.get(pixel)?.push(part);
      marking.sampleCount++;
    };
    this.rasterizer.rasterize(place, burn, countsEveryPoint ? 'polygons' : undefined);
    if (countsEveryPoint) this.rasterizer.rasterize(place, addPoint, 'points');
    return marking;
  }
}
