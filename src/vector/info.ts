// Describes a vector file or a table of points.
import { checkOptions } from '../base/options.js';
import type { Extent } from '../raster/grid.js';
import { type PlaceInfo, placeInfo } from '../raster/place-info.js';
import { candidateFields, isEmptyValue } from './class-field.js';
import { extentOfShapes, type Geometry, hasVertices, type Layer } from './features.js';
import { chooseLayer, openVector, readLayer } from './read-vector.js';
import { crsOfLayer } from './reproject.js';
import type { StoredLayer, VectorOptions } from './vector-file.js';

export interface FieldInfo {
  name: string;
  /** By the values that it holds. */
  type: 'integer' | 'number' | 'text' | 'empty';
  emptyCount: number;
  distinctCount: number;
  /** The commonest first, and 100 at most. */
  values: { value: string | number; count: number }[];
  min?: number;
  max?: number;
}

export interface LayerInfo {
  name: string;
  format: string;
  featureCount: number;
  /** The features that have each kind of shape. */
  shapes: { polygons: number; points: number; lines: number; none: number };
  crs: PlaceInfo['crs'];
  /** West, south, east and north, in its own CRS. */
  extent: Extent | null;
  fields: FieldInfo[];
  /** The field that is taken for the class where none is named. */
  classField: string | null;
}

export interface VectorInfo {
  path: string;
  layers: LayerInfo[];
}

const MOST_VALUES = 100;

function fieldInfo({ fields, features }: Layer, field: number): FieldInfo {
  const counts = new Map<string | number, number>();
  let emptyCount = 0;
  for (const { values } of features) {
    const value = values[field];
    if (value === null || isEmptyValue(value)) emptyCount++;
    else counts.set(value, (counts.get(value) ?? 0) + 1);
  }
  const values = [...counts].sort((a, b) => b[1] - a[1]).slice(0, MOST_VALUES);
  const facts = { emptyCount, distinctCount: counts.size, values: values.map(([value, count]) => ({ value, count })) };
  const name = fields[field];
  const numbers = [...counts.keys()].filter((value) => typeof value === 'number').sort((a, b) => a - b);
  if (counts.size === 0) return { name, type: 'empty', ...facts };
  if (numbers.length < counts.size) return { name, type: 'text', ...facts };
  const type = numbers.every(Number.isInteger) ? 'integer' : 'number';
  return { name, type, ...facts, min: numbers[0], max: numbers.at(-1) };
}

function extentWithLines(geometries: readonly Geometry[]): Extent | null {
  const corners = geometries.map(({ lineCorners = [] }) => ({ points: lineCorners, polygons: [], hasLines: false }));
  const extent = extentOfShapes([...geometries, ...corners]);
  return extent.every(Number.isFinite) ? extent : null;
}

async function layerInfo(stored: StoredLayer, options: VectorOptions): Promise<LayerInfo> {
  const layer = await readLayer(stored, options);
  const geometries = layer.features.map(({ geometry }) => geometry);
  const countOf = (test: (geometry: Geometry) => boolean): number => geometries.filter(test).length;
  const candidates = candidateFields(layer);
  const grid = { width: 0, height: 0, crs: crsOfLayer(layer) };
  // Its other notices are about longitudes and latitudes, which are not given here.
  const { crs } = await placeInfo({ path: layer.path, grid }, (notice) => {
    if (notice.code === 'unknown-crs') options.onNotice?.(notice);
  });
  return {
    name: stored.name,
    format: stored.format,
    featureCount: geometries.length,
    shapes: {
      polygons: countOf(({ polygons }) => polygons.length > 0),
      points: countOf(({ points }) => points.length > 0),
      lines: countOf(({ hasLines }) => hasLines),
      none: countOf((geometry) => !hasVertices(geometry) && !geometry.hasLines),
    },
    crs,
    extent: extentWithLines(geometries),
    fields: layer.fields.map((_, field) => fieldInfo(layer, field)),
    classField: candidates.length === 1 ? layer.fields[candidates[0]] : null,
  };
}

/** Describes each layer of a vector file, or the one that `layer` names. Every feature is read. */
export async function vectorInfo(path: string, options: VectorOptions = {}): Promise<VectorInfo> {
  checkOptions({ ...options, vector: path }, ['vector']);
  const all = await openVector(path, options);
  const layers: LayerInfo[] = [];
  for (const stored of options.layer === undefined ? all : [chooseLayer(path, all, options.layer)])
    layers.push(await layerInfo(stored, options));
  return { path, layers };
}
