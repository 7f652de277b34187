import { deflateSync } from 'node:zlib';
import { deflateRuns } from '../../../kernels/codecs/deflate-runs.js';
import { bytesOf, copyRows, dataTypeOf, newPlane, type Plane } from '../../../kernels/samples.js';
import { encodeLzw } from './codecs/lzw-encode.js';

export const OUTPUT_CODECS = ['deflate', 'lzw', 'zstd', 'none'] as const;

export interface TileShape {
  tileWidth: number;
  tileHeight: number;
}

export interface TileFormat extends TileShape {
  /** Deflate by default. */
  codec?: (typeof OUTPUT_CODECS)[number];
  /** Integers are stored as differences from their left neighbour, which shrinks imagery but not class maps. */
  hasPredictor?: boolean;
}

export interface EncodedTile {
  band: number;
  column: number;
  row: number;
  bytes: Uint8Array;
}

/** Level 6 takes eight times as long on a class map. On bytes, looking only for runs is quicker still, and smaller. */
const DEFLATE_LEVEL = 1;
const ZSTD_LEVEL = 3;

let zstd: Promise<typeof import('@bokuweb/zstd-wasm')> | undefined;

async function compress(tile: Plane, codec: TileFormat['codec'] = 'deflate'): Promise<Uint8Array> {
  const bytes = bytesOf(tile);
  if (codec === 'deflate') {
    const runs = tile.BYTES_PER_ELEMENT === 1 ? deflateRuns(bytes) : undefined;
    return runs?.slice() ?? deflateSync(bytes, { level: DEFLATE_LEVEL });
  }
  if (codec !== 'zstd') return codec === 'lzw' ? encodeLzw(bytes) : bytes;
  zstd ??= import('@bokuweb/zstd-wasm').then((library) => library.init().then(() => library));
  return (await zstd).compress(bytes, ZSTD_LEVEL);
}

function differenceRows(tile: Plane, width: number): void {
  for (let start = 0; start < tile.length; start += width) {
    for (let i = start + width - 1; i > start; i--) tile[i] -= tile[i - 1];
  }
}

/** Cuts a plane of `width` by `height` pixels into tiles, and compresses them. `x` and `y` lie on a tile's corner. */
async function encodeTiles(
  plane: Plane,
  band: number,
  { x, y, width, height }: { x: number; y: number; width: number; height: number },
  { tileWidth, tileHeight, codec, hasPredictor }: TileFormat,
): Promise<EncodedTile[]> {
  const tile = newPlane(dataTypeOf(plane), tileWidth * tileHeight);
  const tiles: EncodedTile[] = [];
  for (let top = 0; top < height; top += tileHeight) {
    for (let left = 0; left < width; left += tileWidth) {
      const [columns, rows] = [Math.min(tileWidth, width - left), Math.min(tileHeight, height - top)];
      if (columns < tileWidth || rows < tileHeight) tile.fill(0);
      copyRows(plane.subarray(top * width + left), width, tile, tileWidth, columns, rows);
      if (hasPredictor) differenceRows(tile, tileWidth);
      // The copy drops the codec's larger buffer, all of which a message to another thread would carry.
      const bytes = new Uint8Array(await compress(tile, codec));
      tiles.push({ band, column: (x + left) / tileWidth, row: (y + top) / tileHeight, bytes });
    }
  }
  return tiles;
}

/** The tiles of all bands of a window. */
export async function encodeBands(
  planes: readonly Plane[],
  window: Parameters<typeof encodeTiles>[2],
  format: TileFormat,
): Promise<EncodedTile[]> {
  const tiles: EncodedTile[][] = [];
  for (const [band, plane] of planes.entries()) tiles.push(await encodeTiles(plane, band, window, format));
  return tiles.flat();
}
