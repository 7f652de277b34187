// Which fields of a layer may hold its classes, or its values to learn.
import { isMissing, isNumeric } from '../table/numbers.js';
import type { FieldValue, Layer } from './features.js';

/** What programs add of their own accord: keys, measures of the shape, and KML's and GPX's settings. */
const BOOKKEEPING = new RegExp(
  '^(fid|ogc_fid|oid_?|objectid(_\\d+)?|globalid|gml_id|system:index|(shape|st)_+(area|len|leng|length)|(lower|upper)corner|' +
    'tessellate|extrude|visibility|altitudemo(de)?|draworder|icon|snippet|gx_media_links|ele|time|timestamp)$',
  'i',
);
/** Such a field may hold classes too, as in a new Shapefile of QGIS. */
const IDENTIFIER = /^(|[gu]?id|no|nr)$/i;
/** Google Earth calls a shape that was given no name "Untitled Polygon", with one of these words in its languages. */
const UNTITLED = new RegExp(
  '(?<!\\p{L})(untitled|unbenannte?[rs]?|ohne titel|s(in|em) t[ií]tulo|sense títol|sans titre|senza (titolo|nome)|' +
    'naamloo?[sz]e?|namnlöst?|uten navn|unavngivet|nimetön|bez (tytułu|nazwy|názvu|naslova)|névtelen|fără titlu|' +
    'başlıksız|adsız|tanpa judul|без (названия|назви|имени)|χωρίς τίτλο|không có tiêu đề|بلا عنوان|بدون عنوان)(?!\\p{L})|' +
    '未命名|無題|无标题|제목 ?없|ไม่มีชื่อ',
  'iu',
);
/** My Maps numbers them. */
const NUMBERED =
  /^(pol[iíy]gono?e?|wielokąt|многоугольник|point|punto?|ponto|punkt|точка|line|l[ií]nea|linha|ligne|linie|placemark) \d+$/i;
const CLASS_WORDS = /class|label|cover|legend|categ|reference|truth/i;

/** GDAL adds a field with this ending for the names of a coded domain's values. */
export const DOMAIN_NAMES_ENDING = '_resolved';

export function isEmptyValue(value: FieldValue): boolean {
  return value === null || (typeof value === 'string' && value.trim() === '');
}

export function isDefaultName(value: FieldValue): value is string {
  return typeof value === 'string' && (UNTITLED.test(value) || NUMBERED.test(value));
}

interface Column {
  field: number;
  name: string;
  /** Those that are not empty. */
  values: FieldValue[];
  distinctCount: number;
}

function mayBeMeant({ name, values }: Column, { fields, coordinateFields }: Layer, areNumbers: boolean): boolean {
  if (BOOKKEEPING.test(name) || coordinateFields?.includes(name)) return false;
  if (fields.some((other) => other + DOMAIN_NAMES_ENDING === name)) return false;
  // A field that was meant to be filled in must not leave the choice to another.
  if (values.length === 0) return CLASS_WORDS.test(name);
  if (areNumbers) return values.every((value) => isNumeric(String(value)) || isMissing(String(value)));
  if (values.every(isDefaultName)) return false;
  return CLASS_WORDS.test(name) || values.every((value) => typeof value !== 'number' || Number.isInteger(value));
}

/** It numbers the features, or names the one folder that they all lie in. */
function isLastResort({ name, values, distinctCount }: Column, { features }: Layer): boolean {
  if (IDENTIFIER.test(name)) return distinctCount === values.length;
  return /^(kml_)?(parent_)?folder$/.test(name) && distinctCount === 1 && values.length === features.length;
}

/** The fields that can be meant where none is named. Of fields that hold the same values, only the first is given. */
export function candidateFields(layer: Layer, areNumbers = false): number[] {
  const { fields, features } = layer;
  const columns = fields.map((name, field): Column => {
    const values = features.map((feature) => feature.values[field]).filter((value) => !isEmptyValue(value));
    return { field, name, values, distinctCount: new Set(values).size };
  });
  const possible = columns.filter((column) => mayBeMeant(column, layer, areNumbers));
  const likely = possible.filter((column) => !isLastResort(column, layer));
  const candidates = (likely.length > 0 ? likely : possible).map(({ field }) => field);
  const areAlike = (a: number, b: number): boolean => features.every(({ values }) => values[a] === values[b]);
  return candidates.filter((field) => !candidates.some((other) => other < field && areAlike(other, field)));
}
