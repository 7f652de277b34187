import { InputError } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import { usingArchives } from '../../formats/archives/unpacked.js';
import { hooksOf } from '../../pipeline/job.js';
import type { CropOptions } from '../../raster/crop.js';
import { hasName, parseDerivation } from '../../raster/recipe/derive.js';
import { openScene } from '../../raster/recipe/open-scene.js';
import { sceneRequestOf } from '../../raster/recipe/options.js';
import { type ConvertOptions, copyBands } from './copy.js';
import type { RasterSummary } from './run-tool.js';
export interface CalcOptions extends Omit<ConvertOptions, 'bands' | 'unscale'>, CropOptions {
  /** As for other jobs, but a formula needs no name. */
  addBands: readonly string[];
}

/** Writes bands that are derived from a scene's physical values, and no others. */
export async function calc(options: CalcOptions): Promise<RasterSummary> {
  checkOptions(options, ['rasters', 'output']);
  const request = sceneRequestOf(options);
  if (!request.addBands?.length)
    throw new InputError(
      'bad-option',
      "There is nothing to compute. Pass --add-band ndvi, or a formula such as --add-band 'r=B11/B8'.",
    );
  const addBands = request.addBands.map((text, index) => (hasName(text) ? text : `value${index + 1}=${text}`));
  const bands = addBands.map((text) => parseDerivation(text).name);
  return usingArchives(async () =>
    copyBands(await openScene({ ...request, addBands, bands }, hooksOf(options)), options),
  );
}
