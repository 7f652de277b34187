// Writes a Shapefile's shapes and their index. Lengths and offsets count 16-bit words.
import { InputError, type Notify, warning } from '../base/errors.js';
import { counted } from '../base/wording.js';
import { sum } from '../math/matrix.js';
import { type Extent, extentOf, type Point } from '../raster/grid.js';
import { type Layer, verticesOf } from './features.js';
import { FILE_CODE, HEADER_BYTES, RECORD_HEADER_BYTES, SHAPE } from './shapefile.js';
import { windRings } from './wind-rings.js';

const VERSION = 1000;
const INDEX_ENTRY_BYTES = 8;

/** A polygon's rings, or one list of points. A null shape has no parts. */
type Parts = Point[][];

/** All shapes of a file are of one type. */
function shapeTypeOf({ path, features }: Layer): number {
  const mostPoints = features.reduce((most, { geometry }) => Math.max(most, geometry.points.length), 0);
  const hasPolygons = features.some(({ geometry }) => geometry.polygons.length > 0);
  if (hasPolygons && mostPoints > 0) {
    throw new InputError(
      'bad-vector',
      `${path} would hold both points and polygons, and a Shapefile takes one kind. Put them in separate files.`,
    );
  }
  if (hasPolygons) return SHAPE.polygon;
  return mostPoints > 1 ? SHAPE.multiPoint : SHAPE.point;
}

function shapesOf({ path, features }: Layer, notify: Notify): Parts[] {
  let lostCount = 0;
  const shapes = features.map(({ geometry }): Parts => {
    const isPlaced = verticesOf(geometry).every((vertex) => vertex.every(Number.isFinite));
    if (geometry.hasLines || !isPlaced) lostCount++;
    if (!isPlaced) return [];
    return geometry.points.length > 0 ? [geometry.points] : geometry.polygons.flatMap(windRings);
  });
  if (lostCount > 0) {
    const lost = `the lines, or shapes with coordinates that are not finite, of ${counted(lostCount, 'feature')}`;
    notify(warning('shapes-dropped', `${path} lacks ${lost}. Their fields are kept.`));
  }
  return shapes;
}

function writeDoubles(bytes: Buffer, start: number, values: readonly number[]): number {
  return values.reduce((at, value) => bytes.writeDoubleLE(value, at), start);
}

function contentBytes(type: number, parts: Parts): number {
  if (parts.length === 0) return 4;
  const vertexBytes = 16 * sum(parts.map((part) => part.length));
  if (type === SHAPE.point) return 4 + vertexBytes;
  return (type === SHAPE.polygon ? 44 + 4 * parts.length : 40) + vertexBytes;
}

function encodeRecord(type: number, parts: Parts, recordNumber: number): Buffer {
  const record = Buffer.alloc(RECORD_HEADER_BYTES + contentBytes(type, parts));
  record.writeInt32BE(recordNumber, 0);
  record.writeInt32BE((record.length - RECORD_HEADER_BYTES) / 2, 4);
  if (parts.length === 0) return record;

  const vertices = parts.flat();
  let at = record.writeInt32LE(type, RECORD_HEADER_BYTES);
  if (type !== SHAPE.point) at = writeDoubles(record, at, extentOf(vertices));
  if (type === SHAPE.polygon) at = record.writeInt32LE(parts.length, at);
  if (type !== SHAPE.point) at = record.writeInt32LE(vertices.length, at);
  if (type === SHAPE.polygon) {
    let start = 0;
    for (const ring of parts) {
      at = record.writeInt32LE(start, at);
      start += ring.length;
    }
  }
  for (const vertex of vertices) at = writeDoubles(record, at, vertex);
  return record;
}

function encodeHeader(type: number, extent: Extent, fileBytes: number): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeInt32BE(FILE_CODE, 0);
  header.writeInt32BE(fileBytes / 2, 24);
  header.writeInt32LE(VERSION, 28);
  header.writeInt32LE(type, 32);
  if (extent.every(Number.isFinite)) writeDoubles(header, 36, extent);
  return header;
}

/** The size of the .shp, and its bytes and those of the .shx in pieces. */
export function encodeShp(
  layer: Layer,
  notify: Notify,
): { byteCount: number; pieces: Iterable<Uint8Array>; indexPieces: Iterable<Uint8Array> } {
  const type = shapeTypeOf(layer);
  const shapes = shapesOf(layer, notify);
  const extent = extentOf(shapes.flat(2));
  const lengths = shapes.map((parts) => contentBytes(type, parts));
  const byteCount = HEADER_BYTES + RECORD_HEADER_BYTES * shapes.length + sum(lengths);

  function* pieces(): Generator<Uint8Array> {
    yield encodeHeader(type, extent, byteCount);
    for (const [index, parts] of shapes.entries()) yield encodeRecord(type, parts, index + 1);
  }
  function* indexPieces(): Generator<Uint8Array> {
    const entries = Buffer.alloc(INDEX_ENTRY_BYTES * shapes.length);
    let byteOffset = HEADER_BYTES;
    for (const [index, length] of lengths.entries()) {
      entries.writeInt32BE(byteOffset / 2, INDEX_ENTRY_BYTES * index);
      entries.writeInt32BE(length / 2, INDEX_ENTRY_BYTES * index + 4);
      byteOffset += RECORD_HEADER_BYTES + length;
    }
    yield encodeHeader(type, extent, HEADER_BYTES + entries.length);
    yield entries;
  }
  return { byteCount, pieces: pieces(), indexPieces: indexPieces() };
}
