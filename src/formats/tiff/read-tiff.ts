import type { ByteSource } from '../byte-source.js';
import type { RasterFile } from '../raster-file.js';
import { type Directory, readDirectories, textOf } from './directory.js';
import { parseGdalMetadata, parseNodata } from './gdal-metadata.js';
import { readGrid } from './georeference.js';
import { describeImage } from './image.js';
import { SUBFILE } from './tags.js';

/** ExtraSamples values for premultiplied and plain alpha. */
const ALPHA_KINDS = [1, 2];

function subfileType({ fields }: Directory): number {
  return (fields.NewSubfileType?.[0] ?? 0) & (SUBFILE.overview | SUBFILE.mask);
}

/** Describes the file's first image, with its mask if it has one. */
export async function readTiff(source: ByteSource): Promise<RasterFile> {
  const { path } = source;
  const directories: Directory[] = [];
  for await (const directory of readDirectories(source)) {
    // Another full image starts the next page, whose mask is not ours.
    if (directories.length > 0 && subfileType(directory) === 0) break;
    directories.push(directory);
  }

  const [first, ...others] = directories;
  const nodata = parseNodata(textOf(first.fields.GdalNodata));
  const image = describeImage(path, first, nodata ?? 0);
  const { items, descriptions } = parseGdalMetadata(textOf(first.fields.GdalMetadata) ?? '', image.bandCount);
  const masks = others
    .filter((other) => subfileType(other) === SUBFILE.mask)
    .map((mask) => describeImage(path, mask, 0));
  return {
    path,
    grid: readGrid(first, image.width, image.height),
    image,
    bands: descriptions.map((description) => ({ description, nodata })),
    hasAlpha: image.bandCount > 1 && ALPHA_KINDS.includes(first.fields.ExtraSamples?.at(-1) ?? 0),
    mask: masks.find((mask) => mask.width === image.width && mask.height === image.height),
    metadata: items,
  };
}
