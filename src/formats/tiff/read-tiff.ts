import { type Notice, note, warning } from '../../base/errors.js';
import type { ByteSource } from '../byte-source.js';
import { DamageError } from '../faults.js';
import type { Band, Image, RasterFile, Rgb } from '../raster-file.js';
import { type Directory, readDirectories, textOf } from './directory.js';
import { parseGdalMetadata, parseNodata } from './gdal-metadata.js';
import { readGrid } from './georeference.js';
import { describeImage, describeLayout } from './image.js';
import { isSubsampled } from './repairs.js';
import { PHOTOMETRIC, SUBFILE } from './tags.js';

/** ExtraSamples values for premultiplied and plain alpha. */
const ALPHA_KINDS = [1, 2];
/** A value of ResolutionUnit. */
const INCHES = 2;
/** By the value of Photometric. */
const OTHER_COLOR_MODELS: Record<number, string> = { 0: 'white as zero', 5: 'CMYK', 8: 'CIELab', 9: 'CIELab' };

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

function paletteOf({ fields: { ColorMap: levels, Photometric: photometric } }: Directory): Rgb[] | undefined {
  if (!levels || photometric?.[0] !== PHOTOMETRIC.palette) return undefined;
  const size = Math.floor(levels.length / 3);
  // Levels should fill 16 bits, but some writers use 8.
  const shift = levels.some((level) => level > 255) ? 8 : 0;
  return Array.from(
    { length: size },
    (_, value): Rgb => [levels[value] >> shift, levels[size + value] >> shift, levels[2 * size + value] >> shift],
  );
}

function dotsPerInchOf({ fields: { XResolution, YResolution, ResolutionUnit } }: Directory): RasterFile['dotsPerInch'] {
  return XResolution && YResolution && ResolutionUnit?.[0] === INCHES ? [XResolution[0], YResolution[0]] : undefined;
}

/** A broken overview is no reason to refuse the full image. */
function soundImages(path: string, directories: readonly Directory[], nodata?: number): Image[] {
  return directories.flatMap((directory) => {
    try {
      return [describeImage(path, directory, nodata)];
    } catch (error) {
      if (error instanceof DamageError) return [];
      throw error;
    }
  });
}

/** Describes the file's first image, with its mask and overviews. */
export async function readTiff(source: ByteSource): Promise<RasterFile> {
  const { path } = source;
  const directories: Directory[] = [];
  const notices: Notice[] = [];
  for await (const directory of readDirectories(source)) {
    // Another full image starts the next page, whose mask is not ours.
    if (directories.length > 0 && subfileType(directory) === 0) {
      notices.push(
        note(
          'more-pages',
          `${path} has more than one page, and only the first is used. Extract another with gdal_translate GTIFF_DIR:2:FILE.`,
        ),
      );
      break;
    }
    directories.push(directory);
  }
  const file = describePage(path, directories);
  file.notices.push(...notices);
  return file;
}

/** Describes a full image, from its directory and then those of its mask and overviews. */
export function describePage(path: string, directories: readonly Directory[]): RasterFile {
  const [first, ...others] = directories;
  const { fields } = first;
  const nodata = nodataOf(first);
  const image = describeImage(path, first, nodata);
  const gdal = parseGdalMetadata(textOf(fields.GdalMetadata) ?? '', fields.SamplesPerPixel?.[0] ?? 1);
  const bands = gdal.bandItems.map(({ DESCRIPTION: description, COLORINTERP: color, ...metadata }) => ({
    description,
    nodata,
    color: color?.toLowerCase(),
    metadata,
  }));
  for (const [place, kind] of fields.ExtraSamples?.toReversed().entries() ?? []) {
    const band = bands[bands.length - 1 - place];
    if (place > 0 && band && ALPHA_KINDS.includes(kind)) band.color ??= 'alpha';
  }
  const ofType = (type: number): Directory[] => others.filter((other) => subfileType(other) === type);
  const masks = ofType(SUBFILE.mask).map((mask) => describeImage(path, mask));
  const classNames = Object.entries(gdal.items).flatMap(([key, name]): [number, string][] =>
    /^CLASS_-?\d+$/.test(key) ? [[Number(key.slice(6)), name]] : [],
  );
  const texts = [
    ['TIFFTAG_DATETIME', textOf(fields.DateTime)],
    ['TIFFTAG_IMAGEDESCRIPTION', textOf(fields.ImageDescription)],
  ];
  return {
    path,
    format: 'GeoTIFF',
    layout: `${first.isBigTiff ? 'BigTIFF, ' : ''}${describeLayout(image)}`,
    grid: readGrid(first, image.width, image.height),
    image,
    dotsPerInch: dotsPerInchOf(first),
    bands: bands.length < image.bandCount ? splitComplexBands(bands) : bands,
    hasAlpha: bands.length > 1 && ALPHA_KINDS.includes(fields.ExtraSamples?.at(-1) ?? 0),
    isRgb:
      bands.length >= 3 &&
      (fields.Photometric?.[0] === PHOTOMETRIC.rgb || image.storage.jpeg?.isYCbCr || isSubsampled(first)),
    palette: paletteOf(first),
    otherColorModel: OTHER_COLOR_MODELS[fields.Photometric?.[0] ?? PHOTOMETRIC.minIsBlack],
    classNames: new Map(classNames),
    mask: masks.find((mask) => mask.width === image.width && mask.height === image.height),
    overviews: soundImages(path, ofType(SUBFILE.overview), nodata),
    maskOverviews: soundImages(path, ofType(SUBFILE.overview | SUBFILE.mask)),
    metadata: { ...Object.fromEntries(texts.filter(([, text]) => text)), ...gdal.items },
    sidecars: [],
    notices: [...new Set(directories.flatMap(({ repairs }) => repairs))].map((repair) =>
      warning('sloppy-tiff', `${path}: ${repair}.`),
    ),
  };
}
