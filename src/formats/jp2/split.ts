// The WebAssembly decoder hands out only one or three like components. So any other tile is split into codestreams of
// that kind, by sorting its packets. Components that no one wants are then not decoded at all.
import { groupedBy } from '../../base/lists.js';
import { range } from '../../math/integers.js';
import { MARKER } from './codestream.js';
import { readPackets } from './packets.js';
import { byResolution, componentBounds, type Precinct } from './precincts.js';
import { sideAtLevel, type Tile } from './tile.js';
import { type CodedComponent, type CodedTile, parseTile } from './tile-header.js';

const EMPTY_PACKET = Buffer.alloc(1);
const HAS_PRECINCTS = 1;
const LAYERS_FIRST = 0;

/** Components that are decoded together. Their samples come out unsigned: a signed one's are raised by half its range. */
export interface TilePiece {
  components: number[];
  tile(): Tile;
}

function bigEndian(byteCount: number, ...values: number[]): Buffer {
  const bytes = Buffer.alloc(byteCount * values.length);
  for (const [place, value] of values.entries()) bytes.writeUIntBE(value, place * byteCount, byteCount);
  return bytes;
}

function segment(marker: number, ...contents: Buffer[]): Buffer {
  const content = Buffer.concat(contents);
  return Buffer.concat([bigEndian(2, marker, content.length + 2), content]);
}

function mainHeader({ bounds, layerCount }: CodedTile, components: readonly CodedComponent[]): Buffer[] {
  const [first] = components;
  const [left, top, right, bottom] = componentBounds(bounds, first);
  const sizes = bigEndian(4, right, bottom, left, top, right - left, bottom - top, left, top);
  const depths = components.map(({ bits }) => bigEndian(1, bits - 1, 1, 1));
  const isTransformed = bigEndian(1, Number(components.length > 1));
  const coding = [bigEndian(1, HAS_PRECINCTS, LAYERS_FIRST), bigEndian(2, layerCount), isTransformed];
  return [
    bigEndian(2, MARKER.start),
    segment(MARKER.size, bigEndian(2, 0), sizes, bigEndian(2, components.length), ...depths),
    segment(MARKER.codingStyle, ...coding, first.style),
    segment(MARKER.quantization, first.quantization),
    ...components.flatMap(({ style, quantization, regionOfInterest }, index) => [
      segment(MARKER.componentStyle, bigEndian(1, index, HAS_PRECINCTS), style),
      segment(MARKER.componentQuantization, bigEndian(1, index), quantization),
      ...(regionOfInterest ? [segment(MARKER.regionOfInterest, bigEndian(1, index), regionOfInterest)] : []),
    ]),
  ];
}

function tileOf(coded: CodedTile, components: readonly CodedComponent[], precincts: Precinct[], level: number): Tile {
  const [first] = components;
  const isAlike = ({ bits, stepX, stepY }: CodedComponent): boolean =>
    bits === first.bits && stepX === first.stepX && stepY === first.stepY;
  if (!components.every(isAlike)) throw new Error('its colour transform joins unlike components');
  const ordered = precincts.toSorted(byResolution);
  const packets = range(coded.layerCount).flatMap((layer) =>
    ordered.flatMap(({ packets }) => packets[layer] ?? EMPTY_PACKET),
  );
  // A length of 0 says that the tile runs to the end mark.
  const tileHead = [
    segment(MARKER.tile, bigEndian(2, 0), bigEndian(4, 0), bigEndian(1, 0, 1)),
    bigEndian(2, MARKER.data),
  ];
  const [left, top, right, bottom] = componentBounds(coded.bounds, first);
  return {
    codestream: Buffer.concat([...mainHeader(coded, components), ...tileHead, ...packets, bigEndian(2, MARKER.end)]),
    level,
    width: sideAtLevel(right - left, level),
    height: sideAtLevel(bottom - top, level),
    bytesPerSample: first.bits > 8 ? 2 : 1,
  };
}

/** Throws if the tile is damaged. */
export function splitTile({ codestream, level }: Tile): TilePiece[] {
  const coded = parseTile(codestream);
  const byComponent = groupedBy(readPackets(coded), ({ component }) => component);
  const groups = groupedBy(coded.components.keys(), (index) => (coded.isTransformed && index < 3 ? 0 : index));
  return [...groups.values()].map((indices) => ({
    components: indices,
    tile() {
      const components = indices.map((index) => coded.components[index]);
      const precincts = indices.flatMap((index) => byComponent.get(index) ?? []);
      return tileOf(coded, components, precincts, level);
    },
  }));
}
