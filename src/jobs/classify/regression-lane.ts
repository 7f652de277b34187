// A worker's part of applying a regression model: the map holds values, and may come with their variance.

import { copyRows } from '../../../kernels/samples.js';
import { encodeResult } from '../../formats/tiff/encode-tiles.js';
import type { Regressor } from '../../models/learner.js';
import { type Estimator, shapeOf } from '../../models/model.js';
import { regressorOf } from '../../models/predictor.js';
import type { Lane } from '../../pipeline/serve.js';
import { cellsOf, pixelCountOf, type Window } from '../../raster/grid.js';
import { SceneReader } from '../../raster/readers/scene-reader.js';
import type { ClassifiedWindow, ClassifyJob } from './classify-lane.js';
import { SpotSampler } from './doubts/spot-sample.js';

export class RegressionLane implements Lane<{ window: Window }, ClassifiedWindow> {
  private readonly job: ClassifyJob;
  private readonly reader: SceneReader;
  private readonly regressor: Regressor;
  private readonly sampler: SpotSampler;
  /** For one piece: the values, then any variances. */
  private readonly results: Float64Array[];
  /** The same for a window. */
  private planes: Float32Array[] = [];

  constructor(job: ClassifyJob) {
    const { model } = job.classifier;
    this.job = job;
    this.reader = new SceneReader(job.bands, job.masks, { skipsMasked: true });
    this.regressor = regressorOf(model as Estimator, shapeOf(model));
    this.sampler = new SpotSampler(job.area, model.bands.length, job.shardPixelCount);
    this.results = ['value', ...job.layers].map(() => new Float64Array(job.piece.width * job.piece.height));
  }

  async run({ window }: { window: Window }): Promise<ClassifiedWindow> {
    const { job, results } = this;
    const pixelCount = pixelCountOf(window);
    if (!(this.planes[0]?.length >= pixelCount)) this.planes = results.map(() => new Float32Array(pixelCount));
    const { planes } = this;
    let nodataCount = 0;
    this.reader.moveTo(window);
    for (const piece of cellsOf(window, job.piece)) {
      const pixels = await this.reader.read(piece);
      this.sampler.add(pixels, piece);
      this.regressor.predict(pixels, results[0], results[1]);
      for (let i = 0; pixels.valid && i < pixels.count; i++) nodataCount += 1 - pixels.valid[i];
      const corner = (piece.y - window.y) * window.width + piece.x - window.x;
      for (const [index, plane] of planes.entries())
        copyRows(results[index], piece.width, plane.subarray(corner), window.width, piece.width, piece.height);
    }
    const inOutput = { ...window, x: window.x - job.area.x, y: window.y - job.area.y };
    const tiles = await Promise.all(planes.map((plane) => encodeResult([plane], inOutput, job)));
    // With no classes, the only verdict is nodata.
    const counts = { pixelCounts: Float64Array.of(nodataCount), areas: new Float64Array(1), float64Count: Number.NaN };
    return { tiles, ...counts, spots: this.sampler.take() };
  }

  close(): void {
    this.reader.close();
  }
}
