// A table's column of whole shapes: WKT, as from QGIS and My Maps, or GeoJSON, as from Earth Engine.
import { InputError } from '../base/errors.js';
import { listed, quoted } from '../base/wording.js';
import type { Crs } from '../formats/raster-file.js';
import { describeCrs } from '../raster/crs.js';
import { isMissing } from '../table/numbers.js';
import type { Table } from '../table/read-table.js';
import { emptyGeometry, type Geometry } from './features.js';
import { parseGeoJsonGeometry } from './geojson.js';
import { parseWktGeometry, startsAsWkt } from './wkt-geometry.js';

/** PostGIS puts this before its WKT. */
const SRID = /^SRID=(\d+);\s*/i;
const GEOJSON = /^\{.*"(coordinates|geometries)"\s*:/s;

function firstCell({ rows }: Table, column: number): string {
  return rows.find(({ cells }) => !isMissing(cells[column]))?.cells[column].replace(SRID, '') ?? '';
}

export function geometryColumnsOf(table: Table): number[] {
  return [...table.columns.keys()].filter((column) => {
    const cell = firstCell(table, column);
    return startsAsWkt(cell) || GEOJSON.test(cell);
  });
}

export function holdsPolygons({ rows }: Table, column: number): boolean {
  return rows.some(({ cells }) => /polygon|surface/i.test(cells[column]));
}

function parseCell(cell: string): { geometry: Geometry; crs?: Crs } {
  if (isMissing(cell)) return { geometry: emptyGeometry() };
  if (cell.startsWith('{')) return parseGeoJsonGeometry(cell);
  const epsg = Number(SRID.exec(cell)?.[1]);
  return { geometry: parseWktGeometry(cell.replace(SRID, '')), crs: epsg ? { epsg } : undefined };
}

/** `crs` is the one that the cells name, if they do. */
export function readGeometryColumn(table: Table, column: number): { geometries: Geometry[]; crs?: Crs } {
  const title = quoted(table.columns[column]);
  const systems = new Map<string, Crs | undefined>();
  const geometries = table.rows.map(({ number, cells }) => {
    try {
      const { geometry, crs } = parseCell(cells[column]);
      if (geometry.points.length + geometry.polygons.length > 0) systems.set(JSON.stringify(crs ?? null), crs);
      return geometry;
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      const problem = `${table.path}, row ${number}: column ${title} has no valid shape, as ${error.message}`;
      throw new InputError('bad-vector', `${problem}. Mend the cell, or export the table again.`);
    }
  });
  const named = [...systems.values()];
  if (named.length <= 1) return { geometries, crs: named[0] };
  const names = listed(named.map((crs) => (crs ? describeCrs(crs) : 'none')));
  throw new InputError('bad-vector', `${table.path}: column ${title} has several CRSs (${names}). Export it in one.`);
}
