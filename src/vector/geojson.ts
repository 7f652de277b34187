import * as z from 'zod/mini';
import { InputError } from '../base/errors.js';
import { describeIssue } from '../base/schema-issue.js';
import { readJson } from '../formats/json.js';
import type { Crs } from '../formats/raster-file.js';
import { epsgInName } from '../formats/wkt.js';
import type { Point } from '../raster/grid.js';
import { emptyGeometry, type FieldValue, type Geometry, type Layer } from './features.js';

const position = z.pipe(
  z
    .array(z.nullable(z.number()))
    .check(z.refine(([x, y]) => typeof x === 'number' && typeof y === 'number', 'should be an x and a y')),
  z.transform(([x, y]) => [x, y] as Point),
);
const rings = z.array(z.array(position));

const simpleGeometry = z.discriminatedUnion('type', [
  z.object({ type: z.literal('Point'), coordinates: z.union([position, z.tuple([])]) }),
  z.object({ type: z.literal('MultiPoint'), coordinates: z.array(position) }),
  z.object({ type: z.literal('Polygon'), coordinates: rings }),
  z.object({ type: z.literal('MultiPolygon'), coordinates: z.array(rings) }),
  z.object({ type: z.enum(['LineString', 'MultiLineString']) }),
]);
const anyGeometry = z.discriminatedUnion('type', [
  simpleGeometry,
  z.object({ type: z.literal('GeometryCollection'), geometries: z.array(simpleGeometry) }),
]);

const featureSchema = z.object({
  geometry: z.nullish(anyGeometry),
  properties: z.nullish(z.record(z.string(), z.unknown())),
});
const crsSchema = z.nullish(
  z.object({ properties: z.object({ name: z.optional(z.string()), code: z.optional(z.number()) }) }),
);
const fileSchema = z.discriminatedUnion(
  'type',
  [
    z.object({ type: z.literal('FeatureCollection'), features: z.array(featureSchema), crs: crsSchema }),
    z.extend(featureSchema, { type: z.literal('Feature'), crs: crsSchema }),
  ],
  'should be "FeatureCollection" or "Feature"',
);

function addGeometry(source: z.infer<typeof anyGeometry>, geometry: Geometry): Geometry {
  if (source.type === 'GeometryCollection') for (const part of source.geometries) addGeometry(part, geometry);
  else if (source.type === 'Point')
    geometry.points.push(...(source.coordinates.length === 0 ? [] : [source.coordinates]));
  else if (source.type === 'MultiPoint') geometry.points = geometry.points.concat(source.coordinates);
  else if (source.type === 'Polygon') geometry.polygons.push(source.coordinates);
  else if (source.type === 'MultiPolygon') geometry.polygons = geometry.polygons.concat(source.coordinates);
  else geometry.hasLines = true;
  return geometry;
}

function fieldValue(value: unknown): FieldValue {
  if (value === null || value === undefined) return null;
  return typeof value === 'string' || typeof value === 'number' ? value : JSON.stringify(value);
}

/** RFC 7946 dropped the "crs" member, but GDAL and QGIS still write it. */
function namedCrs({ name = '', code }: { name?: string; code?: number }): Crs {
  if (/CRS:?84$/.test(name)) return { epsg: 4326 };
  const epsg = code ?? epsgInName(name);
  return epsg ? { epsg } : { wkt: name };
}

export function readGeoJson(path: string): Layer {
  const parsed = fileSchema.safeParse(readJson(path, 'bad-vector', 'GeoJSON'));
  if (!parsed.success) {
    throw new InputError(
      'bad-vector',
      `${path} is not valid GeoJSON: ${describeIssue(parsed.error)}. Export it again.`,
    );
  }
  const file = parsed.data;
  const features = file.type === 'Feature' ? [file] : file.features;
  const fields = [...new Set(features.flatMap(({ properties }) => Object.keys(properties ?? {})))];
  return {
    path,
    crs: file.crs ? namedCrs(file.crs.properties) : { epsg: 4326 },
    isCrsAssumed: !file.crs,
    fields,
    features: features.map(({ geometry, properties }) => ({
      geometry: geometry ? addGeometry(geometry, emptyGeometry()) : emptyGeometry(),
      values: fields.map((field) =>
        fieldValue(properties && Object.hasOwn(properties, field) ? properties[field] : null),
      ),
    })),
  };
}
