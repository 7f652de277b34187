import { InputError, type Notify, warning } from '../base/errors.js';
import { type CreateOutput, isFile, type OutputFile } from '../formats/output-file.js';
import { describeCrs } from '../raster/crs.js';
import type { Layer } from './features.js';
import { prjText } from './prj.js';
import { crsOfLayer } from './reproject.js';
import { encodeDbf } from './write-dbf.js';
import { encodeShp } from './write-shp.js';

const MAX_FILE_BYTES = 2 ** 31 - 1;
const PIECES_PER_WRITE = 1024;

/** What would describe an earlier file of the same name: its CRS, and the spatial indexes of QGIS and ArcGIS. */
const STALE_EXTENSIONS = ['prj', 'PRJ', 'qpj', 'qix', 'sbn', 'sbx'];

function companionPath(path: string, extension: string): string {
  return `${path.replace(/\.shp$/i, '')}.${extension}`;
}

/** The .shp, .shx, .dbf, .prj and .cpg. */
export function shapefilePaths(path: string): string[] {
  const shp = /\.shp$/i.test(path) ? path : `${path}.shp`;
  return [shp, ...['shx', 'dbf', 'prj', 'cpg'].map((extension) => companionPath(path, extension))];
}

function writePieces(file: OutputFile, pieces: Iterable<Uint8Array>): void {
  const batch: Uint8Array[] = [];
  for (const piece of pieces) if (batch.push(piece) === PIECES_PER_WRITE) file.write(Buffer.concat(batch.splice(0)));
  file.write(Buffer.concat(batch));
}

async function wktOf(layer: Layer, notify: Notify): Promise<string | undefined> {
  const crs = crsOfLayer(layer);
  const wkt = crs && (await prjText(crs));
  if (wkt) return wkt;
  const cause = crs ? `landsift has no WKT for ${describeCrs(crs)}` : 'its shapes name no CRS';
  notify(warning('no-crs', `${layer.path} has no .prj, as ${cause}. Assign the CRS in QGIS or with ogr2ogr -a_srs.`));
  return undefined;
}

/** Writes points, multipoints or polygons to `layer.path`. The type of each field follows from its values. */
export async function writeShapefile(create: CreateOutput, layer: Layer, notify: Notify): Promise<void> {
  const shapes = encodeShp(layer, notify);
  const table = encodeDbf(layer, notify);
  if (Math.max(shapes.byteCount, table.byteCount) > MAX_FILE_BYTES) {
    throw new InputError(
      'too-large',
      `${layer.path} would outgrow a Shapefile's limit of 2 GB. Write fewer features or fields.`,
    );
  }
  const wkt = await wktOf(layer, notify);

  const [shp, shx, dbf, prj, cpg] = shapefilePaths(layer.path);
  writePieces(create(shp), shapes.pieces);
  writePieces(create(shx), shapes.indexPieces);
  writePieces(create(dbf), table.pieces);
  create(cpg).write('UTF-8');
  if (wkt) create(prj).write(wkt);
  // Being created last, these are removed before the new files appear.
  const stalePaths = STALE_EXTENSIONS.map((extension) => companionPath(shp, extension)).filter(isFile);
  for (const path of stalePaths) create(path).withdraw();
}
