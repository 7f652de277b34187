// A worker's part of sampling: find a window's labelled pixels, and read only the blocks under them.
import type { Pixels } from '../../kernels/samples.js';
import { markInvalid } from '../../kernels/validity/simd.js';
import { InputError } from '../errors.js';
import { MAX_CODE } from '../models/model-file.js';
import type { Lane } from '../pipeline/serve.js';
import { cellsOf, type Size } from '../pipeline/windows.js';
import { pixelCountOf, type Window } from '../raster/grid.js';
import type { Channel } from '../raster/scene.js';
import { SceneReader } from '../raster/scene-reader.js';
import { rasterize } from '../vector/rasterize.js';
import type { LabelledShape } from './vector-labels.js';

const UNLABELLED = -MAX_CODE - 1;

export interface SampleJob {
  bands: Channel[];
  masks: Channel[];
  /** One block wide. */
  cell: Size;
  allTouched: boolean;
  labelRaster?: Channel;
}

export interface SampleTask {
  window: Window;
  shapes: LabelledShape[];
}

export interface SampleResult {
  /** For each valid sample: its shape's label, or the label raster's value. */
  labels: Int32Array;
  /** Column and row of each. */
  places: Int32Array;
  values: Float64Array;
  /** By label: how many of its pixels are invalid, and which bands made them so. */
  invalid: Map<number, { count: number; bands: Set<number> }>;
  /** Pixels under shapes of different classes. */
  contestedCount: number;
}

/** As in GDAL, a later shape wins. Returns the number of contested pixels. */
function burnShapes({ window, shapes }: SampleTask, allTouched: boolean, labels: Int32Array): number {
  const isContested = new Uint8Array(labels.length);
  let contestedCount = 0;
  for (const { geometry, label } of shapes) {
    rasterize(geometry, window, allTouched, (row, start, end) => {
      const rowStart = (row - window.y) * window.width - window.x;
      for (let i = rowStart + start; i < rowStart + end; i++) {
        if (labels[i] !== UNLABELLED && labels[i] !== label && !isContested[i]) {
          isContested[i] = 1;
          contestedCount++;
        }
        labels[i] = label;
      }
    });
  }
  return contestedCount;
}

function copyRasterLabels({ bands: [values], valid }: Pixels, window: Window, path: string, labels: Int32Array): void {
  for (let i = 0; i < labels.length; i++) {
    if (valid?.[i] === 0) continue;
    labels[i] = values[i];
    if (labels[i] !== values[i]) {
      const place = `column ${window.x + (i % window.width)}, row ${window.y + Math.floor(i / window.width)}`;
      throw new InputError(
        'bad-label',
        `${path} has ${values[i]} at ${place}, but labels are whole numbers within 32 bits. Check the file and its nodata value.`,
      );
    }
  }
}

/** The bounding boxes of each run of the cell's rows that have labels. */
function labelledParts(labels: Int32Array, window: Window, cell: Window): Window[] {
  const parts: Window[] = [];
  for (let y = cell.y; y < cell.y + cell.height; y++) {
    const rowStart = (y - window.y) * window.width - window.x;
    let [left, right] = [cell.x, cell.x + cell.width];
    while (left < right && labels[rowStart + left] === UNLABELLED) left++;
    if (left === right) continue;
    while (labels[rowStart + right - 1] === UNLABELLED) right--;
    const last = parts.at(-1);
    if (last && last.y + last.height === y) {
      const x = Math.min(last.x, left);
      Object.assign(last, { x, width: Math.max(last.x + last.width, right) - x, height: last.height + 1 });
    } else {
      parts.push({ x: left, y, width: right - left, height: 1 });
    }
  }
  return parts;
}

export class SampleLane implements Lane<SampleTask, SampleResult> {
  private readonly job: SampleJob;
  private readonly reader: SceneReader;
  private readonly labelReader?: SceneReader;

  constructor(job: SampleJob) {
    this.job = job;
    this.reader = new SceneReader(job.bands, job.masks);
    this.labelReader = job.labelRaster && new SceneReader([job.labelRaster]);
  }

  async run(task: SampleTask): Promise<SampleResult> {
    const { window } = task;
    const { labelRaster, allTouched, cell, bands } = this.job;
    const labels = new Int32Array(pixelCountOf(window)).fill(UNLABELLED);
    const contestedCount = burnShapes(task, allTouched, labels);
    if (labelRaster && this.labelReader) {
      this.labelReader.moveTo(window);
      copyRasterLabels(await this.labelReader.read(window), window, labelRaster.image.path, labels);
    }

    let labelledCount = 0;
    for (let i = 0; i < labels.length; i++) if (labels[i] !== UNLABELLED) labelledCount++;
    const result: SampleResult = {
      labels: new Int32Array(labelledCount),
      places: new Int32Array(2 * labelledCount),
      values: new Float64Array(bands.length * labelledCount),
      invalid: new Map(),
      contestedCount,
    };
    let sampleCount = 0;
    this.reader.moveTo(window);
    for (const part of cellsOf(window, cell).flatMap((each) => labelledParts(labels, window, each))) {
      const labelAt = (x: number, y: number): number => labels[(y - window.y) * window.width + x - window.x];
      sampleCount = this.gather(await this.reader.read(part), part, labelAt, result, sampleCount);
    }
    return { ...result, labels: result.labels.subarray(0, sampleCount) };
  }

  close(): void {
    this.reader.close();
    this.labelReader?.close();
  }

  /** Appends the part's labelled pixels to `result`, and returns the new number of samples. */
  private gather(
    pixels: Pixels,
    part: Window,
    labelAt: (x: number, y: number) => number,
    result: SampleResult,
    start: number,
  ): number {
    const { bands, valid } = pixels;
    let validByBand: Uint8Array[] | undefined;
    let sample = start;
    for (let i = 0; i < pixels.count; i++) {
      const [x, y] = [part.x + (i % part.width), part.y + Math.floor(i / part.width)];
      const label = labelAt(x, y);
      if (label === UNLABELLED) continue;
      if (valid?.[i] === 0) {
        validByBand ??= bands.map((plane, band) => {
          const own = new Uint8Array(pixels.count).fill(1);
          markInvalid(plane, this.job.bands[band].nodata, own);
          return own;
        });
        const invalid = result.invalid.get(label) ?? { count: 0, bands: new Set() };
        result.invalid.set(label, invalid);
        invalid.count++;
        for (const [band, isValid] of validByBand.entries()) if (!isValid[i]) invalid.bands.add(band);
        continue;
      }
      result.labels[sample] = label;
      result.places[2 * sample] = x;
      result.places[2 * sample + 1] = y;
      for (let band = 0; band < bands.length; band++) result.values[sample * bands.length + band] = bands[band][i];
      sample++;
    }
    return sample;
  }
}
