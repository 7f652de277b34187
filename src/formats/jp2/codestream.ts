// The index of a JPEG 2000 codestream (ITU-T T.800, annex A): its main header, and where each tile's parts lie.
import { counted, formatCount } from '../../base/wording.js';
import type { ByteSource } from '../byte-source.js';
import { checkRange, DamageError, readRange } from '../faults.js';

export const MARKER = {
  start: 0xff4f,
  size: 0xff51,
  codingStyle: 0xff52,
  componentStyle: 0xff53,
  quantization: 0xff5c,
  componentQuantization: 0xff5d,
  regionOfInterest: 0xff5e,
  progressions: 0xff5f,
  packedHeaders: 0xff60,
  packedTileHeaders: 0xff61,
  componentTransforms: 0xff75,
  tile: 0xff90,
  packet: 0xff91,
  packetHeaderEnd: 0xff92,
  data: 0xff93,
  end: 0xffd9,
};

/** Lengths of the whole file's tiles and packets, and comments, none of which suit a tile on its own. */
const DROPPED_MARKERS = [0xff55, 0xff57, 0xff64];
const MAX_HEADER_SEGMENTS = 4096;
const MAX_TILES = 65_535;
/** A bit of the code blocks' style. */
const HIGH_THROUGHPUT = 0x40;
/** Where the eight sizes and offsets start in the main header. */
export const SIZES_AT = 8;

export interface Jp2Storage {
  kind: 'jp2';
  mainHeader: Uint8Array;
  /** For each tile, the byte offset and byte count of each of its parts. */
  tileParts: [byteOffset: number, byteCount: number][][];
  /** How often the wavelet halves the sides. */
  levelCount: number;
  /** An alpha component of one bit beside bytes, which is read as 0 or 255. */
  bitAlpha?: number;
  /** For a lower level that stands in for the image. */
  reduced?: Reduction;
}

export interface Reduction {
  level: number;
  from: { width: number; height: number; blockWidth: number; blockHeight: number };
  /** Pixels of 0 have no data, and must not be blended into their neighbours. */
  isZeroNodata: boolean;
}

export interface Component {
  bits: number;
  isSigned: boolean;
  /** It has a sample at every so many pixels. */
  stepX: number;
  stepY: number;
}

export interface Codestream extends Jp2Storage {
  width: number;
  height: number;
  tileWidth: number;
  tileHeight: number;
  components: Component[];
  isReversible: boolean;
  /** The first three components went through the colour transform together. */
  isTransformed: boolean;
  /** A feature that stops tiles from being decoded one by one. */
  obstacle?: string;
}

export function componentsOf(mainHeader: Uint8Array): Component[] {
  const countAt = SIZES_AT + 32;
  return Array.from({ length: 256 * mainHeader[countAt] + mainHeader[countAt + 1] }, (_, index) => {
    const [depth, stepX, stepY] = mainHeader.subarray(countAt + 2 + 3 * index);
    return { bits: (depth & 0x7f) + 1, isSigned: depth >= 0x80, stepX, stepY };
  });
}

export function isSubsampled({ stepX, stepY }: Component): boolean {
  return stepX !== 1 || stepY !== 1;
}

/** Whether both decoders take its tiles as they are. */
export function isPlain(components: readonly Component[]): boolean {
  const [{ bits, isSigned }] = components;
  const isAlike = components.every((each) => each.bits === bits && each.isSigned === isSigned && !isSubsampled(each));
  return isAlike && (components.length === 1 || components.length === 3) && !(isSigned && bits <= 8);
}

/** Whether it is bytes of YCC 4:2:0, perhaps with a fourth component. */
export function hasHalvedChroma(components: readonly Component[]): boolean {
  const isAsExpected = ({ bits, isSigned, stepX, stepY }: Component, index: number): boolean => {
    const step = index === 1 || index === 2 ? 2 : 1;
    return stepX === step && stepY === step && !isSigned && (index === 3 ? bits <= 8 : bits === 8);
  };
  return (components.length === 3 || components.length === 4) && components.every(isAsExpected);
}

function damage(source: ByteSource, problem: string, byteOffset: number): DamageError {
  return new DamageError(source.path, 'bad-structure', `${problem} at byte ${formatCount(byteOffset)}`, { byteOffset });
}

