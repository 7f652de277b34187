// From a tile to its bands' values, as GDAL gives them.
import { dataTypeOf, newPlane, type Plane } from '../../../kernels/samples.js';
import type { PlaneTargets } from '../../../kernels/unpack/reference.js';
import { messageOf } from '../../base/errors.js';
import { clamp } from '../../math/integers.js';
import { type Component, componentsOf, hasHalvedChroma, isPlain, type Jp2Storage } from './codestream.js';
import { decodeBySystem } from './system-decoder.js';
import { withSpareThreads } from './team.js';
import type { Tile } from './tile.js';
import { decodeInWasm } from './wasm-decoder.js';

async function decodeWhole(tile: Tile, planes: PlaneTargets): Promise<string | undefined> {
  const isDone = withSpareThreads((threadCount) => decodeBySystem(tile, planes, threadCount));
  return isDone ? undefined : decodeInWasm(tile, planes);
}

/** Fills a band from its component's unsigned samples. */
function copySamples(samples: Plane, component: Component, gain: number, target: Plane, { width, height }: Tile): void {
  const { bits, isSigned, stepX, stepY } = component;
  const shift = isSigned ? 2 ** (bits - 1) : 0;
  const sampleWidth = Math.ceil(width / stepX);
  for (let y = 0; y < height; y++) {
    const from = Math.floor(y / stepY) * sampleWidth;
    for (let x = 0; x < width; x++) target[y * width + x] = (samples[from + Math.floor(x / stepX)] - shift) * gain;
  }
}

async function decodePieces(tile: Tile, planes: PlaneTargets, bitAlpha?: number): Promise<string | undefined> {
  const { splitTile } = await import('./split.js');
  const components = componentsOf(tile.codestream);
  for (const piece of splitTile(tile)) {
    if (!piece.components.some((band) => planes[band])) continue;
    const own = piece.tile();
    const type = own.bytesPerSample === 1 ? 'uint8' : 'uint16';
    const samples = piece.components.map((band) => {
      const plane = planes[band];
      const isAsStored = !components[band].isSigned && components[band].stepX === 1 && band !== bitAlpha;
      return !plane || (isAsStored && dataTypeOf(plane) === type) ? plane : newPlane(type, own.width * own.height);
    });
    const fault = await decodeWhole(own, samples);
    if (fault !== undefined) return fault;
    for (const [place, band] of piece.components.entries()) {
      const [source, target] = [samples[place], planes[band]];
      if (source && target && source !== target)
        copySamples(source, components[band], band === bitAlpha ? 255 : 1, target, tile);
    }
  }
  return undefined;
}

/** In place. It cuts fractions off, as GDAL does. */
function yccToRgb([first, second, third]: readonly Plane[], count: number): void {
  for (let i = 0; i < count; i++) {
    const luma = first[i];
    const blue = second[i] - 128;
    const red = third[i] - 128;
    first[i] = clamp(luma + 1.402 * red, 0, 255);
    second[i] = clamp(luma - 0.34414 * blue - 0.71414 * red, 0, 255);
    third[i] = clamp(luma + 1.772 * blue, 0, 255);
  }
}

/** Fills the planes, or gives what is wrong with the tile. */
export async function decodeTile(
  tile: Tile,
  planes: PlaneTargets,
  { bitAlpha }: Jp2Storage,
): Promise<string | undefined> {
  const components = componentsOf(tile.codestream);
  if (isPlain(components)) return decodeWhole(tile, planes);
  const count = tile.width * tile.height;
  const needsColours = hasHalvedChroma(components) && planes.slice(0, 3).some(Boolean);
  const colours = needsColours ? [0, 1, 2].map((band) => planes[band] ?? newPlane('uint8', count)) : [];
  const fault = await decodePieces(tile, [...colours, ...planes.slice(colours.length)], bitAlpha).catch(faultOf);
  if (needsColours) yccToRgb(colours, count);
  return fault;
}

function faultOf(error: unknown): string {
  return error instanceof RangeError ? 'its header breaks off' : messageOf(error);
}
