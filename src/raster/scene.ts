// A scene is a recipe for a stack of bands on one grid, with the masks that say which of its pixels are valid. Its
// channels draw on stored images, or on steps that draw on other channels. It is plain data, and a SceneReader carries
// it out for each window.

import { bytesPerSample } from '../../kernels/samples.js';
import type { Grid, Image, RasterFile } from '../formats/raster-file.js';
import type { Expression } from '../math/expression.js';
import { sum } from '../math/matrix.js';
import { type Alignment, composed, covers } from './alignment.js';
import type { Window } from './grid.js';
import type { MaskRule } from './mask-rule.js';
import type { Units } from './units.js';

/** One band of one source, as it lies on the scene's grid. */
export interface Channel {
  image: Source;
  band: number;
  alignment: Alignment;
  nodata?: number;
}

/** A pixel is invalid where a mask is 0 or nodata, or does not reach. */
export interface Mask extends Channel {
  /** The positions of the bands that it belongs to. Absent if it belongs to all. */
  owners?: number[];
}

export interface Stack {
  bands: readonly Channel[];
  masks: readonly Mask[];
}

/** What a step has in common with a stored image. Its blocks are those in which its inputs are best read. */
export type Surface = Pick<
  Image,
  'path' | 'width' | 'height' | 'blockWidth' | 'blockHeight' | 'bandCount' | 'dataType' | 'storedType'
>;

/** A stack that lies on a mosaic's grid. */
export interface MosaicTile extends Stack {
  /** The part of the mosaic that it may fill. */
  reach: Window;
  /** For each of its bands, the mosaic's band that it fills. */
  targets: number[];
  /** Its invalid pixels hide the tiles after it too. Only for the method 'first'. */
  isOpaque?: boolean;
}

export const MOSAIC_METHODS = ['first', 'median'] as const;

/** Each band takes the first valid value among the tiles, or the median of the valid ones. */
export interface Mosaic extends Surface {
  step: 'mosaic';
  method: (typeof MOSAIC_METHODS)[number];
  tiles: MosaicTile[];
  /** The value of pixels that no tile fills. */
  background: number;
  /** Some pixels may be invalid for another reason than a nodata value. */
  hasGaps: boolean;
}

export const RESAMPLINGS = ['nearest', 'bilinear', 'average'] as const;
export type Resampling = (typeof RESAMPLINGS)[number];

export type PlacedGrid = Grid & Required<Pick<Grid, 'transform'>>;

/** A stack that lies on the grid `from`, as it is seen on the grid `to`. */
export interface Warp extends Surface {
  step: 'warp';
  input: Stack;
  from: PlacedGrid;
  to: PlacedGrid;
  /** The grids have different CRSs. */
  isReprojected: boolean;
  resampling: Resampling;
  /** The value of pixels that the input does not reach. */
  background: number;
}

export type PixelOperation =
  | { kind: 'rescale'; gain: number; shift: number }
  | { kind: 'formula'; expression: Expression }
  /** Gives 0 where the rule leaves a pixel out, and 1 elsewhere. */
  | { kind: 'keep'; leavesOut: MaskRule };

/** One band, each of whose pixels follows from the same pixel of its inputs, and is invalid where they are. */
export interface PixelStep extends Surface {
  step: 'pixels';
  input: Stack;
  operation: PixelOperation;
}

export type Source = Image | Mosaic | Warp | PixelStep;

/** A raster file, or a VRT, whose pixels come from other files. */
export type Raster = RasterFile<Source>;

export interface SceneBand extends Channel {
  name: string;
  /** STAC's common name, such as "red". */
  role?: string;
  units?: Units;
}

export interface Scene extends Stack {
  /** The raster that names the scene in messages. Its grid is the scene's. */
  reference: Raster;
  grid: Grid;
  bands: SceneBand[];
  masks: Mask[];
  /** The rasters that its bands come from, each with its own grid. */
  sources: Raster[];
  /** The files that were read besides the images: headers, metadata and the like. */
  sidecars: string[];
}

export function isStored(source: Source): source is Image {
  return !('step' in source);
}

export function isPixelStep(source: Source): source is PixelStep {
  return 'step' in source && source.step === 'pixels';
}

export function channelsOf({ bands, masks }: Stack): Channel[] {
  return [...bands, ...masks];
}

/** The channel as it lies on another grid. `outer` leads from that grid to its present one. */
export function realigned<Own extends Channel>(channel: Own, outer: Alignment): Own {
  return { ...channel, alignment: composed(outer, channel.alignment) };
}

/** Some of a stack's bands, in the order given, with the masks that belong to them. */
export function narrowed<Band extends Channel>(
  { bands, masks }: { bands: readonly Band[]; masks: readonly Mask[] },
  positions: readonly number[],
): { bands: Band[]; masks: Mask[] } {
  const ownMasks = masks.flatMap((mask) => {
    const owners =
      mask.owners && positions.flatMap((position, place) => (mask.owners?.includes(position) ? place : []));
    return owners?.length === 0 ? [] : { ...mask, owners };
  });
  return { bands: positions.map((position) => bands[position]), masks: ownMasks };
}

/** The channels that are read in blocks: those given, or for a pixel step its input bands. */
export function blockChannels(channels: readonly Channel[]): Channel[] {
  return channels.flatMap((channel) => {
    if (!isPixelStep(channel.image)) return channel;
    return blockChannels(channel.image.input.bands.map((input) => realigned(input, channel.alignment)));
  });
}

/** Every stored image that the stack reads. */
export function imagesOf(stack: Stack): Image[] {
  const sources = new Set(channelsOf(stack).map(({ image }) => image));
  // The set grows as it is gone through.
  for (const source of sources) {
    if (isStored(source)) continue;
    const inputs = source.step === 'mosaic' ? source.tiles : [source.input];
    for (const { image } of inputs.flatMap(channelsOf)) sources.add(image);
  }
  return [...sources].filter(isStored);
}

/** Every file that the scene reads. */
export function pathsOf(scene: Scene): string[] {
  return [...imagesOf(scene).map(({ path, member }) => member?.archive ?? path), ...scene.sidecars];
}

/** Whether a pixel of the grid can be invalid although no band has its nodata value there. */
export function mayHaveGaps({ bands, masks }: Stack, grid: Grid): boolean {
  const hasOwnGaps = (source: Source): boolean => !isStored(source) && (source.step !== 'mosaic' || source.hasGaps);
  return masks.length > 0 || bands.some(({ image, alignment }) => hasOwnGaps(image) || !covers(grid, image, alignment));
}

export function bytesPerPixel(channels: readonly Channel[]): number {
  return sum(channels.map(({ image }) => bytesPerSample(image.dataType)));
}
