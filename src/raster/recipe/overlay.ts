import { InputError, type Notify } from '../../base/errors.js';
import { covers, gridMismatch, type NamedGrid, SAME_GRID } from '../alignment.js';
import { coversAll, intersection, type Window, wholeWindow } from '../grid.js';
import type { Channel, Raster } from '../scene.js';
import { placementOf } from './place.js';

/** A one-band raster, such as a mask or labels, laid over the grid of `base`. */
export async function overlay(
  base: NamedGrid,
  file: Raster,
  notify: Notify,
): Promise<{ channel: Channel; coversAll: boolean; footprint: Window }> {
  if (file.bands.length !== 1) {
    throw new InputError(
      'band-count',
      `${file.path} has ${file.bands.length} bands, and a mask or label raster must have one. Check the order of the arguments.`,
    );
  }
  for (const notice of file.notices) if (notice.level === 'warning' || notice.code === 'crs-assumed') notify(notice);
  const { alignment, footprint, lay } = await placementOf(file, base, notify);
  if (!intersection(footprint, wholeWindow(base.grid)))
    throw gridMismatch(base, file, 'does not overlap', 'Check that the two belong together.');
  const own = { image: file.image, band: 0, alignment: SAME_GRID, nodata: file.bands[0].nodata };
  return {
    channel: lay({ bands: [own], masks: [] }).bands[0],
    footprint,
    coversAll: alignment ? covers(base.grid, file.grid, alignment) : coversAll([footprint], base.grid),
  };
}
