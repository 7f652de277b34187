import type { PlaneTargets } from '../../../kernels/unpack/reference.js';
import { messageOf } from '../../errors.js';
import { formatCount } from '../../wording.js';
import type { ByteSource } from '../byte-source.js';
import type { BlockReader, Image } from '../raster-file.js';
import { type Codec, codecFor } from './codecs/codecs.js';
import { checkRange, damaged } from './faults.js';
import { storedRowBytes } from './image.js';
import { unpackBlock } from './samples.js';
import { COMPRESSION } from './tags.js';

/** No codec makes a block this many times larger, so a longer byte count is not worth the memory. */
const MAX_EXPANSION = 4;

export class TiffBlockReader implements BlockReader {
  private readonly source: ByteSource;
  private readonly image: Image;
  private readonly codec: Codec;
  private encoded = new Uint8Array(0);

  constructor(source: ByteSource, image: Image) {
    this.source = source;
    this.image = image;
    this.codec = codecFor(image.path, image.storage.compression);
  }

  async read(blockColumn: number, blockRow: number, planes: PlaneTargets): Promise<void> {
    const { width, height, blockWidth, blockHeight, storage } = this.image;
    const top = blockRow * blockHeight;
    const rows = Math.min(blockHeight, height - top);
    const blocksAcross = Math.ceil(width / blockWidth);
    const blocksPerBand = blocksAcross * Math.ceil(height / storage.storedHeight);
    const index = Math.floor(top / storage.storedHeight) * blocksAcross + blockColumn;
    const firstRow = top % storage.storedHeight;
    if (!storage.isPlanar) return this.readStored(index, firstRow, rows, planes);
    for (const [band, plane] of planes.entries()) {
      if (plane) await this.readStored(band * blocksPerBand + index, firstRow, rows, [plane]);
    }
  }

  close(): void {
    this.source.close();
  }

  private async readStored(index: number, firstRow: number, rows: number, planes: PlaneTargets): Promise<void> {
    const { path, blockWidth, blockHeight, storage } = this.image;
    const [byteOffset, byteCount] = [storage.byteOffsets[index], storage.byteCounts[index]];
    if (byteCount === 0) {
      for (const plane of planes) plane?.fill(storage.sparseValue, 0, rows * blockWidth);
      return;
    }

    const block = `${storage.isTiled ? 'tile' : 'strip'} ${index} at byte ${formatCount(byteOffset)}`;
    const rowBytes = storedRowBytes(this.image);
    const checkLength = (length: number): void => {
      const needed = (firstRow + rows) * rowBytes;
      if (length >= needed) return;
      throw damaged(path, 'bad-block', `${block} holds ${formatCount(length)} bytes instead of ${formatCount(needed)}`);
    };
    if (byteOffset === 0) throw damaged(path, 'bad-block', `${block} would lie in the header`);

    if (storage.compression === COMPRESSION.none) {
      checkLength(byteCount);
      const bytes = await this.fetch(byteOffset + firstRow * rowBytes, rows * rowBytes, block);
      return unpackBlock(bytes, this.image, rows, planes);
    }

    const capacity = blockHeight * rowBytes;
    checkRange(this.source, byteOffset, byteCount, block);
    const encoded = await this.fetch(byteOffset, Math.min(byteCount, MAX_EXPANSION * capacity + 4096), block);
    let decoded: Uint8Array;
    try {
      decoded = await this.codec.decode(encoded, capacity);
    } catch (error) {
      throw damaged(path, 'bad-block', `${block} does not decode (${messageOf(error)})`);
    }
    checkLength(decoded.length);
    unpackBlock(decoded, this.image, rows, planes);
  }

  private async fetch(byteOffset: number, byteLength: number, block: string): Promise<Uint8Array> {
    checkRange(this.source, byteOffset, byteLength, block);
    if (this.encoded.length < byteLength) this.encoded = new Uint8Array(Math.ceil(byteLength * 1.2));
    const bytes = this.encoded.subarray(0, byteLength);
    await this.source.read(byteOffset, bytes);
    return bytes;
  }
}
