import { InputError, type Notify } from '../base/errors.js';
import type { FileBand } from './bands.js';
import { openBands, type Scene, type SceneOptions, stackBands } from './scene.js';

/** Opens a raster that must have one band, or have one picked. */
export async function openOneBand(path: string, options: SceneOptions, notify: Notify): Promise<[Scene, FileBand]> {
  const bands = await openBands([path], options.bands);
  if (bands.length !== 1) {
    throw new InputError(
      'band-count',
      `${path} has ${bands.length} bands, and a class map has one. Check the path, or pick one with --bands.`,
    );
  }
  return [await stackBands(bands, options, notify), bands[0]];
}
