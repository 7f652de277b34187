// Parses a CRS definition with proj4, and mends the kinds of WKT that proj4 misreads or does not know.
import proj4 from 'proj4';

export interface Datum {
  datum_type: number;
  datum_params?: number[];
}

/** The part of proj4's projection object that landsift uses, and the text that it came from. */
export interface Projection {
  definition: string;
  projName: string;
  datumCode?: string;
  a: number;
  b: number;
  to_meter?: number;
  axis: string;
  datum: Datum;
}

/** As proj4 parses them, with angles in radians. Those that it does not know keep their names and units. */
interface Parameters {
  projName: string;
  lat1?: number;
  longc?: number;
  alpha?: number;
  XY_Plane_Rotation?: number;
  Longitude_Of_Origin?: number;
}

const DEGREE = Math.PI / 180;
const RIGHT_ANGLE = Math.PI / 2;

function corrections(parameters: Parameters): object {
  const { projName, lat1, longc, alpha, XY_Plane_Rotation: rotation = 0, Longitude_Of_Origin: longitude } = parameters;
  if (projName === 'New_Zealand_Map_Grid' && longitude !== undefined) return { projName, long0: longitude * DEGREE };
  if (projName === 'Stereographic_North_Pole') return { projName: 'stere', lat_ts: lat1, lat0: RIGHT_ANGLE };
  if (/^Mercator(_2SP)?$/.test(projName) && lat1 !== undefined) return { projName: 'merc', lat_ts: lat1, lat0: 0 };
  if (/^(Behrmann|Cylindrical_Equal_Area)$/.test(projName)) return { projName: 'cea', lat_ts: lat1 ?? RIGHT_ANGLE / 3 };
  if (projName.startsWith('Rectified_Skew_Orthomorphic')) {
    const origin = projName.endsWith('Origin') ? { no_uoff: true } : {};
    return { projName: 'omerc', rectified_grid_angle: rotation * DEGREE, ...origin };
  }
  if (projName === 'Hotine_Oblique_Mercator_Azimuth_Center' && Math.abs((alpha ?? 0) - RIGHT_ANGLE) < 1e-9) {
    return { projName: 'somerc', long0: longc };
  }
  return {};
}

/** Undefined if the definition is not understood. */
export function parseDefinition(definition: string): Projection | undefined {
  try {
    let source: string | object = definition;
    if (definition.startsWith('PROJCS') && !definition.includes('EXTENSION["PROJ4"')) {
      // proj4 parses a definition without applying it only when it is given a name.
      proj4.defs('landsift', definition);
      const parameters = proj4.defs('landsift') as Parameters;
      const mended = corrections(parameters);
      if ('projName' in mended) source = { ...parameters, ...mended };
    }
    return Object.assign(proj4.Proj(source as string), { definition }) as unknown as Projection;
  } catch {
    return undefined;
  }
}
