// Makes the steps of a scene's recipe.
import { commonType, type DataType } from '../../kernels/samples.js';
import type { Grid } from '../formats/raster-file.js';
import { clamp, range, roundUp } from '../math/integers.js';
import { SAME_GRID } from './alignment.js';
import { coversAll, type Window } from './grid.js';
import type { MaskRule } from './mask-rule.js';
import {
  blockChannels,
  type Channel,
  isStored,
  type Mosaic,
  type MosaicTile,
  mayHaveGaps,
  type PixelOperation,
  type PixelStep,
  realigned,
  type Stack,
  type Surface,
  type Warp,
} from './scene.js';

const [LEAST_BLOCK_SIDE, MOST_BLOCK_SIDE] = [256, 1024];
const STRIP_ROWS = 64;

function typed(dataType: DataType): Pick<Surface, 'dataType' | 'storedType'> {
  return { dataType, storedType: dataType };
}

/** Blocks as large as those of an input, so that a window shares few of those with its neighbours. */
function blocksLike(channel: Channel): Pick<Surface, 'blockWidth' | 'blockHeight'> {
  const [{ image } = channel] = blockChannels([channel]);
  const side = (length: number): number => clamp(roundUp(length, LEAST_BLOCK_SIDE), LEAST_BLOCK_SIDE, MOST_BLOCK_SIDE);
  return { blockWidth: side(image.blockWidth), blockHeight: side(image.blockHeight) };
}

/** `input` lies on `grid`, and so does the result. */
export function computedChannel(input: Stack, grid: Grid, operation: PixelOperation, dataType: DataType): Channel {
  const [first] = input.bands;
  const image: PixelStep = {
    step: 'pixels',
    path: first.image.path,
    width: grid.width,
    height: grid.height,
    ...blocksLike(first),
    bandCount: 1,
    ...typed(dataType),
    input: { bands: input.bands.map(bare), masks: input.masks },
    operation,
  };
  return { image, band: 0, alignment: SAME_GRID };
}

function bare({ image, band, alignment, nodata }: Channel): Channel {
  return { image, band, alignment, nodata };
}

/** The result keeps the channel's own resolution and place. */
export function mappedChannel(channel: Channel, operation: PixelOperation, dataType: DataType): Channel {
  const input = { bands: [{ ...channel, alignment: SAME_GRID }], masks: [] };
  return { ...computedChannel(input, channel.image, operation, dataType), alignment: channel.alignment };
}

/** A quality band as a mask. */
export function maskBy(quality: Channel, leavesOut: MaskRule): Channel {
  return mappedChannel(quality, { kind: 'keep', leavesOut }, 'uint8');
}

export function warpOf(input: Stack, route: Pick<Warp, 'from' | 'to' | 'isReprojected' | 'resampling'>): Warp {
  const blocks = blocksLike(input.bands[0]);
  // Windows side by side would each decode the same strips.
  const hasStrips = blockChannels(input.bands).some(
    ({ image }) => isStored(image) && image.blockWidth >= image.width && image.blockHeight < image.blockWidth,
  );
  return {
    step: 'warp',
    path: input.bands[0].image.path,
    width: route.to.width,
    height: route.to.height,
    ...(hasStrips ? { blockWidth: route.to.width, blockHeight: STRIP_ROWS } : blocks),
    bandCount: input.bands.length,
    ...typed(commonType(input.bands.map(({ image }) => image.dataType))),
    input,
    ...route,
    background: input.bands[0].nodata ?? 0,
  };
}

function hasGapsWithin(tile: MosaicTile): boolean {
  const { x, y } = tile.reach;
  const fromCorner = { x: { scale: 1, offset: x }, y: { scale: 1, offset: y } };
  return mayHaveGaps({ ...tile, bands: tile.bands.map((band) => realigned(band, fromCorner)) }, tile.reach);
}

function leavesGaps(tiles: readonly MosaicTile[], grid: Grid, bandCount: number): boolean {
  const reachesOf = (band: number): Window[] =>
    tiles.flatMap(({ reach, targets }) => (targets.includes(band) ? reach : []));
  const areAlike = tiles.every(({ targets }) => targets.length === bandCount);
  return (
    tiles.some(hasGapsWithin) || !range(areAlike ? 1 : bandCount).every((band) => coversAll(reachesOf(band), grid))
  );
}

type MosaicSettings = Pick<Mosaic, 'path' | 'method' | 'bandCount'> & Partial<Pick<Mosaic, 'dataType' | 'background'>>;

/** There is at least one tile. By default the type is the smallest that holds every value, a median's half included. */
export function mosaicOf(
  tiles: MosaicTile[],
  grid: Grid,
  { path, method, bandCount, dataType, background = 0 }: MosaicSettings,
): Mosaic {
  const types = new Set(tiles.flatMap(({ bands }) => bands.map(({ image }) => image.dataType)));
  if (method === 'median') types.add('float32');
  return {
    step: 'mosaic',
    path,
    width: grid.width,
    height: grid.height,
    ...blocksLike(tiles[0].bands[0]),
    bandCount,
    ...typed(dataType ?? commonType([...types])),
    method,
    tiles,
    background,
    hasGaps: leavesGaps(tiles, grid, bandCount),
  };
}
