// A grid's CRS and corners, as `info` gives them.
import { type Notify, warning } from '../base/errors.js';
import { rowOfCode } from '../formats/crs/code-table.js';
import { WGS84 } from '../formats/crs/identify.js';
import type { Crs } from '../formats/raster-file.js';
import type { NamedGrid } from './alignment.js';
import { crsName, describeCrs } from './crs-names.js';
import { toMap } from './grid.js';
import type { Move } from './systems/system.js';

export interface Corner {
  x: number;
  y: number;
  /** On WGS 84. Null if the CRS is not known, or the corner is not on the Earth. */
  longitude: number | null;
  latitude: number | null;
}

/** As shares of the width and height. */
const CORNERS = { upperLeft: [0, 0], upperRight: [1, 0], lowerRight: [1, 1], lowerLeft: [0, 1], centre: [0.5, 0.5] };

export interface PlaceInfo {
  crs: { epsg: number | null; name: string | null; proj: string | null; wkt: string | null } | null;
  corners: Record<keyof typeof CORNERS, Corner> | null;
}

interface Understanding {
  name?: string;
  proj?: string;
  toWgs84?: Move;
}

async function understand({ path, grid }: NamedGrid, crs: Crs, notify: Notify): Promise<Understanding> {
  const { reprojection, systemOf, unlessProjIsMissing } = await import('./projection.js');
  const { tellOfDatumShift } = await import('./datum-shift.js');
  const { width, height, transform } = grid;
  const ask = (): Understanding => {
    const system = systemOf(crs);
    if (!system) {
      const problem = `The CRS of ${path}, ${describeCrs(crs)}, is not known to PROJ, so the file cannot be placed`;
      notify(warning('unknown-crs', `${problem}. Give it a CRS in WKT, as with gdal_edit.py -a_srs.`));
    }
    const move = system && reprojection(crs, { epsg: WGS84 });
    const centre = transform && toMap(transform, [width / 2, height / 2]);
    if (move) tellOfDatumShift(move, centre, `${path} (${describeCrs(crs)}) to WGS 84`, notify);
    return { name: system?.name, proj: system?.proj, toWgs84: move?.project };
  };
  return unlessProjIsMissing(ask, `No longitudes and latitudes are given for ${path}`, notify) ?? {};
}

function cornersOf({ grid: { width, height, transform } }: NamedGrid, toWgs84?: Move): PlaceInfo['corners'] {
  if (!transform) return null;
  const entries = Object.entries(CORNERS).map(([name, [across, down]]) => {
    const [x, y] = toMap(transform, [across * width, down * height]);
    const [longitude = null, latitude = null] = toWgs84?.([x, y]) ?? [];
    return [name, { x, y, longitude, latitude }];
  });
  return Object.fromEntries(entries);
}

export async function placeInfo(place: NamedGrid, notify: Notify): Promise<PlaceInfo> {
  const { crs } = place.grid;
  if (!crs) return { crs: null, corners: cornersOf(place) };
  const { name, proj, toWgs84 } = await understand(place, crs, notify);
  return {
    crs: {
      epsg: crs.epsg ?? null,
      name: crsName(crs) ?? (crs.epsg ? undefined : name) ?? null,
      proj: rowOfCode(crs.epsg)?.proj || proj || null,
      wkt: crs.wkt ?? null,
    },
    corners: cornersOf(place, toWgs84),
  };
}
