import { InputError, type Notify, note } from '../base/errors.js';
import type { NamedGrid } from './alignment.js';
import { describeGrid } from './crs.js';
import {
  cornersOf,
  coveringWindow,
  describeLack,
  type Extent,
  extentOf,
  intersection,
  pixelCountOf,
  toPixel,
  type Window,
  wholeWindow,
} from './grid.js';

export interface CropOptions {
  /** Only the pixels that this box touches: least x, least y, greatest x, greatest y, in the scene's CRS. */
  bbox?: Extent;
  /** Only these pixels. Columns and rows count from 0. */
  window?: Window;
}

export function checkBox(bbox: Extent): void {
  const [minX, minY, maxX, maxY] = bbox;
  if (!(bbox.every(Number.isFinite) && minX < maxX && minY < maxY)) {
    throw new InputError(
      'bad-option',
      `--bbox is ${bbox}. Give XMIN,YMIN,XMAX,YMAX, with each minimum below its maximum.`,
    );
  }
}

function windowOfBox(bbox: Extent, { path, grid }: NamedGrid): Window {
  const { transform } = grid;
  checkBox(bbox);
  if (!transform)
    throw new InputError('no-georeference', `${path} is ${describeLack(grid)}, so --bbox cannot apply. Use --window.`);
  return coveringWindow(extentOf(cornersOf(bbox).map((corner) => toPixel(transform, corner))));
}

/** The part of the raster that the options ask for. */
export function cropWindow(raster: NamedGrid, { bbox, window }: CropOptions, notify: Notify): Window {
  if (bbox && window)
    throw new InputError('bad-option', '--bbox and --window say the same in two ways. Give one of them.');
  const numbers = window ? [window.x, window.y, window.width, window.height] : [];
  if (window && !(numbers.every(Number.isInteger) && window.width > 0 && window.height > 0)) {
    throw new InputError(
      'bad-option',
      `--window is ${numbers}. Give COLUMN,ROW,WIDTH,HEIGHT in whole pixels, with a size above 0.`,
    );
  }
  const wanted = bbox ? windowOfBox(bbox, raster) : (window ?? wholeWindow(raster.grid));
  const inside = intersection(wanted, wholeWindow(raster.grid));
  const option = bbox ? `--bbox ${bbox}` : `--window ${numbers}`;
  if (!inside) {
    const units = bbox ? "the raster's CRS" : 'pixels from the top-left corner';
    throw new InputError(
      'outside-raster',
      `${option} lies outside ${raster.path} (${describeGrid(raster.grid)}). Give it in ${units}.`,
    );
  }
  if (pixelCountOf(inside) < pixelCountOf(wanted))
    notify(note('crop-clipped', `${option} reaches past ${raster.path}, and was cut to it.`));
  return inside;
}
