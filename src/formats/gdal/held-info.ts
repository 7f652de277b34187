import { loadGdal } from './gdal.js';

/** What gdalinfo says of `name`, one of `files` in memory. It is empty if `driver` cannot open the file. */
export function infoOfHeld(
  files: Record<string, Uint8Array>,
  name: string,
  driver: string,
  args: string[] = [],
): unknown {
  const gdal = loadGdal('Reading it');
  const found = gdal.withFiles(files, (folder) => {
    const dataset = gdal.open(`${folder}/${name}`, 'raster', [driver]);
    const info = dataset ? gdal.info(dataset, args) : {};
    gdal.call('GDALClose', dataset);
    return info;
  });
  gdal.takeMessages();
  return found;
}
