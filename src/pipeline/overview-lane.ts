// A worker's part of making an overview: it halves an image. Windows count in the halved pixels.

import { dataTypeOf, isFloat, newPlane, type Plane } from '../../kernels/samples.js';
import { type EncodedTile, encodeResult, type TileFormat } from '../formats/tiff/encode-tiles.js';
import { pixelCountOf, type Window } from '../raster/grid.js';
import { SceneReader } from '../raster/readers/scene-reader.js';
import type { Channel } from '../raster/scene.js';
import type { Lane } from './serve.js';

export interface OverviewJob extends TileFormat {
  bands: Channel[];
  /** Take the mean of the valid pixels among each four. Otherwise take the first, as classes need. */
  averages: boolean;
}

export interface OverviewTiles {
  tiles: EncodedTile[];
}

export class OverviewLane implements Lane<{ window: Window }, OverviewTiles> {
  private readonly job: OverviewJob;
  private readonly reader: SceneReader;

  constructor(job: OverviewJob) {
    this.job = job;
    this.reader = new SceneReader(job.bands);
  }

  async run({ window }: { window: Window }): Promise<OverviewTiles> {
    const doubled = { x: 2 * window.x, y: 2 * window.y, width: 2 * window.width, height: 2 * window.height };
    this.reader.moveTo(doubled);
    const planes = await this.reader.readPlanes(doubled);
    const halved = planes.map((plane, band) => this.halve(plane, band, window));
    return { tiles: await encodeResult(halved, window, this.job) };
  }

  close(): void {
    this.reader.close();
  }

  private halve(source: Plane, band: number, window: Window): Plane {
    const { nodata = 0 } = this.job.bands[band];
    const valid = this.reader.validity(band);
    const offsets = this.job.averages ? [0, 1, 2 * window.width, 2 * window.width + 1] : [0];
    const target = newPlane(dataTypeOf(source), pixelCountOf(window));
    const rounds = !isFloat(dataTypeOf(source));
    for (let i = 0; i < target.length; i++) {
      const corner = 2 * (i + Math.floor(i / window.width) * window.width);
      let total = 0;
      let count = 0;
      for (const offset of offsets) {
        if (valid?.[corner + offset] === 0) continue;
        total += source[corner + offset];
        count++;
      }
      const mean = rounds ? Math.round(total / count) : total / count;
      target[i] = count > 0 ? mean : Number.isNaN(source[corner]) ? Number.NaN : nodata;
    }
    return target;
  }
}
