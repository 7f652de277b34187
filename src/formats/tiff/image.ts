// From a directory's tags to the layout of its blocks. What cannot be decoded is refused here, by name.
import { bytesPerSample, type DataType } from '../../../kernels/samples.js';
import { InputError } from '../../errors.js';
import { formatCount } from '../../wording.js';
import type { Image } from '../raster-file.js';
import { codecFor } from './codecs/codecs.js';
import type { Directory } from './directory.js';
import { damaged, unsupported } from './faults.js';
import { COMPRESSION, PHOTOMETRIC, PLANAR_CONFIGURATION, PREDICTOR, SAMPLE_FORMAT, type TagName } from './tags.js';

const MAX_SIDE = 2 ** 31 - 1;
const MAX_BLOCK_BYTES = 2 ** 30;
/** Uncompressed strips that are larger are read a few rows at a time. */
const STRIP_PART_BYTES = 2 ** 21;

export interface TiffStorage {
  compression: number;
  predictor: number;
  bigEndian: boolean;
  bitsPerSample: number;
  /** Each band has blocks of its own. */
  isPlanar: boolean;
  isTiled: boolean;
  /** The rows of a stored block. A multiple of the image's `blockHeight`, or all of its rows. */
  storedHeight: number;
  byteOffsets: Float64Array;
  byteCounts: Float64Array;
  /** The value of pixels in blocks that were never written. */
  sparseValue: number;
}

function dataTypeFor(path: string, format: number, bits: number): DataType {
  const width = [8, 16, 32].find((candidate) => bits <= candidate) as 8 | 16 | 32 | undefined;
  // Format 4 is "undefined", which readers take as unsigned.
  if ((format === SAMPLE_FORMAT.uint || format === 4) && width) return `uint${width}`;
  if (format === SAMPLE_FORMAT.int && bits === width) return `int${width}`;
  if (format === SAMPLE_FORMAT.float && (bits === 32 || bits === 64)) return `float${bits}`;
  const kind = ['unsigned integer', 'signed integer', 'floating-point', 'untyped', 'complex', 'complex'][format - 1];
  throw new InputError(
    'unsupported',
    `${path} has ${bits}-bit ${kind ?? `format ${format}`} samples, which landsift cannot read. ` +
      'Convert it, for instance with gdal_translate -ot Float32.',
  );
}

/** The bytes of one stored row of a block. Rows start on a byte. */
export function storedRowBytes({ blockWidth, bandCount, storage }: Image): number {
  return Math.ceil((blockWidth * (storage.isPlanar ? 1 : bandCount) * storage.bitsPerSample) / 8);
}

function checkDecodable({ path, dataType, storage }: Image, { fields }: Directory): void {
  const { predictor, bitsPerSample } = storage;
  const isWholeType = bitsPerSample === 8 * bytesPerSample(dataType);
  const fitsType =
    predictor === PREDICTOR.horizontal || (predictor === PREDICTOR.floatingPoint && dataType.startsWith('float'));
  if (predictor !== PREDICTOR.none && !(isWholeType && fitsType)) {
    throw unsupported(path, `predictor ${predictor} on ${bitsPerSample}-bit ${dataType} samples`);
  }
  if (fields.FillOrder?.[0] === 2) throw unsupported(path, 'reversed bit order (FillOrder 2)');
  const isSubsampled = (fields.YCbCrSubSampling ?? [2]).some((factor) => factor !== 1);
  if (fields.Photometric?.[0] === PHOTOMETRIC.yCbCr && isSubsampled) throw unsupported(path, 'subsampled YCbCr');
  for (const name of ['BitsPerSample', 'SampleFormat'] as const) {
    if (new Set(fields[name]).size > 1) throw unsupported(path, `bands that differ in ${name}`);
  }
}

function checkBlocks(image: Image): void {
  const { path, width, height, blockWidth, blockHeight, bandCount, dataType, storage } = image;
  const planeCount = storage.isPlanar ? bandCount : 1;
  const needed = Math.ceil(width / blockWidth) * Math.ceil(height / storage.storedHeight) * planeCount;
  const listed = Math.min(storage.byteOffsets.length, storage.byteCounts.length);
  if (listed < needed) {
    const size = `${formatCount(width)} x ${formatCount(height)}`;
    throw damaged(
      path,
      'bad-directory',
      `${size} pixels need ${formatCount(needed)} blocks, but it lists ${formatCount(listed)}`,
    );
  }
  const blockBytes = (blockWidth * blockHeight * bandCount * bytesPerSample(dataType)) / planeCount;
  if (blockBytes > MAX_BLOCK_BYTES) {
    throw new InputError(
      'too-large',
      `${path} has blocks of ${formatCount(blockBytes)} bytes, and the limit is 1 GiB. Rewrite it with gdal_translate -co TILED=YES.`,
    );
  }
}

export function describeImage(path: string, directory: Directory, sparseValue: number): Image {
  const { fields, bigEndian } = directory;
  const whole = (name: TagName, fallback?: number, most = 2 ** 32): number => {
    const value = fields[name]?.[0] ?? fallback;
    if (value !== undefined && Number.isInteger(value) && value >= 1 && value <= most) return value;
    throw damaged(path, 'bad-directory', `its ${name} tag is ${value ?? 'missing'}`);
  };
  const [width, height] = [whole('ImageWidth', undefined, MAX_SIDE), whole('ImageLength', undefined, MAX_SIDE)];
  const isTiled = fields.TileWidth !== undefined;
  const storedHeight = isTiled ? whole('TileLength') : Math.min(whole('RowsPerStrip', height), height);
  const bitsPerSample = whole('BitsPerSample', 1);
  const compression = whole('Compression', COMPRESSION.none);
  const bandCount = whole('SamplesPerPixel', 1, 65535);

  const image: Image = {
    path,
    width,
    height,
    blockWidth: isTiled ? whole('TileWidth') : width,
    blockHeight: storedHeight,
    bandCount,
    dataType: dataTypeFor(path, whole('SampleFormat', SAMPLE_FORMAT.uint), bitsPerSample),
    storage: {
      compression,
      // The tag means nothing to codecs that have no predictor, and some writers leave it behind.
      predictor: codecFor(path, compression).hasPredictor ? whole('Predictor', PREDICTOR.none) : PREDICTOR.none,
      bigEndian,
      bitsPerSample,
      isPlanar: bandCount > 1 && whole('PlanarConfiguration', 1, 2) === PLANAR_CONFIGURATION.planar,
      isTiled,
      storedHeight,
      // Early tiled files list their tiles under the tags for strips.
      byteOffsets: fields.TileOffsets ?? fields.StripOffsets ?? new Float64Array(0),
      byteCounts: fields.TileByteCounts ?? fields.StripByteCounts ?? new Float64Array(0),
      sparseValue,
    },
  };
  if (compression === COMPRESSION.none && !isTiled) image.blockHeight = stripPartHeight(image);
  checkDecodable(image, directory);
  checkBlocks(image);
  return image;
}

function stripPartHeight(image: Image): number {
  const { storedHeight } = image.storage;
  let rows = Math.min(storedHeight, Math.ceil(STRIP_PART_BYTES / storedRowBytes(image)));
  if (storedHeight < image.height) while (storedHeight % rows !== 0) rows--;
  return rows;
}
