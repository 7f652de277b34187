// The worker's side of drawing random pixels: it finds those of a window that can still win.

import type { Plane } from '../../../kernels/samples.js';
import type { Lane } from '../../pipeline/serve.js';
import { cellsOf, pixelCountOf, type Size, type Window } from '../../raster/grid.js';
import { SceneReader } from '../../raster/readers/scene-reader.js';
import type { Channel, Mask } from '../../raster/scene.js';
import { Lottery, lotsOf } from './lottery.js';

export interface DrawJob {
  bands: readonly Channel[];
  masks: readonly Mask[];
  piece: Size;
  sceneIndex: number;
  count: number;
  seed: number;
  keepsPartial: boolean;
  /** The limit of the whole lottery so far, in shared memory. It saves work, and never changes who wins. */
  sharedLimit: Uint32Array;
}

export interface DrawResult {
  finalists: Float64Array;
  validCount: number;
}

interface Validity {
  /** 1 where a pixel may be drawn. Absent if all may. */
  valid?: Uint8Array;
  /** Present where pixels may be drawn that lack some bands. */
  validByBand?: Uint8Array[];
}

export class DrawLane implements Lane<{ window: Window }, DrawResult> {
  private readonly job: DrawJob;
  private readonly reader: SceneReader;
  private readonly lotAt: (row: number, column: number) => number;

  constructor(job: DrawJob) {
    this.job = job;
    this.reader = new SceneReader(job.bands, job.masks, { skipsMasked: true });
    this.lotAt = lotsOf(job.seed, job.sceneIndex);
  }

  async run({ window }: { window: Window }): Promise<DrawResult> {
    const lottery = new Lottery(this.job.count, this.job.bands.length);
    let validCount = 0;
    this.reader.moveTo(window);
    for (const piece of cellsOf(window, this.job.piece)) {
      const planes = await this.reader.readPlanes(piece);
      validCount += this.enterPixels(lottery, piece, planes, this.validity(pixelCountOf(piece)));
    }
    return { finalists: lottery.finalists(), validCount };
  }

  close(): void {
    this.reader.close();
  }

  private validity(pixelCount: number): Validity {
    if (!this.job.keepsPartial) return { valid: this.reader.validity() };
    // The reader reuses its array, so each band's is copied.
    const validByBand = this.job.bands.map(
      (_, band) => this.reader.validity(band)?.slice() ?? new Uint8Array(pixelCount).fill(1),
    );
    const valid = new Uint8Array(pixelCount);
    for (const own of validByBand) for (let i = 0; i < pixelCount; i++) valid[i] |= own[i];
    return { valid, validByBand };
  }

  /** Returns the number of valid pixels. */
  private enterPixels(lottery: Lottery, piece: Window, planes: Plane[], { valid, validByBand }: Validity): number {
    const limit = Math.min(lottery.limit, Atomics.load(this.job.sharedLimit, 0));
    const values = new Float64Array(planes.length);
    let validCount = 0;
    for (let row = piece.y, i = 0; row < piece.y + piece.height; row++) {
      for (let column = piece.x; column < piece.x + piece.width; column++, i++) {
        if (valid?.[i] === 0) continue;
        validCount++;
        const lot = this.lotAt(row, column);
        if (lot > limit) continue;
        for (let band = 0; band < planes.length; band++)
          values[band] = validByBand?.[band][i] === 0 ? Number.NaN : planes[band][i];
        lottery.enter(lot, [this.job.sceneIndex, row, column], values);
      }
    }
    return validCount;
  }
}
