import type { PlaneTargets } from '../../../kernels/unpack/reference.js';
import { InputError, messageOf } from '../../base/errors.js';
import { stopwatch } from '../../base/stopwatch.js';
import { formatCount } from '../../base/wording.js';
import { range } from '../../math/integers.js';
import type { ByteSource } from '../byte-source.js';
import { checkRange, DamageError, type Place } from '../faults.js';
import type { BlockPlace, BlockReader } from '../raster-file.js';
import { type BlockPart, partAt, spanOfPart } from './block-spans.js';
import { BlockStream } from './block-stream.js';
import type { Codec } from './codecs/codec.js';
import { CODECS } from './codecs/codecs.js';
import { unpackBlock } from './samples.js';
import { blockCounts, storedRowBytes, type TiffImage } from './storage.js';
import { COMPRESSION } from './tags.js';

/** Uncompressed rows are read this much at a time, so that they are still in the cache when they are unpacked. */
const PLAIN_CHUNK_BYTES = 2 ** 20;

/** Names a block in messages. */
export function locateBlock(image: TiffImage, index: number): { name: string; place: Place } {
  const { storage, bandCount } = image;
  const byteOffset = storage.byteOffsets[index];
  const isPlanar = storage.samplesPerBlock < bandCount;
  const band =
    isPlanar || bandCount === 1
      ? Math.floor(index / blockCounts(image).perPlane) * storage.samplesPerBlock + 1
      : undefined;
  const bands = band ? `band ${band}` : `bands 1 to ${bandCount}`;
  return {
    name: `${storage.isTiled ? 'tile' : 'strip'} ${index} (${bands}) at byte ${formatCount(byteOffset)}`,
    place: { band, block: index, byteOffset },
  };
}

export function isSparse({ storage }: TiffImage, index: number): boolean {
  return storage.byteCounts[index] === 0 && storage.byteOffsets[index] === 0;
}

/** Whether the block lies on the header or the directory, as it does when its offset was zeroed. */
function isMisplaced(image: TiffImage, index: number): boolean {
  const { byteOffsets, byteCounts, compression, storedHeight, reservedSpans = [] } = image.storage;
  const { across, perPlane } = blockCounts(image);
  const rowCount = Math.min(storedHeight, image.height - Math.floor((index % perPlane) / across) * storedHeight);
  // Some writers overstate a byte count, so only the bytes that are sure to be used count.
  const usedBytes =
    compression === COMPRESSION.none ? Math.min(byteCounts[index], rowCount * storedRowBytes(image)) : 1;
  const start = byteOffsets[index];
  return reservedSpans.some(
    ([byteOffset, byteLength]) => start < byteOffset + byteLength && byteOffset < start + usedBytes,
  );
}

/** Throws unless the block's bytes lie inside the file, where pixels can be. */
export function checkBlockRange(source: ByteSource, image: TiffImage, index: number): void {
  if (isSparse(image, index)) return;
  const [byteOffset, byteCount] = [image.storage.byteOffsets[index], image.storage.byteCounts[index]];
  const isInFile = byteCount > 0 && byteOffset >= 0 && byteOffset + byteCount <= source.size;
  if (isInFile && !isMisplaced(image, index)) return;
  const { name, place } = locateBlock(image, index);
  checkRange(source, byteOffset, byteCount, name, place);
  const problem = isInFile ? "overlaps the file's header or directory, so its offset is wrong" : 'has no bytes';
  throw new DamageError(source.path, 'bad-block', `${name} ${problem}`, place);
}

export class TiffBlockReader implements BlockReader {
  private readonly source: ByteSource;
  private readonly image: TiffImage;
  private readonly codec: Codec;
  private readonly rowBytes: number;
  /** For each plane and column of blocks, the huge block that is being read. */
  private readonly streams = new Map<number, BlockStream>();
  private buffer = new Uint8Array(0);

  /** The image must have no refusal. */
  constructor(source: ByteSource, image: TiffImage) {
    this.source = source;
    this.image = image;
    this.codec = CODECS[image.storage.compression] as Codec;
    this.rowBytes = storedRowBytes(image);
  }

  expect(blocks: readonly BlockPlace[], isWanted: readonly boolean[]): void {
    const { image } = this;
    // A stream is read from its start, and only as far as is needed.
    if (this.codec.stream && image.blockHeight < image.storage.storedHeight) return;
    const { samplesPerBlock } = image.storage;
    const planes = range(image.bandCount / samplesPerBlock).map((plane) => plane * samplesPerBlock);
    const bands = planes.filter((band) => isWanted.slice(band, band + samplesPerBlock).includes(true));
    const parts = blocks.flatMap(([column, row]) => bands.map((band) => partAt(image, column, row, band)));
    this.source.expect?.(parts.map((part) => spanOfPart(image, part)));
  }

  async read(blockColumn: number, blockRow: number, planes: PlaneTargets): Promise<void> {
    const { image } = this;
    const { samplesPerBlock } = image.storage;
    for (let band = 0; band < image.bandCount; band += samplesPerBlock) {
      const targets = planes.slice(band, band + samplesPerBlock);
      if (targets.some(Boolean)) await this.readPart(partAt(image, blockColumn, blockRow, band), targets);
    }
  }