/** The main header's segments, each with its marker, and where the first tile starts. */
async function readMainHeader(source: ByteSource, start: number): Promise<[Buffer[], number]> {
  const segments = [await readRange(source, start, 2, 'the codestream')];
  if (segments[0].readUInt16BE() !== MARKER.start) throw damage(source, 'no codestream starts', start);
  for (let at = start + 2, count = 0; ; count++) {
    const head = await readRange(source, at, 4, "the codestream's header");
    const [marker, length] = [head.readUInt16BE(), 2 + head.readUInt16BE(2)];
    if (marker === MARKER.tile) return [segments, at];
    if (marker < 0xff00 || length < 4 || count === MAX_HEADER_SEGMENTS)
      throw damage(source, "the codestream's header breaks off", at);
    if (!DROPPED_MARKERS.includes(marker))
      segments.push(await readRange(source, at, length, "the codestream's header"));
    at += length;
  }
}

async function readTileParts(
  source: ByteSource,
  first: number,
  end: number,
  tileCount: number,
): Promise<Jp2Storage['tileParts']> {
  const tileParts: Jp2Storage['tileParts'] = Array.from({ length: tileCount }, () => []);
  let at = first;
  while ((await readRange(source, at, 2, "the codestream's end mark")).readUInt16BE() !== MARKER.end) {
    const head = await readRange(source, at, 12, `the tile at byte ${formatCount(at)}`);
    // Only the last part may leave its length open.
    const [tile, length] = [head.readUInt16BE(4), head.readUInt32BE(6) || end - 2 - at];
    if (head.readUInt16BE() !== MARKER.tile || tile >= tileCount || length < 12 || tileParts[tile].length > 255) {
      throw damage(source, 'neither a tile nor the end mark follows', at);
    }
    checkRange(source, at, length + 2, `tile ${tile} at byte ${formatCount(at)}`, { block: tile });
    tileParts[tile].push([at, length]);
    at += length;
  }
  const missing = tileParts.findIndex((parts) => parts.length === 0);
  if (missing >= 0) throw damage(source, `tile ${missing} is missing from the codestream that ends`, at);
  return tileParts;
}

export async function readCodestream(source: ByteSource, start: number, end: number): Promise<Codestream> {
  const [segments, firstTile] = await readMainHeader(source, start);
  const segment = (marker: number): Buffer | undefined => segments.find((each) => each.readUInt16BE() === marker);
  const [size, style] = [segments[1], segment(MARKER.codingStyle)];
  const isWhole =
    size?.readUInt16BE() === MARKER.size && size.length > 40 && size.length === 40 + 3 * size.readUInt16BE(38);
  if (!isWhole || !style || style.length < 14)
    throw damage(source, 'the size or coding style is missing from the header', start);

  const [right, bottom, left, top, tileWidth, tileHeight, tileLeft, tileTop] = Array.from({ length: 8 }, (_, i) =>
    size.readUInt32BE(6 + 4 * i),
  );
  const tileCount = Math.ceil((right - tileLeft) / tileWidth) * Math.ceil((bottom - tileTop) / tileHeight);
  if (!(right > left && bottom > top && tileLeft <= left && tileTop <= top && tileCount <= MAX_TILES)) {
    throw new DamageError(
      source.path,
      'absurd-size',
      `its header claims ${right} x ${bottom} pixels in tiles of ${tileWidth} x ${tileHeight}`,
    );
  }
  const mainHeader = new Uint8Array(Buffer.concat(segments));
  const components = componentsOf(mainHeader);
  const isSplit = !isPlain(components);
  const origins = [left, top, tileCount > 1 ? tileWidth : 0, tileCount > 1 ? tileHeight : 0];
  const obstacles = {
    'packed packet headers': segment(MARKER.packedHeaders),
    'tiles that are offset from the image': tileCount > 1 && (left !== tileLeft || top !== tileTop),
    'a component transform of Part 2': isSplit && (segment(MARKER.componentTransforms) || style[8] > 1),
    [`high-throughput coding of ${counted(components.length, 'component')}`]: isSplit && style[12] & HIGH_THROUGHPUT,
    'subsampled components in tiles that start on odd pixels':
      components.some(isSubsampled) && origins.some((origin) => origin % 2 === 1),
  };
  return {
    kind: 'jp2',
    mainHeader,
    tileParts: await readTileParts(source, firstTile, end, tileCount),
    width: right - left,
    height: bottom - top,
    tileWidth: Math.min(tileWidth, right - left),
    tileHeight: Math.min(tileHeight, bottom - top),
    components,
    levelCount: style[9],
    isReversible: style[13] === 1,
    isTransformed: style[8] === 1 && components.length >= 3,
    obstacle: Object.keys(obstacles).find((feature) => obstacles[feature]),
  };
}
