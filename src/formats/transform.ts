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
