// A raster of labels, on any grid and in any CRS.

import { InputError, type Notice, type Notify, note } from '../base/errors.js';
import type { NamedGrid } from '../raster/alignment.js';
import { openDataset } from '../raster/recipe/inputs.js';
import { overlay } from '../raster/recipe/overlay.js';
import type { Channel } from '../raster/scene.js';

export interface LabelRaster {
  channel: Channel;
  /** It holds numbers to learn, not classes. */
  holdsValues?: boolean;
}

export function zeroIsUnlabelled(path: string): Notice {
  return note(
    'label-nodata',
    `${path} declares no nodata value, so 0 is taken to mean no label. If 0 is a class, pass --label-nodata -1.`,
  );
}

/** `labelNodata` is for a file that declares none. */
export async function openLabelRaster(
  scene: NamedGrid,
  path: string,
  { labelNodata: nodata, regression }: { labelNodata?: number; regression?: boolean },
  notify: Notify,
): Promise<LabelRaster> {
  const file = await openDataset(path).catch((error: unknown) => {
    if (!(error instanceof InputError && error.code === 'not-a-raster')) throw error;
    const formats = 'a Shapefile (.shp), GeoJSON (.geojson), GeoPackage (.gpkg) or GeoTIFF';
    throw new InputError(
      'bad-labels',
      `Cannot read labels from ${path}. Give --labels ${formats}; a table goes with "train --table".`,
    );
  });
  const { channel } = await overlay(scene, file, notify);
  if (regression || (channel.nodata ?? nodata) !== undefined)
    return { channel: { ...channel, nodata: channel.nodata ?? nodata }, holdsValues: regression };
  notify(zeroIsUnlabelled(path));
  return { channel: { ...channel, nodata: 0 } };
}
