// Rasters that no path leads to. Each is lent under a name while a job runs, so that the job opens it like any other.
// Only the lending thread can reach their bytes, and its workers ask it for them.
import { InputError } from '../base/errors.js';
import type { FetchSpan, Span } from './byte-source.js';
import type { RasterFile } from './raster-file.js';

const lent = new Map<string, { file: RasterFile; fetch: FetchSpan }>();
let askLender: ((name: string, span: Span) => Promise<Uint8Array>) | undefined;

/** Returns the name. It is not the file's own path, which another job may be using for the whole file. */
export function lendRaster(file: RasterFile, fetch: FetchSpan): string {
  let name = `${file.path} (GeoTIFFImage)`;
  for (let count = 2; lent.has(name); count++) name = `${file.path} (GeoTIFFImage ${count})`;
  lent.set(name, { file, fetch });
  return name;
}

export function takeBackRaster(name: string): void {
  lent.delete(name);
}

export function lentRaster(name: string): RasterFile | undefined {
  return lent.get(name)?.file;
}

/** The file's own path, in place of a name that it is lent under. Any other path stays as it is. */
export function ownPath(path: string): string {
  return lentRaster(path)?.path ?? path;
}

/** Tells a worker how to reach the thread that started it. */
export function borrowBytesBy(ask: NonNullable<typeof askLender>): void {
  askLender = ask;
}

export async function fetchLent(name: string, span: Span): Promise<Uint8Array> {
  const bytes = lent.get(name)?.fetch(span) ?? askLender?.(name, span);
  if (bytes) return bytes;
  throw new InputError('source-failed', `Cannot read ${name}: the job that it was given to has ended.`);
}