  /** Fills a plane for each wanted sample of one stored block. */
  async readPart(part: BlockPart, planes: PlaneTargets): Promise<void> {
    const { image } = this;
    if (isSparse(image, part.index)) {
      for (const plane of planes) plane?.fill(image.storage.nodata ?? 0, 0, part.rowCount * image.blockWidth);
      return;
    }
    if (this.codec.load) await this.codec.load();
    try {
      checkBlockRange(this.source, image, part.index);
      if (image.storage.compression === COMPRESSION.none) await this.readPlain(part, planes);
      else await this.readCompressed(part, planes);
    } catch (error) {
      this.dropStream(part.index);
      if (error instanceof InputError) throw error;
      throw this.damage(part.index, `does not decode (${messageOf(error).split('\n')[0]})`);
    }
  }

  close(): void {
    for (const stream of this.streams.values()) stream.close();
    this.source.close();
  }

  private async readPlain(part: BlockPart, planes: PlaneTargets): Promise<void> {
    const { image, rowBytes } = this;
    const { index, firstRow, rowCount } = part;
    this.checkLength(part, image.storage.byteCounts[index]);
    const chunkRows = Math.ceil(PLAIN_CHUNK_BYTES / rowBytes);
    for (let row = 0; row < rowCount; row += chunkRows) {
      const rows = Math.min(chunkRows, rowCount - row);
      const bytes = await this.fetch(image.storage.byteOffsets[index] + (firstRow + row) * rowBytes, rows * rowBytes);
      const startTime = performance.now();
      unpackBlock(
        bytes,
        image,
        rows,
        row === 0 ? planes : planes.map((plane) => plane?.subarray(row * image.blockWidth)),
      );
      stopwatch.add('decode', startTime);
    }
  }

  private async readCompressed(part: BlockPart, planes: PlaneTargets): Promise<void> {
    const { image, codec } = this;
    const { storage } = image;
    let startTime = performance.now();
    let decoded: Uint8Array;
    if (codec.stream && image.blockHeight < storage.storedHeight) {
      decoded = await this.decodeFromStream(part, codec.stream);
    } else {
      const capacity = (storage.paddedHeight ?? storage.storedHeight) * this.rowBytes;
      const encoded = await this.fetch(...spanOfPart(image, part));
      startTime = performance.now();
      // Nothing may be awaited between a quick decoding and its unpacking: another reader could overwrite it.
      const quick = codec.decodeQuickly?.(encoded, capacity);
      decoded = quick && quick.length % this.rowBytes === 0 ? quick : await codec.decode(encoded, capacity, image);
      this.checkLength(part, decoded.length);
    }
    unpackBlock(decoded, image, part.rowCount, planes);
    stopwatch.add('decode', startTime);
  }

  private async decodeFromStream(part: BlockPart, decode: NonNullable<Codec['stream']>): Promise<Uint8Array> {
    const { index, firstRow, rowCount, isLast } = part;
    const { byteOffsets, byteCounts, storedHeight, paddedHeight = storedHeight } = this.image.storage;
    const start = firstRow * this.rowBytes;
    let stream = this.streams.get(this.streamKeyOf(index));
    if (stream?.byteOffset !== byteOffsets[index] || stream.position > start) {
      stream?.close();
      stream = new BlockStream(this.source, byteOffsets[index], byteCounts[index], decode);
      this.streams.set(this.streamKeyOf(index), stream);
    }
    const target = this.reserve(rowCount * this.rowBytes);
    await stream.readUpTo(start + target.length, start, target);
    this.checkLength(part, stream.position);
    if (isLast) await stream.finish(paddedHeight * this.rowBytes);
    return target;
  }

  private streamKeyOf(index: number): number {
    const { across, perPlane } = blockCounts(this.image);
    return Math.floor(index / perPlane) * across + (index % across);
  }

  private dropStream(index: number): void {
    this.streams.get(this.streamKeyOf(index))?.close();
    this.streams.delete(this.streamKeyOf(index));
  }

  private checkLength({ index, firstRow, rowCount }: BlockPart, length: number): void {
    const needed = (firstRow + rowCount) * this.rowBytes;
    // A block at the bottom may stop at the image's edge or be padded, but never ends inside a row.
    const isRagged = length % this.rowBytes !== 0 && this.image.storage.compression !== COMPRESSION.none;
    if (length < needed || isRagged)
      throw this.damage(index, `holds ${formatCount(length)} bytes instead of ${formatCount(needed)}`);
  }

  private damage(index: number, problem: string): DamageError {
    const { name, place } = locateBlock(this.image, index);
    return new DamageError(this.image.path, 'bad-block', `${name} ${problem}`, place);
  }

  private reserve(byteLength: number): Uint8Array {
    if (this.buffer.length < byteLength) this.buffer = new Uint8Array(Math.ceil(byteLength * 1.2));
    return this.buffer.subarray(0, byteLength);
  }

  private async fetch(byteOffset: number, byteLength: number): Promise<Uint8Array> {
    const bytes = this.reserve(byteLength);
    const startTime = performance.now();
    await this.source.read(byteOffset, bytes);
    stopwatch.add('read', startTime);
    return bytes;
  }
}
