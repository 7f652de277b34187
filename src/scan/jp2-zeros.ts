// JPEG 2000 has no checksum, and decodes zeros as it does any other bytes. Its arithmetic coder writes no long runs of
// them, but its packet headers can: an empty packet is a zero byte, and a code block with nothing to add is a zero bit.
import type { ByteSource, Span } from '../formats/byte-source.js';
import { readRange } from '../formats/faults.js';
import { type Jp2Storage, MARKER, SIZES_AT } from '../formats/jp2/codestream.js';
import { formatCount } from '../wording.js';
import { type Finding, finding } from './findings.js';
import { findZeroRun, LEAST_RUN_BYTES } from './zero-fill.js';

/** Code-block styles that store some bits raw, where any run is possible: bypass and high throughput. */
const RAW_STYLES = 0x01 | 0x40;
const STYLE_MARKERS = [MARKER.codingStyle, MARKER.componentStyle];
const TILE_HEAD_BYTES = 12;

/** The most zeros in a row that a sound tile can have (ITU-T T.800, A.6.1 and B.6). */
function longestSoundRun(mainHeader: Uint8Array): number {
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

/** Reports the first tile with a longer run of zeros than its packets can account for. */
export async function checkJp2Zeros(source: ByteSource, { mainHeader, tileParts }: Jp2Storage): Promise<Finding[]> {
  const runBytes = longestSoundRun(mainHeader) + LEAST_RUN_BYTES;
  for (const [block, parts] of tileParts.entries()) {
    for (const part of parts) {
      const packets = await packetsOf(source, part);
      if (!packets) break;
      const byteOffset = await findZeroRun(source, packets, runBytes);
      if (byteOffset === undefined) continue;
      const problem = `tile ${block} has zeros in place of its compressed data, from byte ${formatCount(byteOffset)}`;
      return [finding('error', 'zero-filled', problem, { block, byteOffset })];
    }
  }
  return [];
}
