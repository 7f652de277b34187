// What a JP2 file's header box says of its components: their colour space, their roles and a palette (T.800, I.5.3).
import { range } from '../../math/integers.js';
import { RGB, transparentValuesOf } from '../band-colors.js';
import type { ByteSource } from '../byte-source.js';
import { DamageError, readRange } from '../faults.js';
import type { Rgb } from '../raster-file.js';
import { type Box, readBoxes } from './boxes.js';

const SPACES: Record<number, Colours['space']> = { 16: 'rgb', 17: 'grey', 18: 'ycc', 20: 'rgb', 21: 'rgb' };
const [COLOUR_CHANNEL, ALPHA_CHANNEL] = [0, 1];
/** A palette has at most 1,024 entries of 255 columns. */
const MAX_BOX_BYTES = 2 ** 21;

export interface Colours {
  space?: 'rgb' | 'grey' | 'ycc';
  /** By component, if the file defines its channels: "red", "green", "blue", "alpha" or "undefined". */
  roles?: string[];
  palette?: Rgb[];
  transparentValues?: number[];
  /** It has a palette of something other than colours. */
  hasOtherPalette?: boolean;
}

function rolesOf(definitions: Buffer, componentCount: number, space: Colours['space']): string[] | undefined {
  if (definitions.length !== 2 + 6 * componentCount) return undefined;
  const roles = range(componentCount).map(() => 'undefined');
  for (let at = 2; at < definitions.length; at += 6) {
    const [component, kind, colour] = [0, 2, 4].map((place) => definitions.readUInt16BE(at + place));
    if (component >= componentCount) continue;
    if (kind === ALPHA_CHANNEL) roles[component] = 'alpha';
    if (kind === COLOUR_CHANNEL && space === 'rgb') roles[component] = RGB[colour - 1] ?? 'undefined';
  }
  return roles;
}

/** `mapping` says which of the table's columns feeds each channel. */
function paletteOf(table: Buffer, mapping?: Buffer): Rgb[] | undefined {
  const [entryCount, columnCount] = [table.readUInt16BE(), table[2]];
  const bits = (table[3] & 0x7f) + 1;
  const columns = range(3).map((channel) => mapping?.[4 * channel + 3] ?? channel);
  const isUniform = columns.every((column) => column < columnCount && table[3 + column] === bits - 1);
  const valueBytes = Math.ceil(bits / 8);
  const start = 3 + columnCount;
  if (!isUniform || bits > 16 || table.length !== start + entryCount * columnCount * valueBytes) return undefined;
  return range(entryCount).map((entry) => {
    const values = columns.map((column) =>
      table.readUIntBE(start + (entry * columnCount + column) * valueBytes, valueBytes),
    );
    const [red, green, blue] = values.map((value) => Math.min(255, Math.round((255 * value) / (2 ** bits - 1))));
    return [red, green, blue];
  });
}

/** As in GDAL, the last of four columns of bytes. */
function alphasOf(table: Buffer): number[] {
  const entries = table.subarray(3 + 4);
  const isRgba = table[2] === 4 && entries.length === 4 * table.readUInt16BE();
  return isRgba ? [...entries].filter((_, index) => index % 4 === 3) : [];
}

export async function readColours(source: ByteSource, boxes: readonly Box[], componentCount: number): Promise<Colours> {
  const header = boxes.find(({ type }) => type === 'jp2h');
  const inner = header ? await readBoxes(source, header.start, header.end) : [];
  const contentOf = async (type: string): Promise<Buffer | undefined> => {
    const box = inner.find((each) => each.type === type && each.end - each.start <= MAX_BOX_BYTES);
    return box && readRange(source, box.start, box.end - box.start, `the "${type}" box`);
  };
  const specification = await contentOf('colr');
  const space = specification?.length === 7 ? SPACES[specification.readUInt32BE(3)] : undefined;
  const table = await contentOf('pclr');
  if (table) {
    if (table.length < 4) throw new DamageError(source.path, 'bad-structure', 'its palette is empty');
    const palette = paletteOf(table, await contentOf('cmap'));
    // The colour space and the channels are the palette's, not the components'.
    return { palette, transparentValues: transparentValuesOf(alphasOf(table)), hasOtherPalette: !palette };
  }
  const definitions = await contentOf('cdef');
  return { space, roles: definitions && rolesOf(definitions, componentCount, space) };
}
