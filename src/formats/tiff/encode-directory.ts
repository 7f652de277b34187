import { roundUp } from '../../math/integers.js';
import { BIG_TIFF, CLASSIC, FIELD_TYPE, TAG, type TagName } from './tags.js';

type NumberType = Exclude<keyof typeof FIELD_TYPE, 'ascii'>;

/** A tag and its values. One with no values is left out. */
export type Field = [TagName, NumberType, ArrayLike<number>] | [TagName, 'ascii', string];

function encodeNumbers(type: NumberType, values: ArrayLike<number>): Buffer {
  const arrayTypes = { short: Uint16Array, long: Uint32Array, double: Float64Array };
  const array = type === 'long8' ? BigUint64Array.from(Array.from(values, BigInt)) : new arrayTypes[type](values);
  return Buffer.from(array.buffer);
}

/** The start of a little-endian TIFF: its header, its one directory, and the values that do not fit in that. */
export function encodeDirectory(fields: readonly Field[], isBigTiff: boolean): Buffer {
  const { headerBytes, offsetBytes, entryCountBytes, entryBytes } = isBigTiff ? BIG_TIFF : CLASSIC;
  const offset = (value: number): Buffer => encodeNumbers(isBigTiff ? 'long8' : 'long', [value]);
  const present = fields.filter((field) => field[2].length > 0).sort((a, b) => TAG[a[0]] - TAG[b[0]]);
  const parts = [
    encodeNumbers('short', isBigTiff ? [0x4949, 43, 8, 0] : [0x4949, 42]),
    offset(headerBytes),
    encodeNumbers(isBigTiff ? 'long8' : 'short', [present.length]),
  ];

  const longValues: Buffer[] = [];
  let valuesEnd = headerBytes + entryCountBytes + present.length * entryBytes + offsetBytes;
  for (const [name, type, values] of present) {
    const bytes = type === 'ascii' ? Buffer.from(`${values}\0`) : encodeNumbers(type, values);
    parts.push(
      encodeNumbers('short', [TAG[name], FIELD_TYPE[type]]),
      offset(type === 'ascii' ? bytes.length : values.length),
    );
    if (bytes.length <= offsetBytes) {
      parts.push(Buffer.concat([bytes], offsetBytes));
    } else {
      const padded = Buffer.concat([bytes], roundUp(bytes.length, 2));
      parts.push(offset(valuesEnd));
      longValues.push(padded);
      valuesEnd += padded.length;
    }
  }
  return Buffer.concat([...parts, offset(0), ...longValues]);
}
