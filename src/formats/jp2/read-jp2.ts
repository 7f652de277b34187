import { bytesPerSample, commonType, type DataType } from '../../../kernels/samples.js';
import { InputError, type Notice, note, warning } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import type { ByteSource } from '../byte-source.js';
import { DamageError, readRange, unsupported } from '../faults.js';
import { MAX_BLOCK_BYTES, type RasterFile } from '../raster-file.js';
import { readBoxes } from './boxes.js';
import {
  type Codestream,
  type Component,
  hasHalvedChroma,
  isPlain,
  isSubsampled,
  MARKER,
  readCodestream,
} from './codestream.js';
import { type Colours, readColours } from './colours.js';
import { jp2Grid } from './georeference.js';

/** The decoder holds a tile as 32-bit integers, several times over, in a memory of at most 2 GiB. */
const MAX_TILE_SAMPLES = { bytes: 2 ** 28, wider: 2 ** 27 };

function typeOf({ bits, isSigned }: Component): DataType {
  return `${isSigned ? 'int' : 'uint'}${bits <= 8 ? 8 : bits <= 16 ? 16 : 32}`;
}

function unsupportedFeature({ components, obstacle }: Codestream): string | undefined {
  const wide = components.find(({ bits }) => bits > 16);
  if (wide) return `${wide.bits}-bit samples`;
  if (components.some(isSubsampled) && !hasHalvedChroma(components))
    return 'subsampled components other than 4:2:0 bytes';
  return obstacle;
}

function refusalOf(path: string, codestream: Codestream, dataType: DataType): InputError | undefined {
  const { tileWidth, tileHeight, components, isTransformed } = codestream;
  const feature = unsupportedFeature(codestream);
  if (feature) return unsupported(path, `JPEG 2000 with ${feature}`);
  const pixelCount = tileWidth * tileHeight;
  const tooLarge = (limit: string): InputError =>
    new InputError(
      'too-large',
      `${path} has tiles of ${tileWidth} x ${tileHeight} pixels, and the limit is ${limit}. Convert it to a tiled GeoTIFF.`,
    );
  const decodedTogether = isPlain(components) ? components.length : isTransformed ? 3 : 1;
  const mostSamples = MAX_TILE_SAMPLES[bytesPerSample(dataType) === 1 ? 'bytes' : 'wider'];
  if (pixelCount * decodedTogether > mostSamples) return tooLarge(`${Math.floor(mostSamples / 1e6)} million samples`);
  if (pixelCount * components.length * bytesPerSample(dataType) > MAX_BLOCK_BYTES)
    return tooLarge('1 GiB in all bands');
  return undefined;
}

function isRgbImage(components: readonly Component[], { space, roles }: Colours): boolean {
  if (hasHalvedChroma(components)) return true;
  if (space === 'rgb') return components.length >= 3 && !roles;
  return space === undefined && components.length === 3 && components[0].bits === 8;
}

function colourNotices(path: string, components: readonly Component[], colours: Colours): Notice[] {
  const notices: Notice[] = [];
  if (hasHalvedChroma(components))
    notices.push(note('ycc-converted', `${path} holds YCC 4:2:0, which is read as red, green and blue.`));
  else if (colours.space === 'ycc')
    notices.push(note('ycc-as-stored', `The bands of ${path} are Y, Cb and Cr. They are read as stored, as in GDAL.`));
  if (colours.hasOtherPalette) {
    const problem = `${path} has a palette that is not of red, green and blue`;
    notices.push(warning('palette-unused', `${problem}. Its pixels are read as indices, as in GDAL.`));
  }
  return notices;
}

export async function readJp2(source: ByteSource): Promise<RasterFile> {
  const { path, size } = source;
  const isBare = (await readRange(source, 0, 2, 'its start')).readUInt16BE() === MARKER.start;
  const boxes = isBare ? [{ type: 'jp2c', start: 0, end: size }] : await readBoxes(source);
  const box = boxes.find(({ type }) => type === 'jp2c');
  if (!box) throw new DamageError(path, 'truncated', 'it ends before its codestream starts', { byteOffset: size });

  const codestream = await readCodestream(source, box.start, box.end);
  const { width, height, tileWidth, tileHeight, components, mainHeader, tileParts, levelCount } = codestream;
  const colours = await readColours(source, boxes, components.length);
  const isRgb = isRgbImage(components, colours);
  const alpha = colours.roles?.lastIndexOf('alpha') ?? -1;
  const hasBitAlpha = components[alpha]?.bits === 1 && components[alpha === 0 ? 1 : 0]?.bits === 8;
  const dataType = commonType(components.map(typeOf));
  const storedTypes = new Set(components.map(({ bits, isSigned }) => `${isSigned ? 'int' : 'uint'}${bits}`));
  const refusal = refusalOf(path, codestream, dataType);
  const notices = colourNotices(path, components, colours);
  if (boxes.filter(({ type }) => type === 'jp2c').length > 1)
    notices.push(note('more-pages', `${path} has more than one codestream, and only the first is used, as in GDAL.`));
  return {
    path,
    format: 'JPEG 2000',
    layout: `${codestream.isReversible ? '5-3' : '9-7'} wavelet, ${counted(levelCount, 'level')}, tiles of ${tileWidth} x ${tileHeight}`,
    grid: await jp2Grid(source, boxes, { width, height }, notices),
    image: {
      path,
      width,
      height,
      blockWidth: tileWidth,
      blockHeight: tileHeight,
      bandCount: components.length,
      dataType,
      storedType: storedTypes.size === 1 ? [...storedTypes][0] : dataType,
      storage: { kind: 'jp2', mainHeader, tileParts, levelCount, bitAlpha: hasBitAlpha ? alpha : undefined },
      refusal: refusal && { code: refusal.code, message: refusal.message },
    },
    bands: components.map((_, band) => ({
      color: isRgb && band < 3 ? undefined : colours.roles?.[band],
      metadata: {},
    })),
    hasAlpha: false,
    isRgb,
    palette: colours.palette,
    transparentValues: colours.transparentValues,
    otherColorModel: colours.space === 'ycc' && !isRgb ? 'YCC' : undefined,
    classNames: new Map(),
    overviews: [],
    metadata: {},
    sidecars: [],
    notices,
  };
}
