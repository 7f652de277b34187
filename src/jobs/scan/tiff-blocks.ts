// Checks every block of a TIFF's images, or of an ENVI raster.

import type { Plane } from '../../../kernels/samples.js';
import { counted, formatCount } from '../../base/wording.js';
import type { ByteSource, Span } from '../../formats/byte-source.js';
import { DamageError, type Place, readRange } from '../../formats/faults.js';
import { checkBlockRange, isSparse, locateBlock, TiffBlockReader } from '../../formats/tiff/block-reader.js';
import { spanOfPart } from '../../formats/tiff/block-spans.js';
import { overflow } from '../../formats/tiff/codecs/codec.js';
import { type Directory, readDirectories } from '../../formats/tiff/directory.js';
import { describeImage } from '../../formats/tiff/image.js';
import { nodataOf, subfileType } from '../../formats/tiff/read-tiff.js';
import { blockCounts, storedRowBytes, type TiffImage } from '../../formats/tiff/storage.js';
import { COMPRESSION, SUBFILE } from '../../formats/tiff/tags.js';
import { range } from '../../math/integers.js';
import type { Window } from '../../raster/grid.js';
import { type Finding, finding, findingOf } from './findings.js';
import { blockPlanes, type Surveyor } from './surveyor.js';
import { findHiddenZeroFill, findZeroRun, startOfZeroTail } from './zero-fill.js';

const MOST_BLOCKS_NAMED = 3;
const LEAST_ZERO_TAIL_BYTES = 64;
/** Where zeros are nodata: the least share of the rows that they take, and of the row before them that has data. */
const ABRUPT_TAIL = { rows: 0.1, filled: 0.95 };

export interface StoredImage {
  image: TiffImage;
  kind: 'page' | 'overview' | 'mask';
  /** For messages. The first image has none. */
  name?: string;
  directoryOffset: number;
  /** ENVI has none. */
  directory?: Directory;
}

export async function listImages(source: ByteSource): Promise<StoredImage[]> {
  const images: StoredImage[] = [];
  for await (const directory of readDirectories(source)) {
    const image = describeImage(source.path, directory, nodataOf(directory));
    const type = images.length === 0 ? 0 : subfileType(directory);
    const kind = type & SUBFILE.mask ? 'mask' : type ? 'overview' : 'page';
    const name = images.length === 0 ? undefined : `the ${image.width} x ${image.height} ${kind}`;
    images.push({ image, kind, name, directoryOffset: directory.byteOffset, directory });
  }
  return images;
}

/** The pixels of the image that a stored block holds. */
function windowOfBlock(image: TiffImage, index: number): Window {
  const { width, height, blockWidth, storage } = image;
  const { across, perPlane } = blockCounts(image);
  const [x, y] = [(index % across) * blockWidth, Math.floor((index % perPlane) / across) * storage.storedHeight];
  return { x, y, width: Math.min(blockWidth, width - x), height: Math.min(storage.storedHeight, height - y) };
}

class BlockChecker {
  private readonly source: ByteSource;
  private readonly image: TiffImage;
  private readonly surveyor?: Surveyor;
  private readonly reader: TiffBlockReader;
  private planes?: Plane[];

  constructor(source: ByteSource, image: TiffImage, surveyor?: Surveyor) {
    this.source = source;
    this.image = image;
    this.surveyor = surveyor;
    // The source is the caller's to close.
    this.reader = new TiffBlockReader({ ...source, close() {} }, image);
  }

  /** Throws a DamageError if the block is damaged. */
  async check(index: number): Promise<void> {
    const { source, image } = this;
    const { compression, byteOffsets, byteCounts } = image.storage;
    checkBlockRange(source, image, index);
    if (image.refusal) return;
    const span: [number, number] = [byteOffsets[index], byteCounts[index]];
    const zerosAt = await this.decode(index).then(
      () => findHiddenZeroFill(source, image, span),
      async (error: unknown) => {
        // Data that inflates past its block is mostly zeros too, but did not come from a crash.
        const mayBeZeros =
          error instanceof DamageError &&
          compression !== COMPRESSION.none &&
          !error.problem.includes(overflow().message);
        const found = mayBeZeros ? await findZeroRun(source, span) : undefined;
        if (found === undefined) throw error;
        return found;
      },
    );
    if (zerosAt === undefined) return;
    const { name, place } = locateBlock(image, index);
    const problem = `${name} has zeros in place of its compressed data, from byte ${formatCount(zerosAt)}`;
    throw new DamageError(source.path, 'zero-filled', problem, { ...place, byteOffset: zerosAt });
  }

  close(): void {
    this.reader.close();
  }

