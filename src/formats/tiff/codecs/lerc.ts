// A LERC blob may have a mask. libtiff keeps a float band's NaNs in it, or an alpha band that is only 0 and 255.
import { createRequire } from 'node:module';
import { bytesOf, dataTypeOf, isFloat, newPlane, type Plane } from '../../../../kernels/samples.js';
import type { TiffImage } from '../storage.js';
import type { Codec } from './codec.js';
import { deflate } from './deflate.js';
import { zstd } from './zstd.js';

const WRAPPERS: Record<number, Codec> = { 1: deflate, 2: zstd };

type Library = typeof import('lerc');

let loading: Promise<Library> | undefined;

function library(): Promise<Library> {
  // It is a CommonJS package whose names an import cannot see.
  loading ??= Promise.resolve(createRequire(import.meta.url)('lerc') as Library).then(async (loaded) => {
    await loaded.load();
    return loaded;
  });
  return loading;
}

function withAlpha(colours: Plane, pixelCount: number, mask: Uint8Array | null): Uint8Array {
  const depth = colours.length / pixelCount;
  const samples = new Uint8Array(pixelCount * (depth + 1));
  for (let pixel = 0, from = 0, to = 0; pixel < pixelCount; pixel++) {
    for (let sample = 0; sample < depth; sample++) samples[to++] = colours[from++];
    samples[to++] = !mask || mask[pixel] ? 255 : 0;
  }
  return samples;
}

async function decode(encoded: Uint8Array, capacity: number, image: TiffImage): Promise<Uint8Array> {
  const { blockWidth, dataType, storage } = image;
  const { samplesPerBlock, storedHeight, lercWrapper = 0 } = storage;
  const blob = (await WRAPPERS[lercWrapper]?.decode(encoded, 2 * capacity + 1024, image)) ?? encoded;
  const { getBlobInfo, decode: decodeBlob } = await library();
  const { width, height, depthCount, bandCount } = getBlobInfo(blob);
  const sampleCount = depthCount * bandCount;
  const lacksAlpha = dataType === 'uint8' && sampleCount === samplesPerBlock - 1;
  if (width !== blockWidth || height > storedHeight || (sampleCount !== samplesPerBlock && !lacksAlpha)) {
    throw new Error(`its LERC data is ${width} x ${height} x ${sampleCount}`);
  }

  const { pixels, mask, bandMasks } = decodeBlob(blob, { returnInterleaved: true });
  const planes = pixels as Plane[];
  if (dataTypeOf(planes[0]) !== dataType) throw new Error(`its LERC data is ${dataTypeOf(planes[0])}`);
  if (lacksAlpha) return withAlpha(planes[0], width * height, mask);
  if (bandCount === 1 && !(mask && isFloat(dataType))) return bytesOf(planes[0]);

  // Bands with NaNs in different places are stored one after the other, each with its own mask.
  const samples = newPlane(dataType, width * height * sampleCount);
  for (const [band, plane] of planes.entries()) {
    const valid = isFloat(dataType) ? (bandMasks?.[band] ?? mask) : null;
    for (let i = 0; i < plane.length; i++) {
      samples[i * bandCount + band] = valid?.[Math.floor(i / depthCount)] === 0 ? Number.NaN : plane[i];
    }
  }
  return bytesOf(samples);
}

export const lerc: Codec = { name: 'LERC', load: library, decode };
