// Shapes sorted by the windows that they reach, so that a window's cost depends only on the edges in its own rows.
// A part is one point or one polygon. Parts are numbered through all shapes in order, each shape's points first.
// A band is a row of windows, and a slice is the edges that one part has in one band.
import { sharedCopy, sharedPlane } from '../../kernels/samples.js';
import { IntList } from '../math/int-list.js';
import { clamp } from '../math/integers.js';
import type { Point, Size, Window } from '../raster/grid.js';
import type { Geometry } from './features.js';

/** What starts at a vertex. An edge ends at the next one. */
export const VERTEX = { edge: 0, bottomEdge: 1, point: 2 };

/** Plain data, in memory that threads share. */
export interface ShapeIndex {
  /** The x and y of each vertex, in pixel positions. A ring ends with its first vertex again. */
  coordinates: Float64Array;
  kinds: Uint8Array;
  /** Slice i is of part `parts[i]`. Its edges start at the vertices that `edges` lists from `firstEdges[i]` on. */
  parts: Int32Array;
  firstEdges: Int32Array;
  edges: Int32Array;
  /** Window i is reached by the slices that `slices` lists from `firstSlices[i]` on, in the order of their parts. */
  firstSlices: Int32Array;
  slices: Int32Array;
}

export interface IndexedShapes {
  index: ShapeIndex;
  /** For each window, a bound on the pixels that shapes cover in it. */
  mostPixels: Float64Array;
}

export function isReached({ firstSlices }: ShapeIndex, position: number): boolean {
  return firstSlices[position + 1] > firstSlices[position];
}

/** Where an edge that is not level has this y. It is monotonic in y, rounding included. */
export function xAt(topX: number, topY: number, bottomX: number, bottomY: number, y: number): number {
  return ((y - topY) * (bottomX - topX)) / (bottomY - topY) + topX;
}

function vertexCountOf(geometries: readonly Geometry[]): number {
  let count = 0;
  for (const { points, polygons } of geometries) {
    count += points.length;
    for (const rings of polygons) for (const ring of rings) count += ring.length + 1;
  }
  return count;
}

function turningOf(ring: readonly Point[]): number {
  let total = 0;
  for (let i = 0; i < ring.length; i++) {
    const next = ring[i + 1 < ring.length ? i + 1 : 0];
    total += (ring[i][0] - next[0]) * (ring[i][1] + next[1]);
  }
  return Math.sign(total);
}

/** The slice that the current part has in one band. */
class OpenSlice {
  readonly edges = new IntList();
  left = Infinity;
  right = -Infinity;

  add(vertex: number, fromX: number, toX: number): void {
    this.edges.push(vertex);
    this.left = Math.min(this.left, fromX, toX);
    this.right = Math.max(this.right, fromX, toX);
  }

  clear(): void {
    this.edges.length = 0;
    this.left = Infinity;
    this.right = -Infinity;
  }
}

class IndexBuilder {
  private readonly area: Window;
  private readonly windowSize: Size;
  private readonly windowsAcross: number;
  private readonly coordinates: Float64Array;
  private readonly kinds: Uint8Array;
  private readonly parts = new IntList();
  private readonly firstEdges = new IntList();
  private readonly edges = new IntList();
  /** Pairs of a window and a slice that reaches it. */
  private readonly reachedWindows = new IntList();
  private readonly reachingSlices = new IntList();
  private readonly mostPixels: Float64Array;
  private readonly openSlices: OpenSlice[];
  private vertexCount = 0;
  private partCount = 0;
  /** The current part's least and greatest y. */
  private top = Infinity;
  private bottom = -Infinity;

  constructor(area: Window, windowSize: Size, vertexCount: number) {
    const bandCount = Math.ceil(area.height / windowSize.height);
    this.area = area;
    this.windowSize = windowSize;
    this.windowsAcross = Math.ceil(area.width / windowSize.width);
    this.coordinates = sharedPlane('float64', 2 * vertexCount);
    this.kinds = sharedPlane('uint8', vertexCount);
    this.mostPixels = new Float64Array(bandCount * this.windowsAcross);
    this.openSlices = Array.from({ length: bandCount }, () => new OpenSlice());
  }

  addPoint(point: Point): void {
    this.addEdge(this.addVertex(point, VERTEX.point), point, point);
    this.endPart();
  }

  addPolygon(rings: readonly Point[][]): void {
    for (const ring of rings) if (ring.length > 0) this.addRing(ring);
    this.endPart();
  }

