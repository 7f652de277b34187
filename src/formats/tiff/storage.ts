// The sizes and counts that follow from how a TIFF image is stored.

import { bytesPerSample, type DataType } from '../../../kernels/samples.js';
import type { Image } from '../raster-file.js';
import type { SampleKind, TiffStorage } from './storage-layout.js';
import { COMPRESSION, PREDICTOR } from './tags.js';

export type TiffImage = Image<TiffStorage>;

const PART_BYTES = 2 ** 21;
/** Decoding a block in parts is slower than all at once, so only larger ones are. Sizes count all bands. */
const LARGEST_WHOLE_BYTES = {
  strip: { plain: 0, compressed: 2 ** 24 },
  tile: { plain: 2 ** 24, compressed: 2 ** 25 },
};

/** The type of plane that holds the samples, or undefined if there is none. 64-bit integers are held as float64. */
export function planeTypeFor(kind: SampleKind, bits: number): DataType | undefined {
  if (bits === 64) return 'float64';
  if (kind === 'float') return [16, 24, 32].includes(bits) ? 'float32' : undefined;
  const width = ([8, 16, 32] as const).find((candidate) => bits <= candidate);
  return width && (kind === 'uint' || bits === width) ? `${kind}${width}` : undefined;
}

/** The bytes of one stored row of a block. Rows start on a byte. */
export function storedRowBytes({ blockWidth, storage }: TiffImage): number {
  return Math.ceil((blockWidth * storage.samplesPerBlock * storage.bitsPerSample) / 8);
}

export function decodedBlockBytes({ blockWidth, blockHeight, dataType, storage }: TiffImage): number {
  return blockWidth * blockHeight * storage.samplesPerBlock * bytesPerSample(dataType);
}

export function blockCounts({ width, height, blockWidth, bandCount, storage }: TiffImage): {
  across: number;
  perPlane: number;
  total: number;
} {
  const across = Math.ceil(width / blockWidth);
  const perPlane = across * Math.ceil(height / storage.storedHeight);
  return { across, perPlane, total: (perPlane * bandCount) / storage.samplesPerBlock };
}

/** The rows to read at a time, so that a huge block never has to be in memory whole. */
export function partHeight(image: TiffImage): number {
  const { width, height, blockWidth, bandCount, dataType, storage } = image;
  const { storedHeight, compression } = storage;
  const rowBytes = blockWidth * bandCount * bytesPerSample(dataType);
  const isPlain = compression === COMPRESSION.none;
  const largestWhole = LARGEST_WHOLE_BYTES[blockWidth < width ? 'tile' : 'strip'][isPlain ? 'plain' : 'compressed'];
  // A tile of one band among many is quick to decode whole, and a stream for each band would take as much memory.
  const isPlanarTile = blockWidth < width && !isPlain && storage.samplesPerBlock < bandCount;
  if (rowBytes * storedHeight <= largestWhole || isPlanarTile) return storedHeight;
  let rows = Math.min(storedHeight, Math.ceil(PART_BYTES / rowBytes));
  if (storedHeight < height) while (storedHeight % rows !== 0) rows--;
  return rows;
}

/** A file of nothing but unsigned, little-endian, pixel-interleaved samples. */
export function rawImage(path: string, shape: Pick<Image, 'width' | 'height' | 'bandCount' | 'dataType'>): TiffImage {
  const { width, height, bandCount, dataType } = shape;
  const storage: TiffStorage = {
    kind: 'tiff',
    compression: COMPRESSION.none,
    predictor: PREDICTOR.none,
    bigEndian: false,
    sampleKind: 'uint',
    bitsPerSample: 8 * bytesPerSample(dataType),
    samplesPerBlock: bandCount,
    isTiled: false,
    storedHeight: height,
    byteOffsets: Float64Array.of(0),
    byteCounts: Float64Array.of(width * height * bandCount * bytesPerSample(dataType)),
  };
  const image = { ...shape, path, blockWidth: width, blockHeight: height, storedType: dataType, storage };
  return { ...image, blockHeight: partHeight(image) };
}
