import type { DataType } from '../../kernels/samples.js';
import { InputError, messageOf, note, warning } from '../errors.js';
import { openByteSource, readWholeFile } from '../formats/byte-source.js';
import { readRange } from '../formats/faults.js';
import { openRaster } from '../formats/open-raster.js';
import { type CreateOutput, checkOutputs, isFile, writingOutputs } from '../formats/output-file.js';
import type { Crs, RasterFile } from '../formats/raster-file.js';
import { CONTENT, describeContent } from '../formats/signature.js';
import { decodeText } from '../formats/text.js';
import { rawImage } from '../formats/tiff/storage.js';
import { transformOf } from '../formats/transform.js';
import { crsFromWkt, epsgInName } from '../formats/wkt.js';
import { range } from '../math/integers.js';
import { checkOptions } from '../options.js';
import { notifier } from '../pipeline/job.js';
import { listBands } from '../raster/bands.js';
import { isGeographic } from '../raster/crs.js';
import { stackBands } from '../raster/scene.js';
import { quoted } from '../wording.js';
import { copyBands } from './copy.js';
import type { RasterOutputOptions, RasterSummary } from './run-tool.js';

export interface GeoreferenceOptions extends RasterOutputOptions {
  /** A raster, or a PNG or JPEG picture. */
  raster: string;
  /** The outer corners: x and y of the upper left, then of the lower right. */
  corners: readonly [number, number, number, number];
  /** An EPSG code, "WGS84", WKT, or the path of a .prj file. */
  crs: string | number;
}

/** A picture is decoded whole. */
const MAX_PICTURE_PIXELS = 5e8;

async function parseCrs(given: string | number): Promise<Crs> {
  const text = String(given).trim();
  const isPath = isFile(text) || /\.(prj|wkt)$/i.test(text);
  const epsg = /^wgs ?84$/i.test(text) ? 4326 : (epsgInName(text) ?? Number(text));
  const crs = text.includes('[') || !epsg ? crsFromWkt(isPath ? decodeText(readWholeFile(text)) : text) : { epsg };
  const isKnown = crs && (crs.epsg || crs.wkt?.includes('[')) && (await import('../raster/projection.js')).unitsOf(crs);
  if (crs && isKnown) return crs;
  throw new InputError(
    'unknown-crs',
    `--crs ${quoted(text.slice(0, 60))} is not known. Give an EPSG code such as EPSG:4326, WKT, or a .prj file.`,
  );
}

async function isPicture(path: string): Promise<boolean> {
  const source = openByteSource(path);
  const head = await readRange(source, 0, Math.min(source.size, 16), 'its start').finally(() => source.close());
  return [CONTENT.png, CONTENT.jpeg].includes(describeContent(head) ?? '');
}

/** Decodes a picture into a scratch file of raw pixels, which the workers can read as they do any raster. */
async function decodePicture(options: GeoreferenceOptions, create: CreateOutput): Promise<RasterFile> {
  const { raster: path } = options;
  const { default: sharp } = await import('sharp');
  try {
    const picture = sharp(path, { ignoreIcc: true, limitInputPixels: MAX_PICTURE_PIXELS });
    const { space, depth, hasAlpha, isPalette } = await picture.metadata();
    const dataType: DataType = depth === 'ushort' ? 'uint16' : 'uint8';
    // Asked for grey, sharp drops the alpha, so a grey picture that has one becomes RGBA.
    const isGrey = ['b-w', 'grey16'].includes(space) && !hasAlpha;
    const target = { uint8: isGrey ? 'b-w' : 'srgb', uint16: isGrey ? 'grey16' : 'rgb16' }[dataType];
    const { data, info } = await picture
      .toColourspace(target)
      .raw({ depth: depth === 'ushort' ? depth : 'uchar' })
      .toBuffer({ resolveWithObject: true });
    if (isPalette)
      notifier(options)(note('palette-expanded', `${path} has a palette. Its colours are written, not its indices.`));
    const scratch = create(options.output, true);
    scratch.write(data);
    const { width, height, channels } = info;
    const image = rawImage(scratch.temporaryPath, { width, height, bandCount: channels, dataType });
    const bands = range(channels).map(() => ({ metadata: {} }));
    const file = {
      path,
      format: 'ENVI',
      layout: '',
      grid: { width, height },
      image,
      bands,
      hasAlpha,
      isRgb: !isGrey,
    } as const;
    return { ...file, classNames: new Map(), overviews: [], metadata: {}, sidecars: [path], notices: [] };
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(
      'bad-picture',
      `Cannot decode ${path}: ${messageOf(error).split('\n')[0]}. It must be sound, and at most 500 megapixels.`,
    );
  }
}

/** Writes an image as a GeoTIFF with the given corners and CRS. Its pixels are not resampled. */
export async function georeference(options: GeoreferenceOptions): Promise<RasterSummary> {
  checkOptions(options, ['raster', 'corners', 'crs', 'output']);
  const { raster, corners } = options;
  const notify = notifier(options);
  const [left, top, right, bottom] = corners;
  const crs = await parseCrs(options.crs);
  const order = 'Give the x and y of the upper left corner, then of the lower right';
  if (left === right || top === bottom)
    throw new InputError('bad-option', `--corners ${corners} enclose no area. ${order}.`);
  if (
    (await isGeographic(crs)) &&
    (Math.max(Math.abs(top), Math.abs(bottom)) > 91 || Math.max(Math.abs(left), Math.abs(right)) > 361)
  ) {
    throw new InputError(
      'bad-option',
      `--corners ${corners} are not longitudes and latitudes, as --crs needs. ${order}, longitude first.`,
    );
  }
  if (left > right || top < bottom)
    notify(warning('corners-flipped', `With --corners ${corners} the image is mirrored or upside down. ${order}.`));
  checkOutputs([options.output], [raster], options.overwrite, 'GeoTIFF');

  return writingOutputs(async (create) => {
    const file = (await isPicture(raster)) ? await decodePicture(options, create) : await openRaster(raster);
    const { width, height } = file.grid;
    const bands = listBands([file]);
    const scene = await stackBands(bands, {}, notify);
    scene.grid = {
      width,
      height,
      crs,
      transform: transformOf([left, (right - left) / width, 0, top, 0, (bottom - top) / height]),
    };
    return copyBands(scene, bands, { ...options, rasters: [raster] });
  });
}
