import zlib from 'node:zlib';

const POLYNOMIAL = 0xedb88320;
let table: Int32Array | undefined;

function remainderOf(byte: number): number {
  let value = byte;
  for (let bit = 0; bit < 8; bit++) value = value & 1 ? POLYNOMIAL ^ (value >>> 1) : value >>> 1;
  return value;
}

/** For Node.js before 20.15, which has none of its own. */
export function plainCrc32(bytes: Uint8Array, before = 0): number {
  table ??= Int32Array.from({ length: 256 }, (_, byte) => remainderOf(byte));
  let value = ~before;
  for (let i = 0; i < bytes.length; i++) value = table[(value ^ bytes[i]) & 255] ^ (value >>> 8);
  return ~value >>> 0;
}

/** The checksum of zip, gzip and PNG. `before` is that of the bytes before these. */
export const crc32: (bytes: Uint8Array, before?: number) => number = zlib.crc32 ?? plainCrc32;
