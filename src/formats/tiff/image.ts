// From a directory's tags to the layout of its blocks, with the reason if they cannot be decoded.

import { InputError } from '../../base/errors.js';
import { formatCount } from '../../base/wording.js';
import { DamageError, unsupported } from '../faults.js';
import { MAX_BLOCK_BYTES } from '../raster-file.js';
import { CODECS, compressionName } from './codecs/codecs.js';
import type { Directory } from './directory.js';
import { blockListsOf, isSubsampled } from './repairs.js';
import { blockCounts, decodedBlockBytes, partHeight, planeTypeFor, storedRowBytes, type TiffImage } from './storage.js';
import type { SampleKind } from './storage-layout.js';
import { COMPRESSION, PHOTOMETRIC, PLANAR_CONFIGURATION, PREDICTOR, SAMPLE_FORMAT, type TagName } from './tags.js';
import { checkZeroedTags } from './zeroed-tags.js';

const MAX_SIDE = 2 ** 31 - 1;
/** More than a 30 m mosaic of the whole Earth has. */
const MAX_PIXELS = 2 ** 40;

const MOST_PADDED_SAMPLES = 2 ** 22;

const { none, ccittRle, ccittGroup3, ccittGroup4, lzw, deflate, oldDeflate, packBits } = COMPRESSION;
const CCITT = [ccittRle, ccittGroup3, ccittGroup4];
/** The libtiff in gdal3.js has no others. */
const GDAL_CODECS = [none, ...CCITT, lzw, deflate, oldDeflate, packBits];

/** By SampleFormat. Readers take 4, "undefined", as unsigned. 5 and 6 are complex. */
const SAMPLE_KINDS: Record<number, SampleKind> = { 1: 'uint', 2: 'int', 3: 'float', 4: 'uint', 5: 'int', 6: 'float' };

function unsupportedFeature(image: TiffImage, directory: Directory): string | undefined {
  const { storedType, storage } = image;
  const { compression, predictor, sampleKind, bitsPerSample, samplesPerBlock } = storage;
  const codec = CODECS[compression];
  if (!codec && !CCITT.includes(compression)) return `${compressionName(compression)} compression`;
  if (!planeTypeFor(sampleKind, bitsPerSample)) return `samples of type ${storedType}`;
  if (codec?.sampleCounts && (storedType !== 'uint8' || !codec.sampleCounts.includes(samplesPerBlock))) {
    return `${codec.name} compression of ${samplesPerBlock} interleaved ${storedType} bands`;
  }
  const isWholeType = [8, 16, 32, 64].includes(bitsPerSample) && !storedType.startsWith('c');
  const suitsKind =
    predictor === PREDICTOR.horizontal || (predictor === PREDICTOR.floatingPoint && sampleKind === 'float');
  if (predictor !== PREDICTOR.none && !(isWholeType && suitsKind))
    return `predictor ${predictor} on ${storedType} samples`;
  const mixed = (['BitsPerSample', 'SampleFormat'] as const).find((name) => new Set(directory.fields[name]).size > 1);
  return mixed && `bands that differ in ${mixed}`;
}

/** What landsift's own decoders lack. */
function rareFeature({ storedType, storage }: TiffImage, directory: Directory): string | undefined {
  if (CCITT.includes(storage.compression)) return `${compressionName(storage.compression)} compression`;
  if (storage.bitsPerSample === 24) return `samples of type ${storedType}`;
  if (isSubsampled(directory) && !storage.jpeg?.isYCbCr) return 'subsampled YCbCr';
  // JPEG data has its own bit order, whatever the tag says.
  return directory.fields.FillOrder?.[0] === 2 && !storage.jpeg ? 'reversed bit order (FillOrder 2)' : undefined;
}

function isLeftToGdal(image: TiffImage, directory: Directory): boolean {
  const { storedType, storage, bandCount } = image;
  const isOddColour = isSubsampled(directory) && (storedType !== 'uint8' || bandCount !== 3);
  const isPlainType = !/^c|int64/.test(storedType);
  return (
    GDAL_CODECS.includes(storage.compression) && isPlainType && !isOddColour && !unsupportedFeature(image, directory)
  );
}

function refusalOf(image: TiffImage, directory: Directory): InputError | undefined {
  const feature = unsupportedFeature(image, directory) ?? rareFeature(image, directory);
  if (feature)
    return unsupported(image.path, feature, feature.startsWith('samples') ? 'gdal_translate -ot Float64' : undefined);
  const blockBytes = decodedBlockBytes(image);
  if (blockBytes <= MAX_BLOCK_BYTES) return undefined;
  return new InputError(
    'too-large',
    `${image.path} has blocks of ${formatCount(blockBytes)} bytes, and the limit is 1 GiB. Rewrite it with gdal_translate -co TILED=YES.`,
  );
}

