// JPEG 2000 has no checksum, and decodes zeros as it does any other bytes. Sound files have runs of zeros for two
// reasons. In packet headers, an empty packet is a zero byte and a code block with nothing to add is a zero bit. And
// the arithmetic coder writes zeros for bits that alternate exactly, as in a drawn gradient, in block after block.

import { formatCount } from '../../base/wording.js';
import { type ByteSource, chunksOf, type Span } from '../../formats/byte-source.js';
import { readRange } from '../../formats/faults.js';
import { type Jp2Storage, MARKER, SIZES_AT } from '../../formats/jp2/codestream.js';
import { sum } from '../../math/matrix.js';
import { type Finding, finding } from './findings.js';
import { LEAST_RUN_BYTES } from './zero-fill.js';

/** Code-block styles that store some bits raw, where any run is possible: bypass and high throughput. */
const RAW_STYLES = 0x01 | 0x40;
const STYLE_MARKERS = [MARKER.codingStyle, MARKER.componentStyle];
const TILE_HEAD_BYTES = 12;
const SECTOR_BYTES = 512;
/** The data next to a hole may have zeros of its own. */
const SECTOR_SLACK_BYTES = 3;
/** Four whole bit planes of the largest code block. */
const LEAST_LONE_HOLE_BYTES = 2048;

/** The most zeros in a row that a tile's packet headers can have (ITU-T T.800, A.6.1 and B.6). */
function longestHeaderRun(mainHeader: Uint8Array): number {
  const header = Buffer.from(mainHeader);
  const segments: Buffer[] = [];
  for (let at = 2; at < header.length; at += segments[segments.length - 1].length)
    segments.push(header.subarray(at, at + 2 + header.readUInt16BE(at + 2)));
  const [style, ...overrides] = segments.filter((each) => STYLE_MARKERS.includes(each.readUInt16BE()));
  if (overrides.length > 0 || style[12] & RAW_STYLES) return Infinity;

  const size = (index: number): number => header.readUInt32BE(SIZES_AT + 4 * index);
  const sides = [0, 1].map((axis) => Math.min(size(axis), size(4 + axis)));
  const [layerCount, levelCount, componentCount] = [
    style.readUInt16BE(6),
    style[9],
    header.readUInt16BE(SIZES_AT + 32),
  ];
  const blockPixels = 2 ** (style[10] + style[11] + 4);
  let [precinctCount, mostBlocks] = [0, 0];
  for (let level = 0; level <= levelCount; level++) {
    const exponents = style[14 + level] ?? 0xff;
    const precinct = [2 ** (exponents & 15), 2 ** (exponents >> 4)];
    const extent = sides.map((side) => Math.ceil(side / 2 ** (levelCount - level)));
    // A tile may start inside a precinct.
    const [across, down] = extent.map((side, axis) => Math.ceil((side - 1) / precinct[axis]) + 1);
    const [width, height] = extent.map((side, axis) => Math.min(side, precinct[axis]));
    precinctCount += across * down;
    mostBlocks = Math.max(mostBlocks, (width * height) / blockPixels);
  }
  return layerCount * componentCount * precinctCount + Math.ceil(mostBlocks / 4);
}

/** The packets of a tile part, or undefined if it has a coding style of its own. */
async function packetsOf(source: ByteSource, [start, length]: Span): Promise<Span | undefined> {
  const end = start + length;
  let at = start + TILE_HEAD_BYTES;
  while (at + 4 <= end) {
    const head = await readRange(source, at, 4, "a tile's header");
    const marker = head.readUInt16BE();
    if (STYLE_MARKERS.includes(marker)) return undefined;
    if (marker === MARKER.data || marker < 0xff00) break;
    at += 2 + head.readUInt16BE(2);
  }
  return [at, Math.max(0, end - at)];
}

async function zeroRunsIn(source: ByteSource, [start, length]: Span): Promise<Span[]> {
  const runs: Span[] = [];
  let [at, zeroCount] = [start, 0];
  for await (const chunk of chunksOf(source, start, length)) {
    for (let i = 0; i < chunk.length; i++, at++) {
      if (chunk[i] !== 0 && zeroCount >= LEAST_RUN_BYTES) runs.push([at - zeroCount, zeroCount]);
      zeroCount = chunk[i] === 0 ? zeroCount + 1 : 0;
    }
  }
  return zeroCount >= LEAST_RUN_BYTES ? [...runs, [at - zeroCount, zeroCount]] : runs;
}

/** A disk or a download loses whole sectors. */
function isWholeSectors([start, length]: Span): boolean {
  const overhangs = [(SECTOR_BYTES - (start % SECTOR_BYTES)) % SECTOR_BYTES, (start + length) % SECTOR_BYTES];
  return length >= SECTOR_BYTES && overhangs.every((bytes) => bytes <= SECTOR_SLACK_BYTES);
}

async function checkTile(
  source: ByteSource,
  parts: readonly Span[],
  block: number,
  leastBytes: number,
): Promise<Finding[]> {
  let runs: Span[] = [];
  for (const part of parts) {
    const packets = await packetsOf(source, part);
    if (!packets) return [];
    runs = runs.concat(await zeroRunsIn(source, packets));
  }
  const suspect = runs.find((run) => run[1] >= leastBytes && (runs.length === 1 || isWholeSectors(run)));
  if (!suspect) return [];
  const [byteOffset, length] = suspect;
  const otherBytes = sum(parts.map(([, byteLength]) => byteLength)) - length;
  const isHole =
    isWholeSectors(suspect) || (length >= LEAST_LONE_HOLE_BYTES && otherBytes >= 2 * LEAST_LONE_HOLE_BYTES);
  const zeros = `tile ${block} has ${formatCount(length)} zeros from byte ${formatCount(byteOffset)}`;
  const place = { block, byteOffset };
  return [
    isHole
      ? finding('error', 'zero-filled', `${zeros} in place of its compressed data`, place)
      : finding('warning', 'zero-run', `${zeros}. Unless it shows a drawn pattern, they have replaced its data`, place),
  ];
}

/** Reports the first tile in which zeros have replaced data, or else the first in which they may have. */
export async function checkJp2Zeros(source: ByteSource, { mainHeader, tileParts }: Jp2Storage): Promise<Finding[]> {
  const leastBytes = longestHeaderRun(mainHeader) + LEAST_RUN_BYTES;
  if (!Number.isFinite(leastBytes)) return [];
  const findings: Finding[] = [];
  for (const [block, parts] of tileParts.entries())
    findings.push(...(await checkTile(source, parts, block, leastBytes)));
  const errors = findings.filter(({ severity }) => severity === 'error');
  return (errors.length > 0 ? errors : findings).slice(0, 1);
}
