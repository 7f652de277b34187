// A worker's part of counting a map's classes, and of drawing random pixels from each.
import { uniformAt } from '../../math/random.js';
import type { Lane } from '../../pipeline/serve.js';
import type { Window } from '../../raster/grid.js';
import { SceneReader } from '../../raster/readers/scene-reader.js';
import type { Scene } from '../../raster/scene.js';
import { checkCode } from './class-map.js';

export interface Draw {
  seed: number;
  /** By code: the pixels with a key under this are drawn. */
  keyLimits: Map<number, number>;
}

export interface CensusJob extends Pick<Scene, 'bands' | 'masks'> {
  /** One area for all pixels, or one for each row. */
  pixelAreas: number | Float64Array;
  draw?: Draw;
}

export interface DrawnPixel {
  column: number;
  row: number;
  /** Random, and inversely proportional to the pixel's area. The smallest keys make a sample in proportion to area. */
  key: number;
}

export interface Stratum {
  pixelCount: number;
  area: number;
  drawn: DrawnPixel[];
}

/** By code. */
export type Census = Map<number, Stratum>;

export function censusLane({ bands, masks, pixelAreas, draw }: CensusJob): Lane<{ window: Window }, Census> {
  const reader = new SceneReader(bands, masks);
  const stratumOf = (census: Census, code: number): Stratum => {
    if (!census.has(code)) {
      checkCode(bands[0].image.path, code, census.size);
      census.set(code, { pixelCount: 0, area: 0, drawn: [] });
    }
    return census.get(code) as Stratum;
  };

  async function run({ window }: { window: Window }): Promise<Census> {
    reader.moveTo(window);
    const { bands: planes, valid } = await reader.read(window);
    const [codes] = planes;
    const census: Census = new Map();
    for (let row = window.y; row < window.y + window.height; row++) {
      const area = typeof pixelAreas === 'number' ? pixelAreas : pixelAreas[row];
      const rowStart = (row - window.y) * window.width;
      const rowEnd = rowStart + window.width;
      // Maps come in runs of one class.
      for (let start = rowStart, end = start + 1; start < rowEnd; start = end++) {
        if (valid?.[start] === 0) continue;
        const code = codes[start];
        while (end < rowEnd && codes[end] === code && valid?.[end] !== 0) end++;
        const stratum = stratumOf(census, code);
        stratum.pixelCount += end - start;
        stratum.area += (end - start) * area;
        if (!draw) continue;
        const limit = draw.keyLimits.get(code) ?? 0;
        for (let column = window.x + start - rowStart; column < window.x + end - rowStart; column++) {
          const key = uniformAt(draw.seed, column, row) / area;
          if (key < limit) stratum.drawn.push({ column, row, key });
        }
      }
    }
    return census;
  }
  return { run, close: () => reader.close() };
}
