// JPEG and WebP blocks, through sharp. Colour profiles are ignored, because the samples are data.
import type { Sharp } from 'sharp';
import { loadSharp } from '../../sharp.js';
import type { TiffImage } from '../storage.js';
import type { Codec } from './codec.js';

const MARKER = { start: 0xffd8, scan: 0xffda, end: 0xffd9, firstApplication: 0xffe0, lastApplication: 0xffef };

function load(): ReturnType<typeof loadSharp> {
  return loadSharp('Decoding JPEG or WebP blocks');
}

async function decodePicture(picture: Uint8Array, image: TiffImage, adapt: (decoder: Sharp) => Sharp): Promise<Buffer> {
  const sharp = await load();
  const { blockWidth, storage } = image;
  const options = {
    failOn: 'warning',
    ignoreIcc: true,
    limitInputPixels: blockWidth * (storage.paddedHeight ?? storage.storedHeight),
  } as const;
  const { data, info } = await adapt(sharp(picture, options)).raw().toBuffer({ resolveWithObject: true });
  if (info.width !== blockWidth) throw new Error(`its picture is ${info.width} pixels wide instead of ${blockWidth}`);
  if (info.channels !== storage.samplesPerBlock) throw new Error(`its picture has ${info.channels} channels`);
  return data;
}

/** The stream after its start mark, without the application segments, which could name another colour space. */
export function jpegBody(stream: Uint8Array): Uint8Array[] {
  const bytes = Buffer.from(stream.buffer, stream.byteOffset, stream.length);
  if (bytes.length < 4 || bytes.readUInt16BE(0) !== MARKER.start)
    throw new Error('it does not start as JPEG data does');
  const parts: Uint8Array[] = [];
  for (let at = 2; at + 4 <= bytes.length; ) {
    const marker = bytes.readUInt16BE(at);
    if (marker === MARKER.end) break;
    const end =
      marker === MARKER.scan || marker < 0xff00 || marker === 0xffff
        ? bytes.length
        : at + 2 + bytes.readUInt16BE(at + 2);
    if (marker < MARKER.firstApplication || marker > MARKER.lastApplication) parts.push(bytes.subarray(at, end));
    at = end;
  }
  return parts;
}

async function decodeJpeg(encoded: Uint8Array, _capacity: number, image: TiffImage): Promise<Uint8Array> {
  const { jpeg: { tables, isYCbCr } = {}, samplesPerBlock } = image.storage;
  // Only the TIFF's tags know whether the samples were turned to YCbCr. Adobe's segment passes that on.
  const start = Buffer.from(`\xff\xd8\xff\xee\0\x0eAdobe\0\x64\0\0\0\0${isYCbCr ? '\x01' : '\0'}`, 'latin1');
  const picture = Buffer.concat([start, ...(tables ? jpegBody(tables) : []), ...jpegBody(encoded)]);
  const space = { 1: 'b-w', 4: 'cmyk' }[samplesPerBlock] ?? 'srgb';
  const samples = await decodePicture(picture, image, (decoder) =>
    decoder.pipelineColourspace(space).toColourspace(space),
  );
  // Four channels are taken for inks, and come out inverted.
  return space === 'cmyk' ? samples.map((value) => 255 - value) : samples;
}

function decodeWebp(encoded: Uint8Array, _capacity: number, image: TiffImage): Promise<Uint8Array> {
  if (Buffer.from(encoded.subarray(8, 12)).toString() !== 'WEBP')
    throw new Error('it does not start as WebP data does');
  // The encoder leaves out an alpha channel that is all opaque.
  return decodePicture(encoded, image, (decoder) =>
    image.storage.samplesPerBlock === 4 ? decoder.ensureAlpha() : decoder.removeAlpha(),
  );
}

export const jpeg: Codec = { name: 'JPEG', sampleCounts: [1, 3, 4], load, decode: decodeJpeg };
export const webp: Codec = { name: 'WebP', sampleCounts: [3, 4], load, decode: decodeWebp };
