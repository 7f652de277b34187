// Swaps the JPEG 2000 images under a channel for their lower levels.

import { basename } from 'node:path';
import { levelsOf } from '../../formats/jp2/levels.js';
import type { Image } from '../../formats/raster-file.js';
import type { AxisMapping } from '../../raster/alignment.js';
import type { Size } from '../../raster/grid.js';
import { flagsForQualityBand } from '../../raster/quality-bands.js';
import { type Channel, imagesOf, isStored, type Scene, type Source, type Stack } from '../../raster/scene.js';

/** What is asked of a source. */
interface Need {
  /** How many of its pixels go to one of the picture's. */
  x: number;
  y: number;
  /** The values that mean nodata to the channels that draw on it. */
  nodata: number[];
}

/** Sentinel-2's masks of clouds, snow, detectors and faults. */
const MASK_NAME = /(^|_)MSK_/i;

function holdsCodes({ path }: Image): boolean {
  const name = basename(path);
  return MASK_NAME.test(name) || flagsForQualityBand(name) !== undefined;
}

function scaled({ scale, offset }: AxisMapping, share: number): AxisMapping {
  return { scale: scale * share, offset: offset * share };
}

function areSame<Item>(items: readonly Item[], others: readonly Item[]): boolean {
  return items.every((item, index) => item === others[index]);
}

function smallestLevel(image: Image, { x, y, nodata }: Need): Image {
  if (holdsCodes(image) || new Set(nodata).size > 1) return image;
  // A little slack for the rounding of `x` and `y`.
  const isEnough = ({ width, height }: Image): boolean =>
    width * x > image.width - 1e-6 && height * y > image.height - 1e-6;
  return levelsOf(image, nodata[0]).findLast(isEnough) ?? image;
}

/** Gives back the very channel, stack or source if nothing under it has a level to take. */
class Lowering {
  /** Masks are read in full, so a level of these would only be more to decode. */
  private readonly underMasks: Set<Source>;
  /** By source and need, so that channels which shared a source still do. */
  private readonly known = new Map<Source, Map<string, Source>>();

  constructor({ masks }: Stack) {
    this.underMasks = new Set(imagesOf({ bands: [], masks }));
  }

  channel<T extends Channel>(channel: T, outer: Need): T {
    const { image, alignment, nodata } = channel;
    const need = {
      x: outer.x * Math.abs(alignment.x.scale),
      y: outer.y * Math.abs(alignment.y.scale),
      nodata: nodata === undefined || Number.isNaN(nodata) ? outer.nodata : [...outer.nodata, nodata],
    };
    const byNeed = this.known.get(image) ?? new Map<string, Source>();
    const key = JSON.stringify(need);
    const lowered = byNeed.get(key) ?? this.source(image, need);
    this.known.set(image, byNeed.set(key, lowered));
    if (lowered === image) return channel;
    const x = scaled(alignment.x, lowered.width / image.width);
    const y = scaled(alignment.y, lowered.height / image.height);
    return { ...channel, image: lowered, alignment: { x, y } };
  }

  private source(source: Source, need: Need): Source {
    if (isStored(source)) return this.underMasks.has(source) ? source : smallestLevel(source, need);
    if (source.step === 'mosaic') {
      const tiles = source.tiles.map((tile) => this.stack(tile, need));
      return areSame(tiles, source.tiles) ? source : { ...source, tiles };
    }
    // A level rings beside sharp edges, which a ratio or a comparison would turn into values that the scene never has.
    if (source.step === 'warp' || source.operation.kind !== 'rescale') return source;
    const input = this.stack(source.input, need);
    return input === source.input ? source : { ...source, input };
  }

  private stack<T extends Stack>(stack: T, need: Need): T {
    const bands = stack.bands.map((band) => this.channel(band, need));
    return areSame(bands, stack.bands) ? stack : { ...stack, bands };
  }
}

/**
 * The scene's bands, drawing on the smallest levels that still have a pixel for each of the picture's and each of a
 * mask's. A coarser level would blend what is masked, such as a cloud, into the pixels beside it.
 */
export function onLowerLevels(scene: Scene, picture: Size): Channel[] {
  const { grid, masks } = scene;
  const wanted = [picture, ...masks.map((mask) => loweredResolution(mask, grid))];
  const need = {
    x: grid.width / Math.max(...wanted.map(({ width }) => width)),
    y: grid.height / Math.max(...wanted.map(({ height }) => height)),
    nodata: [],
  };
  const lowering = new Lowering(scene);
  return scene.bands.map((band) => lowering.channel(band, need));
}

/** Along one axis, how many pixels of the channel's finest image go to one of its grid. */
function finestScale({ image, band, alignment }: Channel, axis: 'x' | 'y'): number {
  const scale = Math.abs(alignment[axis].scale);
  if (isStored(image) || image.step === 'warp') return scale;
  const inputs =
    image.step === 'pixels'
      ? image.input.bands
      : image.tiles.flatMap(({ bands, targets }) => bands.filter((_, position) => targets[position] === band));
  const finest = inputs.reduce((most, input) => Math.max(most, finestScale(input, axis)), 0);
  return scale * Math.min(finest, 1);
}

/** How many pixels of a lowered channel's images span the grid. */
export function loweredResolution(channel: Channel, grid: Size): Size {
  return {
    width: Math.round(grid.width * finestScale(channel, 'x')),
    height: Math.round(grid.height * finestScale(channel, 'y')),
  };
}
