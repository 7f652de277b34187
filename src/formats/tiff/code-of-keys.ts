// GeoKeys may name an EPSG code and then depart from it, as by another unit. Such a CRS gets no code, so that it is never
// taken for the code's own, and PROJ reads all the keys.
import { rowOfCode } from '../crs/code-table.js';
import { codeOfWkt, isWgs84Utm, WGS84 } from '../crs/identify.js';
import { areSameNumbers, datumName, definingNumbers, unitSize } from '../crs/wkt-facts.js';
import { GEO_KEY, type GeoKeys, METRE, USER_DEFINED } from './geo-keys.js';

/** By the unit's EPSG code. */
const METRES_PER_UNIT: Record<number, number> = { [METRE]: 1, 9002: 0.3048, 9003: 1200 / 3937 };
/** A datum's code is that of its geographic CRS, plus this. */
const DATUM_CODE_OFFSET = 2000;

/** By EPSG code, in metres: the semi-major axes of WGS 84, GRS 1980 and Clarke 1866. */
const ELLIPSOID_SIZES: Record<number, number> = { 7030: 6378137, 7019: 6378137, 7008: 6378206.4 };

/** GDAL lets these keys override a projected CRS's code, and passes over the others. */
function keysKeepCode(values: GeoKeys['values'], code: number): boolean {
  const codeIn = (key: number): number | undefined => {
    const value = values[key];
    return typeof value === 'number' && value !== 0 && value !== USER_DEFINED ? value : undefined;
  };
  const unit = values[GEO_KEY.linearUnits];
  const base = codeIn(GEO_KEY.geographicCrs);
  const datum = codeIn(GEO_KEY.datum);
  const ellipsoid = codeIn(GEO_KEY.ellipsoid);
  const method = codeIn(GEO_KEY.method);
  // The usual files must not wait for the table.
  const isUsual = isWgs84Utm(code) ? (unit ?? METRE) === METRE && (base ?? WGS84) === WGS84 : !unit && !base;
  const wkt = isUsual && !datum && !ellipsoid && !method ? undefined : rowOfCode(code)?.esriWkt;
  if (!wkt) return true;

  const hasDatumOf = (geographic: number): boolean =>
    datumName(rowOfCode(geographic)?.esriWkt ?? '') === datumName(wkt);
  const unitMetres = METRES_PER_UNIT[Number(unit)] ?? Number(values[GEO_KEY.linearUnitSize]);
  const [semiMajorAxis, ...others] = definingNumbers(wkt);
  const parameters = Object.entries(values).flatMap(([key, value]) =>
    Number(key) > GEO_KEY.linearUnitSize && Array.isArray(value) ? value : [],
  );
  return (
    (!unit || areSameNumbers([unitMetres], [unitSize(wkt)])) &&
    (!base || hasDatumOf(base)) &&
    (!datum || hasDatumOf(datum - DATUM_CODE_OFFSET)) &&
    (!ellipsoid || ELLIPSOID_SIZES[ellipsoid] === semiMajorAxis) &&
    (!method || areSameNumbers([...parameters, unitSize(wkt)], others))
  );
}

/** The code among the keys, unless other keys depart from it. Where they have none, that of the WKT in their citation. */
export function codeOfKeys({ values }: GeoKeys, isProjected: boolean, wkt: string | undefined): number | undefined {
  const code = values[isProjected ? GEO_KEY.projectedCrs : GEO_KEY.geographicCrs];
  // ArcGIS leaves the model type open for Web Mercator, and still gives the code of its datum.
  const isOpen = wkt !== undefined && values[GEO_KEY.modelType] === USER_DEFINED;
  if (isOpen || typeof code !== 'number' || code === 0 || code === USER_DEFINED)
    return wkt ? codeOfWkt(wkt) : undefined;
  return !isProjected || keysKeepCode(values, code) ? code : undefined;
}
