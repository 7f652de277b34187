import { InputError } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import type { ByteSource } from '../byte-source.js';
import { DamageError, readRange, unsupported } from '../faults.js';
import type { Image, RasterFile } from '../raster-file.js';
import { type Box, readBoxes } from './boxes.js';
import { type Codestream, MARKER, readCodestream } from './codestream.js';
import { jp2Grid } from './georeference.js';

/** The decoder holds a tile as 32-bit integers, several times over, in a memory of at most 2 GiB. */
const MAX_TILE_SAMPLES = 2 ** 27;
/** In the "colr" box. */
const SYCC = 18;

function unsupportedFeature({ components, obstacle }: Codestream, isYcc: boolean): string | undefined {
  const [{ bits, isSigned }] = components;
  if (components.some((each) => each.isSubsampled)) return 'subsampled components';
  if (components.some((each) => each.bits !== bits || each.isSigned !== isSigned))
    return 'components of different depths';
  if (bits > 16) return `${bits}-bit samples`;

  if (components.length !== 1 && components.length !== 3) return `${components.length} components`;
  if (bits <= 8 && isSigned) return 'signed bytes';
  return isYcc ? 'the sYCC colour space' : obstacle;
}

function refusalOf(path: string, codestream: Codestream, isYcc: boolean): Image['refusal'] {
  const { tileWidth, tileHeight, components } = codestream;
  const feature = unsupportedFeature(codestream, isYcc);
  const tooLarge = `${path} has tiles of ${tileWidth} x ${tileHeight} pixels, and the limit is 134 million samples. Convert it to a tiled GeoTIFF.`;
  const isTooLarge = tileWidth * tileHeight * components.length > MAX_TILE_SAMPLES;
  const error = feature
    ? unsupported(path, `JPEG 2000 with ${feature}`)
    : isTooLarge
      ? new InputError('too-large', tooLarge)
      : undefined;
  return error && { code: error.code, message: error.message };
}

async function isYccImage(source: ByteSource, boxes: readonly Box[]): Promise<boolean> {
  const header = boxes.find(({ type }) => type === 'jp2h');
  const colour = header && (await readBoxes(source, header.start, header.end)).find(({ type }) => type === 'colr');
  if (!colour || colour.end - colour.start !== 7) return false;
  return (await readRange(source, colour.start, 7, 'the colour box')).readUInt32BE(3) === SYCC;
}

export async function readJp2(source: ByteSource): Promise<RasterFile> {
  const { path, size } = source;
  const isBare = (await readRange(source, 0, 2, 'its start')).readUInt16BE() === MARKER.start;
  const boxes = isBare ? [{ type: 'jp2c', start: 0, end: size }] : await readBoxes(source);
  const box = boxes.find(({ type }) => type === 'jp2c');
  if (!box) throw new DamageError(path, 'truncated', 'it ends before its codestream starts', { byteOffset: size });

  const codestream = await readCodestream(source, box.start, box.end);
  const { width, height, tileWidth, tileHeight, components, mainHeader, tileParts, levelCount } = codestream;
  const [{ bits, isSigned }] = components;
  const kind = isSigned ? 'int' : 'uint';
  return {
    path,
    format: 'JPEG 2000',
    layout: `${codestream.isReversible ? '5-3' : '9-7'} wavelet, ${counted(levelCount, 'level')}, tiles of ${tileWidth} x ${tileHeight}`,
    grid: await jp2Grid(source, boxes, { width, height }),
    image: {
      path,
      width,
      height,
      blockWidth: tileWidth,
      blockHeight: tileHeight,
      bandCount: components.length,
      dataType: `${kind}${bits <= 8 ? 8 : 16}`,
      storedType: `${kind}${bits}`,
      storage: { kind: 'jp2', mainHeader, tileParts, levelCount },
      refusal: refusalOf(path, codestream, await isYccImage(source, boxes)),
    },
    bands: components.map(() => ({ metadata: {} })),
    hasAlpha: false,
    isRgb: components.length === 3 && bits === 8,
    classNames: new Map(),
    overviews: [],
    metadata: {},
    sidecars: [],
    notices: [],
  };
}
