import { InputError } from '../base/errors.js';
import { counted } from '../base/wording.js';
import { decodeText } from '../formats/text.js';
import { crsFromText } from '../formats/wkt.js';
import { range } from '../math/integers.js';
import type { Point } from '../raster/grid.js';
import { parseDbf } from './dbf.js';
import { addLine, emptyGeometry, type Geometry, type Layer } from './features.js';
import { separateRings } from './rings.js';
import { companionOf, type FileStore, type VectorOptions } from './vector-file.js';

export const FILE_CODE = 9994;
export const HEADER_BYTES = 100;
export const RECORD_HEADER_BYTES = 8;

/** The last digit of a shape's type. The tens say whether heights or measures follow, which are not needed. */
export const SHAPE = { point: 1, line: 3, polygon: 5, multiPoint: 8 };
const MULTIPATCH = 31;

function pointsAt(record: Buffer, start: number, count: number): Point[] {
  if (count < 0 || start + 16 * count > record.length) throw new RangeError('cut short');
  const points = new Array<Point>(count);
  for (let i = 0; i < count; i++)
    points[i] = [record.readDoubleLE(start + 16 * i), record.readDoubleLE(start + 16 * i + 8)];
  return points;
}

function parseShape(record: Buffer): Geometry {
  const geometry = emptyGeometry();
  const type = record.readInt32LE(0);
  const kind = type === MULTIPATCH ? SHAPE.line : type % 10;
  if (kind === SHAPE.point) geometry.points = pointsAt(record, 4, 1);
  else if (kind === SHAPE.multiPoint) geometry.points = pointsAt(record, 40, record.readInt32LE(36));
  else if (kind === SHAPE.line) addLine(geometry, pointsAt(record, 4, 2));
  else if (kind === SHAPE.polygon) {
    const ringCount = record.readUInt32LE(36);
    const vertices = pointsAt(record, 44 + 4 * ringCount, record.readInt32LE(40));
    const starts = range(ringCount).map((ring) => record.readInt32LE(44 + 4 * ring));
    geometry.polygons = separateRings(starts.map((start, ring) => vertices.slice(start, starts[ring + 1])));
  } else if (type !== 0) throw new RangeError('unknown shape type');
  return geometry;
}

/** An edited file can have gaps between its records, which only the index knows of. */
function recordOffsets(shapes: Buffer, index: Buffer | undefined): number[] {
  const offsets: number[] = [];
  if (index) {
    for (let at = HEADER_BYTES; at < index.length; at += 8) offsets.push(2 * index.readUInt32BE(at));
    return offsets;
  }
  const end = 2 * shapes.readUInt32BE(24);
  for (let at = HEADER_BYTES; at < end; at += RECORD_HEADER_BYTES + 2 * shapes.readUInt32BE(at + 4)) offsets.push(at);
  return offsets;
}

function parseShapes(shapes: Buffer, index: Buffer | undefined): Geometry[] {
  if (shapes.readInt32BE(0) !== FILE_CODE) throw new RangeError('not a Shapefile');
  return recordOffsets(shapes, index).map((at) => {
    const start = at + RECORD_HEADER_BYTES;
    return parseShape(shapes.subarray(start, start + 2 * shapes.readUInt32BE(at + 4)));
  });
}

function unlessDamaged<T>(path: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new InputError(
      'bad-vector',
      `${path} is damaged or cut short. Copy or export the Shapefile again, with all its files.`,
    );
  }
}

export async function readShapefile(
  path: string,
  store: FileStore,
  { encoding, onNotice }: VectorOptions,
): Promise<Layer> {
  const shapes = await store.read(path);
  const [dbf, shx, prj, cpg] = ['dbf', 'shx', 'prj', 'cpg'].map((extension) => companionOf(path, extension, store));
  const index = shx ? await store.read(shx) : undefined;
  const geometries = unlessDamaged(path, () => parseShapes(shapes, index));
  if (!dbf)
    throw new InputError(
      'not-found',
      `${path} has no .dbf file beside it, which holds its fields. Copy that file too.`,
    );
  const table = await store.read(dbf);
  const codePage = cpg && decodeText(await store.read(cpg));
  const { fields, records } = unlessDamaged(dbf, () => parseDbf(dbf, table, { codePage, encoding, onNotice }));
  if (records.length !== geometries.length) {
    throw new InputError(
      'bad-vector',
      `${path} has ${counted(geometries.length, 'shape')}, but ${dbf} has ${counted(records.length, 'record')}. Export the Shapefile again.`,
    );
  }
  return {
    path,
    crs: prj ? crsFromText(decodeText(await store.read(prj))) : undefined,
    fields,
    features: records.flatMap((values, record) => (values ? [{ geometry: geometries[record], values }] : [])),
  };
}
