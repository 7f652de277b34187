import { InputError } from '../../base/errors.js';
import { type OpenScene, openScene, type SceneNeeds } from './open-scene.js';
import { type SceneOptions, sceneOptionsOf, type UnscaleOptions } from './options.js';

/** Opens a raster that must have one band, or have one picked. */
export async function openOneBand(
  path: string,
  options: SceneOptions & UnscaleOptions,
  needs: SceneNeeds,
): Promise<OpenScene> {
  const scene = await openScene({ ...sceneOptionsOf(options), rasters: [path] }, needs);
  if (scene.bands.length === 1) return scene;
  throw new InputError(
    'band-count',
    `${path} has ${scene.bands.length} bands, and a class map has one. Check the path, or pick one with --bands.`,
  );
}
