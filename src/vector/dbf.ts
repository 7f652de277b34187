// The dBASE table that holds a Shapefile's attributes.
import { decoderFor, decodeText } from '../formats/text.js';
import type { FieldValue } from './features.js';

export const DESCRIPTOR_BYTES = 32;
export const END_OF_DESCRIPTORS = 0x0d;
const DELETED = 0x2a;

/** Code pages by the header's language driver, for files without a .cpg. */
const LANGUAGE_DRIVERS: Record<number, string> = {
  19: '932',
  77: '936',
  78: '949',
  79: '950',
  80: '874',
  101: '866',
  200: '1250',
  201: '1251',
  202: '1254',
  203: '1253',
};

function parseValue(type: string, text: string): FieldValue {
  // A number too wide for its field, or a null, is written as asterisks.
  if (text === '' || ('NF'.includes(type) && text.startsWith('*'))) return null;
  const number = 'NF'.includes(type) ? Number(text.replace(',', '.')) : Number.NaN;
  return Number.isNaN(number) ? text : number;
}

/** The fields, and the values of each record or undefined if it is deleted. Throws a RangeError if it is cut short. */
export function parseDbf(
  bytes: Buffer,
  codePage?: string,
): { fields: string[]; records: (FieldValue[] | undefined)[]; guessedText?: string } {
  const [recordCount, headerBytes, recordBytes] = [
    bytes.readUInt32LE(4),
    bytes.readUInt16LE(8),
    bytes.readUInt16LE(10),
  ];
  if (recordBytes === 0 || headerBytes + recordCount * recordBytes > bytes.length) throw new RangeError('cut short');
  let guessedText: string | undefined;
  const guess = (field: Uint8Array): string =>
    decodeText(field, (text) => {
      guessedText ??= text;
    });
  const decode = decoderFor(codePage ?? LANGUAGE_DRIVERS[bytes[29]] ?? '') ?? guess;
  const textAt = (start: number, length: number): string => {
    const field = bytes.subarray(start, start + length);
    return decode(field.includes(0) ? field.subarray(0, field.indexOf(0)) : field).trim();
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

  const records = Array.from({ length: recordCount }, (_, index) => {
    const start = headerBytes + index * recordBytes;
    if (bytes[start] === DELETED) return undefined;
    return columns.map((column) => parseValue(column.type, textAt(start + column.offset, column.length)));
  });
  return { fields: columns.map(({ name }) => name), records, guessedText };
}
