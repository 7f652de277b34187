// Writes the dBASE table that holds a Shapefile's attributes, in UTF-8.
import { InputError, type Notify, warning } from '../base/errors.js';
import { counted, formatCount, listed, quoted } from '../base/wording.js';
import { sum } from '../math/matrix.js';
import { DESCRIPTOR_BYTES, END_OF_DESCRIPTORS } from './dbf.js';
import type { FieldValue, Layer } from './features.js';

const NAME_BYTES = 10;
const TEXT_BYTES = 254;
/** The lengths of the header and of a record are 16-bit numbers. */
const MAX_FIELDS = 2046;
const MAX_RECORD_BYTES = 65_535;
const MAX_DECIMALS = 15;
/** dBASE III, and a fixed date, so that the same layer always gives the same bytes. */
const VERSION_AND_DATE = [3, 100, 1, 1];
const END_OF_FILE = 0x1a;

interface Column {
  type: 'N' | 'C';
  byteCount: number;
  decimals: number;
  cells: string[];
}

/** Cuts between characters. */
function cutToBytes(text: string, byteCount: number): string {
  if (Buffer.byteLength(text) <= byteCount) return text;
  return text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(byteCount)).read);
}

/** Names that fit and differ in more than case. Those that already do are never changed to make room for others. */
function fittedNames({ path, fields }: Layer, notify: Notify): string[] {
  const taken = new Set<string>();
  const claim = (name: string): boolean => {
    const isFree = name !== '' && !taken.has(name.toLowerCase());
    taken.add(name.toLowerCase());
    return isFree;
  };
  const stems = fields.map((field) => cutToBytes(field.replace(/\p{Cc}/gu, '_').trim(), NAME_BYTES).trim());
  const isKept = fields.map((field, index) => field === stems[index] && claim(field));
  const names = stems.map((stem, index) => {
    if (isKept[index]) return stem;
    let name = stem;
    for (let count = 1; !claim(name); count++) name = `${cutToBytes(stem, NAME_BYTES - `_${count}`.length)}_${count}`;
    return name;
  });
  const changes = fields.flatMap((field, index) =>
    isKept[index] ? [] : `${quoted(field)} to ${quoted(names[index])}`,
  );
  if (changes.length > 0) {
    const rule = `A Shapefile's field names are unique and have up to ${NAME_BYTES} bytes`;
    notify(warning('field-renamed', `${path}: renamed ${listed(changes)}. ${rule}.`));
  }
  return names;
}

function widest(cells: readonly string[], widthOf: (cell: string) => number): number {
  return cells.reduce((most, cell) => Math.max(most, widthOf(cell)), 1);
}

/** Each number has the fewest digits that give it back exactly, with an exponent if it is very large or small. */
function numberColumn(values: readonly FieldValue[]): Column {
  const numbers = values.map((value) => (Number.isFinite(value) ? value : null));
  const texts = numbers.map((value) => String(value ?? ''));
  const isWhole = numbers.every((value) => value === null || Number.isSafeInteger(value));
  // Other programs copy a field with the decimals that it declares, so they need room beside the longest whole part.
  const decimalsOf = (text: string): number => (text.includes('e') ? MAX_DECIMALS : (text.split('.')[1]?.length ?? 0));
  const decimals = isWhole ? 0 : Math.min(widest(texts, decimalsOf), MAX_DECIMALS);
  const room = isWhole ? 0 : widest(texts, (text) => text.split('.')[0].length) + 1 + decimals;
  const byteCount = widest(texts, (text) => Math.max(text.length, room));
  return { type: 'N', byteCount, decimals, cells: texts.map((text) => text.padStart(byteCount, text ? ' ' : '*')) };
}

function textColumn(values: readonly FieldValue[]): Column {
  const cells = values.map((value) => cutToBytes(String(value ?? '').replaceAll('\0', ' '), TEXT_BYTES));
  return { type: 'C', byteCount: widest(cells, Buffer.byteLength), decimals: 0, cells };
}

function columnOf({ path, fields, features }: Layer, field: number, notify: Notify): Column {
  const values = features.map((feature) => feature.values[field]);
  const place = `of field ${quoted(fields[field])}`;
  if (values.some((value) => typeof value === 'string')) {
    const count = values.filter((value) => Buffer.byteLength(String(value)) > TEXT_BYTES).length;
    const cut = `cut ${counted(count, 'value')} ${place} to ${TEXT_BYTES} bytes`;
    if (count > 0) notify(warning('text-cut', `${path}: ${cut}, the most that a Shapefile holds.`));
    return textColumn(values);
  }
  const count = values.filter((value) => value === Infinity || value === -Infinity).length;
  const emptied = `left ${counted(count, 'infinite value')} ${place} empty`;
  if (count > 0) notify(warning('infinite-values', `${path}: ${emptied}, as a Shapefile cannot hold them.`));
  return numberColumn(values);
}

/** The table's size, and its bytes in pieces. */
export function encodeDbf(layer: Layer, notify: Notify): { byteCount: number; pieces: Iterable<Uint8Array> } {
  const { path, fields, features } = layer;
  // A table needs a field, so the features are numbered if they have none.
  const names = fields.length > 0 ? fittedNames(layer, notify) : ['FID'];
  const columns = fields.map((_, field) => columnOf(layer, field, notify));
  if (fields.length === 0) columns.push(numberColumn([...features.keys()]));
  const recordBytes = 1 + sum(columns.map(({ byteCount }) => byteCount));
  if (columns.length > MAX_FIELDS || recordBytes > MAX_RECORD_BYTES) {
    throw new InputError(
      'too-large',
      `${path} would have ${counted(columns.length, 'field')} of ${counted(recordBytes, 'byte')} in all, and a Shapefile ` +
        `holds ${formatCount(MAX_FIELDS)} fields and ${formatCount(MAX_RECORD_BYTES)} bytes. Keep fewer fields.`,
    );
  }

  const header = Buffer.alloc(DESCRIPTOR_BYTES * (columns.length + 1) + 1);
  header.set(VERSION_AND_DATE);
  header.writeUInt32LE(features.length, 4);
  header.writeUInt16LE(header.length, 8);
  header.writeUInt16LE(recordBytes, 10);
  for (const [index, { type, byteCount, decimals }] of columns.entries()) {
    const at = DESCRIPTOR_BYTES * (index + 1);
    header.write(names[index], at);
    header.write(type, at + 11);
    header.set([byteCount, decimals], at + 16);
  }
  header[header.length - 1] = END_OF_DESCRIPTORS;

  function* pieces(): Generator<Uint8Array> {
    yield header;
    for (const row of features.keys()) {
      const record = Buffer.alloc(recordBytes, ' ');
      let at = 1;
      for (const { cells, byteCount } of columns) {
        record.write(cells[row], at);
        at += byteCount;
      }
      yield record;
    }
    yield Uint8Array.of(END_OF_FILE);
  }
  return { byteCount: header.length + features.length * recordBytes + 1, pieces: pieces() };
}
