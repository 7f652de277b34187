// Reads a PNG or a JPEG as a raster, with the bands that GDAL finds in it.

import { readFile } from 'node:fs/promises';
import { InputError, messageOf, type Notify, note } from '../../base/errors.js';
import { isUrl } from '../../base/url.js';
import { openByteSource } from '../../formats/byte-source.js';
import { readRange } from '../../formats/faults.js';
import type { OutputFile } from '../../formats/output-file.js';
import type { Image, RasterFile } from '../../formats/raster-file.js';
import { loadSharp } from '../../formats/sharp.js';
import { CONTENT, describeContent } from '../../formats/signature.js';
import { rawImage } from '../../formats/tiff/storage.js';
import { range } from '../../math/integers.js';
import { asOneBand, type OneBandPng } from './png.js';

/** A picture is decoded whole. */
const MAX_PICTURE_PIXELS = 5e8;

interface Decoded extends Pick<OneBandPng, 'nodata' | 'palette'> {
  /** Pixel by pixel. */
  data: Uint8Array;
  shape: Pick<Image, 'width' | 'height' | 'bandCount' | 'dataType'>;
}

export async function isPicture(path: string): Promise<boolean> {
  if (isUrl(path)) return false;
  const source = openByteSource(path);
  const head = await readRange(source, 0, Math.min(source.size, 16), 'its start').finally(() => source.close());
  return [CONTENT.png, CONTENT.jpeg].includes(describeContent(head) ?? '');
}

/** Drops green and blue from RGBA, in place. */
function greyAndAlpha(rgba: Uint8Array, sampleBytes: number): Uint8Array {
  let length = 0;
  for (let pixel = 0; pixel < rgba.length; pixel += 4 * sampleBytes) {
    for (let i = 0; i < sampleBytes; i++) rgba[length++] = rgba[pixel + i];
    for (let i = 0; i < sampleBytes; i++) rgba[length++] = rgba[pixel + 3 * sampleBytes + i];
  }
  return rgba.subarray(0, length);
}

async function decode(path: string, notify: Notify): Promise<Decoded> {
  const sharp = await loadSharp(`Reading ${path}`);
  const open = (input: string | Buffer) => sharp(input, { ignoreIcc: true, limitInputPixels: MAX_PICTURE_PIXELS });
  const { format, isPalette, channels } = await open(path).metadata();
  const mayBeOneBand = format === 'png' && (isPalette || channels < 3);
  const oneBand = mayBeOneBand ? asOneBand(await readFile(path)) : undefined;
  const picture = open(oneBand?.bytes ?? path);
  const { space, depth, hasAlpha } = await picture.metadata();
  const [isGrey, isWide] = [['b-w', 'grey16'].includes(space), depth === 'ushort'];
  // Asked for grey, sharp drops the alpha, so a grey picture that has one goes by way of RGBA.
  const [grey, rgb] = isWide ? ['grey16', 'rgb16'] : ['b-w', 'srgb'];
  const { data, info } = await picture
    .toColourspace(isGrey && !hasAlpha ? grey : rgb)
    .raw({ depth: isWide ? 'ushort' : 'uchar' })
    .toBuffer({ resolveWithObject: true });
  const shape = {
    width: info.width,
    height: info.height,
    bandCount: info.channels,
    dataType: isWide ? 'uint16' : 'uint8',
  } as const;
  if (isGrey && hasAlpha) return { data: greyAndAlpha(data, isWide ? 2 : 1), shape: { ...shape, bandCount: 2 } };
  if (oneBand && oneBand.scale > 1) for (let i = 0; i < data.length; i++) data[i] /= oneBand.scale;
  if (isPalette && !oneBand) {
    const cause = `The palette of ${path} has more transparency than a nodata value can express`;
    notify(note('palette-expanded', `${cause}. Its colours are written as RGBA, not its indices.`));
  }
  return { data, shape, nodata: oneBand?.nodata, palette: oneBand?.palette };
}

/** Decodes a picture into a scratch file of raw pixels, which the workers can read as they do any raster. */
export async function decodePicture(path: string, scratch: OutputFile, notify: Notify): Promise<RasterFile> {
  const { data, shape, nodata, palette } = await decode(path, notify).catch((error: unknown) => {
    if (error instanceof InputError) throw error;
    throw new InputError(
      'bad-picture',
      `Cannot decode ${path}: ${messageOf(error).split('\n')[0]}. It must be sound, and at most 500 megapixels.`,
    );
  });
  scratch.write(data);
  const { width, height, bandCount } = shape;
  return {
    path,
    format: 'ENVI',
    layout: '',
    grid: { width, height },
    image: rawImage(scratch.temporaryPath, shape),
    bands: range(bandCount).map(() => ({ nodata, metadata: {} })),
    hasAlpha: bandCount % 2 === 0,
    isRgb: bandCount >= 3,
    palette,
    classNames: new Map(),
    overviews: [],
    metadata: {},
    sidecars: [path],
    notices: [],
  };
}
