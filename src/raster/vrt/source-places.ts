// Where a VRT's source lies. GDAL paints every pixel that the source touches, with the source pixel under its centre,
// or where that centre lies off the file, with the pixel at the file's edge.
import type { Grid } from '../../formats/raster-file.js';
import { clamp } from '../../math/integers.js';
import { type Alignment, type AxisMapping, nearestPixel } from '../alignment.js';
import { type Size, type Window, wholeWindow } from '../grid.js';
import type { VrtSource } from './parse-sources.js';

/** GDAL counts a pixel as touched from this share on. */
const LEAST_TOUCH = 1e-3;
/** The rectangles are written with 15 digits. */
const ROUNDING = 1e-9;

/** Pixels of the VRT along one axis, and how they lie in the file. */
interface Stretch {
  start: number;
  end: number;
  mapping: AxisMapping;
}

export interface SourcePlace {
  reach: Window;
  alignment: Alignment;
}

function snapped(value: number): number {
  return Math.abs(value - Math.round(value)) < ROUNDING ? Math.round(value) + 0 : value;
}

/** From the VRT's pixels to the file's. */
export function alignmentOfSource({ rectangles }: VrtSource): Alignment {
  const along = (start: 'x' | 'y', length: 'width' | 'height'): AxisMapping => {
    if (!rectangles) return { scale: 1, offset: 0 };
    const { from, to } = rectangles;
    const exact = from[length] / to[length];
    const scale =
      Math.abs(from[length] - Math.round(exact) * to[length]) < ROUNDING && exact > 0.5 ? Math.round(exact) : exact;
    return { scale, offset: snapped(from[start] - to[start] * scale) };
  };
  return { x: along('x', 'width'), y: along('y', 'height') };
}

/** The VRT's pixels that the source touches. */
function touched(source: VrtSource, file: Size, grid: Grid): Window | undefined {
  const alignment = alignmentOfSource(source);
  const to = source.rectangles?.to ?? wholeWindow(grid);
  const along = (axis: 'x' | 'y', length: 'width' | 'height'): [start: number, count: number] => {
    const { scale, offset } = alignment[axis];
    const start = Math.floor(Math.max(to[axis], -offset / scale, 0) + LEAST_TOUCH);
    const end = Math.min(to[axis] + to[length], (file[length] - offset) / scale, grid[length]);
    return [start, Math.ceil(end - LEAST_TOUCH) - start];
  };
  const [x, width] = along('x', 'width');
  const [y, height] = along('y', 'height');
  return width > 0 && height > 0 ? { x, y, width, height } : undefined;
}

/** The inner pixels, and before and after them any that must be held to the file's edge. */
function stretchesOf(start: number, end: number, given: AxisMapping, length: number, isOpaque: boolean): Stretch[] {
  // Whole offsets let the reader copy whole blocks.
  const mapping = given.scale === 1 ? { scale: 1, offset: nearestPixel(given, 0) } : given;
  const held = (pixel: number): Stretch => {
    const offset = clamp(nearestPixel(mapping, pixel), 0, length - 1) + 0.5;
    return { start: pixel, end: pixel + 1, mapping: { scale: 0, offset } };
  };
  const isHeld = (pixel: number): boolean => {
    const own = nearestPixel(mapping, pixel);
    const first = pixel * mapping.scale + mapping.offset;
    // On a finer grid, part of such a pixel would be a gap, and an opaque tile's gaps hide its neighbours.
    const juts = first < -ROUNDING || first + mapping.scale > length + ROUNDING;
    return own < 0 || own >= length || (isOpaque && juts);
  };
  const before = isHeld(start) ? [held(start)] : [];
  const after = end - start > before.length && isHeld(end - 1) ? [held(end - 1)] : [];
  const inner = { start: start + before.length, end: end - after.length, mapping };
  return [...(inner.end > inner.start ? [inner] : []), ...before, ...after];
}

/** The parts of the VRT that the source paints. `image` is the file's own size, or that of the overview that is read. */
export function placesOf(source: VrtSource, file: Size, image: Size, grid: Grid, isOpaque: boolean): SourcePlace[] {
  const reach = touched(source, file, grid);
  if (!reach) return [];
  const alignment = alignmentOfSource(source);
  const along = (axis: 'x' | 'y', length: 'width' | 'height'): Stretch[] => {
    const share = image[length] / file[length];
    const mapping = { scale: alignment[axis].scale * share, offset: alignment[axis].offset * share };
    return stretchesOf(reach[axis], reach[axis] + reach[length], mapping, image[length], isOpaque);
  };
  const columns = along('x', 'width');
  return along('y', 'height').flatMap((rows) =>
    columns.map(({ start, end, mapping }) => ({
      reach: { x: start, y: rows.start, width: end - start, height: rows.end - rows.start },
      alignment: { x: mapping, y: rows.mapping },
    })),
  );
}
