// What a VRT's source paints with: a channel of its file, in the band's own type, and the masks that let others show.
import { type DataType, isFloat, valueRange } from '../../../kernels/samples.js';
import type { Notify } from '../../base/errors.js';
import type { Expression, OperationName } from '../../math/expression.js';
import { SAME_GRID } from '../alignment.js';
import { type Channel, type Mask, mayHaveGaps, type PixelStep, type Raster } from '../scene.js';
import { computedChannel, mappedChannel } from '../steps.js';
import type { VrtSource } from './parse-sources.js';
import type { VrtBand } from './parse-vrt.js';

/** The masks that come with some bands of a file. The layer above knows them. */
export type OwnMasks = (file: Raster, indices: number[], usesAlpha: boolean, notify: Notify) => Promise<Mask[]>;

/** A source's file, open. */
export interface SourceFile {
  file: Raster;
  /** For each band that is asked for one, its mask. Undefined if all its pixels are valid. */
  masks: Map<number, Channel | undefined>;
}

/** Both lie on the file's own grid. */
export interface Paint {
  channel: Channel;
  mask?: Channel;
  /** It may have invalid pixels, and GDAL paints with those too. */
  isOpaque: boolean;
}

const OPAQUE = 255;
const VALUE: Expression = { column: 0 };

function apply(operation: OperationName, ...operands: Expression[]): Expression {
  return { operation, operands };
}

function computed(channel: Channel, expression: Expression, dataType: DataType): Channel {
  return mappedChannel(channel, { kind: 'formula', expression }, dataType);
}

/** It reads nothing, and takes only its size and its blocks from `like`. */
export function constantLike(like: Channel, value: number, dataType: DataType): Channel {
  const input = { bands: [like], masks: [] };
  const channel = computedChannel(input, like.image, { kind: 'formula', expression: value }, dataType);
  return { ...channel, image: { ...(channel.image as PixelStep), input: { bands: [], masks: [] } } };
}

/** GDAL takes the first there is of a stored mask, NODATA_VALUES, nodata and alpha. 0 marks the invalid pixels. */
export async function maskOfBand(file: Raster, band: number, ownMasks: OwnMasks): Promise<Channel | undefined> {
  const { image, bands } = file;
  const [own] = await ownMasks(file, [band], false, () => {});
  if (own) return { image: own.image, band: own.band, alignment: own.alignment };
  const { nodata } = bands[band];
  if (nodata !== undefined) return computed({ image, band, alignment: SAME_GRID, nodata }, OPAQUE, 'uint8');
  const hasAlpha = file.hasAlpha && (bands.length === 2 || bands.length === 4) && /^uint(8|16)$/.test(image.dataType);
  return hasAlpha && band < bands.length - 1 ? { image, band: bands.length - 1, alignment: SAME_GRID } : undefined;
}

/** A mask as the bytes that GDAL gives for it. */
function maskValues(mask: Channel | undefined, plain: Channel): Channel {
  if (!mask) return constantLike(plain, OPAQUE, 'uint8');
  const isAlpha = mask.image === plain.image;
  if (!isAlpha) return computed(mask, apply('where', VALUE, OPAQUE, 0), 'uint8');
  if (mask.image.dataType === 'uint8') return mask;
  return computed(mask, apply('where', VALUE, apply('max', apply('/', VALUE, 257), 1), 0), 'uint8');
}

function rangeOf({ dataType, bitCount }: VrtBand): [least: number, most: number] {
  const [least, most] = valueRange(dataType);
  return [least, bitCount && !isFloat(dataType) ? Math.min(most, 2 ** bitCount - 1) : most];
}

/** Clamps to the band's type, and for integers rounds halves away from zero. */
function converted(channel: Channel, band: VrtBand): Channel {
  const { dataType, storedType } = channel.image;
  const [least, most] = rangeOf(band);
  const [ownLeast, typeMost] = valueRange(dataType);
  const ownMost = /^uint\d+$/.test(storedType) ? 2 ** Number(storedType.slice(4)) - 1 : typeMost;
  const losesDigits = band.dataType === 'float32' && dataType.endsWith('int32');
  if (ownLeast >= least && ownMost <= most && !losesDigits) return channel;
  // Storing in an integer plane cuts the fraction off.
  const half = apply('where', apply('<', VALUE, 0), -0.5, 0.5);
  const value = isFloat(band.dataType) ? VALUE : apply('+', VALUE, half);
  return computed(channel, apply('min', apply('max', value, least), most), band.dataType);
}

function scaled(channel: Channel, { ratio, offset }: NonNullable<VrtSource['scaling']>, band: VrtBand): Channel {
  // GDAL works in float32 unless the band's type has more digits.
  const workingType = /int32|float64/.test(band.dataType) ? 'float64' : 'float32';
  const isPlain = channel.nodata === undefined;
  // gdalbuildvrt -addalpha makes its band so.
  if (ratio === 0 && isPlain) return constantLike(channel, offset, workingType);
  return mappedChannel(channel, { kind: 'rescale', gain: ratio, shift: offset }, workingType);
}

export function paintOf(source: VrtSource, band: VrtBand, { file, masks }: SourceFile): Paint {
  const { nodata, scaling, usesMask, isMask } = source;
  const plain: Channel = { image: file.image, band: source.band, alignment: SAME_GRID };
  const own = { ...(isMask ? maskValues(masks.get(source.band), plain) : plain), nodata };
  // A mask has no mask of its own, so GDAL takes its values for one. It does the same with an alpha band.
  const masksItself = isMask || (file.hasAlpha && source.band === file.bands.length - 1);
  const mask = usesMask && nodata === undefined ? (masksItself ? own : masks.get(source.band)) : undefined;
  const isConstant = scaling?.ratio === 0 && nodata === undefined;
  const mayBeInvalid = isFloat(own.image.dataType) || mayHaveGaps({ bands: [own], masks: [] }, file.grid);
  return {
    channel: converted(scaling ? scaled(own, scaling, band) : own, band),
    mask,
    isOpaque: mayBeInvalid && !isConstant && !mask && nodata === undefined,
  };
}
