import { expect, test } from 'vitest';
import { readGeoJson } from '../../src/vector/geojson.js';
import { scratchFolder } from '../support/tools.js';

const at = scratchFolder();
const read = (content) => readGeoJson(at('*.geojson', JSON.stringify(content)));
const collection = (geometry) => ({ type: 'FeatureCollection', features: [{ geometry: null }, { geometry }] });

test('a collection of geometries is taken apart, without heights', () => {
  const ring = [
    [0, 0, null],
    [1, 0, 5],
    [1, 1],
  ];
  const geometries = [
    { type: 'Point', coordinates: [] },
    { type: 'MultiPoint', coordinates: [[1, 2, 3]] },
    { type: 'LineString' },
    { type: 'MultiPolygon', coordinates: [[ring]] },
  ];
  expect(read(collection({ type: 'GeometryCollection', geometries })).features[1].geometry).toEqual({
    points: [[1, 2]],
    polygons: [[ring.map(([x, y]) => [x, y])]],
    hasLines: true,
    lineCorners: [],
  });
});

test('text that is not UTF-8 is told of', () => {
  const text = JSON.stringify({ type: 'Feature', geometry: null, properties: { class: 'forêt' } });
  const codes = [];
  const { features } = readGeoJson(at('*.geojson', Buffer.from(text, 'latin1')), ({ code }) => codes.push(code));
  expect([features[0].values, codes]).toEqual([['forêt'], ['encoding-guessed']]);
});

test.each([
  [[], 'the top level should be of type object'],
  [{ type: 'Point' }, 'type should be "FeatureCollection" or "Feature"'],
  [{ type: 'Feature', crs: { properties: { name: 4 } } }, 'crs.properties.name should be of type string'],
  [collection({ type: 'Circle' }), 'features[1].geometry.type has a value that is not allowed'],
  [
    collection({ type: 'Polygon', coordinates: [[0, 0]] }),
    'features[1].geometry.coordinates[0][0] should be of type array',
  ],
  [collection({ type: 'MultiPoint', coordinates: [[0, 0], [1]] }), 'coordinates[1] should be an x and a y'],
  [collection({ type: 'Point', coordinates: [0, '1'] }), 'coordinates[1] should be of type number'],
])('a fault is named with its place: %j', (content, message) => {
  expect(() => read(content)).toThrow(message);
});

test('collections may lie in collections, but not without end', () => {
  const nested = (depth) =>
    depth === 0
      ? { type: 'Point', coordinates: [1, 2] }
      : { type: 'GeometryCollection', geometries: [nested(depth - 1)] };
  expect(read(collection(nested(3))).features[1].geometry.points).toEqual([[1, 2]]);
  expect(() => read(collection(nested(17)))).toThrow(/is a collection within 16 others/);
});
