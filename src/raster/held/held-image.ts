// A GeoTIFFImage that the calling program has opened with the `geotiff` package. Only its bytes are taken from it:
// they are parsed and decoded as a file's are, so the results are the same, and `geotiff` is never loaded.
import { fstatSync, statSync } from 'node:fs';
import { InputError } from '../../base/errors.js';
import { isUrl, shownPath } from '../../base/url.js';

/** What landsift needs of a `GeoTIFFImage` from version 3 of the `geotiff` package. */
export interface HeldImage {
  readonly source: {
    fetch(slices: { offset: number; length: number }[], signal?: AbortSignal): Promise<ArrayBufferLike[]>;
    readonly fileSize?: number | null;
  };
  readonly fileDirectory: { readonly nextIFDByteOffset: number };
  getWidth(): number;
  getHeight(): number;
}

/** What geotiff's own sources keep. It promises none of this, so an image must work without it. */
interface SourceDetails {
  fileSize?: number | null;
  path?: unknown;
  openRequest?: Promise<number>;
  arrayBuffer?: { byteLength?: number };
  file?: { name?: unknown; size?: number };
  client?: { url?: unknown };
  /** The source behind a cache. */
  source?: SourceDetails;
}

/** The file that an image is in. */
export interface Origin {
  /** What to call it: its path or URL, or else its place in the options. */
  path: string;
  isNamed: boolean;
  /** Workers can open it at `path`. */
  isOnDisk: boolean;
  /** Infinity if the source does not say. */
  size: number;
}

export function checkHeldImage(value: object, place: string): asserts value is HeldImage {
  const { source, fileDirectory, getWidth, getHeight } = value as Partial<HeldImage>;
  const isImage = [source?.fetch, getWidth, getHeight].every((method) => typeof method === 'function');
  if (isImage && typeof fileDirectory?.nextIFDByteOffset === 'number') return;
  let problem = 'should be a path, or a GeoTIFFImage of the geotiff package';
  if (isImage) problem = 'is an image of an older geotiff. Open it with version 3, or give its path';
  else if ('getImage' in value) problem = 'is a whole GeoTIFF. Give one of its images: await tiff.getImage()';
  else if ('then' in value) problem = 'is a promise. Await it first';
  throw new InputError('bad-option', `In the options, ${place} ${problem}.`);
}

/** The file may have been replaced, or the working folder changed, since geotiff opened it. */
async function fileOrigin(path: string, opening: Promise<number> | undefined): Promise<Origin> {
  const origin = { path, isNamed: true, isOnDisk: false, size: Infinity };
  try {
    const held = fstatSync((await opening) ?? -1, { bigint: true });
    origin.size = Number(held.size);
    const named = statSync(path, { bigint: true });
    origin.isOnDisk = held.ino !== 0n && held.ino === named.ino && held.dev === named.dev;
  } catch {
    // Then its bytes come through the source, which tells of any fault.
  }
  return origin;
}

/** `place` is where the options have the image, such as "rasters[0]". */
export async function originOf(image: HeldImage, place: string): Promise<Origin> {
  const details: SourceDetails = image.source;
  if (typeof details.path === 'string' && details.openRequest) return fileOrigin(details.path, details.openRequest);
  const size = details.fileSize || details.arrayBuffer?.byteLength || details.file?.size || Infinity;
  const name = (details.source ?? details).client?.url ?? details.file?.name;
  if (typeof name !== 'string' || name === '') return { path: place, isNamed: false, isOnDisk: false, size };
  // A bare name must not be taken for that of a file in the working folder.
  const path = isUrl(name) ? shownPath(name) : `${place}/${name.replace(/\?.*/s, '')}`;
  return { path, isNamed: true, isOnDisk: false, size };
}
