import { deflateSync } from 'node:zlib';
import { deflateRuns } from '../../../kernels/codecs/deflate-runs.js';
import { deflateWords } from '../../../kernels/codecs/deflate-words.js';
import { bytesOf, copyRows, type DataType, dataTypeOf, newPlane, type Plane } from '../../../kernels/samples.js';
import { encodeLzw } from './codecs/lzw-encode.js';
import { copyBytes, type KeptBytes, shareBytes } from './tile-store.js';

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

export interface EncodedTile extends KeptBytes {
  band: number;
  column: number;
  row: number;
}

interface Rectangle {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** Level 6 takes eight times as long on a class map. */
const DEFLATE_LEVEL = 1;
const ZSTD_LEVEL = 3;

/** What it gives may last only until the next tile. */
type Compress = (tile: Plane) => Uint8Array;

/** Prime, so that it falls in step with no row. */
const PROBE_STEP = 251;

/** Whether at least a third of the bytes are like their neighbours, as in a class map. */
function hasRuns(bytes: Uint8Array): boolean {
  let lead = 0;
  for (let at = 1; at < bytes.length; at += PROBE_STEP) lead += bytes[at] === bytes[at - 1] ? 2 : -1;
  return lead >= 0;
}

/** Our own encoders are many times quicker than zlib, and about as good. Undefined for a tile that they do not suit. */
function deflateQuickly(tile: Plane, { tileWidth, hasPredictor }: TileFormat): Uint8Array | undefined {
  if (tile.BYTES_PER_ELEMENT > 1) return hasPredictor ? undefined : deflateWords(tile, tileWidth);
  return hasRuns(bytesOf(tile)) ? deflateRuns(bytesOf(tile)) : deflateWords(tile, tileWidth);
}

function deflate(tile: Plane, format: TileFormat): Uint8Array {
  const bytes = bytesOf(tile);
  const stream = deflateQuickly(tile, format);
  if (!stream) return deflateSync(bytes, { level: DEFLATE_LEVEL });
  // The writer counts on tiles that hardly grow.
  return stream.length > bytes.length ? deflateSync(bytes, { level: 0 }) : stream;
}

let zstd: Promise<typeof import('@bokuweb/zstd-wasm')> | undefined;

async function compressorFor(format: TileFormat): Promise<Compress> {
  const { codec = 'deflate' } = format;
  if (codec === 'deflate') return (tile) => deflate(tile, format);
  if (codec === 'lzw') return (tile) => encodeLzw(bytesOf(tile));
  if (codec === 'none') return (tile) => bytesOf(tile);
  zstd ??= import('@bokuweb/zstd-wasm').then((library) => library.init().then(() => library));
  const { compress } = await zstd;
  return (tile) => compress(bytesOf(tile), ZSTD_LEVEL);
}

const spareTiles: Partial<Record<DataType, Plane>> = {};

/** One array serves for all tiles of a type. */
function spareTile(dataType: DataType, length: number): Plane {
  if (spareTiles[dataType]?.length !== length) spareTiles[dataType] = newPlane(dataType, length);
  return spareTiles[dataType];
}

function differenceRows(tile: Plane, width: number): void {
  for (let start = 0; start < tile.length; start += width) {
    for (let i = start + width - 1; i > start; i--) tile[i] -= tile[i - 1];
  }
}

/** Cuts each band's plane of `width` by `height` pixels into tiles, and compresses them. `x` and `y` lie on a tile's corner. */
export async function encodeBands(
  planes: readonly Plane[],
  { x, y, width, height }: Rectangle,
  format: TileFormat,
  keep = copyBytes,
): Promise<EncodedTile[]> {
  const { tileWidth, tileHeight, hasPredictor } = format;
  const compress = await compressorFor(format);
  const tiles: EncodedTile[] = [];
  for (let band = 0; band < planes.length; band++) {
    const tile = spareTile(dataTypeOf(planes[band]), tileWidth * tileHeight);
    for (let top = 0; top < height; top += tileHeight) {
      for (let left = 0; left < width; left += tileWidth) {
        const columns = Math.min(tileWidth, width - left);
        const rows = Math.min(tileHeight, height - top);
        if (columns < tileWidth || rows < tileHeight) tile.fill(0);
        copyRows(planes[band].subarray(top * width + left), width, tile, tileWidth, columns, rows);
        if (hasPredictor) differenceRows(tile, tileWidth);
        tiles.push({ band, column: (x + left) / tileWidth, row: (y + top) / tileHeight, ...keep(compress(tile)) });
      }
    }
  }
  return tiles;
}

/** For a worker's result: the tiles reach the main thread without a copy, and last only until they are written. */
export function encodeResult(planes: readonly Plane[], window: Rectangle, format: TileFormat): Promise<EncodedTile[]> {
  return encodeBands(planes, window, format, shareBytes);
}
