// The CRS of an ENVI header. Longitude and latitude, and UTM in metres, have codes on the usual datums. GDAL reads the rest.
import { type Notify, warning } from '../../base/errors.js';
import { unitSize } from '../crs/wkt-facts.js';
import type { Crs } from '../raster-file.js';
import { crsFromWkt } from '../wkt.js';
import type { EnviHeader } from './header.js';

interface Datum {
  name: RegExp;
  geographic: number;
  /** The EPSG code that UTM zone 0 would have, and the zones that have one. */
  utm: { north: number; south?: number; zones: [first: number, last: number] };
}

const DATUMS: Datum[] = [
  { name: /^WGS-?84$/i, geographic: 4326, utm: { north: 32600, south: 32700, zones: [1, 60] } },
  { name: /^WGS-?72$/i, geographic: 4322, utm: { north: 32200, south: 32300, zones: [1, 60] } },
  { name: /^North America 1983$/i, geographic: 4269, utm: { north: 26900, zones: [1, 23] } },
  { name: /^North America 1927$/i, geographic: 4267, utm: { north: 26700, zones: [1, 22] } },
  { name: /^European 1950$/i, geographic: 4230, utm: { north: 23000, zones: [28, 38] } },
];

const CRS_ENTRIES = ['map info', 'projection info', 'coordinate system string'];
const METRES_PER_UNIT: Record<string, number> = {
  meters: 1,
  km: 1000,
  feet: 0.3048,
  yards: 0.9144,
  miles: 1609.344,
  'nautical miles': 1852,
};

/** In lower case, or empty. */
export function unitOf(header: EnviHeader): string {
  const units = header.list('map info').map((item) => /^units\s*=\s*(.*)/i.exec(item)?.[1]);
  return units.find(Boolean)?.toLowerCase() ?? '';
}

function codeOf(header: EnviHeader): number | undefined {
  const [projection, ...rest] = header.list('map info');
  const words = rest.slice(6);
  const datum = DATUMS.find(({ name }) => words.some((word) => name.test(word)));
  if (/^geographic/i.test(projection)) return datum?.geographic;
  if (!datum || !/^UTM$/i.test(projection) || !['', 'meters'].includes(unitOf(header))) return undefined;
  const zone = Number(words[0]);
  const { north, south, zones } = datum.utm;
  const base = /^south/i.test(words[1] ?? '') ? south : north;
  return base && Number.isInteger(zone) && zone >= zones[0] && zone <= zones[1] ? base + zone : undefined;
}

/** ENVI's "Feet" stands for the US survey foot too. */
function hasUnitOf(header: EnviHeader, wkt: string): boolean {
  const metres = METRES_PER_UNIT[unitOf(header)];
  return !metres || !wkt.startsWith('PROJCS') || Math.abs(unitSize(wkt) / metres - 1) < 1e-4;
}

async function readByGdal(header: EnviHeader, notify: Notify): Promise<Crs | undefined> {
  const entries = CRS_ENTRIES.filter((key) => header.entries.has(key));
  const definition = ['ENVI', ...entries.map((key) => `${key} = {${header.entries.get(key)}}`)].join('\n');
  const { hasGdal } = await import('../gdal/wasm.js');
  // It is refused later, by a job that needs it.
  if (!hasGdal()) return { definition };
  const { loadGdal } = await import('../gdal/gdal.js');
  const { readCrsText } = await import('../gdal/crs.js');
  const reading = readCrsText(loadGdal(`Reading ${header.path}`), definition);
  // For a datum that it does not know, GDAL takes WGS 84.
  if (reading && reading.json.type !== 'EngineeringCRS' && reading.doubts.length === 0) return crsFromWkt(reading.wkt);
  const items = header.list('map info');
  const words = [items[0], ...items.slice(7)].join(', ');
  const problem = `${header.path} names a CRS (${words}) that landsift cannot read, so the raster has none`;
  notify(warning('unsupported-crs', `${problem}. Put its WKT in a "coordinate system string" or a .prj file.`));
  return undefined;
}

function lacksDatum(header: EnviHeader): boolean {
  const [projection, ...rest] = header.list('map info').filter((item) => !item.includes('='));
  return /^UTM$/i.test(projection) ? rest.length < 9 : /^geographic/i.test(projection) && rest.length < 7;
}

export async function enviCrs(header: EnviHeader, notify: Notify): Promise<Crs | undefined> {
  const described = crsFromWkt(header.entries.get('coordinate system string') ?? '');
  if (described) return hasUnitOf(header, described.wkt ?? '') ? described : readByGdal(header, notify);
  const [projection = 'arbitrary'] = header.list('map info');
  if (/^(arbitrary|pixel)/i.test(projection)) return undefined;
  const epsg = codeOf(header);
  const crs = epsg ? { epsg } : await readByGdal(header, notify);
  if (crs?.wkt && lacksDatum(header)) {
    const datum = /(?:DATUM|ENSEMBLE)\["([^"]*)/.exec(crs.wkt)?.[1];
    const problem = `${header.path} names no datum, so it is taken to be ${datum}, as in GDAL`;
    notify(warning('datum-assumed', `${problem}. If that is wrong, add the datum to its "map info".`));
  }
  return crs;
}
