// The dBASE table that holds a Shapefile's attributes.
import { decodeDbfTexts, type TextOptions } from './code-pages.js';
import type { FieldValue } from './features.js';

export const DESCRIPTOR_BYTES = 32;
export const END_OF_DESCRIPTORS = 0x0d;
const DELETED = 0x2a;
const LANGUAGE_DRIVER_OFFSET = 29;

function parseValue(type: string, text: string): FieldValue {
  // A number too wide for its field, or a null, is written as asterisks.
  if (text === '' || ('NF'.includes(type) && text.startsWith('*'))) return null;
  const number = 'NF'.includes(type) ? Number(text.replace(',', '.')) : Number.NaN;
  return Number.isNaN(number) ? text : number;
}

/** The fields, and the values of each record or undefined if it is deleted. Throws a RangeError if it is damaged. */
export function parseDbf(
  path: string,
  bytes: Buffer,
  options: TextOptions,
): { fields: string[]; records: (FieldValue[] | undefined)[] } {
  const [recordCount, headerBytes, recordBytes] = [
    bytes.readUInt32LE(4),
    bytes.readUInt16LE(8),
    bytes.readUInt16LE(10),
  ];
  if (recordBytes === 0 || headerBytes + recordCount * recordBytes > bytes.length) throw new RangeError('cut short');
  // Each byte is one character, until all texts are known and their code page is settled.
  const foreign = new Set<string>();
  const textAt = (start: number, length: number): string => {
    const padded = bytes.toString('latin1', start, start + length);
    const text = padded.includes('\0') ? padded.slice(0, padded.indexOf('\0')) : padded;
    if (!/[\x80-\xff]/.test(text)) return text.trim();
    foreign.add(text);
    return text;
  };

  const columns: { name: string; type: string; offset: number; length: number }[] = [];
  let offset = 1;
  for (
    let at = DESCRIPTOR_BYTES;
    at + DESCRIPTOR_BYTES <= headerBytes && bytes[at] !== END_OF_DESCRIPTORS;
    at += DESCRIPTOR_BYTES
  ) {
    const length = bytes[at + 16];
    columns.push({ name: textAt(at, 11), type: String.fromCharCode(bytes[at + 11]), offset, length });
    offset += length;
  }
  if (offset > recordBytes) throw new RangeError('fields overrun the record');

  // Zeros that start within the last record also take the place of the mark that ends the file.
  const end = headerBytes + recordCount * recordBytes;
  const isSpacePadded = recordCount > 1 && !bytes.subarray(headerBytes, end - recordBytes).includes(0);
  if (isSpacePadded && bytes[end - 1] === 0 && bytes[end] === 0) throw new RangeError('zeroed');

  const rows = Array.from({ length: recordCount }, (_, index) => {
    const start = headerBytes + index * recordBytes;
    // A download that stopped leaves zeros. A sound record starts with a space, though some writers put a zero there.
    if (bytes[start] === 0 && bytes.subarray(start, start + recordBytes).every((byte) => byte === 0))
      throw new RangeError('zeroed');
    if (bytes[start] === DELETED) return undefined;
    return columns.map((column) => textAt(start + column.offset, column.length));
  });

  const stored = [...foreign];
  const texts = decodeDbfTexts(
    path,
    bytes[LANGUAGE_DRIVER_OFFSET],
    stored.map((text) => Buffer.from(text, 'latin1')),
    options,
  );
  const decoded = new Map(stored.map((text, index) => [text, texts[index].trim()]));
  const decode = (text: string): string => (decoded.size > 0 ? (decoded.get(text) ?? text) : text);
  return {
    fields: columns.map(({ name }) => decode(name)),
    records: rows.map((row) => row?.map((text, column) => parseValue(columns[column].type, decode(text)))),
  };
}
