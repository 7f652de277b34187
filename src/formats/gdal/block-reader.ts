// Reads blocks through GDAL. A thread keeps its last few rasters open, since mosaics and warps open a reader for each window.
import type { PlaneTargets } from '../../../kernels/unpack/reference.js';
import { stopwatch } from '../../base/stopwatch.js';
import type { Image } from '../raster-file.js';
import { loadGdal } from './gdal.js';
import { RasterDataset, type Rectangle } from './raster-dataset.js';
import type { GdalStorage } from './raster-storage.js';

const MOST_OPEN = 32;

/** From the least recently used. */
const open = new Map<string, RasterDataset>();

function drop(key: string): void {
  open.get(key)?.close();
  open.delete(key);
}

function datasetOf(key: string, { path, storage }: Image<GdalStorage>): RasterDataset {
  // After a crash, the thread has a new GDAL.
  const gdal = loadGdal(`Reading ${path}`);
  for (const [other, dataset] of open) if (dataset.gdal !== gdal) open.delete(other);
  const dataset = open.get(key) ?? new RasterDataset(path, storage);
  open.delete(key);
  open.set(key, dataset);
  if (open.size > MOST_OPEN) drop([...open.keys()][0]);
  return dataset;
}

export function readGdalBlock(
  image: Image<GdalStorage>,
  blockColumn: number,
  blockRow: number,
  planes: PlaneTargets,
): void {
  const { blockWidth, blockHeight } = image;
  const [left, top] = [blockColumn * blockWidth, blockRow * blockHeight];
  const [width, height] = [Math.min(blockWidth, image.width - left), Math.min(blockHeight, image.height - top)];
  const rectangle: Rectangle = [left, top, width, height];
  const bands = planes.flatMap((plane, band) => (plane ? band : []));
  if (bands.length === 0) return;
  const key = JSON.stringify(image.storage);
  const dataset = datasetOf(key, image);
  const startTime = performance.now();
  try {
    const pixels = dataset.read(rectangle, bands, image.dataType);
    for (const [place, band] of bands.entries()) {
      const plane = planes[band];
      const source = pixels.subarray(place * width * height);
      for (let row = 0; row < height; row++)
        plane?.set(source.subarray(row * width, (row + 1) * width), row * blockWidth);
    }
  } catch (error) {
    // A decoder complains only once.
    drop(key);
    throw error;
  } finally {
    dataset.rest();
  }
  stopwatch.add('decode', startTime);
}
