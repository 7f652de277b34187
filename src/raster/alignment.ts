// How another raster's pixels line up with a scene's grid.

import { InputError } from '../base/errors.js';
import type { Grid, RasterFile } from '../formats/raster-file.js';
import { describeGrid, sharesCrs } from './crs.js';
import { type Point, toMap, toPixel, type Window } from './grid.js';

/** A position along the scene's axis lies at `position * scale + offset` along the other raster's. */
export interface AxisMapping {
  scale: number;
  offset: number;
}

export interface Alignment {
  x: AxisMapping;
  y: AxisMapping;
}

export const SAME_GRID: Alignment = { x: { scale: 1, offset: 0 }, y: { scale: 1, offset: 0 } };

/** Grids that differ by less than this many pixels anywhere differ only by rounding. */
const TOLERANCE = 0.01;

export function isSameGrid({ x, y }: Alignment): boolean {
  return [x, y].every(({ scale, offset }) => scale === 1 && offset === 0);
}

/** The other raster's pixel that holds the centre of the scene's pixel. A centre on an edge takes the later pixel. */
export function nearestPixel({ scale, offset }: AxisMapping, pixel: number): number {
  return Math.floor((pixel + 0.5) * scale + offset + 1e-9);
}

/** From the first grid to the third, by way of the second. */
export function composed(outer: Alignment, inner: Alignment): Alignment {
  const along = (first: AxisMapping, second: AxisMapping): AxisMapping => {
    const scale = first.scale * second.scale;
    // Exactly 1 lets the reader copy whole rows.
    return { scale: Math.abs(scale - 1) < 1e-12 ? 1 : scale, offset: first.offset * second.scale + second.offset };
  };
  return { x: along(outer.x, inner.x), y: along(outer.y, inner.y) };
}

/** The scene's pixels whose centres lie in a window of the other raster. They may lie outside the scene. */
export function windowOver(window: Window, alignment: Alignment): Window {
  const along = (mapping: AxisMapping, start: number, length: number): [first: number, count: number] => {
    const edges = [start, start + length].map((edge) => (edge - mapping.offset) / mapping.scale);
    const isOutside = (pixel: number): boolean =>
      nearestPixel(mapping, pixel) < start || nearestPixel(mapping, pixel) >= start + length;
    let first = Math.floor(Math.min(...edges)) - 1;
    let last = Math.ceil(Math.max(...edges));
    while (first <= last && isOutside(first)) first++;
    while (last >= first && isOutside(last)) last--;
    return [first + 0, last - first + 1];
  };
  const [x, width] = along(alignment.x, window.x, window.width);
  const [y, height] = along(alignment.y, window.y, window.height);
  return { x, y, width, height };
}

function axisMapping(start: number, end: number, length: number): AxisMapping {
  const isSameSize = Math.abs(end - start - length) < TOLERANCE;
  const isOnEdge = Math.abs(start - Math.round(start)) < TOLERANCE;
  return { scale: isSameSize ? 1 : (end - start) / length, offset: isOnEdge ? Math.round(start) + 0 : start };
}

/** A grid, and what messages call it. */
export type NamedGrid = Pick<RasterFile, 'path' | 'grid'>;

export function gridMismatch(reference: NamedGrid, other: NamedGrid, problem: string, remedy: string): InputError {
  return new InputError(
    'grid-mismatch',
    `${other.path} (${describeGrid(other.grid)}) ${problem} ${reference.path} (${describeGrid(reference.grid)}). ${remedy}`,
  );
}

/** Undefined if the other raster has another CRS or is rotated against the reference, and so needs a warp. */
export async function alignmentOf(reference: NamedGrid, other: NamedGrid): Promise<Alignment | undefined> {
  const { width, height, transform } = reference.grid;
  const otherTransform = other.grid.transform;
  if (!transform || !otherTransform) {
    if (other.grid.width === width && other.grid.height === height) return SAME_GRID;
    throw gridMismatch(reference, other, 'cannot be lined up with', 'Give both the same size, or georeference both.');
  }
  if (!(await sharesCrs(reference.grid, other.grid, other.path))) return undefined;

  const place = (corner: Point): Point => toPixel(otherTransform, toMap(transform, corner));
  const [origin, right, bottom] = [place([0, 0]), place([width, 0]), place([0, height])];
  if (Math.abs(right[1] - origin[1]) > TOLERANCE || Math.abs(bottom[0] - origin[0]) > TOLERANCE) return undefined;
  return { x: axisMapping(origin[0], right[0], width), y: axisMapping(origin[1], bottom[1], height) };
}

/** For a job that warps nothing. */
export async function align(reference: NamedGrid, other: NamedGrid): Promise<Alignment> {
  const alignment = await alignmentOf(reference, other);
  if (alignment) return alignment;
  const problem = (await sharesCrs(reference.grid, other.grid)) ? 'is rotated against' : 'has another CRS than';
  throw gridMismatch(reference, other, problem, 'Bring them to one grid with "landsift raster warp --like".');
}

/** Where the scene starts and ends along each axis of the other raster, in that raster's pixels, and its length. */
function spans(scene: Grid, other: Grid, { x, y }: Alignment): [start: number, end: number, length: number][] {
  const span = ({ scale, offset }: AxisMapping, length: number): [number, number] => {
    const end = length * scale + offset;
    return [Math.min(offset, end), Math.max(offset, end)];
  };
  return [
    [...span(x, scene.width), other.width],
    [...span(y, scene.height), other.height],
  ];
}

export function covers(scene: Grid, other: Grid, alignment: Alignment): boolean {
  return spans(scene, other, alignment).every(([start, end, length]) => start > -0.5 && end < length + 0.5);
}

/** Whether the two extents agree to within one of the other raster's pixels. */
export function hasSameExtent(scene: Grid, other: Grid, alignment: Alignment): boolean {
  const isNear = (a: number, b: number): boolean => Math.abs(a - b) < 1 - TOLERANCE;
  return spans(scene, other, alignment).every(([start, end, length]) => isNear(start, 0) && isNear(end, length));
}
