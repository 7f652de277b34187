import type { Transform } from './raster-file.js';

export function isInvertible(transform: Transform): boolean {
  return transform.every(Number.isFinite) && transform[1] * transform[5] !== transform[2] * transform[4];
}

/** The same transform, with its origin moved to another pixel position. */
export function movedTransform([x, a, b, y, c, d]: Transform, column: number, row: number): Transform {
  return [x + (column * a + row * b), a, b, y + (column * c + row * d), c, d];
}

export function movedControlPoints(points: readonly number[], column: number, row: number): number[] {
  return points.map((value, index) => value - ([column, row][index % 6] ?? 0));
}

/** The transform that six numbers give, if they give one. */
export function transformOf(numbers: readonly number[]): Transform | undefined {
  const [x, a, b, y, c, d] = numbers;
  const transform: Transform = [x, a, b, y, c, d];
  return numbers.length === 6 && isInvertible(transform) ? transform : undefined;
}

/** For coordinates that were given with y first. */
export function withAxesSwapped([x, a, b, y, c, d]: Transform): Transform {
  return [y, c, d, x, a, b];
}

export function toPixel(
  transform: Transform,
  point: readonly [x: number, y: number],
): readonly [column: number, row: number] {
  // Indexed, as this runs for every vertex, and taking an array apart goes through its iterator.
  const { 0: left, 1: a, 2: b, 3: top, 4: c, 5: d } = transform;
  const { 0: x, 1: y } = point;
  // Plain division keeps a coordinate that lies on a pixel's edge exactly on it.
  if (b === 0 && c === 0) return [(x - left) / a, (y - top) / d];
  const determinant = a * d - b * c;
  return [((x - left) * d - (y - top) * b) / determinant, ((y - top) * a - (x - left) * c) / determinant];
}