  finish(): IndexedShapes {
    const { coordinates, kinds, mostPixels } = this;
    const windows = this.reachedWindows.view();
    const reaching = this.reachingSlices.view();
    const firstSlices = new Int32Array(mostPixels.length + 1);
    for (let i = 0; i < windows.length; i++) firstSlices[windows[i] + 1]++;
    for (let i = 1; i < firstSlices.length; i++) firstSlices[i] += firstSlices[i - 1];
    const slices = sharedPlane('int32', windows.length);
    const nextPlaces = firstSlices.slice();
    for (let i = 0; i < windows.length; i++) slices[nextPlaces[windows[i]]++] = reaching[i];

    this.firstEdges.push(this.edges.length);
    const index = {
      coordinates,
      kinds,
      parts: sharedCopy(this.parts.view()),
      firstEdges: sharedCopy(this.firstEdges.view()),
      edges: sharedCopy(this.edges.view()),
      firstSlices: sharedCopy(firstSlices),
      slices,
    };
    return { index, mostPixels };
  }

  private addRing(ring: readonly Point[]): void {
    const turning = turningOf(ring);
    for (let i = 0; i < ring.length; i++) {
      const from = ring[i];
      const to = ring[i + 1 < ring.length ? i + 1 : 0];
      const isBottom = from[1] === to[1] && Math.sign(from[0] - to[0]) === turning;
      const vertex = this.addVertex(from, isBottom ? VERTEX.bottomEdge : VERTEX.edge);
      if (from[1] <= to[1]) this.addEdge(vertex, from, to);
      else this.addEdge(vertex, to, from);
    }
    this.addVertex(ring[0], VERTEX.edge);
  }

  private addVertex(point: Point, kind: number): number {
    const vertex = this.vertexCount++;
    this.coordinates[2 * vertex] = point[0];
    this.coordinates[2 * vertex + 1] = point[1];
    this.kinds[vertex] = kind;
    return vertex;
  }

  private bandAt(y: number): number {
    return Math.floor((Math.floor(y) - this.area.y) / this.windowSize.height);
  }

  private addEdge(vertex: number, top: Point, bottom: Point): void {
    const { height } = this.windowSize;
    this.top = Math.min(this.top, top[1]);
    this.bottom = Math.max(this.bottom, bottom[1]);
    const lastBand = Math.min(this.bandAt(bottom[1]), this.openSlices.length - 1);
    for (let band = Math.max(this.bandAt(top[1]), 0); band <= lastBand; band++) {
      if (top[1] === bottom[1]) {
        this.openSlices[band].add(vertex, top[0], bottom[0]);
        continue;
      }
      const bandTop = this.area.y + band * height;
      const enters = xAt(top[0], top[1], bottom[0], bottom[1], Math.max(top[1], bandTop));
      const leaves = xAt(top[0], top[1], bottom[0], bottom[1], Math.min(bottom[1], bandTop + height));
      this.openSlices[band].add(vertex, enters, leaves);
    }
  }

  private endPart(): void {
    const lastBand = Math.min(this.bandAt(this.bottom), this.openSlices.length - 1);
    for (let band = Math.max(this.bandAt(this.top), 0); band <= lastBand; band++) {
      this.keepSlice(band);
      this.openSlices[band].clear();
    }
    this.partCount++;
    this.top = Infinity;
    this.bottom = -Infinity;
  }

  private keepSlice(band: number): void {
    const { area, windowSize } = this;
    const { edges, left, right } = this.openSlices[band];
    const start = clamp(Math.floor(left) - area.x, 0, area.width);
    const end = clamp(Math.floor(right) + 1 - area.x, 0, area.width);
    if (!(start < end)) return;
    const rowCount = Math.min(Math.floor(this.bottom) - Math.floor(this.top) + 1, windowSize.height);
    for (let column = Math.floor(start / windowSize.width); column * windowSize.width < end; column++) {
      const window = band * this.windowsAcross + column;
      this.reachedWindows.push(window);
      this.reachingSlices.push(this.parts.length);
      this.mostPixels[window] += rowCount * Math.min(end - start, windowSize.width);
    }
    this.parts.push(this.partCount);
    this.firstEdges.push(this.edges.length);
    for (let i = 0; i < edges.length; i++) this.edges.push(edges.items[i]);
  }
}

/** The windows are the cells of one lattice, in reading order, as `cellsOf` gives them from an area's corner. */
export function indexShapes(geometries: readonly Geometry[], windows: readonly Window[]): IndexedShapes {
  const first = windows[0];
  const last = windows[windows.length - 1];
  const area = { ...first, width: last.x + last.width - first.x, height: last.y + last.height - first.y };
  const builder = new IndexBuilder(area, first, vertexCountOf(geometries));
  for (const { points, polygons } of geometries) {
    for (const point of points) builder.addPoint(point);
    for (const rings of polygons) builder.addPolygon(rings);
  }
  return builder.finish();
}
