// A worker's part of sampling: find a window's labelled pixels, and read only the blocks under them.

import type { Pixels } from '../../kernels/samples.js';
import { InputError } from '../base/errors.js';
import { MAX_CODE } from '../models/model-file.js';
import type { Lane } from '../pipeline/serve.js';
import { cellsOf, pixelCountOf, type Size, type Window } from '../raster/grid.js';
import { SceneReader } from '../raster/readers/scene-reader.js';
import type { Channel } from '../raster/scene.js';
import { partsOf } from '../vector/features.js';
import { rasterize } from '../vector/rasterize.js';
import type { LabelRaster } from './label-raster.js';
import type { LabelledShape } from './vector-labels.js';

const UNLABELLED = -MAX_CODE - 1;

export interface SampleJob {
  bands: Channel[];
  masks: Channel[];
  /** One block wide. */
  cell: Size;
  allTouched: boolean;
  countsEveryPoint: boolean;
  labelRaster?: LabelRaster;
}

export interface SampleTask {
  window: Window;
  shapes: LabelledShape[];
}

export interface SampleResult {
  /** For each valid sample: its shape's label, or the label raster's value. A value to learn is the bits of its float32. */
  labels: Int32Array;
  /** For shapes: the number of each sample's polygon or point in its layer. */
  polygons?: Int32Array;
  /** Column and row of each. */
  places: Int32Array;
  values: Float64Array;
  /** By label: how many of its pixels are invalid, how many by a mask alone, and which bands made the others so. */
  invalid: Map<number, { count: number; maskedCount: number; bands: Set<number> }>;
  /** Pixels under shapes of different classes, or values. */
  contestedCount: number;
  /** The label raster has its `noLabel` here. */
  hasNoLabel: boolean;
}

type PixelVisitor = (pixel: number, label: number, polygon: number) => void;

/** A window's labels, by pixel. */
interface Marks {
  labels: Int32Array;
  polygons?: Int32Array;
  /** The points that fall in a pixel which has a label already. */
  extras: Map<number, { label: number; polygon: number }[]>;
  contestedCount: number;
}

/** As in GDAL, a later shape wins. */
function burnShapes({ window, shapes }: SampleTask, job: SampleJob, marks: Marks): void {
  const { labels, extras } = marks;
  const polygons = new Int32Array(labels.length);
  const isContested = new Uint8Array(labels.length);
  const targetsByPart = new Map<number, number | undefined>();
  const visitParts = (wantsPoints: boolean, wantsPolygons: boolean, visit: PixelVisitor): void => {
    for (const { geometry, label, firstPart, target } of shapes) {
      for (const [index, part] of partsOf(geometry).entries()) {
        if (!(part.points.length > 0 ? wantsPoints : wantsPolygons)) continue;
        targetsByPart.set(firstPart + index, target);
        rasterize(part, window, job.allTouched, (row, start, end) => {
          const rowStart = (row - window.y) * window.width - window.x;
          for (let i = rowStart + start; i < rowStart + end; i++) visit(i, label, firstPart + index);
        });
      }
    }
  };
  const burn: PixelVisitor = (i, label, polygon) => {
    const isTaken = labels[i] !== UNLABELLED && !isContested[i];
    if (isTaken && (labels[i] !== label || targetsByPart.get(polygons[i]) !== targetsByPart.get(polygon))) {
      isContested[i] = 1;
      marks.contestedCount++;
    }
    labels[i] = label;
    polygons[i] = polygon;
  };
  marks.polygons = polygons;
  visitParts(!job.countsEveryPoint, true, burn);
  visitParts(job.countsEveryPoint, false, (i, label, polygon) => {
    if (labels[i] === UNLABELLED) return burn(i, label, polygon);
    if (!extras.has(i)) extras.set(i, []);
    extras.get(i)?.push({ label, polygon });
  });
}

