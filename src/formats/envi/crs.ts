// The CRS of an ENVI header that has no WKT, from the words of its "map info" and the numbers of its "projection info".
import type { Crs } from '../raster-file.js';

interface Datum {
  name: RegExp;
  geographic: number;
  /** Its names in ESRI's WKT. */
  esriName: string;
  spheroid: string;
  /** The EPSG code that UTM zone 0 would have, and the zones that have one. */
  utm: { north: number; south?: number; zones: [first: number, last: number] };
  /** To WGS 84, where that is far enough to matter. */
  shift?: string;
}

const DATUMS: Datum[] = [
  {
    name: /^WGS-?84$/i,
    geographic: 4326,
    esriName: 'WGS_1984',
    spheroid: '"WGS_1984",6378137,298.257223563',
    utm: { north: 32600, south: 32700, zones: [1, 60] },
  },
  {
    name: /^WGS-?72$/i,
    geographic: 4322,
    esriName: 'WGS_1972',
    spheroid: '"WGS_1972",6378135,298.26',
    utm: { north: 32200, south: 32300, zones: [1, 60] },
    shift: '0,0,4.5,0,0,0.554,0.2263',
  },
  {
    name: /^North America 1983$/i,
    geographic: 4269,
    esriName: 'North_American_1983',
    spheroid: '"GRS_1980",6378137,298.257222101',
    utm: { north: 26900, zones: [1, 23] },
  },
  {
    name: /^North America 1927$/i,
    geographic: 4267,
    esriName: 'North_American_1927',
    spheroid: '"Clarke_1866",6378206.4,294.9786982',
    utm: { north: 26700, zones: [1, 22] },
    shift: '-8,160,176,0,0,0,0',
  },
  {
    name: /^European 1950$/i,
    geographic: 4230,
    esriName: 'European_1950',
    spheroid: '"International_1924",6378388,297',
    utm: { north: 23000, zones: [28, 38] },
    shift: '-87,-98,-121,0,0,0,0',
  },
];

const UNITS: Record<string, [name: string, metres: number]> = {
  meters: ['Meter', 1],
  km: ['Kilometer', 1000],
  feet: ['Foot', 0.3048],
};

const ORIGIN = ['Latitude_Of_Origin', 'Central_Meridian', 'False_Easting', 'False_Northing'];
const PARALLELS = ['Standard_Parallel_1', 'Standard_Parallel_2'];
const TRANSVERSE_MERCATOR = 3;

/** By ENVI's number. The parameters follow that number and the ellipsoid's two axes. */
const METHODS: Record<number, [name: string, parameters: string[]]> = {
  [TRANSVERSE_MERCATOR]: ['Transverse_Mercator', [...ORIGIN, 'Scale_Factor']],
  4: ['Lambert_Conformal_Conic', [...ORIGIN, ...PARALLELS]],
  9: ['Albers', [...ORIGIN, ...PARALLELS]],
};

function projectedCrs(title: string, datum: Datum, unit: string, method: number, values: number[]): Crs | undefined {
  if (!METHODS[method] || !Object.hasOwn(UNITS, unit)) return undefined;
  const [[methodName, names], [unitName, metres]] = [METHODS[method], UNITS[unit]];
  if (!names.every((_, index) => Number.isFinite(values[index]))) return undefined;
  // ENVI gives the false origin in metres, and WKT in the CRS's unit.
  const parameters = names.map(
    (name, index) => `PARAMETER["${name}",${values[index] / (name.startsWith('False') ? metres : 1)}]`,
  );
  const { esriName, spheroid, shift } = datum;
  const geographic =
    `GEOGCS["GCS_${esriName}",DATUM["D_${esriName}",SPHEROID[${spheroid}]${shift ? `,TOWGS84[${shift}]` : ''}],` +
    'PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]]';
  const name = title.replace(/\W+/g, '_');
  return {
    wkt: `PROJCS["${name}",${geographic},PROJECTION["${methodName}"],${parameters},UNIT["${unitName}",${metres}]]`,
  };
}

function utmCrs(datum: Datum, unit: string, zone: number, isSouth: boolean): Crs | undefined {
  if (!(Number.isInteger(zone) && zone >= 1 && zone <= 60)) return undefined;
  const { north, south, zones } = datum.utm;
  const base = isSouth ? south : north;
  if (unit === 'meters' && base && zone >= zones[0] && zone <= zones[1]) return { epsg: base + zone };
  const values = [0, 6 * zone - 183, 500_000, isSouth ? 10_000_000 : 0, 0.9996];
  return projectedCrs(`UTM Zone ${zone}${isSouth ? 'S' : 'N'}`, datum, unit, TRANSVERSE_MERCATOR, values);
}

/** Undefined if the projection, the datum or the unit is not known. */
export function enviCrs([projection, ...rest]: string[], projectionInfo: string[]): Crs | undefined {
  const words = [...rest.slice(6), ...projectionInfo];
  const datum = DATUMS.find(({ name }) => words.some((word) => name.test(word)));
  if (!datum) return undefined;
  if (/^geographic/i.test(projection)) return { epsg: datum.geographic };
  const unit = words.map((word) => /^units\s*=\s*(.*)/i.exec(word)?.[1].toLowerCase()).find(Boolean) ?? 'meters';
  if (/^UTM$/i.test(projection)) return utmCrs(datum, unit, Number(words[0]), /^south/i.test(words[1] ?? ''));
  const [method, , , ...values] = projectionInfo.map(Number);
  return projectedCrs(projection, datum, unit, method, values);
}
