// A raster of labels, on any grid and in any CRS.
import { InputError, type Notice, type Notify, note, warning } from '../base/errors.js';
import { openRaster } from '../formats/open-raster.js';
import type { RasterFile } from '../formats/raster-file.js';
import { describeCrs, sharesCrs } from '../raster/crs.js';
import { type Channel, overlay } from '../raster/scene.js';
import type { PlacedGrid, Warp } from '../raster/warp-reader.js';

export interface LabelRaster {
  channel: Channel;
  /** Present if it lies in another CRS than the scene. */
  warp?: Warp;
  /** It holds numbers to learn, not classes. */
  holdsValues?: boolean;
}

export function zeroIsUnlabelled(path: string): Notice {
  return note(
    'label-nodata',
    `${path} declares no nodata value, so 0 is taken to mean no label. If 0 is a class, pass --label-nodata -1.`,
  );
}

async function planWarp(scene: RasterFile, labels: RasterFile, notify: Notify): Promise<Warp | undefined> {
  const [source, target] = [labels.grid, scene.grid];
  if (!source.transform || !target.transform || !source.crs || !target.crs) return undefined;
  if (await sharesCrs(target, source)) return undefined;
  const move = (await import('../raster/projection.js')).reprojection(target.crs, source.crs);
  if (!move) return undefined;

  const change = `from ${describeCrs(source.crs)} to ${describeCrs(target.crs)}`;
  notify(note('reprojected', `${labels.path} is reprojected ${change}, by nearest neighbour.`));
  if (move.lacksDatumShift) {
    const risk = `No datum shift ${change} is known, so ${labels.path} may be off by hundreds of metres.`;
    notify(warning('no-datum-shift', `${risk} Reproject it first if that matters.`));
  }
  return { source: source as PlacedGrid, target: target as PlacedGrid };
}

/** `labelNodata` is for a file that declares none. */
export async function openLabelRaster(
  scene: RasterFile,
  path: string,
  { labelNodata: nodata, regression }: { labelNodata?: number; regression?: boolean },
  notify: Notify,
): Promise<LabelRaster> {
  const file = await openRaster(path).catch((error: unknown) => {
    if (!(error instanceof InputError && error.code === 'not-a-raster')) throw error;
    const formats = 'a Shapefile (.shp), GeoJSON (.geojson), GeoPackage (.gpkg) or GeoTIFF';
    throw new InputError(
      'bad-labels',
      `Cannot read labels from ${path}. Give --labels ${formats}; a table goes with "train --table".`,
    );
  });
  const warp = await planWarp(scene, file, notify);
  const channel = await overlay(warp ? file : scene, file);
  if (regression || (channel.nodata ?? nodata) !== undefined)
    return { channel: { ...channel, nodata: channel.nodata ?? nodata }, warp, holdsValues: regression };
  notify(zeroIsUnlabelled(path));
  return { channel: { ...channel, nodata: 0 }, warp };
}
