// How one tile is coded: its headers, merged with the main one (ITU-T T.800, A.6). A fault throws a plain error.
import { range } from '../../math/integers.js';
import { type Component, componentsOf, MARKER, SIZES_AT } from './codestream.js';

export type Rectangle = readonly [left: number, top: number, right: number, bottom: number];

export interface CodedComponent extends Component {
  /** Levels, the code blocks' width, height and style, the wavelet, and then a precinct size for each resolution. */
  style: Buffer;
  quantization: Buffer;
  regionOfInterest?: Buffer;
}

/** Some of the packets, in one order. Each end is exclusive. */
export interface Progression {
  order: number;
  resolutions: readonly [start: number, end: number];
  components: readonly [start: number, end: number];
  layerEnd: number;
}

export interface CodedTile {
  /** On the reference grid. */
  bounds: Rectangle;
  components: CodedComponent[];
  layerCount: number;
  /** The first three components went through the colour transform together. */
  isTransformed: boolean;
  progressions: Progression[];
  packets: Buffer;
  /** If the packets' headers are stored apart from them. */
  packedHeaders?: Buffer;
}

/** The contents of a header's segments, by marker. */
type Header = Map<number, Buffer[]>;

const TILE_HEAD_BYTES = 12;
const MOST_LEVELS = 32;
const STYLE_BYTES = 5;
const HAS_PRECINCTS = 1;
const LARGEST_PRECINCT = 0xff;

/** Adds the segments from `start` up to the marker `until`, and gives that marker's place. */
function readSegments(bytes: Buffer, start: number, until: number, header: Header): number {
  let at = start;
  while (bytes.readUInt16BE(at) !== until) {
    const [marker, end] = [bytes.readUInt16BE(at), at + 2 + bytes.readUInt16BE(at + 2)];
    if (marker < 0xff00 || end < at + 4) throw new Error('its header breaks off');
    if (!header.has(marker)) header.set(marker, []);
    header.get(marker)?.push(bytes.subarray(at + 4, end));
    at = end;
  }
  return at;
}

/** With the precinct sizes always spelled out. */
function styleOf(flags: number, parameters: Buffer): Buffer {
  const [levelCount] = parameters;
  const sizes =
    flags & HAS_PRECINCTS ? parameters.subarray(STYLE_BYTES) : Buffer.alloc(levelCount + 1, LARGEST_PRECINCT);
  if (parameters.length < STYLE_BYTES || levelCount > MOST_LEVELS || sizes.length !== levelCount + 1)
    throw new Error('its coding style is malformed');
  return Buffer.concat([parameters.subarray(0, STYLE_BYTES), sizes]);
}

/** What a header says of a component. Its own segments overrule those for all. */
function settingsIn(header: Header, index: number, indexBytes: number): Partial<CodedComponent> {
  const own = (marker: number): Buffer | undefined =>
    header
      .get(marker)
      ?.find((content) => content.readUIntBE(0, indexBytes) === index)
      ?.subarray(indexBytes);
  const [ownStyle, sharedStyle] = [own(MARKER.componentStyle), header.get(MARKER.codingStyle)?.[0]];
  return {
    style: ownStyle
      ? styleOf(ownStyle[0], ownStyle.subarray(1))
      : sharedStyle && styleOf(sharedStyle[0], sharedStyle.subarray(5)),
    quantization: own(MARKER.componentQuantization) ?? header.get(MARKER.quantization)?.[0],
    regionOfInterest: own(MARKER.regionOfInterest),
  };
}

function progressionsIn(header: Header, indexBytes: number): Progression[] | undefined {
  const entryBytes = 5 + 2 * indexBytes;
  return header.get(MARKER.progressions)?.flatMap((content) =>
    range(Math.floor(content.length / entryBytes)).map((place): Progression => {
      const entry = content.subarray(place * entryBytes);
      return {
        resolutions: [entry[0], entry[3 + indexBytes]],
        components: [entry.readUIntBE(1, indexBytes), entry.readUIntBE(4 + indexBytes, indexBytes) || Infinity],
        layerEnd: entry.readUInt16BE(1 + indexBytes),
        order: entry[entryBytes - 1],
      };
    }),
  );
}

/** `codestream` holds one tile. */
export function parseTile(codestream: Buffer): CodedTile {
  const main: Header = new Map();
  const own: Header = new Map();
  const parts: Buffer[] = [];
  const tilesEnd = codestream.length - 2;
  for (let at = readSegments(codestream, 2, MARKER.tile, main); at < tilesEnd; ) {
    const end = at + (codestream.readUInt32BE(at + 6) || tilesEnd - at);
    // An empty part may lack the marker that starts its data.
    if (end > at + TILE_HEAD_BYTES)
      parts.push(codestream.subarray(readSegments(codestream, at + TILE_HEAD_BYTES, MARKER.data, own) + 2, end));
    at = end;
  }

  const stored = componentsOf(codestream);
  const indexBytes = stored.length > 256 ? 2 : 1;
  const components = stored.map((component, index): CodedComponent => {
    const [ofTile, ofImage] = [own, main].map((header) => settingsIn(header, index, indexBytes));
    const style = ofTile.style ?? ofImage.style;
    const quantization = ofTile.quantization ?? ofImage.quantization;
    if (!style || !quantization) throw new Error('its coding style or quantization is missing');
    return { ...component, style, quantization, regionOfInterest: ofTile.regionOfInterest ?? ofImage.regionOfInterest };
  });
  const [coding] = own.get(MARKER.codingStyle) ?? main.get(MARKER.codingStyle) ?? [];
  const layerCount = coding.readUInt16BE(2);
  const all: Progression = {
    order: coding[1],
    resolutions: [0, Infinity],
    components: [0, Infinity],
    layerEnd: layerCount,
  };
  const [right, bottom, left, top] = range(4).map((place) => codestream.readUInt32BE(SIZES_AT + 4 * place));
  const packed = own.get(MARKER.packedTileHeaders)?.map((content) => content.subarray(1));
  return {
    bounds: [left, top, right, bottom],
    components,
    layerCount,
    isTransformed: coding[4] !== 0 && components.length >= 3,
    progressions: progressionsIn(own, indexBytes) ?? progressionsIn(main, indexBytes) ?? [all],
    packets: parts.length === 1 ? parts[0] : Buffer.concat(parts),
    packedHeaders: packed && Buffer.concat(packed),
  };
}
