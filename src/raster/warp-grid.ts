// The grid that a raster gets in another CRS or at another resolution, chosen by the rules of gdalwarp.
import { InputError } from '../base/errors.js';
import { rounded } from '../base/wording.js';
import type { Crs } from '../formats/raster-file.js';
import { clamp, range } from '../math/integers.js';
import { describeCrs, describeGrid } from './crs.js';
import { edgesWithin, latticeOver, onOutline, pixelMover, polesWithin } from './footprint.js';
import { describeExtent, type Extent, extentOf, type Point, toPixel } from './grid.js';
import { countsDegrees } from './projection.js';
import { FULL_TURN, longitudeCounter, moveAlong, type Route, reversed } from './route.js';
import type { PlacedGrid } from './scene.js';

export interface GridWishes {
  crs?: Crs;
  isReprojected: boolean;
  resolution?: number;
  bbox?: Extent;
}

const PIXELS_PER_STEP = 50;
const [LEAST_STEPS, MOST_STEPS] = [20, 100];
const BOX_PROBES = 10;

function gridFrom(
  [left, , , top]: Extent,
  width: number,
  height: number,
  [across, down]: Point,
  crs?: Crs,
): PlacedGrid {
  return { width, height, transform: [left, across, 0, top, 0, -down], crs };
}

/** Square pixels from the upper left corner, as many as come nearest to the extent. */
function gridOver(extent: Extent, side: number, crs?: Crs): PlacedGrid {
  const [left, bottom, right, top] = extent;
  return gridFrom(extent, Math.round((right - left) / side), Math.round((top - bottom) / side), [side, side], crs);
}

/** The extent exactly, in pixels of about this side. */
function gridFilling(extent: Extent, side: number, crs?: Crs): PlacedGrid {
  const [left, bottom, right, top] = extent;
  const rough = gridOver(extent, side);
  const [width, height] = [Math.max(1, rough.width), Math.max(1, rough.height)];
  return gridFrom(extent, width, height, [(right - left) / width, (top - bottom) / height], crs);
}

/** The largest step between neighbours in the list, as a share of the range of all. */
function largestStep(values: readonly number[]): number {
  const steps = values.slice(1).map((value, index) => Math.abs(value - values[index]));
  return Math.max(...steps) / (Math.max(...values) - Math.min(...values));
}

/** For a raster whose outline does not enclose it in the new CRS: a world map, or one with a pole. */
function extentOfInside(path: string, route: Route): Extent {
  const placed = latticeOver(route.from, MOST_STEPS).map(pixelMover(route));
  const places = placed.filter((place) => place !== undefined);
  const raster = `${path} (${describeGrid(route.from)})`;
  const crs = describeCrs(route.to.crs);
  if (places.length < 2) throw new InputError('grid-mismatch', `${raster} has no place in ${crs}. Check --crs.`);
  const poles = polesWithin(route);
  const [left, bottom, right, top] = extentOf([...places, ...poles, ...edgesWithin(route)]);
  if (poles.length > 0) return [-FULL_TURN / 2, bottom, FULL_TURN / 2, top];
  if (largestStep(places.map(([x]) => x).sort((a, b) => a - b)) > 0.5)
    throw new InputError(
      'grid-mismatch',
      `${raster} would lie at both edges of the map in ${crs}. Choose another --crs, or give --bbox.`,
    );
  return [left, bottom, right, top];
}

