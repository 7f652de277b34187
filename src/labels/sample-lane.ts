// A worker's part of sampling: find a window's labelled pixels, and read only the blocks under them.

import { commonType, dataTypeOf, newPlane, type Pixels, type Plane } from '../../kernels/samples.js';
import { InputError } from '../base/errors.js';
import type { Lane } from '../pipeline/serve.js';
import type { Size, Window } from '../raster/grid.js';
import { SceneReader } from '../raster/readers/scene-reader.js';
import type { Channel } from '../raster/scene.js';
import type { IndexedWindow } from '../vector/rasterize.js';
import type { LabelRaster } from './label-raster.js';
import { Marks } from './marks.js';
import { type Marking, type ShapeLabels, ShapeMarker } from './shape-marker.js';

export interface SampleJob {
  bands: Channel[];
  masks: Channel[];
  /** One block wide. */
  cell: Size;
  /** One of these two. */
  shapes?: ShapeLabels;
  labelRaster?: LabelRaster;
}

export interface SampleTask {
  windows: IndexedWindow[];
}

export interface SampleResult {
  /** For each valid sample: its shape's label, or the label raster's value. A value to learn is the bits of its float32. */
  labels: Int32Array;
  /** For shapes: the number of each sample's polygon or point in its layer. */
  polygons?: Int32Array;
  /** Column and row of each. */
  places: Int32Array;
  /** In the narrowest type that holds all bands. */
  values: Plane;
  /** By label: how many of its pixels are invalid, how many by a mask alone, and which bands made the others so. */
  invalid: Map<number, { count: number; maskedCount: number; bands: Set<number> }>;
  /** Pixels under shapes of different classes, or values. */
  contestedCount: number;
  /** The label raster has its `noLabel` here. */
  hasNoLabel: boolean;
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
  for (let i = 0; i < values.length; i++) {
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
  for (let i = 0; i < values.length; i++) if (valid?.[i] !== 0) floats[i] = Math.fround(values[i]) + 0;
}

/** Makes room for `count` samples in all. */
function reserve(result: SampleResult, count: number, bandCount: number): void {
  if (count <= result.labels.length) return;
  const capacity = Math.max(count, 2 * result.labels.length);
  const moved = <Values extends Plane>(values: Values, larger: Values): Values => {
    larger.set(values);
    return larger;
  };
  result.labels = moved(result.labels, new Int32Array(capacity));
  result.polygons &&= moved(result.polygons, new Int32Array(capacity));
  result.places = moved(result.places, new Int32Array(2 * capacity));
  result.values = moved(result.values, newPlane(dataTypeOf(result.values), bandCount * capacity));
}

function countInvalid(
  result: SampleResult,
  label: number,
  validByBand: readonly (Uint8Array | undefined)[],
  pixel: number,
): void {
  let invalid = result.invalid.get(label);
  if (!invalid) {
    invalid = { count: 0, maskedCount: 0, bands: new Set() };
    result.invalid.set(label, invalid);
  }
  let hasData = true;
  for (let band = 0; band < validByBand.length; band++) {
    if (validByBand[band]?.[pixel] !== 0) continue;
    invalid.bands.add(band);
    hasData = false;
  }
  invalid.count++;
  if (hasData) invalid.maskedCount++;
}

export class SampleLane implements Lane<SampleTask, SampleResult> {
  private readonly job: SampleJob;
  private readonly reader: SceneReader;
  private readonly marks: Marks;
  private readonly marker?: ShapeMarker;
  private labelReader?: SceneReader;
  /** The samples in the current task's result. */
  private sampleCount = 0;

  constructor(job: SampleJob) {
    this.job = job;
    this.reader = new SceneReader(job.bands, job.masks);
    this.marks = new Marks(job.cell);
    this.marker = job.shapes && new ShapeMarker(job.shapes);
  }

  async run({ windows }: SampleTask): Promise<SampleResult> {
    const { job, marks, marker, reader } = this;
    const result: SampleResult = {
      labels: new Int32Array(0),
      polygons: marker && new Int32Array(0),
      places: new Int32Array(0),
      values: newPlane(commonType(job.bands.map(({ image }) => image.dataType)), 0),
      invalid: new Map(),
      contestedCount: 0,
      hasNoLabel: false,
    };
    this.sampleCount = 0;
    for (const place of windows) {
      marks.moveTo(place.window);
      const marking = marker ? marker.mark(place, marks) : await this.markFromRaster(place.window, result);
      result.contestedCount += marking.contestedCount;
      reserve(result, this.sampleCount + marking.sampleCount, job.bands.length);
      const boxes = marks.boxes();
      reader.moveTo(place.window, boxes);
      for (const box of boxes) this.gather(await reader.read(box), box, marking, result);
    }
    return { ...result, labels: result.labels.subarray(0, this.sampleCount) };
  }

  close(): void {
    this.reader.close();
    this.labelReader?.close();
  }

  private async markFromRaster(window: Window, result: SampleResult): Promise<Marking> {
    const { channel, noLabel, holdsValues } = this.job.labelRaster as LabelRaster;
    this.labelReader ??= new SceneReader([channel]);
    this.labelReader.moveTo(window);
    const read = await this.labelReader.read(window);
    const pixels = withoutValue(read, noLabel);
    result.hasNoLabel ||= pixels !== read;
    if (holdsValues) copyRasterValues(pixels, this.marks.values);
    else copyRasterLabels(pixels, window, channel.image.path, this.marks.values);
    return { sampleCount: this.marks.coverAll(), contestedCount: 0, extras: new Map() };
  }

  /** Appends the box's labelled pixels to `result`. */
  private gather(pixels: Pixels, box: Window, { extras }: Marking, result: SampleResult): void {
    const { bands } = pixels;
    const { window } = this.marks;
    const { shapes } = this.job;
    const { labels, polygons, places, values } = result;
    // Asking for one band's validity overwrites that of all.
    const valid = pixels.valid?.slice();
    let validByBand: (Uint8Array | undefined)[] | undefined;

    const take = (mark: number, column: number, row: number): void => {
      const x = window.x + column;
      const y = window.y + row;
      const i = (y - box.y) * box.width + x - box.x;
      const label = shapes ? shapes.labels[mark] : mark;
      if (valid?.[i] === 0) {
        validByBand ??= bands.map((_, band) => this.reader.unmaskedValidity(band)?.slice());
        countInvalid(result, label, validByBand, i);
        return;
      }
      const sample = this.sampleCount++;
      labels[sample] = label;
      if (shapes && polygons) polygons[sample] = shapes.polygons[mark];
      places[2 * sample] = x;
      places[2 * sample + 1] = y;
      for (let band = 0; band < bands.length; band++) values[sample * bands.length + band] = bands[band][i];
    };
    const takeWithExtras = (mark: number, column: number, row: number): void => {
      take(mark, column, row);
      for (const part of extras.get(row * window.width + column) ?? []) take(part, column, row);
    };
    this.marks.take(box, extras.size > 0 ? takeWithExtras : take);
  }
}
