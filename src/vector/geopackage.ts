import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import initSqlJs, { type Database, type ParamsObject, type SqlValue } from 'sql.js';
import { InputError, messageOf } from '../base/errors.js';
import { matchName } from '../base/names.js';
import { isFile } from '../formats/output-file.js';
import type { Crs } from '../formats/raster-file.js';
import { crsFromText } from '../formats/wkt.js';
import { emptyGeometry, type Geometry, type Layer } from './features.js';
import type { StoredLayer } from './vector-file.js';
import { parseWkb } from './wkb.js';

const ENVELOPE_BYTES = [0, 32, 48, 48, 64];

const LAYER_QUERY = `
  SELECT * FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) ORDER BY table_name`;

function parseGeometry(blob: SqlValue): Geometry {
  if (!(blob instanceof Uint8Array)) return emptyGeometry();
  const envelopeBytes = ENVELOPE_BYTES[(blob[3] >> 1) & 7];
  if (String.fromCharCode(blob[0], blob[1]) !== 'GP' || envelopeBytes === undefined) {
    throw new RangeError('its geometry is damaged');
  }
  return parseWkb(blob.subarray(8 + envelopeBytes));
}

function crsOf(row: ParamsObject): Crs | undefined {
  // What the first version of WKT cannot express is in the second column only.
  const texts = [row.definition, row.definition_12_063].map((text) => String(text ?? '').trim());
  const definition = texts.find((text) => !/^(undefined)?$/i.test(text));
  // The standard keeps the ids 0 and -1 for undefined CRSs, and GDAL adds one of its own.
  if (Number(row.srs_id) <= 0 || /^(LOCAL_CS|ENGCRS)\["Undefined/.test(definition ?? '')) return undefined;
  const organization = String(row.organization ?? 'NONE').toUpperCase();
  const code = Number(row.organization_coordsys_id);
  if (organization === 'EPSG') return { ...crsFromText(definition ?? ''), epsg: code };
  return crsFromText(definition ?? (organization === 'NONE' ? '' : `${organization}:${code}`));
}

function listLayers(database: Database): ParamsObject[] {
  if (database.exec("SELECT 1 FROM sqlite_master WHERE name = 'gpkg_geometry_columns'").length === 0) return [];
  const [{ columns, values } = { columns: [], values: [] }] = database.exec(LAYER_QUERY);
  return values.map((row) => Object.fromEntries(columns.map((column, index) => [column, row[index]])));
}

function readLayer(path: string, database: Database, layer: ParamsObject): Layer {
  const [table] = database.exec(`SELECT * FROM "${String(layer.table_name).replaceAll('"', '""')}"`);
  const { columns, values: rows } = table ?? { columns: [], values: [] };
  const [geometryColumn] = matchName(columns, String(layer.column_name));
  const features = rows.map((row, index) => {
    const values = row
      .filter((_, column) => column !== geometryColumn)
      .map((value) => (value instanceof Uint8Array ? null : value));
    try {
      return { geometry: parseGeometry(row[geometryColumn]), values };
    } catch (error) {
      throw new InputError('bad-vector', `${path}, feature ${index + 1}: ${messageOf(error)}. Export the layer again.`);
    }
  });
  return { path, crs: crsOf(layer), fields: columns.filter((_, column) => column !== geometryColumn), features };
}

export async function openGeoPackage(path: string, bytes: Uint8Array): Promise<StoredLayer[]> {
  // While QGIS has the file open, saved edits lie in SQLite's log. Without them the labels would be stale.
  if (isFile(`${path}-wal`) && statSync(`${path}-wal`).size > 0) {
    throw new InputError(
      'vector-in-use',
      `${path} has edits that are still in ${path}-wal. Close it in the program that has it open, or open and close it once.`,
    );
  }
  const sql = await initSqlJs({ locateFile: () => createRequire(import.meta.url).resolve('#data/sql.wasm') });
  const withDatabase = <T>(work: (database: Database) => T): T => {
    const database = new sql.Database(bytes);
    try {
      // SQLite reads the missing end of a last page as zeros.
      if (bytes.length % 512 !== 0) throw new RangeError('it is cut short, or is no database');
      return work(database);
    } catch (error) {
      if (error instanceof InputError) throw error;
      throw new InputError(
        'bad-vector',
        `${path} is not a readable GeoPackage (${messageOf(error)}). Export it again.`,
      );
    } finally {
      database.close();
    }
  };
  return withDatabase(listLayers).map((layer) => ({
    name: String(layer.table_name),
    format: 'GeoPackage',
    read: async () => withDatabase((database) => readLayer(path, database, layer)),
  }));
}
