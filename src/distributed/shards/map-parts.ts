// Reads the parts of a map, and their tiles as they are stored.
import * as z from 'zod/mini';
import { newPlane, type Plane } from '../../../kernels/samples.js';
import { InputError } from '../../base/errors.js';
import { readRange } from '../../formats/faults.js';
import { openRaster } from '../../formats/open-raster.js';
import { openImageSource } from '../../formats/open-source.js';
import type { RasterFile } from '../../formats/raster-file.js';
import { checkBlockRange, isSparse, TiffBlockReader } from '../../formats/tiff/block-reader.js';
import { type EncodedTile, OUTPUT_CODECS } from '../../formats/tiff/encode-tiles.js';
import { blockCounts, type TiffImage } from '../../formats/tiff/storage.js';
import { COMPRESSION } from '../../formats/tiff/tags.js';
import type { TiffDescription } from '../../formats/tiff/writer.js';
import { range } from '../../math/integers.js';
import { withLegend } from '../../pipeline/raster-output.js';
import { type MapPart, PART_KEY, PART_VERSION } from './map-part.js';
import { MAX_SHARDS } from './shard.js';

const level = z.int().check(z.gte(0), z.lte(255));
const partSchema = z
  .object({
    version: z.int(),
    index: z.int().check(z.gte(1)),
    count: z.int().check(z.lte(MAX_SHARDS)),
    job: z.string(),
    map: z.string(),
    categories: z.optional(
      z.array(z.object({ value: z.int(), name: z.string(), rgb: z.tuple([level, level, level]) })),
    ),
    fileName: z.optional(z.string().check(z.regex(/^[^/\\]+\.tif$/))),
    thumbnailFactor: z.optional(z.int().check(z.gte(0))),
  })
  .check(z.refine(({ index, count }) => index <= count));

export interface OpenPart extends MapPart {
  path: string;
  image: TiffImage;
  /** Of the whole map. */
  description: TiffDescription;
}

function describeWhole(
  { grid, image, bands, metadata: all }: RasterFile,
  codec: TiffDescription['codec'],
  { categories = [] }: MapPart,
): TiffDescription {
  const { [PART_KEY]: _part, ...metadata } = all;
  const description = {
    grid,
    codec,
    metadata,
    tileWidth: image.blockWidth,
    tileHeight: image.blockHeight,
    dataType: image.dataType,
    nodata: bands[0].nodata,
    bandNames: bands.map(({ description = '' }) => description),
    bandMetadata: bands.map((band) => band.metadata),
  };
  return categories.length > 0 ? withLegend(description, categories) : description;
}

function parseTag(text = ''): { version?: unknown } | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A GIS may have left statistics beside a part. They are not the whole's, so sidecars are not read. */
export async function openPart(path: string): Promise<OpenPart> {
  const file = await openRaster(path, { ignoresSidecars: true });
  const tag = parseTag(file.metadata[PART_KEY]);
  if (Number(tag?.version) > PART_VERSION)
    throw new InputError(
      'newer-part',
      `${path} has format version ${tag?.version}, and this landsift reads up to version ${PART_VERSION}. Upgrade landsift.`,
    );
  const { data: part } = partSchema.safeParse(tag);
  const { storage } = file.image;
  const codec = OUTPUT_CODECS.find((name) => storage.kind === 'tiff' && COMPRESSION[name] === storage.compression);
  const isAsWritten =
    storage.kind === 'tiff' &&
    storage.isTiled &&
    storage.samplesPerBlock === 1 &&
    storage.predictor === 1 &&
    !storage.bigEndian;
  if (!part || !codec || !isAsWritten)
    throw new InputError(
      'not-a-part',
      `${path} is not a part as --shard wrote it. To join other rasters, use "landsift raster mosaic".`,
    );
  return {
    ...part,
    path: file.image.path,
    image: { ...file.image, storage },
    description: describeWhole(file, codec, part),
  };
}

/** The indices of the tiles that it holds, in the order in which they were written. */
export function tileIndices({ image }: OpenPart): number[] {
  const { byteOffsets } = image.storage;
  return range(byteOffsets.length)
    .filter((index) => !isSparse(image, index))
    .sort((a, b) => byteOffsets[a] - byteOffsets[b]);
}

/** Each tile is decoded too, so that a damaged one is not passed on. The pixels last until the next. */
export async function* tilesOf(part: OpenPart): AsyncGenerator<[tile: EncodedTile, pixels: Plane]> {
  const { image } = part;
  const { across, perPlane } = blockCounts(image);
  const source = openImageSource(image);
  const reader = new TiffBlockReader(source, image);
  const pixels = newPlane(image.dataType, image.blockWidth * image.blockHeight);
  try {
    for (const index of tileIndices(part)) {
      checkBlockRange(source, image, index);
      await reader.readPart({ index, firstRow: 0, rowCount: image.blockHeight, isLast: true }, [pixels]);
      const bytes = await readRange(
        source,
        image.storage.byteOffsets[index],
        image.storage.byteCounts[index],
        'a tile',
      );
      yield [
        {
          band: Math.floor(index / perPlane),
          column: index % across,
          row: Math.floor((index % perPlane) / across),
          bytes,
        },
        pixels,
      ];
    }
  } finally {
    reader.close();
  }
}