/** It holds all of the raster, with as many pixels along the diagonal. */
function wholeGrid(path: string, route: Route): PlacedGrid {
  const { from, to } = route;
  const steps = clamp(Math.round(Math.min(from.width, from.height) / PIXELS_PER_STEP), LEAST_STEPS, MOST_STEPS);
  const move = pixelMover(route);
  const outline = range(4 * steps + 1).flatMap((step): Point[] => {
    const place = move(onOutline(from, step / steps));
    return place ? [place] : [];
  });
  const isClosed = outline.length > 4 * steps && largestStep(outline.map(([x]) => x)) < 0.5;
  const isPlain = isClosed && polesWithin(route).length === 0;
  let [left, bottom, right, top] = isPlain ? extentOf(outline) : extentOfInside(path, route);
  const [first, last] = isPlain
    ? [outline[0], outline[2 * steps]]
    : [
        [left, top],
        [right, bottom],
      ];
  const side = Math.hypot(last[0] - first[0], last[1] - first[1]) / Math.hypot(from.width, from.height);
  // Programs know longitudes past 180 better than those before -180.
  if (route.isReprojected && countsDegrees(to.crs) && left < -FULL_TURN / 2 - side) {
    left += FULL_TURN;
    right += FULL_TURN;
  }
  // A world map must not go on past its edges.
  return (isPlain ? gridOver : gridFilling)([left, bottom, right, top], side, to.crs);
}

/** The side of the raster's finest pixels within the box. Undefined if none is found there. */
function sideWithin([left, bottom, right, top]: Extent, route: Route): number | undefined {
  const { from } = route;
  const move = moveAlong(reversed(route));
  const count = longitudeCounter(from);
  const pixelAt = (point: Point): Point => {
    const [x, y] = move(point) ?? [Number.NaN, Number.NaN];
    return toPixel(from.transform, [count ? count(x) : x, y]);
  };
  const step = Math.min(right - left, top - bottom) / 1000;
  const sides = range(BOX_PROBES ** 2).flatMap((probe) => {
    const across = (probe % BOX_PROBES) / (BOX_PROBES - 1);
    const up = Math.floor(probe / BOX_PROBES) / (BOX_PROBES - 1);
    const [x, y] = [left + across * (right - left), bottom + up * (top - bottom)];
    const [column, row] = pixelAt([x, y]);
    if (!(column >= 0 && column <= from.width && row >= 0 && row <= from.height)) return [];
    const neighbours = [pixelAt([x + (across < 1 ? step : -step), y]), pixelAt([x, y + (up < 1 ? step : -step)])];
    const [first, second] = neighbours.map((pixel) => step / Math.hypot(pixel[0] - column, pixel[1] - row));
    return Number.isFinite(first + second) ? (first + second) / 2 : [];
  });
  sides.sort((a, b) => a - b);
  // Near a pole, pixels shrink without limit.
  return sides.find((side) => side > sides[sides.length >> 1] / 10);
}

function chooseGrid(path: string, from: PlacedGrid, { crs, isReprojected, resolution, bbox }: GridWishes): PlacedGrid {
  const route = { from, to: gridFrom([0, 0, 0, 0], 1, 1, [1, 1], crs), isReprojected };
  if (!bbox) {
    const whole = wholeGrid(path, route);
    const [left, across, , top, , down] = whole.transform;
    const extent: Extent = [left, top + whole.height * down, left + whole.width * across, top];
    return resolution === undefined ? whole : gridOver(extent, resolution, crs);
  }
  if (resolution !== undefined) return gridOver(bbox, resolution, crs);
  return gridFilling(bbox, sideWithin(bbox, route) ?? wholeGrid(path, route).transform[1], crs);
}

/** A north-up grid for the raster at `path`, which lies on `from`. */
export function warpGrid(path: string, from: PlacedGrid, wishes: GridWishes): PlacedGrid {
  const grid = chooseGrid(path, from, wishes);
  if (Math.min(grid.width, grid.height) >= 1) return grid;
  const { bbox, crs, resolution = grid.transform[1] } = wishes;
  const ground = bbox ? `--bbox (${describeExtent(bbox)})` : path;
  const units = countsDegrees(crs) ? 'degrees' : `the units of ${describeCrs(crs)}`;
  throw new InputError(
    'bad-option',
    `A pixel of ${rounded(resolution)} is larger than ${ground}. Give a finer --resolution, in ${units}.`,
  );
}
