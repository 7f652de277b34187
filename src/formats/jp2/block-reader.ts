// The decoder takes only whole images. So each tile is handed to it as an image of its own, which lies where the tile
// does on the reference grid: the wavelet and the code blocks depend on that place.
import type { OpenJpeg } from '@cornerstonejs/codec-openjpeg/decodewasmjs';
import { bytesPerSample } from '../../../kernels/samples.js';
import type { PlaneTargets } from '../../../kernels/unpack/reference.js';
import { unpack } from '../../../kernels/unpack/simd.js';
import { messageOf } from '../../base/errors.js';
import { formatCount } from '../../base/wording.js';
import type { ByteSource } from '../byte-source.js';
import { DamageError, readRange } from '../faults.js';
import type { BlockPlace, BlockReader, Image } from '../raster-file.js';
import { type Jp2Storage, SIZES_AT } from './codestream.js';

const END_MARK = Uint8Array.of(0xff, 0xd9);

let loading: Promise<OpenJpeg> | undefined;
/** The decoder reports failures only by printing them. */
const complaints: string[] = [];

function openJpeg(): Promise<OpenJpeg> {
  const print = (line: string): void => {
    if (/^\[(ERROR|WARNING)\]/.test(line)) complaints.push(line.replace(/^\S+ /, '').trim());
  };
  loading ??= import('@cornerstonejs/codec-openjpeg/decodewasmjs').then((library) =>
    library.default({ print, printErr: print }),
  );
  return loading;
}

function decode(library: OpenJpeg, codestream: Uint8Array, use: (samples: Uint8Array) => void): void {
  const decoder = new library.J2KDecoder();
  complaints.length = 0;
  try {
    decoder.getEncodedBuffer(codestream.length).set(codestream);
    decoder.decode();
    if (complaints.length > 0) throw new Error(complaints[0]);
    const { buffer, byteOffset, length } = decoder.getDecodedBuffer();
    use(new Uint8Array(buffer, byteOffset, length));
    decoder.delete();
  } catch (error) {
    // Its memory may be in any state, so the next tile gets a new instance.
    loading = undefined;
    throw error;
  }
}

export class Jp2BlockReader implements BlockReader {
  private readonly source: ByteSource;
  private readonly image: Image<Jp2Storage>;

  constructor(source: ByteSource, image: Image<Jp2Storage>) {
    this.source = source;
    this.image = image;
  }

  expect(blocks: readonly BlockPlace[]): void {
    const { width, blockWidth, storage } = this.image;
    const across = Math.ceil(width / blockWidth);
    this.source.expect?.(blocks.flatMap(([column, row]) => storage.tileParts[row * across + column]));
  }

  async read(blockColumn: number, blockRow: number, planes: PlaneTargets): Promise<void> {
    const { path, width, height, blockWidth, blockHeight, bandCount, dataType, storage } = this.image;
    const tile = blockRow * Math.ceil(width / blockWidth) + blockColumn;
    const [x, y] = [blockColumn * blockWidth, blockRow * blockHeight];
    const [columns, rows] = [Math.min(blockWidth, width - x), Math.min(blockHeight, height - y)];

    const header = Buffer.from(storage.mainHeader);
    const [left, top] = [header.readUInt32BE(SIZES_AT + 8) + x, header.readUInt32BE(SIZES_AT + 12) + y];
    const sizes = [left + columns, top + rows, left, top, columns, rows, left, top];
    for (const [index, value] of sizes.entries()) header.writeUInt32BE(value, SIZES_AT + 4 * index);
    const parts: Buffer[] = [];
    for (const [byteOffset, byteCount] of storage.tileParts[tile])
      parts.push(await readRange(this.source, byteOffset, byteCount, `tile ${tile}`));
    for (const part of parts) part.writeUInt16BE(0, 4);

    const packing = {
      width: columns,
      samplesPerPixel: bandCount,
      bytesPerSample: bytesPerSample(dataType),
      bigEndian: false,
      differenced: false,
    };
    const library = await openJpeg();
    try {
      decode(library, Buffer.concat([header, ...parts, END_MARK]), (samples) => {
        if (samples.length !== columns * rows * bandCount * packing.bytesPerSample)
          throw new Error('it has the wrong size');
        unpack(samples, packing, rows, planes);
      });
    } catch (error) {
      const [[byteOffset]] = storage.tileParts[tile];
      const problem = `tile ${tile} at byte ${formatCount(byteOffset)} does not decode (${messageOf(error)})`;
      throw new DamageError(path, 'bad-block', problem, { block: tile, byteOffset });
    }

    // A tile at the right edge is narrower than the rows that it has to fill.
    for (const plane of columns < blockWidth ? planes : []) {
      for (let row = rows - 1; row > 0; row--) plane?.copyWithin(row * blockWidth, row * columns, (row + 1) * columns);
    }
  }

  close(): void {
    this.source.close();
  }
}
