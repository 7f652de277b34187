// The file is checked as it is taken apart. A schema library would take longer over each vertex than all the rest.
import { InputError, type Notify } from '../base/errors.js';
import { readJson } from '../formats/json.js';
import type { Crs } from '../formats/raster-file.js';
import { crsFromText } from '../formats/wkt.js';
import type { Point } from '../raster/grid.js';
import { addLine, emptyGeometry, type FieldValue, type Geometry, type Layer, type Polygon } from './features.js';

type Members = Record<string, unknown>;

const MOST_NESTING = 16;

/** A value that is not as it should be. Each reader that it passes on its way up adds to its place. */
class Flaw extends Error {
  place: string;

  constructor(message: string, place = '') {
    super(message);
    this.place = place;
  }
}

function placed(error: unknown, step: string): unknown {
  if (error instanceof Flaw) error.place = step + error.place;
  return error;
}

function readObject(value: unknown): Members {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw new Flaw('should be of type object');
  return value as Members;
}

function readMember<T>(object: Members, key: string, read: (value: unknown) => T): T {
  try {
    return read(object[key]);
  } catch (error) {
    throw placed(error, `.${key}`);
  }
}

function readOptional<T>(object: Members, key: string, read: (value: unknown) => T): T | undefined {
  return object[key] === undefined || object[key] === null ? undefined : readMember(object, key, read);
}

/** Replaces the items by what `read` makes of them, so that a large file is not held twice. */
function listOf<T>(read: (item: unknown) => T): (value: unknown) => T[] {
  return (value) => {
    if (!Array.isArray(value)) throw new Flaw('should be of type array');
    let index = 0;
    try {
      for (; index < value.length; index++) value[index] = read(value[index]);
    } catch (error) {
      throw placed(error, `[${index}]`);
    }
    return value;
  };
}

function readPosition(value: unknown): Point {
  if (!Array.isArray(value)) throw new Flaw('should be of type array');
  for (let i = 0; i < value.length; i++) {
    if (!Number.isFinite(value[i]) && value[i] !== null) throw new Flaw('should be of type number', `[${i}]`);
  }
  if (typeof value[0] !== 'number' || typeof value[1] !== 'number') throw new Flaw('should be an x and a y');
  return value.length === 2 ? (value as [number, number]) : [value[0], value[1]];
}

const readPositions = listOf(readPosition);
const readPolygon: (value: unknown) => Polygon = listOf(readPositions);
const readPolygons = listOf(readPolygon);

function readPoint(value: unknown): Point[] {
  return Array.isArray(value) && value.length === 0 ? [] : [readPosition(value)];
}

function readSimpleGeometry(value: unknown): Geometry {
  const source = readObject(value);
  const geometry = emptyGeometry();
  if (source.type === 'Point') geometry.points = readMember(source, 'coordinates', readPoint);
  else if (source.type === 'MultiPoint') geometry.points = readMember(source, 'coordinates', readPositions);
  else if (source.type === 'Polygon') geometry.polygons = [readMember(source, 'coordinates', readPolygon)];
  else if (source.type === 'MultiPolygon') geometry.polygons = readMember(source, 'coordinates', readPolygons);
  else if (source.type === 'LineString') addLine(geometry, readOptional(source, 'coordinates', readPositions) ?? []);
  else if (source.type === 'MultiLineString')
    addLine(geometry, readOptional(source, 'coordinates', readPolygon)?.flat() ?? []);
  else throw new Flaw('has a value that is not allowed', '.type');
  return geometry;
}

function readGeometry(value: unknown, depth = 0): Geometry {
  const source = readObject(value);
  if (source.type !== 'GeometryCollection') return readSimpleGeometry(source);
  if (depth === MOST_NESTING) throw new Flaw(`is a collection within ${MOST_NESTING} others`);
  const members = readMember(
    source,
    'geometries',
    listOf((member) => readGeometry(member, depth + 1)),
  );
  return {
    points: members.flatMap(({ points }) => points),
    polygons: members.flatMap(({ polygons }) => polygons),
    hasLines: members.some(({ hasLines }) => hasLines),
    lineCorners: members.flatMap(({ lineCorners = [] }) => lineCorners),
  };
}

function readFeature(value: unknown): { geometry: Geometry; properties: Members } {
  const feature = readObject(value);
  return {
    geometry: readOptional(feature, 'geometry', readGeometry) ?? emptyGeometry(),
    properties: readOptional(feature, 'properties', readObject) ?? {},
  };
}

function readCrsProperties(value: unknown): Crs {
  const { name = '', code } = readObject(value);
  if (typeof name !== 'string') throw new Flaw('should be of type string', '.name');
  if (code !== undefined && typeof code !== 'number') throw new Flaw('should be of type number', '.code');
  // One that is given only as a link is not known, and is refused where it is needed.
  return code ? { epsg: code } : (crsFromText(name) ?? { wkt: '' });
}

/** RFC 7946 dropped the "crs" member, but GDAL and QGIS still write it. */
function readCrs(value: unknown): Crs {
  return readMember(readObject(value), 'properties', readCrsProperties);
}

function fieldValue(value: unknown): FieldValue {
  if (value === null || value === undefined) return null;
  return typeof value === 'string' || typeof value === 'number' ? value : JSON.stringify(value);
}

function readLayer(path: string, file: Members): Layer {
  if (file.type !== 'FeatureCollection' && file.type !== 'Feature')
    throw new Flaw('should be "FeatureCollection" or "Feature"', '.type');
  const features = file.type === 'Feature' ? [readFeature(file)] : readMember(file, 'features', listOf(readFeature));
  const crs = readOptional(file, 'crs', readCrs);
  const names = new Set<string>();
  for (const { properties } of features) for (const name of Object.keys(properties)) names.add(name);
  const fields = [...names];
  return {
    path,
    crs: crs ?? { epsg: 4326 },
    isCrsAssumed: !crs,
    fields,
    features: features.map(({ geometry, properties }) => ({
      geometry,
      values: fields.map((field) => fieldValue(Object.hasOwn(properties, field) ? properties[field] : null)),
    })),
  };
}

/** A geometry by itself, which may name a CRS. Throws a RangeError if it is not valid. */
export function parseGeoJsonGeometry(text: string): { geometry: Geometry; crs: Crs } {
  try {
    const source = readObject(JSON.parse(text));
    return { geometry: readGeometry(source), crs: readOptional(source, 'crs', readCrs) ?? { epsg: 4326 } };
  } catch (error) {
    if (error instanceof SyntaxError) throw new RangeError('it is cut short or not JSON');
    throw error instanceof Flaw ? new RangeError(`${error.place.slice(1)} ${error.message}`) : error;
  }
}

export function readGeoJson(path: string, onNotice?: Notify, bytes?: Buffer): Layer {
  try {
    return readLayer(path, readObject(readJson(path, 'bad-vector', 'GeoJSON', undefined, { bytes, onNotice })));
  } catch (error) {
    if (!(error instanceof Flaw)) throw error;
    const subject = error.place.slice(1) || 'the top level';
    throw new InputError('bad-vector', `${path} is not valid GeoJSON: ${subject} ${error.message}. Export it again.`);
  }
}
