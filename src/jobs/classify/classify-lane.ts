// A worker's part of classifying: read a window piece by piece, classify it, and compress its tiles.

import type { Gpu } from '../../../kernels/gpu/gpu.js';
import { stopwatch } from '../../base/stopwatch.js';
import { type EncodedTile, encodeResult, type TileShape } from '../../formats/tiff/encode-tiles.js';
import type { Predictor } from '../../models/learner.js';
import { createPredictor } from '../../models/predictor.js';
import { type Lane, oncePerJob } from '../../pipeline/serve.js';
import { cellsOf, type Size, type Window } from '../../raster/grid.js';
import { SceneReader } from '../../raster/readers/scene-reader.js';
import type { Channel } from '../../raster/scene.js';
import type { Classifier } from './classifier.js';
import { SpotSampler } from './doubts/spot-sample.js';
import type { LayerChoice } from './layers.js';
import { WindowPlanes } from './window-planes.js';

export interface ClassifyJob extends TileShape, LayerChoice {
  bands: Channel[];
  masks: Channel[];
  classifier: Classifier;
  /** The part of the scene that the outputs cover. */
  area: Window;
  piece: Size;
  /** On a geographic grid, the area of a pixel in each of the scene's rows. */
  rowAreas?: Float64Array;
  /** For a shard that is checked on its own: how many of the area's pixels it has. */
  shardPixelCount?: number;
}

export interface ClassifiedWindow {
  /** The class map's, then each layer's. */
  tiles: EncodedTile[][];
  /** By verdict. */
  pixelCounts: Float64Array;
  /** By verdict, where the job has `rowAreas`. */
  areas: Float64Array;
  /** The pixels that float32 left in doubt. NaN for a model that has no float32 search. */
  float64Count: number;
  /** The window's part of the sample that is checked against the model. */
  spots: Float64Array;
}

function addArea(verdicts: Uint16Array, pixelArea: number, areas: Float64Array): void {
  for (let i = 0; i < verdicts.length; i++) areas[verdicts[i]] += pixelArea;
}

type Counts = Pick<ClassifiedWindow, 'pixelCounts' | 'areas' | 'float64Count'>;

/** On a GPU, a predictor's calls may overlap. */
const predictorFor = oncePerJob(({ classifier }: ClassifyJob, gpu) =>
  createPredictor(classifier.model, classifier.rejectLimits, gpu),
);

export class ClassifyLane implements Lane<{ window: Window }, ClassifiedWindow> {
  private readonly job: ClassifyJob;
  private readonly reader: SceneReader;
  private readonly predictor: Predictor;
  private readonly sampler: SpotSampler;
  private readonly planes: WindowPlanes;
  private verdicts = new Uint16Array(0);
  private readonly isOnGpu: boolean;

  constructor(job: ClassifyJob, gpu?: Gpu) {
    this.job = job;
    this.isOnGpu = gpu !== undefined;
    this.predictor = predictorFor(job, gpu);
    this.reader = new SceneReader(job.bands, job.masks, { skipsMasked: true });
    this.sampler = new SpotSampler(job.area, job.classifier.model.bands.length, job.shardPixelCount);
    this.planes = new WindowPlanes(job.classifier, job);
  }

  async run({ window }: { window: Window }): Promise<ClassifiedWindow> {
    const { classifier, area } = this.job;
    const verdictCount = classifier.codes.length;
    const counts = {
      pixelCounts: new Float64Array(verdictCount),
      areas: new Float64Array(verdictCount),
      float64Count: 0,
    };
    this.reader.moveTo(window);
    for (const piece of cellsOf(window, this.job.piece)) await this.classifyPiece(piece, window, counts);

    const startTime = performance.now();
    const inOutput = { ...window, x: window.x - area.x, y: window.y - area.y };
    const tiles = await Promise.all(this.planes.of(window).map((planes) => encodeResult(planes, inOutput, this.job)));
    stopwatch.add('write', startTime);
    return { tiles, ...counts, spots: this.sampler.take() };
  }

  close(): void {
    this.reader.close();
  }

  private async classifyPiece(piece: Window, window: Window, counts: Counts): Promise<void> {
    const pixels = await this.reader.read(piece);
    this.sampler.add(pixels, piece);
    if (this.verdicts.length < pixels.count) this.verdicts = new Uint16Array(pixels.count);
    const verdicts = this.verdicts.subarray(0, pixels.count);
    const computeTime = performance.now();
    const doubtCount = await this.predictor.classify(pixels, verdicts, this.planes.layersFor(piece, window));
    // A device times its own stages.
    if (!this.isOnGpu) stopwatch.add('compute', computeTime);

    const writeTime = performance.now();
    const { rowAreas } = this.job;
    counts.float64Count += doubtCount ?? Number.NaN;
    this.planes.place(piece, window, verdicts, counts.pixelCounts);
    for (let row = 0; rowAreas && row < piece.height; row++)
      addArea(verdicts.subarray(row * piece.width, (row + 1) * piece.width), rowAreas[piece.y + row], counts.areas);
    stopwatch.add('write', writeTime);
  }
}
