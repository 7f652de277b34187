// From a CRS as a file gives it to a definition that proj4 takes.
import { toProj4 } from 'geotiff-geokeys-to-proj4';
import epsgDefinitions from 'proj4js-definitions';
import type { Crs } from '../formats/raster-file.js';
import { GEO_KEY, type GeoKeys, MODEL_TYPE } from '../formats/tiff/geo-keys.js';

/** The names that the library knows GeoTIFF's keys by, from each first key on. A gap is a key that it does not need. */
const KEY_NAMES: Record<number, string> = {
  2048: `GeographicType - GeogGeodeticDatum GeogPrimeMeridian GeogLinearUnits GeogLinearUnitSize GeogAngularUnits
    GeogAngularUnitSize GeogEllipsoid GeogSemiMajorAxis GeogSemiMinorAxis GeogInvFlattening - GeogPrimeMeridianLong
    GeogTOWGS84`,
  3074: `Projection ProjCoordTrans ProjLinearUnits ProjLinearUnitSize ProjStdParallel1 ProjStdParallel2
    ProjNatOriginLong ProjNatOriginLat ProjFalseEasting ProjFalseNorthing ProjFalseOriginLong ProjFalseOriginLat
    ProjFalseOriginEasting ProjFalseOriginNorthing ProjCenterLong ProjCenterLat ProjCenterEasting ProjCenterNorthing
    ProjScaleAtNatOrigin ProjScaleAtCenter`,
};

const KEY = {
  transformation: 3075,
  standardParallel: 3078,
  originLatitude: 3081,
  azimuth: 3094,
  poleLongitude: 3095,
  gridAngle: 3096,
};

const byEpsgName = new Map(epsgDefinitions);

/** It shares WGS 84's ellipsoid but lies 220 m from it, so its newer zones must not pass for a modern datum's. */
const VN_2000 = 4756;

/** The part of a geographic CRS's definition that gives its datum shift. */
function shiftOf(epsg: number): string {
  return /\+(towgs84|datum)=\S+/.exec(epsgDefinition(epsg) ?? '')?.[0] ?? '';
}

/** The table with datum shifts comes first. The other has the newer codes, whose datums seldom need one. */
export function epsgDefinition(epsg: number): string | undefined {
  const listed = byEpsgName.get(`EPSG:${epsg}`);
  if (listed) return listed;
  const { proj4, errors } = toProj4({ ProjectedCSTypeGeoKey: epsg });
  if (errors.CRSNotSupported !== undefined) return undefined;
  const isVn2000 = (epsg >= 5896 && epsg <= 5899) || (epsg >= 9205 && epsg <= 9218);
  return isVn2000 ? `${proj4} ${shiftOf(VN_2000)}` : proj4;
}

function namedKeys({ values }: GeoKeys): Record<string, unknown> {
  const named: Record<string, unknown> = {};
  for (const [firstKey, names] of Object.entries(KEY_NAMES)) {
    for (const [index, name] of names.split(/\s+/).entries()) {
      const value = values[Number(firstKey) + index];
      if (name === '-' || value === undefined) continue;
      named[`${name}GeoKey`] = Array.isArray(value) && value.length === 1 ? value[0] : value;
    }
  }
  return named;
}

/** Parameters that the library leaves out or puts under another name. In a definition, the last mention counts. */
function missingParameters({ values }: GeoKeys, definition: string): string {
  const key = (id: number): number | undefined => (Array.isArray(values[id]) ? values[id][0] : undefined);
  const parameter = (name: string): string | undefined => new RegExp(`\\+${name}=(\\S+)`).exec(definition)?.[1];
  const method = values[KEY.transformation];
  if (method === 15) {
    const latitude = key(KEY.originLatitude) ?? 90;
    const trueScale = Math.abs(latitude) === 90 ? '' : ` +lat_ts=${latitude}`;
    return `+lat_0=${90 * Math.sign(latitude)}${trueScale} +lon_0=${key(KEY.poleLongitude) ?? parameter('lon_0') ?? 0}`;
  }
  if (method === 3 || method === 9815) {
    const angles = `+alpha=${key(KEY.azimuth)} +gamma=${key(KEY.gridAngle) ?? key(KEY.azimuth)}`;
    return `+proj=omerc +lonc=${parameter('lon_0')} ${angles}${method === 3 ? ' +no_uoff' : ''}`;
  }
  const parallel = key(KEY.standardParallel);
  return (method === 7 || method === 17) && parallel !== undefined ? `+lat_ts=${parallel}` : '';
}

/** The library gives a prime meridian that is known by its code as a bare number, which proj4 would pass over. */
function withNamedMeridian(definition: string): string {
  return definition.replace(/ (-?[\d.]+)(?= |$)/, (_, degrees: string) =>
    Number(degrees) === 0 || definition.includes('+pm=') ? '' : ` +pm=${degrees}`,
  );
}

function userDefinition(geoKeys: GeoKeys): string | undefined {
  const { proj4, conversionParameters, isGCS, errors } = toProj4(namedKeys(geoKeys));
  const isGeographic = geoKeys.values[GEO_KEY.modelType] === MODEL_TYPE.geographic;
  const isHotine = geoKeys.values[KEY.transformation] === 9815;
  if (!isHotine && (Object.keys(errors).length > 0 || isGCS !== isGeographic)) return undefined;

  const datumCode = geoKeys.values[GEO_KEY.geographicCrs];
  const shift = typeof datumCode === 'number' && !proj4.includes('+towgs84') ? shiftOf(datumCode) : '';
  const units = isGeographic ? '' : `+to_meter=${conversionParameters.x}`;
  return [withNamedMeridian(proj4), shift, units, missingParameters(geoKeys, proj4)].join(' ');
}

/** The definitions that the CRS offers, the most trustworthy first. */
export function projDefinitions({ epsg, wkt, geoKeys }: Crs): string[] {
  const definitions = [epsg && epsgDefinition(epsg), wkt, geoKeys && !epsg && userDefinition(geoKeys)];
  return definitions.filter((definition) => typeof definition === 'string');
}
