import { InputError } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import { usingArchives } from '../../formats/archives/unpacked.js';
import { hooksOf } from '../../pipeline/job.js';
import type { CropOptions } from '../../raster/crop.js';
import { openScene } from '../../raster/recipe/open-scene.js';
import { sceneRequestOf } from '../../raster/recipe/options.js';
import { MOSAIC_METHODS, type Mosaic } from '../../raster/scene.js';
import { type ConvertOptions, copyBands } from './copy.js';
import { codedInput } from './inherit.js';
import type { RasterSummary } from './run-tool.js';
export interface MosaicOptions extends ConvertOptions, CropOptions {
  /** Where tiles overlap: the first valid value, as by default, or the median of the valid ones. */
  method?: Mosaic['method'];
}

/** Writes tiles, or several dates of one place, as one GeoTIFF. */
export async function mosaic(options: MosaicOptions): Promise<RasterSummary> {
  checkOptions(options, ['rasters', 'output']);
  const { method = 'first' } = options;
  if (!MOSAIC_METHODS.includes(method))
    throw new InputError('bad-option', `--method is ${JSON.stringify(method)}. Give ${MOSAIC_METHODS.join(' or ')}.`);
  return usingArchives(async () => {
    const scene = await openScene(
      { ...sceneRequestOf(options), mosaic: true },
      { ...hooksOf(options), mosaicMethod: method },
    );
    const classMap = codedInput(scene);
    if (method === 'median' && classMap)
      throw new InputError(
        'bad-option',
        `${classMap} is a class map, and a median of codes is no class. Pass --method first.`,
      );
    return copyBands(scene, options);
  });
}
