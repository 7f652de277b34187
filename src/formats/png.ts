// Writes PNG. This takes no library, so that a picture can be drawn wherever landsift runs.
import { deflateSync } from 'node:zlib';
import { crc32 } from './crc32.js';

const SIGNATURE = Buffer.from('\x89PNG\r\n\x1a\n', 'latin1');
const COLOR_TYPE = { rgb: 2, rgba: 6 };

function chunk(type: string, data: Uint8Array): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  bytes.writeUInt32BE(data.length);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

/** It has an alpha channel only if some pixel needs it. */
export function encodePng(rgba: Uint8ClampedArray, width: number, height: number): Buffer {
  let isOpaque = true;
  for (let at = 3; isOpaque && at < rgba.length; at += 4) isOpaque = rgba[at] === 255;
  const channelCount = isOpaque ? 3 : 4;
  // Each row starts with its filter, which is none.
  const rows = new Uint8Array(height * (1 + channelCount * width));
  for (let pixel = 0, at = 0; pixel < width * height; pixel++) {
    if (pixel % width === 0) at++;
    for (let channel = 0; channel < channelCount; channel++) rows[at++] = rgba[4 * pixel + channel];
  }
  const header = Buffer.alloc(13);
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  header.set([8, isOpaque ? COLOR_TYPE.rgb : COLOR_TYPE.rgba], 8);
  return Buffer.concat([
    SIGNATURE,
    chunk('IHDR', header),
    chunk('IDAT', deflateSync(rows)),
    chunk('IEND', Buffer.of()),
  ]);
}