  private async decode(index: number): Promise<void> {
    const { image, surveyor } = this;
    const { samplesPerBlock, nodata = 0 } = image.storage;
    const window = windowOfBlock(image, index);
    const firstBand = Math.floor(index / blockCounts(image).perPlane) * samplesPerBlock;
    const locate = (): Place => locateBlock(image, index).place;
    if (isSparse(image, index)) {
      surveyor?.addSparse(
        window,
        range(samplesPerBlock).map((sample) => firstBand + sample),
        nodata,
        locate,
      );
      return;
    }
    this.planes ??= surveyor ? blockPlanes(image, samplesPerBlock) : [];
    for (let firstRow = 0; firstRow < window.height; firstRow += image.blockHeight) {
      const rowCount = Math.min(image.blockHeight, window.height - firstRow);
      await this.reader.readPart(
        { index, firstRow, rowCount, isLast: firstRow + rowCount === window.height },
        this.planes,
      );
      await surveyor?.add({ ...window, y: window.y + firstRow, height: rowCount }, firstBand, this.planes, locate);
    }
  }
}

/** Decodes every block, or if the image cannot be decoded checks that each lies in the file. */
export async function checkBlocks(
  source: ByteSource,
  { image, name }: Pick<StoredImage, 'image' | 'name'>,
  surveyor?: Surveyor,
): Promise<Finding[]> {
  const { total } = blockCounts(image);
  const findings: Finding[] = [];
  const checker = new BlockChecker(source, image, surveyor);
  const spanOf = (index: number): Span =>
    spanOfPart(image, { index, firstRow: 0, rowCount: windowOfBlock(image, index).height });
  if (!image.refusal) source.expect?.(range(total).map(spanOf));
  let damagedCount = 0;
  try {
    for (let index = 0; index < total; index++) {
      await checker.check(index).catch((error: unknown) => {
        if (!(error instanceof DamageError)) throw error;
        // One block past the end says all there is to say.
        const isRepeat = error.code === 'truncated' && findings.some(({ code }) => code === error.code);
        if (damagedCount++ < MOST_BLOCKS_NAMED && !isRepeat) findings.push(findingOf(error, source.path, name));
      });
    }
  } finally {
    checker.close();
  }
  if (damagedCount > findings.length) {
    const needed = range(total).reduce(
      (end, index) => Math.max(end, image.storage.byteOffsets[index] + image.storage.byteCounts[index]),
      0,
    );
    const size = needed > source.size ? `, and they need a file of ${formatCount(needed)} bytes` : '';
    findings.push(
      finding(
        'error',
        findings[0].code,
        `${formatCount(damagedCount)} of the ${counted(total, 'block')}${name ? ` of ${name}` : ''} are damaged${size}`,
      ),
    );
  }
  return findings;
}

/** Nodata in a corner or a collar tapers off. A write that was cut off stops across the whole width at once. */
async function stopsAbruptly(source: ByteSource, image: TiffImage, zerosStart: number, end: number): Promise<boolean> {
  const rowBytes = storedRowBytes(image);
  const isLong = end - zerosStart >= ABRUPT_TAIL.rows * image.height * rowBytes;
  if (image.storage.isTiled || !isLong || zerosStart < rowBytes) return false;
  const row = await readRange(source, zerosStart - rowBytes, rowBytes, 'the pixels');
  const pixelBytes = Math.ceil(rowBytes / image.width);
  let filledBytes = 0;
  for (let at = 0; at < rowBytes; at += pixelBytes)
    if (row.subarray(at, at + pixelBytes).some(Boolean)) filledBytes += pixelBytes;
  return filledBytes >= ABRUPT_TAIL.filled * rowBytes;
}

/** Warns if uncompressed pixels end in at least a row of zeros. Nothing proves that those were not meant. */
export async function checkZeroTail(
  source: ByteSource,
  images: readonly Pick<StoredImage, 'image' | 'name'>[],
): Promise<Finding[]> {
  let last = { stored: images[0], index: 0, start: 0 };
  for (const stored of images) {
    const { byteOffsets } = stored.image.storage;
    for (let index = 0; index < blockCounts(stored.image).total; index++)
      if (byteOffsets[index] >= last.start) last = { stored, index, start: byteOffsets[index] };
  }
  const { image, name } = last.stored;
  const isPlain = image.storage.compression === COMPRESSION.none && !image.refusal;
  if (!isPlain || isSparse(image, last.index) || name?.endsWith('mask')) return [];

  // Tiles are padded with zeros below and to the right of the image, and those do not count.
  const rowBytes = storedRowBytes(image);
  const lastRowStart = last.start + (windowOfBlock(image, last.index).height - 1) * rowBytes;
  const end = lastRowStart + rowBytes;
  const zerosStart = await startOfZeroTail(source, [0, end]);
  if (zerosStart > lastRowStart || end - zerosStart < LEAST_ZERO_TAIL_BYTES) return [];
  if (image.storage.nodata === 0 && !(await stopsAbruptly(source, image, zerosStart, end))) return [];
  const { name: block, place } = locateBlock(image, last.index);
  const problem = `its pixels end in ${formatCount(end - zerosStart)} bytes of zeros, from byte ${formatCount(zerosStart)} through ${block}`;
  return [
    finding('warning', 'zero-tail', `${problem}. Unless they are a black border, it was not written to the end`, {
      ...place,
      byteOffset: zerosStart,
    }),
  ];
}
