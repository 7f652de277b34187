// A worker's part of making maps: it predicts a window, or picks a thumbnail's pixels from finished maps.

import { valueRange } from '../../../../kernels/samples.js';
import { type EncodedTile, encodeResult, type TileFormat } from '../../../formats/tiff/encode-tiles.js';
import { clamp } from '../../../math/integers.js';
import { valuesAt } from '../../../pipeline/points-lane.js';
import type { Lane } from '../../../pipeline/serve.js';
import { cellsOf, pixelCountOf, type Size, type Window } from '../../../raster/grid.js';
import { SceneReader } from '../../../raster/readers/scene-reader.js';
import type { Channel, Mask } from '../../../raster/scene.js';
import { batchRows, covariatePredictor, mapKindsOf, type WorkflowModel } from '../model/model.js';

export const NODATA = -1e20;

export interface MapJob extends TileFormat {
  kind: 'maps';
  bands: Channel[];
  masks: Mask[];
  area: Window;
  piece: Size;
  /** Only the pixels where this band has this value are predicted. */
  only?: { band: Channel; value: number };
  /** Without it, the bands are copied. */
  prediction?: { model: WorkflowModel; interval: number; mapCount: number };
}

export interface MapCounts {
  predicted: number;
  /** Of those, the pixels that have no covariate at all. */
  guessed: number;
  /** Pixels that have every covariate, and yet no prediction. */
  lost: number;
}

export interface MapResult {
  /** By map. */
  tiles: EncodedTile[][];
  counts: MapCounts;
}

const [, LARGEST_FLOAT32] = valueRange('float32');

function addCounts(covariates: readonly Float64Array[], values: Float64Array, counts: MapCounts): void {
  for (let i = 0; i < values.length; i++) {
    const isPredicted = !Number.isNaN(values[i]);
    let band = 0;
    while (band < covariates.length && Number.isNaN(covariates[band][i]) === isPredicted) band++;
    if (isPredicted) counts.predicted++;
    if (band === covariates.length) counts[isPredicted ? 'guessed' : 'lost']++;
  }
}

function scatter(values: Float64Array, places: Int32Array, map: Float32Array): void {
  for (let i = 0; i < places.length; i++)
    if (!Number.isNaN(values[i])) map[places[i]] = clamp(values[i], -LARGEST_FLOAT32, LARGEST_FLOAT32);
}

export class MapLane implements Lane<{ window: Window }, MapResult> {
  private readonly job: MapJob;
  private readonly reader: SceneReader;
  private readonly maskReader?: SceneReader;
  private readonly mapsOf: (covariates: Float64Array[]) => Promise<Float64Array[]>;
  private readonly batchRows: number;

  constructor(job: MapJob) {
    const { prediction } = job;
    this.job = job;
    this.reader = new SceneReader(job.bands, job.masks, { skipsMasked: true });
    this.maskReader = job.only && new SceneReader([job.only.band]);
    this.batchRows = prediction ? batchRows(prediction.model) : 2 ** 16;
    this.mapsOf = async (bands) => bands;
    if (!prediction) return;
    const predict = covariatePredictor(prediction.model);
    const kinds = mapKindsOf(prediction.model, prediction.interval).slice(0, prediction.mapCount);
    this.mapsOf = async (covariates) => {
      const predictions = await predict(covariates);
      return kinds.map(({ valuesOf }) => valuesOf(predictions));
    };
  }

  async run({ window }: { window: Window }): Promise<MapResult> {
    const { job } = this;
    const maps = Array.from({ length: job.prediction?.mapCount ?? job.bands.length }, () =>
      new Float32Array(pixelCountOf(window)).fill(NODATA),
    );
    const counts = { predicted: 0, guessed: 0, lost: 0 };
    // The mask may spare whole pieces from being fetched.
    this.reader.moveTo(window, this.maskReader ? [] : [window]);
    this.maskReader?.moveTo(window);
    for (const piece of cellsOf(window, job.piece)) {
      const wanted = await this.wantedPixels(piece);
      if (wanted.length === 0) continue;
      const planes = await this.reader.readPlanes(piece);
      const validities = planes.map((_, band) => this.reader.validity(band)?.slice());
      const corner = (piece.y - window.y) * window.width + piece.x - window.x;
      for (let start = 0; start < wanted.length; start += this.batchRows) {
        const pixels = wanted.subarray(start, start + this.batchRows);
        const covariates = planes.map((plane, band) => valuesAt(plane, validities[band], pixels));
        const results = await this.mapsOf(covariates);
        const places = pixels.map(
          (pixel) => corner + Math.floor(pixel / piece.width) * window.width + (pixel % piece.width),
        );
        for (const [index, values] of results.entries()) scatter(values, places, maps[index]);
        addCounts(covariates, results[0], counts);
      }
    }
    const inOutput = { ...window, x: window.x - job.area.x, y: window.y - job.area.y };
    return { tiles: await Promise.all(maps.map((map) => encodeResult([map], inOutput, job))), counts };
  }

  close(): void {
    this.reader.close();
    this.maskReader?.close();
  }

  private async wantedPixels(piece: Window): Promise<Int32Array> {
    const all = new Int32Array(pixelCountOf(piece)).map((_, pixel) => pixel);
    if (!this.maskReader || !this.job.only) return all;
    const {
      bands: [mask],
      valid,
    } = await this.maskReader.read(piece);
    const value = mask instanceof Float32Array ? Math.fround(this.job.only.value) : this.job.only.value;
    return all.filter((pixel) => mask[pixel] === value && valid?.[pixel] !== 0);
  }
}
