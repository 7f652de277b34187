// One KML placemark's shapes and values. Coordinates are always longitude and latitude on WGS 84.
import { quoted } from '../base/wording.js';
import { unescapeHtml } from '../formats/html-text.js';
import { childrenNamed, descendantsNamed, type XmlElement } from '../formats/xml-tree.js';
import { range } from '../math/integers.js';
import type { Point } from '../raster/grid.js';
import { parseNumber } from '../table/numbers.js';
import { addLine, emptyGeometry, type FieldValue, type Geometry } from './features.js';

export interface Placemark {
  geometry: Geometry;
  name: string;
  description: string;
  data: Map<string, FieldValue>;
}

const COLLECTIONS = [
  'MultiGeometry',
  'MultiPolygon',
  'MultiPoint',
  'MultiLineString',
  'GeometryCollection',
  'MultiTrack',
];
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export function childText(parent: XmlElement, name: string): string {
  return childrenNamed(parent, name)[0]?.text.trim() ?? '';
}

function parseTuple(tuple: string): Point {
  const parts = tuple.replace(/,$/, '').split(',');
  if (parts.length >= 2 && parts.length <= 3 && NUMBER.test(parts[0]) && NUMBER.test(parts[1]))
    return [Number(parts[0]), Number(parts[1])];
  throw new RangeError(`${quoted(tuple.slice(0, 60))} is not a longitude and a latitude`);
}

/** Some programs put commas between tuples too. Where a ring closes tells whether they have heights. */
function splitTuples(run: string, isRing: boolean): string[] {
  const parts = run.replace(/,$/, '').split(',');
  if (parts.length <= 4) return [run];
  const isClosed = (size: number): boolean =>
    [0, 1].every((axis) => Number(parts[axis]) === Number(parts.at(axis - size)));
  const isLevel = parts.every((part, index) => index % 3 !== 2 || part === parts[2]);
  const sizes = [3, 2].filter((size) => parts.length % size === 0);
  const size = isRing ? (sizes.find(isClosed) ?? (isLevel && sizes[0] === 3 ? 3 : undefined)) : sizes[0];
  if (!size) return [run];
  return range(parts.length / size).map((tuple) => parts.slice(tuple * size, (tuple + 1) * size).join(','));
}

function coordinatesOf(element: XmlElement): Point[] {
  // The standard allows no space beside a comma, but Google Earth does. A comma after a height ends its tuple.
  const text = childText(element, 'coordinates').replace(/\s+/g, ' ').replace(/ ,/g, ',');
  const tuples: string[] = [];
  for (const word of text.split(' ').filter(Boolean)) {
    const last = tuples.at(-1);
    const goesOn = last?.endsWith(',') && last.split(',').length + word.replace(/,$/, '').split(',').length <= 4;
    tuples.push(goesOn ? tuples.pop() + word : word);
  }
  // A point with decimal commas must not become two.
  const isRun = tuples.length === 1 && element.name !== 'Point';
  return (isRun ? splitTuples(tuples[0], element.name === 'LinearRing') : tuples).map(parseTuple);
}

function addShapes(parent: XmlElement, geometry: Geometry): Geometry {
  for (const element of parent.children) {
    const { name } = element;
    if (name === 'Point') for (const point of coordinatesOf(element)) geometry.points.push(point);
    else if (name === 'Polygon') geometry.polygons.push(descendantsNamed(element, 'LinearRing').map(coordinatesOf));
    else if (name === 'LineString' || name === 'LinearRing' || name === 'Track')
      addLine(geometry, coordinatesOf(element));
    else if (COLLECTIONS.includes(name)) addShapes(element, geometry);
  }
  return geometry;
}

function plainText(html: string): string {
  const text = html.replace(/<\/?(br|p|div|tr|td)\b[^<>]*>|&nbsp;/gi, ' ').replace(/<\/?[a-z][^<>]*>/gi, '');
  return unescapeHtml(text).replace(/\s+/g, ' ').trim();
}

/** ArcGIS writes a feature's fields into its description, as the rows of an HTML table with two columns. */
function tableIn(description: string): [string, FieldValue][] {
  const rows = description.split(/<tr\b[^<>]*>/i).slice(1);
  return rows.flatMap((row): [string, FieldValue][] => {
    const cells = row.split(/<\/tr>/i)[0].split(/<t[dh]\b[^<>]*>/i);
    if (cells.length !== 3) return [];
    const [name, value] = cells.slice(1).map(plainText);
    return name === '' ? [] : [[name, value === '<Null>' ? null : value]];
  });
}

/** `numberFields` are those that a schema declares as numbers. Throws a RangeError for bad coordinates. */
export function readPlacemark(element: XmlElement, numberFields: ReadonlySet<string>): Placemark {
  const data = new Map<string, FieldValue>();
  for (const extended of childrenNamed(element, 'ExtendedData')) {
    for (const item of childrenNamed(extended, 'Data')) data.set(item.attributes.name ?? '', childText(item, 'value'));
    for (const { attributes, text } of descendantsNamed(extended, 'SimpleData')) {
      const { name = '' } = attributes;
      const number = numberFields.has(name) ? parseNumber(text.trim(), '.') : undefined;
      data.set(name, number ?? text.trim());
    }
  }
  const html = childText(element, 'description');
  const rows = tableIn(html);
  // My Maps repeats the data in the description.
  const repeatsData = [...data].some(([name, value]) => plainText(html).includes(`${name}: ${value}`));
  return {
    geometry: addShapes(element, emptyGeometry()),
    name: childText(element, 'name'),
    description: rows.length > 0 || repeatsData ? '' : plainText(html),
    data: new Map([...rows, ...data]),
  };
}
