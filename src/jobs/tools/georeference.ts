import { InputError, warning } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import { openRaster } from '../../formats/open-raster.js';
import { checkOutputs, writingOutputs } from '../../formats/output-file.js';
import { transformOf } from '../../formats/transform.js';
import { notifier } from '../../pipeline/job.js';
import { listBands } from '../../raster/bands.js';
import { isGeographic } from '../../raster/crs.js';
import { wholeWindow } from '../../raster/grid.js';
import { parseCrs } from '../../raster/parse-crs.js';
import { stackBands } from '../../raster/recipe/stack.js';
import { copyBands } from './copy.js';
import { decodePicture, isPicture } from './picture.js';
import type { RasterOutputOptions, RasterSummary } from './run-tool.js';

export interface GeoreferenceOptions extends RasterOutputOptions {
  /** A raster, or a PNG or JPEG picture. */
  raster: string;
  /** The outer corners: x and y of the upper left, then of the lower right. */
  corners: readonly [number, number, number, number];
  /** An EPSG code, "WGS84", WKT, a PROJ string, or the path of a .prj file. */
  crs: string | number;
}

/** Writes an image as a GeoTIFF with the given corners and CRS. Its pixels are not resampled. */
export async function georeference(options: GeoreferenceOptions): Promise<RasterSummary> {
  checkOptions(options, ['raster', 'corners', 'crs', 'output']);
  const { raster, corners } = options;
  const notify = notifier(options);
  const [left, top, right, bottom] = corners;
  const crs = await parseCrs(options.crs);
  const order = 'Give the x and y of the upper left corner, then of the lower right';
  if (left === right || top === bottom)
    throw new InputError('bad-option', `--corners ${corners} enclose no area. ${order}.`);
  if (
    (await isGeographic(crs)) &&
    (Math.max(Math.abs(top), Math.abs(bottom)) > 91 || Math.max(Math.abs(left), Math.abs(right)) > 361)
  ) {
    throw new InputError(
      'bad-option',
      `--corners ${corners} are not longitudes and latitudes, as --crs needs. ${order}, longitude first.`,
    );
  }
  if (left > right || top < bottom)
    notify(warning('corners-flipped', `With --corners ${corners} the image is mirrored or upside down. ${order}.`));
  checkOutputs([options.output], [raster], options.overwrite, 'GeoTIFF');

  return writingOutputs(async (create) => {
    const file = (await isPicture(raster))
      ? await decodePicture(raster, create(options.output, true), notify)
      : await openRaster(raster);
    const { width, height } = file.grid;
    const bands = listBands([file]);
    const scene = await stackBands(bands, {}, notify);
    scene.grid = {
      width,
      height,
      crs,
      transform: transformOf([left, (right - left) / width, 0, top, 0, (bottom - top) / height]),
    };
    // The pixels stay as they are, so their RPCs still hold. The corners are meant to replace the rest.
    const { rpcs, controlPoints = [], spareControlPointCount = controlPoints.length / 6 } = file.grid;
    const sources = [{ ...file, grid: { ...scene.grid, rpcs, spareControlPointCount } }];
    return copyBands({ ...scene, sources, origins: bands, area: wholeWindow(scene.grid) }, options);
  });
}
