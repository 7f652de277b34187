// A worker's part of classifying: read a window piece by piece, classify it, and compress its tiles.

import { writeCodes } from '../../../kernels/output/codes.js';
import type { Gpu } from '../../../kernels/gpu.js';
import type { Layers } from '../../../kernels/layers.js';
import { copyRows, newPlane, type Plane } from '../../../kernels/samples.js';
import { stopwatch } from '../../base/stopwatch.js';
import { type EncodedTile, encodeResult, type TileShape } from '../../formats/tiff/encode-tiles.js';
import { range } from '../../math/integers.js';
import type { Predictor } from '../../models/learner.js';
import { createPredictor } from '../../models/predictor.js';
import type { Lane } from '../../pipeline/serve.js';
import { cellsOf, pixelCountOf, type Size, type Window } from '../../raster/grid.js';
import { SceneReader } from '../../raster/readers/scene-reader.js';
import type { Channel } from '../../raster/scene.js';
import type { Classifier } from './classifier.js';
import { SpotSampler } from './doubts/spot-sample.js';
import { type LayerName, layerBandCount } from './layers.js';

export interface ClassifyJob extends TileShape {
  bands: Channel[];
  masks: Channel[];
  classifier: Classifier;
  layers: LayerName[];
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
  /** The window's part of the sample that is checked against the model. */
  spots: Float64Array;
}

function addArea(verdicts: Uint16Array, pixelArea: number, areas: Float64Array): void {
  for (let i = 0; i < verdicts.length; i++) areas[verdicts[i]] += pixelArea;
}

/** Float32 planes for each layer, grown as needed. */
class LayerPlanes {
  planes: Float32Array[][] = [];
  private readonly job: ClassifyJob;
  private capacity = 0;

  constructor(job: ClassifyJob) {
    this.job = job;
  }

  reserve(pixelCount: number): void {
    if (this.capacity >= pixelCount) return;
    const { layers, classifier } = this.job;
    this.planes = layers.map((layer) =>
      range(layerBandCount(layer, classifier)).map(() => new Float32Array(pixelCount)),
    );
    this.capacity = pixelCount;
  }

  byName(): Layers {
    const planesOf = (layer: LayerName): Float32Array[] | undefined => this.planes[this.job.layers.indexOf(layer)];
    return {
      confidence: planesOf('confidence')?.[0],
      distance: planesOf('distance')?.[0],
      probabilities: planesOf('probabilities'),
    };
  }
}

export class ClassifyLane implements Lane<{ window: Window }, ClassifiedWindow> {
  private readonly job: ClassifyJob;
  private readonly reader: SceneReader;
  private readonly predictor: Predictor;
  private readonly sampler: SpotSampler;
  private readonly pieceLayers: LayerPlanes;
  private readonly windowLayers: LayerPlanes;
  private verdicts = new Uint16Array(0);
  private classMap: Plane = new Uint8Array(0);
  private pieceCodes: Plane = new Uint8Array(0);
  private readonly isOnGpu: boolean;

  constructor(job: ClassifyJob, gpu?: Gpu) {
    this.job = job;
    this.isOnGpu = gpu !== undefined;
    this.predictor = createPredictor(job.classifier.model, job.classifier.rejectLimits, gpu);
    this.reader = new SceneReader(job.bands, job.masks);
    this.sampler = new SpotSampler(job.area, job.classifier.model.bands.length, job.shardPixelCount);
    this.pieceLayers = new LayerPlanes(job);
    this.windowLayers = new LayerPlanes(job);
  }

  async run({ window }: { window: Window }): Promise<ClassifiedWindow> {
    const { classifier, area, piece } = this.job;
    const pixelCount = pixelCountOf(window);
    if (this.classMap.length < pixelCount) this.classMap = newPlane(classifier.dataType, pixelCount);
    this.windowLayers.reserve(pixelCount);
    const [pixelCounts, areas] = range(2).map(() => new Float64Array(classifier.codes.length));

    this.reader.moveTo(window);
    for (const part of cellsOf(window, piece)) {
      await this.classifyPiece(part);
      const startTime = performance.now();
      this.placePiece(part, window, pixelCounts, areas);
      stopwatch.add('write', startTime);
    }

    const startTime = performance.now();

    const inOutput = { ...window, x: window.x - area.x, y: window.y - area.y };
    const outputs: Plane[][] = [[this.classMap], ...this.windowLayers.planes];
    const tiles = await Promise.all(outputs.map((planes) => encodeResult(planes, inOutput, this.job)));
    stopwatch.add('write', startTime);
    return { tiles, pixelCounts, areas, spots: this.sampler.take() };
  }

  close(): void {
    this.reader.close();
  }

  private async classifyPiece(piece: Window): Promise<void> {
    const pixels = await this.reader.read(piece);
    this.sampler.add(pixels, piece);
    if (this.verdicts.length < pixels.count) {
      this.verdicts = new Uint16Array(pixels.count);
      this.pieceCodes = newPlane(this.job.classifier.dataType, pixels.count);
    }
    this.pieceLayers.reserve(pixels.count);
    const startTime = performance.now();
    await this.predictor.classify(pixels, this.verdicts, this.pieceLayers.byName());
    // A device times its own stages.
    if (!this.isOnGpu) stopwatch.add('compute', startTime);
  }

  /** Copies the last piece's results into the window's planes, and counts them. */
  private placePiece(piece: Window, window: Window, pixelCounts: Float64Array, areas: Float64Array): void {
    const { classifier, rowAreas } = this.job;
    writeCodes(this.verdicts.subarray(0, pixelCountOf(piece)), classifier.codes, this.pieceCodes, pixelCounts);
    const sources = [this.pieceCodes, ...this.pieceLayers.planes.flat()];
    const targets = [this.classMap, ...this.windowLayers.planes.flat()];
    const corner = (piece.y - window.y) * window.width + piece.x - window.x;
    for (const [index, source] of sources.entries())
      copyRows(source, piece.width, targets[index].subarray(corner), window.width, piece.width, piece.height);
    for (let row = 0; rowAreas && row < piece.height; row++)
      addArea(this.verdicts.subarray(row * piece.width, (row + 1) * piece.width), rowAreas[piece.y + row], areas);
  }
}
