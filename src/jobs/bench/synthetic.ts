// Seeded scenes for benchmarks, drawn from the very model that classifies them.

import type { Pixels } from '../../../kernels/samples.js';
import { writingOutputs } from '../../formats/output-file.js';
import { encodeBands } from '../../formats/tiff/encode-tiles.js';
import { TiffWriter } from '../../formats/tiff/writer.js';
import { clamp, range } from '../../math/integers.js';
import { matrixOf } from '../../math/matrix.js';
import { Random, uniformAt } from '../../math/random.js';
import { chooseColors } from '../../models/colors.js';
import type { Model } from '../../models/model.js';
import { cellsOf } from '../../raster/grid.js';

export const TILE_SIDE = 512;

export interface Recipe {
  bandCount: number;
  classCount: number;
  /** Classes that overlap, and pixels in random order, so that no class can be ruled out early. */
  isWorstCase: boolean;
  seed: number;
}

const PATCH_SIDE = 24;
const DISTINCT_TILES = 4;
/** A pixel is its class's mean, plus a brightness that all bands share, plus noise in each band. */
const SPREAD = { means: 500, overlappingMeans: 10, brightness: 120, noise: 25 };

export function syntheticModel({ bandCount, classCount, isWorstCase, seed }: Recipe): Model {
  const random = new Random(seed);
  const names = range(classCount).map((index) => String(index + 1));
  const colors = chooseColors(names);
  const covariance = matrixOf(
    bandCount,
    (row, column) => SPREAD.brightness ** 2 + (row === column ? SPREAD.noise ** 2 : 0),
  );
  const classes = names.map((name, index) => ({
    code: index + 1,
    name,
    color: colors[index],
    pixelCount: 1000,
    prior: 1 / classCount,
    mean: range(bandCount).map(() => 3000 + (isWorstCase ? SPREAD.overlappingMeans : SPREAD.means) * random.normal()),
    covariance,
  }));
  return { algorithm: 'gaussian', bands: range(bandCount).map((band) => `band${band + 1}`), classes };
}

/** Rows of `TILE_SIDE` pixels. */
export function syntheticPixels({ classes, bands }: Model, { isWorstCase, seed }: Recipe, count: number): Pixels {
  const random = new Random(seed + 1);
  const planes = bands.map(() => new Uint16Array(count));
  const side = isWorstCase ? 1 : PATCH_SIDE;
  for (let i = 0; i < count; i++) {
    const draw = uniformAt(seed, Math.floor((i % TILE_SIDE) / side), Math.floor(i / TILE_SIDE / side));
    const { mean } = classes[Math.floor(draw * classes.length)];
    const brightness = SPREAD.brightness * random.normal();
    for (let band = 0; band < planes.length; band++)
      planes[band][i] = clamp(mean[band] + brightness + SPREAD.noise * random.normal(), 0, 65535);
  }
  return { count, bands: planes };
}

/** A deflated GeoTIFF. A few tiles repeat, which is quick to make and no quicker to read. */
export async function writeSyntheticScene(path: string, model: Model, recipe: Recipe, size: number): Promise<void> {
  const format = { tileWidth: TILE_SIDE, tileHeight: TILE_SIDE, hasPredictor: true };
  const square = { x: 0, y: 0, width: TILE_SIDE, height: TILE_SIDE };
  const cells = cellsOf({ ...square, width: size, height: size }, square);
  const distinct = await Promise.all(
    range(Math.min(DISTINCT_TILES, cells.length)).map((index) => {
      const { bands } = syntheticPixels(model, { ...recipe, seed: recipe.seed + 2 * index }, TILE_SIDE ** 2);
      return encodeBands(bands, square, format);
    }),
  );
  await writingOutputs((create) => {
    const grid = { width: size, height: size };
    const writer = new TiffWriter(create(path), {
      ...format,
      grid,
      dataType: 'uint16',
      bandNames: model.bands,
      metadata: {},
    });
    for (const [index, { x, y }] of cells.entries()) {
      for (const tile of distinct[index % distinct.length])
        writer.add({ ...tile, column: x / TILE_SIDE, row: y / TILE_SIDE });
    }
    writer.finish();
  });
}
