import type { ByteSource } from '../byte-source.js';
import type { Band, RasterFile } from '../raster-file.js';
import { type Directory, readDirectories, textOf } from './directory.js';
import { parseGdalMetadata, parseNodata } from './gdal-metadata.js';
import { readGrid } from './georeference.js';
import { describeImage, describeLayout } from './image.js';
import { SUBFILE } from './tags.js';

/** ExtraSamples values for premultiplied and plain alpha. */
const ALPHA_KINDS = [1, 2];

/** 0 for a full image, or the bits of SUBFILE. */
export function subfileType({ fields }: Directory): number {
  return (fields.NewSubfileType?.[0] ?? 0) & (SUBFILE.overview | SUBFILE.mask);
}

export function nodataOf({ fields }: Directory): number | undefined {
  return parseNodata(textOf(fields.GdalNodata));
}

/** A complex band is read as two. */
export function splitComplexBands(bands: readonly Band[]): Band[] {
  return bands.flatMap(({ description, nodata }, index) => {
    const name = description ?? (bands.length > 1 ? `band${index + 1}` : '');
    return ['real', 'imaginary'].map((part) => ({ description: `${name} ${part}`.trim(), nodata, metadata: {} }));
  });
}

/** Describes the file's first image, with its mask and overviews. */
export async function readTiff(source: ByteSource): Promise<RasterFile> {
  const { path } = source;
  const directories: Directory[] = [];
  for await (const directory of readDirectories(source)) {
    // Another full image starts the next page, whose mask is not ours.
    if (directories.length > 0 && subfileType(directory) === 0) break;
    directories.push(directory);
  }

  const [first, ...others] = directories;
  const { fields } = first;
  const nodata = nodataOf(first);
  const image = describeImage(path, first, nodata);
  const gdal = parseGdalMetadata(textOf(fields.GdalMetadata) ?? '', fields.SamplesPerPixel?.[0] ?? 1);
  const bands = gdal.bandItems.map(({ DESCRIPTION: description, ...metadata }) => ({ description, nodata, metadata }));
  const ofType = (type: number): Directory[] => others.filter((other) => subfileType(other) === type);
  const masks = ofType(SUBFILE.mask).map((mask) => describeImage(path, mask));
  return {
    path,
    format: 'GeoTIFF',
    layout: `${first.isBigTiff ? 'BigTIFF, ' : ''}${describeLayout(image)}`,
    grid: readGrid(first, image.width, image.height),
    image,
    bands: bands.length < image.bandCount ? splitComplexBands(bands) : bands,
    hasAlpha: bands.length > 1 && ALPHA_KINDS.includes(fields.ExtraSamples?.at(-1) ?? 0),
    paletteSize: fields.ColorMap && Math.floor(fields.ColorMap.length / 3),
    mask: masks.find((mask) => mask.width === image.width && mask.height === image.height),
    overviews: ofType(SUBFILE.overview).map((each) => ({
      width: each.fields.ImageWidth?.[0] ?? 0,
      height: each.fields.ImageLength?.[0] ?? 0,
    })),
    metadata: gdal.items,
    sidecars: [],
    notices: [],
  };
}
