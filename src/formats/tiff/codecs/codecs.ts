import { COMPRESSION } from '../tags.js';
import type { Codec } from './codec.js';
import { deflate } from './deflate.js';
import { lerc } from './lerc.js';
import { lzma } from './lzma.js';
import { lzw } from './lzw.js';
import { packBits } from './packbits.js';
import { jpeg, webp } from './pictures.js';
import { zstd } from './zstd.js';

export const CODECS: Record<number, Codec | undefined> = {
  [COMPRESSION.none]: { name: 'none', decode: (encoded) => encoded },
  [COMPRESSION.lzw]: lzw,
  [COMPRESSION.jpeg]: jpeg,
  [COMPRESSION.deflate]: deflate,
  [COMPRESSION.oldDeflate]: deflate,
  [COMPRESSION.packBits]: packBits,
  [COMPRESSION.lerc]: lerc,
  [COMPRESSION.lzma]: lzma,
  [COMPRESSION.zstd]: zstd,
  [COMPRESSION.webp]: webp,
};

const OTHER_NAMES: Record<number, string> = {
  2: 'CCITT RLE',
  3: 'CCITT Group 3',
  4: 'CCITT Group 4',
  6: 'old-style JPEG',
  34712: 'JPEG 2000',
  50002: 'JPEG XL',
  52546: 'JPEG XL',
};

export function compressionName(compression: number): string {
  return CODECS[compression]?.name ?? OTHER_NAMES[compression] ?? `type ${compression}`;
}
