import { bytesOf, newPlane } from '../../../kernels/samples.js';
import type { PlaneTargets } from '../../../kernels/unpack/reference.js';
import { formatCount } from '../../base/wording.js';
import type { ByteSource } from '../byte-source.js';
import { DamageError } from '../faults.js';
import type { BlockPlace, BlockReader, Image } from '../raster-file.js';
import type { Jp2Storage, Reduction } from './codestream.js';
import { decodeTile } from './decode.js';
import { atLevel, averageDown, hasZeroEdge } from './levels.js';
import { sharedTiles } from './team.js';
import { readTile, type Tile } from './tile.js';

export class Jp2BlockReader implements BlockReader {
  private readonly source: ByteSource;
  private readonly image: Image<Jp2Storage>;

  constructor(source: ByteSource, image: Image<Jp2Storage>) {
    this.source = source;
    this.image = image;
  }

  expect(blocks: readonly BlockPlace[]): void {
    this.source.expect?.(blocks.flatMap((place) => this.image.storage.tileParts[this.indexOf(...place)]));
  }

  async read(blockColumn: number, blockRow: number, planes: PlaneTargets, isShared = false): Promise<void> {
    const { blockWidth, storage } = this.image;
    const { reduced } = storage;
    const index = this.indexOf(blockColumn, blockRow);
    const tile = await readTile(this.source, this.image, index);
    const { width, height } = atLevel(tile, reduced?.level ?? 0);
    const decode = (): Promise<void> =>
      reduced ? this.decodeLevel(index, tile, reduced, planes) : this.decode(index, tile, planes);
    const cache = isShared ? sharedTiles() : undefined;
    if (cache) {
      const parts = planes.flatMap((plane) => (plane ? bytesOf(plane.subarray(0, width * height)) : []));
      await cache.fill(await this.digestOf(tile, planes), parts, decode);
    } else {
      await decode();
    }

    // A tile at the right edge is narrower than the rows that it has to fill.
    for (const plane of width < blockWidth ? planes : []) {
      for (let row = height - 1; row > 0; row--) plane?.copyWithin(row * blockWidth, row * width, (row + 1) * width);
    }
  }

  close(): void {
    this.source.close();
  }

  private indexOf(blockColumn: number, blockRow: number): number {
    return blockRow * Math.ceil(this.image.width / this.image.blockWidth) + blockColumn;
  }

  /** Of all that decides the pixels, so that it holds whatever becomes of the file. */
  private async digestOf({ codestream }: Tile, planes: PlaneTargets): Promise<Buffer> {
    // Loaded late, as it would slow the start of every worker.
    const { createHash } = (await import('node:crypto')).default;
    const { reduced, bitAlpha } = this.image.storage;
    const manner = JSON.stringify([reduced, bitAlpha, planes.map(Boolean)]);
    return createHash('sha256').update(manner).update(codestream).digest();
  }

  private async decode(index: number, tile: Tile, planes: PlaneTargets): Promise<void> {
    const fault = await decodeTile(tile, planes, this.image.storage);
    if (fault === undefined) return;
    const [[byteOffset]] = this.image.storage.tileParts[index];
    const problem = `tile ${index} at byte ${formatCount(byteOffset)} does not decode (${fault})`;
    throw new DamageError(this.image.path, 'bad-block', problem, { block: index, byteOffset });
  }

  /** From the full pixels if the tile has an edge of nodata, or fewer levels than its file's header says. */
  private async decodeLevel(index: number, tile: Tile, reduction: Reduction, planes: PlaneTargets): Promise<void> {
    const { level, isZeroNodata } = reduction;
    const small = atLevel(tile, level);
    const isDecoded = (await decodeTile(small, planes, this.image.storage)) === undefined;
    if (isDecoded && !(isZeroNodata && planes.some((plane) => plane && hasZeroEdge(plane, small)))) return;
    const fullPlanes = planes.map((plane) => plane && newPlane(this.image.dataType, tile.width * tile.height));
    await this.decode(index, tile, fullPlanes);
    for (const [band, source] of fullPlanes.entries()) {
      const target = planes[band];
      if (source && target) averageDown(source, tile, target, level, isZeroNodata);
    }
  }
}
