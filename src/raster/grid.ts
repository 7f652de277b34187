// Pixel positions count from the top-left corner of the top-left pixel, so that pixel's centre is (0.5, 0.5).

import { rounded } from '../base/wording.js';
import type { Grid, Transform } from '../formats/raster-file.js';
import { movedRpcs } from '../formats/rpcs.js';
import { movedControlPoints, movedTransform } from '../formats/transform.js';

export { toPixel } from '../formats/transform.js';

export type Point = readonly [x: number, y: number];

export interface Size {
  width: number;
  height: number;
}

/** A rectangle of whole pixels. */
export interface Window {
  x: number;
  y: number;
  width: number;
  height: number;
}

export type Extent = readonly [minX: number, minY: number, maxX: number, maxY: number];

export function wholeWindow({ width, height }: Grid): Window {
  return { x: 0, y: 0, width, height };
}

export function pixelCountOf({ width, height }: { width: number; height: number }): number {
  return width * height;
}

export function intersection(a: Window, b: Window): Window | undefined {
  const [x, y] = [Math.max(a.x, b.x), Math.max(a.y, b.y)];
  const width = Math.min(a.x + a.width, b.x + b.width) - x;
  const height = Math.min(a.y + a.height, b.y + b.height) - y;
  return width > 0 && height > 0 ? { x, y, width, height } : undefined;
}

export function grown({ x, y, width, height }: Window, margin: number): Window {
  return { x: x - margin, y: y - margin, width: width + 2 * margin, height: height + 2 * margin };
}

export function toMap([x, a, b, y, c, d]: Transform, [column, row]: Point): Point {
  return [x + column * a + row * b, y + column * c + row * d];
}

export function pixelArea([, a, b, , c, d]: Transform): number {
  return Math.abs(a * d - b * c);
}

export function extentOf(points: Iterable<Point>): Extent {
  let [minX, minY, maxX, maxY] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    minX = Math.min(minX, x);
    minY = Math.min(minY, y);
    maxX = Math.max(maxX, x);
    maxY = Math.max(maxY, y);
  }
  return [minX, minY, maxX, maxY];
}

export function cornersOf([minX, minY, maxX, maxY]: Extent): Point[] {
  return [
    [minX, minY],
    [maxX, minY],
    [maxX, maxY],
    [minX, maxY],
  ];
}

/** In map coordinates, or in pixels if the grid has no transform. */
export function gridCorners({ width, height, transform }: Grid): Point[] {
  return cornersOf([0, 0, width, height]).map((corner) => (transform ? toMap(transform, corner) : corner));
}

/** The smallest window that covers an extent given in pixels. An edge within rounding of a pixel's stays on it. */
export function coveringWindow([minX, minY, maxX, maxY]: Extent): Window {
  const tolerance = 1e-6;
  const [x, y] = [Math.floor(minX + tolerance), Math.floor(minY + tolerance)];
  return { x, y, width: Math.ceil(maxX - tolerance) - x, height: Math.ceil(maxY - tolerance) - y };
}

export function cropGrid({ transform, controlPoints, rpcs, crs }: Grid, { x, y, width, height }: Window): Grid {
  return {
    width,
    height,
    crs,
    transform: transform && movedTransform(transform, x, y),
    controlPoints: controlPoints && movedControlPoints(controlPoints, x, y),
    rpcs: rpcs && movedRpcs(rpcs, x, y),
  };
}

/** The same ground in other pixels. */
export function resizedGrid(grid: Grid, width: number, height: number): Grid {
  const across = grid.width / width;
  const down = grid.height / height;
  const resized = { ...grid, width, height };
  if (grid.transform) {
    const [x, a, b, y, c, d] = grid.transform;
    resized.transform = [x, a * across, b * down, y, c * across, d * down];
  }
  if (grid.controlPoints)
    resized.controlPoints = grid.controlPoints.map((value, index) => value / ([across, down][index % 6] ?? 1));
  if (grid.rpcs) resized.rpcs = movedRpcs(grid.rpcs, 0, 0, across, down);
  return resized;
}

/** Why a grid has no transform, in words. */
export function describeLack({ controlPoints, rpcs }: Grid): string {
  if (controlPoints) return 'placed only by control points';
  return rpcs ? 'placed only by RPCs' : 'not georeferenced';
}

export function hasPosition({ transform, controlPoints, rpcs }: Grid): boolean {
  return Boolean(transform ?? controlPoints ?? rpcs);
}

export function describeExtent([minX, minY, maxX, maxY]: Extent): string {
  return `x ${rounded(minX)} to ${rounded(maxX)}, y ${rounded(minY)} to ${rounded(maxY)}`;
}

export function describePixelSize([, a, b, , c, d]: Transform): string {
  return `${rounded(Math.hypot(a, c), 6)} x ${rounded(Math.hypot(b, d), 6)}`;
}

/** Whether the windows leave no pixel of the grid out. */
export function coversAll(windows: readonly Window[], { width, height }: Grid): boolean {
  const fromLeft = windows.toSorted((a, b) => a.x - b.x);
  // A gap starts in the first row, or in the row below a window.
  const rows = new Set([0, ...windows.map((window) => window.y + window.height)]);
  return [...rows].every((row) => {
    let reached = 0;
    for (const window of fromLeft) {
      const continues = window.y <= row && row < window.y + window.height && window.x <= reached;
      if (continues) reached = Math.max(reached, window.x + window.width);
    }
    return reached >= width || row < 0 || row >= height;
  });
}

/** The cells of a lattice with its corner at `origin`, each cut to `area`, in reading order. */
export function cellsOf(area: Window, { width, height }: Size, origin = { x: 0, y: 0 }): Window[] {
  const cells: Window[] = [];
  for (let y = area.y - ((area.y - origin.y) % height); y < area.y + area.height; y += height) {
    for (let x = area.x - ((area.x - origin.x) % width); x < area.x + area.width; x += width) {
      cells.push(intersection(area, { x, y, width, height }) as Window);
    }
  }
  return cells;
}
