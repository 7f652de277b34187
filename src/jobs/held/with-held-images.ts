// Lets a job that knows only paths run on held images, each of which is lent to it under a name. Workers read one that
// is on disk in place. For any other they ask this thread for each block that they need, still compressed.
import { InputError } from '../../base/errors.js';
import { fetchedSource } from '../../formats/fetched-source.js';
import { lendRaster, ownPath, takeBackRaster } from '../../formats/lent-rasters.js';
import type { JobOptions, Progress } from '../../pipeline/job.js';
import { describeHeld } from '../../raster/held/describe-held.js';
import { fetcherOf } from '../../raster/held/fetch-held.js';
import { checkHeldImage, type HeldImage, originOf } from '../../raster/held/held-image.js';

/** A job's options, with images of the `geotiff` package allowed among the rasters. */
export type WithHeldImages<Options> = Omit<Options, 'rasters'> & { rasters: readonly (string | HeldImage)[] };

interface SceneJobOptions extends JobOptions {
  rasters: readonly string[];
  queue?: string;
  shard?: string;
}

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

function checkUnsplit(options: Pick<SceneJobOptions, 'queue' | 'shard'>): void {
  const split = (['queue', 'shard'] as const).find((name) => options[name] !== undefined);
  if (!split) return;
  throw new InputError(
    'bad-option',
    `--${split} shares the job with other processes, which cannot reach a GeoTIFFImage of this one. Give the file's path or URL.`,
  );
}

/** Returns the name that the job is to open. */
async function lend(image: object, place: string, signal?: AbortSignal): Promise<string> {
  checkHeldImage(image, place);
  const origin = await originOf(image, place);
  const { path, size, isOnDisk } = origin;
  const fetch = fetcherOf(image, path, signal);
  const file = await describeHeld(image, origin, fetchedSource(path, size, fetch));
  const name = lendRaster(file, fetch);
  if (!isOnDisk) {
    file.image.loan = { name, size };
    if (file.mask) file.mask.loan = { name, size };
  }
  return name;
}

function withOwnPath<T extends object>(value: T): T {
  return 'path' in value && typeof value.path === 'string' ? { ...value, path: ownPath(value.path) } : value;
}

export async function withHeldImages<Options extends SceneJobOptions, Result extends object>(
  given: WithHeldImages<Options>,
  job: (options: Options) => Promise<Result>,
): Promise<Result> {
  // Options of a wrong shape are the job's to refuse.
  if (!Array.isArray(given?.rasters) || !given.rasters.some(isObject)) return job(given as Options);
  checkUnsplit(given);
  const { signal, onProgress } = given;

  const names: string[] = [];
  try {
    const rasters: unknown[] = [...given.rasters];
    for (const [position, raster] of rasters.entries()) {
      if (!isObject(raster)) continue;
      const name = await lend(raster, `rasters[${position}]`, signal);
      names.push(name);
      rasters[position] = name;
    }
    const onJobProgress = onProgress && ((progress: Progress) => onProgress(withOwnPath(progress)));
    const options = { ...given, rasters, onProgress: onJobProgress } as unknown as Options;
    return withOwnPath(await job(options));
  } catch (error) {
    // A reader takes a fetch that was cut short for a damaged block.
    signal?.throwIfAborted();
    throw error;
  } finally {
    for (const name of names) takeBackRaster(name);
  }
}
