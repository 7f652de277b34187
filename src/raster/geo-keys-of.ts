// GeoKeys for a CRS that came from another format, a sidecar or a flag.
import { type Notify, warning } from '../base/errors.js';
import { rowOfCode } from '../formats/crs/code-table.js';
import { WGS84 } from '../formats/crs/identify.js';
import { tiffInCrs } from '../formats/gdal/crs.js';
import { loadGdal } from '../formats/gdal/gdal.js';
import { hasGdal } from '../formats/gdal/wasm.js';
import type { Crs } from '../formats/raster-file.js';
import { readDirectories } from '../formats/tiff/directory.js';
import { GEO_KEY, type GeoKeys, keysOfCode, readGeoKeys, USER_DEFINED } from '../formats/tiff/geo-keys.js';
import { describeCrs } from './crs-names.js';
import { type ProjSystem, projSystemOf } from './systems/proj-system.js';

/** About a metre. */
const SAME_PLACE_DEGREES = 1e-5;
/** GDAL cuts a citation to this many characters. */
const LONGEST_CITATION = 2399;

/** GDAL and ArcGIS read a WKT from this citation, whatever it holds. Undefined if it is too long. */
function keysAround(wkt: string): GeoKeys | undefined {
  const citation = `ESRI PE String = ${wkt.replaceAll(/\s*\n\s*/g, '')}`;
  const values = { [GEO_KEY.modelType]: USER_DEFINED, [GEO_KEY.projectedCitation]: citation };
  return Buffer.byteLength(citation) < LONGEST_CITATION ? { minorRevision: 0, values } : undefined;
}

async function keysByGdal(wkt: string): Promise<GeoKeys | undefined> {
  const tiff = tiffInCrs(loadGdal('Writing a CRS'), wkt);
  const read = async (at: number, target: Uint8Array): Promise<void> =>
    target.set(tiff.subarray(at, at + target.length));
  for await (const directory of readDirectories({ path: 'a CRS', size: tiff.length, read, close: () => {} }))
    return readGeoKeys(directory);
  return undefined;
}

/** Whether GDAL reads the same CRS from the keys. It is asked near the projection's centre, on the way to WGS 84. */
function holdsSystem(geoKeys: GeoKeys, system: ProjSystem): boolean {
  const written = projSystemOf({ geoKeys });
  const wgs84 = projSystemOf({ epsg: WGS84 });
  if (!written || !wgs84) return false;
  if (written.proj === system.proj) return true;
  const [longitude, latitude] = system.origin ?? [0, 0];
  const point = system.inDegrees().moveTo(system)?.([longitude + 0.5, latitude - 0.5 * Math.sign(latitude || 1)]);
  const [wanted, found] = [system, written].map((each) => point && each.moveTo(wgs84)?.(point));
  return Boolean(wanted && found && Math.hypot(wanted[0] - found[0], wanted[1] - found[1]) < SAME_PLACE_DEGREES);
}

/** GDAL's own keys come first. For some CRSs it would need an .aux.xml. */
async function keysOfSystem(system: ProjSystem): Promise<GeoKeys | undefined> {
  const { wkt } = system.reading;
  // A parameter is known by its name too.
  const shortWkt = wkt.replaceAll(/,\s*ID\["EPSG",(8[68]\d\d|9[01]\d\d)\]/g, '');
  const candidates = [await keysByGdal(wkt), keysAround(wkt), keysAround(shortWkt), keysAround(system.firstWkt())];
  return candidates.find((geoKeys) => geoKeys && holdsSystem(geoKeys, system));
}

export async function geoKeysOf(crs: Crs, notify: Notify): Promise<GeoKeys | undefined> {
  const row = rowOfCode(crs.epsg);
  if (row) return keysOfCode(row.epsg, row.esriWkt.startsWith('GEOGCS'));
  const asWritten = crs.wkt ? keysAround(crs.wkt) : undefined;
  if (asWritten && !hasGdal()) return asWritten;
  const system = projSystemOf(crs);
  const geoKeys = system ? await keysOfSystem(system) : asWritten;
  if (geoKeys) return geoKeys;
  const cause = system ? 'does not fit in GeoKeys' : 'is not known to PROJ';
  const problem = `The output has no CRS, as ${describeCrs(crs)} ${cause}`;
  notify(warning('crs-dropped', `${problem}. Give it one with gdal_edit.py -a_srs.`));
  return undefined;
}
