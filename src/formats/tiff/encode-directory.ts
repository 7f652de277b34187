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

function encodeOffset(value: number, isBigTiff: boolean): Buffer {
  return encodeNumbers(isBigTiff ? 'long8' : 'long', [value]);
}

/** A directory that starts at `start`, then the values that do not fit in it. Unless it is the last, the next follows. */
function encodeDirectory(fields: readonly Field[], start: number, isLast: boolean, isBigTiff: boolean): Buffer {
  const { offsetBytes, entryCountBytes, entryBytes } = isBigTiff ? BIG_TIFF : CLASSIC;
  const present = fields.filter((field) => field[2].length > 0).sort((a, b) => TAG[a[0]] - TAG[b[0]]);
  const parts = [encodeNumbers(isBigTiff ? 'long8' : 'short', [present.length])];
  const longValues: Buffer[] = [];
  let end = start + entryCountBytes + present.length * entryBytes + offsetBytes;
  for (const [name, type, values] of present) {
    const bytes = type === 'ascii' ? Buffer.from(`${values}\0`) : encodeNumbers(type, values);
    const count = type === 'ascii' ? bytes.length : values.length;
    parts.push(encodeNumbers('short', [TAG[name], FIELD_TYPE[type]]), encodeOffset(count, isBigTiff));
    if (bytes.length <= offsetBytes) {
      parts.push(Buffer.concat([bytes], offsetBytes));
    } else {
      const padded = Buffer.concat([bytes], roundUp(bytes.length, 2));
      parts.push(encodeOffset(end, isBigTiff));
      longValues.push(padded);
      end += padded.length;
    }
  }
  return Buffer.concat([...parts, encodeOffset(isLast ? 0 : end, isBigTiff), ...longValues]);
}

/** The start of a little-endian TIFF: its header and all its directories. */
export function encodeDirectories(directories: readonly (readonly Field[])[], isBigTiff: boolean): Buffer {
  const signature = encodeNumbers('short', isBigTiff ? [0x4949, 43, 8, 0] : [0x4949, 42]);
  let bytes = Buffer.concat([signature, encodeOffset((isBigTiff ? BIG_TIFF : CLASSIC).headerBytes, isBigTiff)]);
  for (const [index, fields] of directories.entries()) {
    bytes = Buffer.concat([bytes, encodeDirectory(fields, bytes.length, index === directories.length - 1, isBigTiff)]);
  }
  return bytes;
}
