// GeoKeys for a CRS that came from another format, a sidecar or a flag.
import { type Notify, warning } from '../base/errors.js';
import { rowOfCode } from '../formats/crs/code-table.js';
import { readGeoKeysCrs, tiffInCrs } from '../formats/gdal/crs.js';
import { loadGdal } from '../formats/gdal/gdal.js';
import { hasGdal } from '../formats/gdal/wasm.js';
import type { Crs } from '../formats/raster-file.js';
import { readDirectories } from '../formats/tiff/directory.js';
import { GEO_KEY, type GeoKeys, keysOfCode, readGeoKeys, USER_DEFINED } from '../formats/tiff/geo-keys.js';
import { describeCrs } from './crs-names.js';
import { type ProjSystem, projSystemOf } from './systems/proj-system.js';

/** GDAL and ArcGIS read a WKT from this citation, whatever it holds. */
function keysAround(wkt: string): GeoKeys {
  const citation = `ESRI PE String = ${wkt.replaceAll(/\s*\n\s*/g, '')}`;
  return { minorRevision: 0, values: { [GEO_KEY.modelType]: USER_DEFINED, [GEO_KEY.projectedCitation]: citation } };
}

/** The keys that GDAL writes, if it reads the same CRS from them. For some CRSs it would need an .aux.xml. */
async function keysByGdal({ reading }: ProjSystem): Promise<GeoKeys | undefined> {
  const gdal = loadGdal('Writing a CRS');
  const tiff = tiffInCrs(gdal, reading.wkt);
  const read = async (at: number, target: Uint8Array): Promise<void> =>
    target.set(tiff.subarray(at, at + target.length));
  for await (const directory of readDirectories({ path: 'a CRS', size: tiff.length, read, close: () => {} })) {
    const geoKeys = readGeoKeys(directory);
    if (geoKeys && readGeoKeysCrs(gdal, geoKeys)?.proj === reading.proj) return geoKeys;
  }
  return undefined;
}

export async function geoKeysOf(crs: Crs, notify: Notify): Promise<GeoKeys | undefined> {
  const row = rowOfCode(crs.epsg);
  if (row) return keysOfCode(row.epsg, row.esriWkt.startsWith('GEOGCS'));
  if (crs.wkt && !hasGdal()) return keysAround(crs.wkt);
  const system = projSystemOf(crs);
  if (system) return (await keysByGdal(system)) ?? keysAround(system.reading.wkt);
  if (crs.wkt) return keysAround(crs.wkt);
  const problem = `The output has no CRS, as ${describeCrs(crs)} is not known to PROJ`;
  notify(warning('crs-dropped', `${problem}. Give the input a CRS in WKT, as with gdal_edit.py -a_srs.`));
  return undefined;
}
