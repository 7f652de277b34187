import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import initSqlJs, { type Database, type SqlValue } from 'sql.js';
import { InputError, messageOf } from '../base/errors.js';
import { matchName } from '../base/names.js';
import { listed, quoted } from '../base/wording.js';
import { readWholeFile } from '../formats/byte-source.js';
import type { Crs } from '../formats/raster-file.js';
import { crsFromWkt } from '../formats/wkt.js';
import { emptyGeometry, type Geometry, type Layer } from './features.js';
import { parseWkb } from './wkb.js';

const ENVELOPE_BYTES = [0, 32, 48, 48, 64];

const LAYER_QUERY = `
  SELECT table_name, column_name, srs_id, organization, organization_coordsys_id, definition
  FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) ORDER BY table_name`;

function parseGeometry(blob: SqlValue): Geometry {
  if (!(blob instanceof Uint8Array)) return emptyGeometry();
  const envelopeBytes = ENVELOPE_BYTES[(blob[3] >> 1) & 7];
  if (String.fromCharCode(blob[0], blob[1]) !== 'GP' || envelopeBytes === undefined) {
    throw new RangeError('its geometry is damaged');
  }
  return parseWkb(blob.subarray(8 + envelopeBytes));
}

function crsOf([, , srsId, organization, code, definition]: SqlValue[]): Crs | undefined {
  // The standard keeps the ids 0 and -1 for undefined CRSs, and GDAL adds one of its own.
  if (Number(srsId) <= 0 || /^(LOCAL_CS|ENGCRS)\["Undefined/.test(String(definition))) return undefined;
  const crs = crsFromWkt(String(definition ?? ''));
  return /^epsg$/i.test(String(organization)) ? { ...crs, epsg: Number(code) } : crs;
}

function chooseLayer(path: string, layers: SqlValue[][], wanted?: string): SqlValue[] {
  const names = layers.map(([name]) => String(name));
  if (names.length === 0) throw new InputError('bad-vector', `${path} has no vector layer. Check the path.`);
  const [index] = wanted === undefined ? (names.length === 1 ? [0] : []) : matchName(names, wanted);
  if (index !== undefined) return layers[index];
  const problem = wanted === undefined ? 'has several layers' : `has no layer ${quoted(wanted)}`;
  throw new InputError('no-such-layer', `${path} ${problem}. Pass --layer with one of: ${listed(names)}.`);
}

function readLayer(path: string, database: Database, wanted?: string): Layer {
  const layer = chooseLayer(path, database.exec(LAYER_QUERY)[0]?.values ?? [], wanted);
  const [tableName, geometryName] = layer.map(String);
  const [table] = database.exec(`SELECT * FROM "${tableName.replaceAll('"', '""')}"`);
  const { columns, values: rows } = table ?? { columns: [], values: [] };
  const [geometryColumn] = matchName(columns, geometryName);
  const features = rows.map((row, index) => {
    const values = row
      .filter((_, column) => column !== geometryColumn)
      .map((value) => (value instanceof Uint8Array ? null : value));
    try {
      return { geometry: parseGeometry(row[geometryColumn]), values };
    } catch (error) {
      const remedy = 'Export the layer with plain polygons, for instance with ogr2ogr -nlt CONVERT_TO_LINEAR.';
      throw new InputError('bad-vector', `${path}, feature ${index + 1}: ${messageOf(error)}. ${remedy}`);
    }
  });
  return { path, crs: crsOf(layer), fields: columns.filter((_, column) => column !== geometryColumn), features };
}

export async function readGeoPackage(path: string, layerName?: string): Promise<Layer> {
  const bytes = readWholeFile(path);
  // While QGIS has the file open, saved edits lie in SQLite's log. Without them the labels would be stale.
  if (statSync(`${path}-wal`, { throwIfNoEntry: false })?.size) {
    throw new InputError(
      'vector-in-use',
      `${path} has edits that are still in ${path}-wal. Close it in the program that has it open, or open and close it once.`,
    );
  }
  const sql = await initSqlJs({ locateFile: () => createRequire(import.meta.url).resolve('#data/sql.wasm') });
  const database = new sql.Database(bytes);
  try {
    return readLayer(path, database, layerName);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError('bad-vector', `${path} is not a readable GeoPackage (${messageOf(error)}). Export it again.`);
  } finally {
    database.close();
  }
}
