// A thread keeps its last few images open in GDAL, since mosaics and warps open a reader for each window.
import type { PlaneTargets } from '../../../kernels/unpack/reference.js';
import { stopwatch } from '../../base/stopwatch.js';
import type { Image } from '../raster-file.js';
import { loadGdal } from './gdal.js';
import { OpenImage } from './open-image.js';
import type { GdalStorage } from './raster-storage.js';

const MOST_OPEN = 32;
/** A program that has stopped reading gets its memory and disk back. */
const IDLE_MS = 60_000;

/** From the least recently used. */
const open = new Map<string, OpenImage>();
let idleTimer: NodeJS.Timeout | undefined;

function drop(key: string): void {
  open.get(key)?.close();
  open.delete(key);
}

function dropAll(): void {
  for (const key of open.keys()) drop(key);
}

function opened(key: string, image: Image<GdalStorage>): OpenImage {
  // After a crash, the thread has a new GDAL.
  const gdal = loadGdal(`Reading ${image.path}`);
  if ([...open.values()].some(({ dataset }) => dataset.gdal !== gdal)) dropAll();
  const found = open.get(key) ?? new OpenImage(image);
  open.delete(key);
  open.set(key, found);
  if (open.size > MOST_OPEN) drop([...open.keys()][0]);
  return found;
}

export function readGdalBlock(
  image: Image<GdalStorage>,
  blockColumn: number,
  blockRow: number,
  planes: PlaneTargets,
): void {
  const key = JSON.stringify(image.storage);
  const found = opened(key, image);
  const startTime = performance.now();
  try {
    found.read(blockColumn, blockRow, planes);
  } catch (error) {
    // A decoder complains only once.
    drop(key);
    throw error;
  } finally {
    found.dataset.rest();
    idleTimer = idleTimer?.refresh() ?? setTimeout(dropAll, IDLE_MS).unref();
  }
  stopwatch.add('decode', startTime);
}
