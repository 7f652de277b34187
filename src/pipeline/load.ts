// What a scene's pixels cost besides their kernel.
import type { KernelCost } from '../../kernels/gpu/cost.js';
import { COMPRESSION } from '../formats/tiff/tags.js';
import { bytesPerPixel, type Channel, imagesOf } from '../raster/scene.js';
import type { PixelLoad } from './speeds.js';

/** To read and decode a byte of samples, on one thread of the machine of docs/reference/performance.md. */
const BYTE_NS = { plain: 0.4, compressed: 2.3, jpeg2000: 25 };
/** To count and write a pixel's class. */
const WRITE_NS = 3;

export function loadIn(kernel: KernelCost, bytes: number, storage: keyof typeof BYTE_NS): PixelLoad {
  return { kernel, bytes, otherNs: bytes * BYTE_NS[storage] + WRITE_NS };
}

export function loadOf(kernel: KernelCost, bands: Channel[]): PixelLoad {
  const storages = imagesOf({ bands, masks: [] }).map(({ storage }) => storage);
  const isCompressed = storages.some((storage) => storage.kind === 'tiff' && storage.compression !== COMPRESSION.none);
  const isJpeg2000 = storages.some(({ kind }) => kind === 'jp2');
  return loadIn(kernel, bytesPerPixel(bands), isJpeg2000 ? 'jpeg2000' : isCompressed ? 'compressed' : 'plain');
}