/** Refuses a header whose sizes its own list of blocks cannot bear out, before anything of those sizes is made. */
function checkSizes(image: TiffImage, { byteOffset }: Directory): void {
  const { path, width, height, storage } = image;
  const absurd = (reason: string): DamageError =>
    new DamageError(
      path,
      'absurd-size',
      `its header claims ${formatCount(width)} x ${formatCount(height)} pixels${reason}`,
      { byteOffset },
    );
  const { total } = blockCounts(image);
  const listed = Math.min(storage.byteOffsets.length, storage.byteCounts.length);
  if (listed < total) throw absurd(` in ${formatCount(total)} blocks, but lists ${formatCount(listed)}`);
  if (width * height > MAX_PIXELS) throw absurd('');

  const claimedBytes = Math.min(storage.storedHeight, height) * storedRowBytes(image);
  const [firstBytes] = storage.byteCounts;
  const mostBytes = firstBytes * (CODECS[storage.compression]?.bestRatio ?? Infinity);
  if (firstBytes > 0 && claimedBytes > Math.max(mostBytes, 2 ** 24) && storage.compression !== COMPRESSION.none) {
    throw absurd(
      ` in blocks of ${formatCount(claimedBytes)} bytes, which the ${formatCount(firstBytes)} stored for the first cannot hold`,
    );
  }
  if (decodedBlockBytes(image) > MAX_BLOCK_BYTES && firstBytes < 2 ** 20) {
    throw absurd(
      ` in blocks of ${formatCount(decodedBlockBytes(image))} bytes, with only ${formatCount(firstBytes)} stored for the first`,
    );
  }
}

export function describeImage(path: string, directory: Directory, nodata?: number): TiffImage {
  const { fields, bigEndian, byteOffset } = directory;
  checkZeroedTags(path, directory);
  const whole = (name: TagName, fallback?: number, most = 2 ** 32): number => {
    const value = fields[name]?.[0] ?? fallback;
    if (value !== undefined && Number.isInteger(value) && value >= 1 && value <= most) return value;
    throw new DamageError(path, 'bad-directory', `its ${name} tag is ${value ?? 'missing'}`, { byteOffset });
  };
  const [width, height] = [whole('ImageWidth', undefined, MAX_SIDE), whole('ImageLength', undefined, MAX_SIDE)];
  const isTiled = fields.TileWidth !== undefined;
  const storedHeight = isTiled ? whole('TileLength') : Math.min(whole('RowsPerStrip', height), height);
  const compression = whole('Compression', COMPRESSION.none);
  const format = whole('SampleFormat', SAMPLE_FORMAT.uint, 6);
  const partCount = format >= 5 ? 2 : 1;
  const [sampleKind, bitsPerSample] = [SAMPLE_KINDS[format], whole('BitsPerSample', 1, 128) / partCount];
  const bandCount = whole('SamplesPerPixel', 1, 65535) * partCount;
  const isPlanar = bandCount > 1 && whole('PlanarConfiguration', 1, 2) === PLANAR_CONFIGURATION.planar;
  const { byteOffsets = new Float64Array(0), byteCounts = new Float64Array(0) } = blockListsOf(directory);
  const paddedRows = Math.min(
    fields.RowsPerStrip?.[0] ?? 0,
    height + Math.ceil(MOST_PADDED_SAMPLES / (width * bandCount)),
  );
  // The largest number stands for "all rows", and says nothing of padding.
  const isPadded = !isTiled && paddedRows > height && (fields.RowsPerStrip?.[0] ?? 0) < 2 ** 31 - 1;
  const paddedHeight = isPadded ? paddedRows : undefined;

  const image: TiffImage = {
    path,
    width,
    height,
    blockWidth: isTiled ? whole('TileWidth') : width,
    blockHeight: storedHeight,
    bandCount,
    dataType: planeTypeFor(sampleKind, bitsPerSample) ?? 'float64',
    storedType: `${partCount > 1 ? 'c' : ''}${sampleKind}${bitsPerSample}`,
    storage: {
      kind: 'tiff',
      compression,
      // The tag means nothing to codecs that have no predictor, and some writers leave it behind.
      predictor: CODECS[compression]?.hasPredictor ? whole('Predictor', PREDICTOR.none) : PREDICTOR.none,
      bigEndian,
      sampleKind,
      bitsPerSample,
      samplesPerBlock: isPlanar ? partCount : bandCount,
      isTiled,
      storedHeight,
      paddedHeight,
      byteOffsets,
      byteCounts,
      reservedSpans: directory.ownSpans,
      nodata,
      lercWrapper: fields.LercParameters?.[1],
    },
  };
  if (compression === COMPRESSION.jpeg) {
    const isYCbCr = fields.Photometric?.[0] === PHOTOMETRIC.yCbCr && !isPlanar;
    image.storage.jpeg = { tables: fields.JpegTables && Uint8Array.from(fields.JpegTables), isYCbCr };
  }
  if (compression === COMPRESSION.none || CODECS[compression]?.stream) image.blockHeight = partHeight(image);
  checkSizes(image, directory);
  const feature = rareFeature(image, directory);
  if (feature && isLeftToGdal(image, directory)) image.storage.leftToGdal = { feature, directoryOffset: byteOffset };
  const refusal = refusalOf(image, directory);
  return refusal ? { ...image, refusal: { code: refusal.code, message: refusal.message } } : image;
}

export function describeLayout({ blockWidth, bandCount, storage }: TiffImage): string {
  const { compression, predictor, isTiled, storedHeight, samplesPerBlock, bigEndian } = storage;
  const traits = [
    compression === COMPRESSION.none ? 'uncompressed' : compressionName(compression),
    predictor !== PREDICTOR.none && `predictor ${predictor}`,
    storage.jpeg?.isYCbCr && 'YCbCr',
    `${isTiled ? 'tiles' : 'strips'} of ${blockWidth} x ${storedHeight}`,
    bandCount > 1 && `${samplesPerBlock < bandCount ? 'band' : 'pixel'}-interleaved`,
    bigEndian && 'big-endian',
  ];
  return traits.filter(Boolean).join(', ');
}