/** Labels with those of one value made invalid. If none has that value, `pixels` itself. */
function withoutValue(pixels: Pixels, value: number | undefined): Pixels {
  if (value === undefined) return pixels;
  const [values] = pixels.bands;
  let valid: Uint8Array | undefined;
  for (let i = 0; i < pixels.count; i++) {
    if (values[i] !== value || pixels.valid?.[i] === 0) continue;
    valid ??= pixels.valid?.slice() ?? new Uint8Array(pixels.count).fill(1);
    valid[i] = 0;
  }
  return valid ? { ...pixels, valid } : pixels;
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

/** The bits of -0 mark a pixel without a label, so adding 0 turns that value into 0. */
function copyRasterValues({ bands: [values], valid }: Pixels, labels: Int32Array): void {
  const floats = new Float32Array(labels.buffer);
  for (let i = 0; i < labels.length; i++) if (valid?.[i] !== 0) floats[i] = Math.fround(values[i]) + 0;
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
  private labelReader?: SceneReader;

  constructor(job: SampleJob) {
    this.job = job;
    this.reader = new SceneReader(job.bands, job.masks);
  }

  async run(task: SampleTask): Promise<SampleResult> {
    const { window } = task;
    const { labelRaster, cell, bands } = this.job;
    const labels = new Int32Array(pixelCountOf(window)).fill(UNLABELLED);
    const marks: Marks = { labels, extras: new Map(), contestedCount: 0 };
    let hasNoLabel = false;
    if (labelRaster) {
      const read = await this.readLabels(labelRaster, window);
      const pixels = withoutValue(read, labelRaster.noLabel);
      hasNoLabel = pixels !== read;
      if (labelRaster.holdsValues) copyRasterValues(pixels, labels);
      else copyRasterLabels(pixels, window, labelRaster.channel.image.path, labels);
    } else {
      burnShapes(task, this.job, marks);
    }

    let labelledCount = 0;
    for (let i = 0; i < labels.length; i++) if (labels[i] !== UNLABELLED) labelledCount++;
    for (const points of marks.extras.values()) labelledCount += points.length;
    const result: SampleResult = {
      labels: new Int32Array(labelledCount),
      polygons: marks.polygons && new Int32Array(labelledCount),
      places: new Int32Array(2 * labelledCount),
      values: new Float64Array(bands.length * labelledCount),
      invalid: new Map(),
      contestedCount: marks.contestedCount,
      hasNoLabel,
    };
    let sampleCount = 0;
    const parts = cellsOf(window, cell).flatMap((each) => labelledParts(labels, window, each));
    this.reader.moveTo(window, parts);
    for (const part of parts) {
      sampleCount = this.gather(await this.reader.read(part), part, window, marks, result, sampleCount);
    }
    return { ...result, labels: result.labels.subarray(0, sampleCount) };
  }

  close(): void {
    this.reader.close();
    this.labelReader?.close();
  }

  private readLabels({ channel }: LabelRaster, window: Window): Promise<Pixels> {
    this.labelReader ??= new SceneReader([channel]);
    this.labelReader.moveTo(window);
    return this.labelReader.read(window);
  }

  /** Appends the part's labelled pixels to `result`, and returns the new number of samples. */
  private gather(
    pixels: Pixels,
    part: Window,
    window: Window,
    marks: Marks,
    result: SampleResult,
    start: number,
  ): number {
    const { bands } = pixels;
    // Asking for one band's validity overwrites that of all.
    const valid = pixels.valid?.slice();
    let validByBand: (Uint8Array | undefined)[] | undefined;
    let sample = start;
    const take: PixelVisitor = (i, label, polygon) => {
      if (valid?.[i] === 0) {
        validByBand ??= bands.map((_, band) => this.reader.unmaskedValidity(band)?.slice());
        const invalid = result.invalid.get(label) ?? { count: 0, maskedCount: 0, bands: new Set() };
        result.invalid.set(label, invalid);
        invalid.count++;
        if (validByBand.every((isValid) => isValid?.[i] !== 0)) invalid.maskedCount++;
        for (const [band, isValid] of validByBand.entries()) if (isValid?.[i] === 0) invalid.bands.add(band);
        return;
      }
      result.labels[sample] = label;
      if (result.polygons) result.polygons[sample] = polygon;
      result.places[2 * sample] = part.x + (i % part.width);
      result.places[2 * sample + 1] = part.y + Math.floor(i / part.width);
      for (let band = 0; band < bands.length; band++) result.values[sample * bands.length + band] = bands[band][i];
      sample++;
    };

    for (let y = part.y, i = 0; y < part.y + part.height; y++) {
      const rowStart = (y - window.y) * window.width + part.x - window.x;
      for (let at = rowStart; at < rowStart + part.width; at++, i++) {
        if (marks.labels[at] === UNLABELLED) continue;
        take(i, marks.labels[at], marks.polygons?.[at] ?? 0);
        if (marks.extras.size === 0) continue;
        for (const { label, polygon } of marks.extras.get(at) ?? []) take(i, label, polygon);
      }
    }
    return sample;
  }
}
