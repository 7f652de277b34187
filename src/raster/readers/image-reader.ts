// Reads windows of a scene's grid from one image, resampling by nearest neighbour where the grids differ.

import { copyRows, type Plane } from '../../../kernels/samples.js';
import { openBlocks } from '../../formats/open-raster.js';
import type { BlockPlace, BlockReader, Image } from '../../formats/raster-file.js';
import { type Alignment, type AxisMapping, nearestPixel, windowOver } from '../alignment.js';
import { intersection, pixelCountOf, type Window, wholeWindow } from '../grid.js';
import { givePlane, takePlane } from './plane-pool.js';
import type { IsNeeded, SourceReader } from './source-reader.js';

/** By band of the image, with gaps for those that are not read. */
type Planes = (Plane | undefined)[];

/** The pixels `start` to `end` of a window's axis, which all fall in one block. */
interface Span {
  block: number;
  start: number;
  end: number;
  /** The block goes on past the window, so the next one is likely to need it too. */
  continues: boolean;
}

interface AxisPlan {
  spans: Span[];
  /** For each pixel of the window, its place in its block, or -1 outside the image. */
  places: Int32Array;
}

function planAxis(
  mapping: AxisMapping,
  first: number,
  length: number,
  imageLength: number,
  blockLength: number,
): AxisPlan {
  const spans: Span[] = [];
  const places = new Int32Array(length).fill(-1);
  for (let i = 0; i <= length; i++) {
    const pixel = nearestPixel(mapping, first + i);
    if (pixel < 0 || pixel >= imageLength) continue;
    const block = Math.floor(pixel / blockLength);
    const span = spans.at(-1);
    if (i === length) {
      if (span?.block === block) span.continues = true;
    } else {
      places[i] = pixel - block * blockLength;
      if (span?.block === block) span.end = i + 1;
      else spans.push({ block, start: i, end: i + 1, continues: false });
    }
  }
  return { spans, places };
}

function gatherRow(source: Plane, from: number, places: Int32Array, span: Span, target: Plane, to: number): void {
  for (let x = span.start; x < span.end; x++) target[to + x] = source[from + places[x]];
}

function gapsOf(rowPlaces: Int32Array, width: number, left: number, right: number): [number, number][] {
  const gaps: [number, number][] = [];
  for (let y = 0, start = 0; y < rowPlaces.length; y++, start += width) {
    const insideEnd = rowPlaces[y] < 0 ? 0 : right;
    if (left > 0) gaps.push([start, start + left]);
    if (insideEnd < width) gaps.push([start + insideEnd, start + width]);
  }
  return gaps;
}

function partOf({ x, y }: Window, columns: Span, rows: Span): Window {
  return { x: x + columns.start, y: y + rows.start, width: columns.end - columns.start, height: rows.end - rows.start };
}

function giveBack(planes: Planes): void {
  for (const plane of planes) if (plane) givePlane(plane);
}

export class ImageReader implements SourceReader {
  /** The runs of the last window's pixels that the image does not reach. */
  private gaps: [start: number, end: number][] = [];
  private readonly image: Image;
  private readonly alignment: Alignment;
  private readonly isWanted: boolean[];
  private readonly blocks: BlockReader;
  private readonly sharesAllBlocks: boolean;
  /** Decoded blocks that a later window is likely to need, by "column row". */
  private readonly kept = new Map<string, Planes>();
  private readonly spare: Planes[] = [];
  /** The blocks of a remote file that were last asked for ahead. */
  private announced = new Set<string>();
  private planes: Planes = [];
  private capacity = 0;
  private bounds?: Window;

  constructor(image: Image, alignment: Alignment, bands: readonly number[], sharesAllBlocks = false) {
    this.sharesAllBlocks = sharesAllBlocks;
    this.image = image;
    this.alignment = alignment;
    this.isWanted = Array.from({ length: image.bandCount }, (_, band) => bands.includes(band));
    this.blocks = openBlocks(image);
  }

  async read(window: Window, isNeeded?: IsNeeded): Promise<void> {
    this.announce([window]);
    const pixelCount = window.width * window.height;
    if (this.capacity < pixelCount) {
      giveBack(this.planes);
      this.planes = this.newPlanes(pixelCount);
      this.capacity = pixelCount;
    }
    const [columns, rows] = this.planAxes(window);
    const rightEdge = this.bounds ? this.bounds.x + this.bounds.width : Infinity;
    for (const rowSpan of rows.spans) {
      for (const columnSpan of columns.spans) {
        if (isNeeded?.(partOf(window, columnSpan, rowSpan)) ?? true)
          await this.readPart(window, columns, columnSpan, rows, rowSpan);
        const isNeededToTheRight = columnSpan.continues && window.x + window.width < rightEdge;
        if (!isNeededToTheRight && !rowSpan.continues) this.release(`${columnSpan.block} ${rowSpan.block}`);
      }
    }

    const [left, right] = [columns.spans[0]?.start ?? 0, columns.spans.at(-1)?.end ?? 0];
    this.gaps = gapsOf(rows.places, window.width, left, right);
  }

  /** The band's pixels from the last read. The next read overwrites them. */
  plane(band: number, pixelCount: number): Plane {
    const plane = this.planes[band];
    if (!plane) throw new Error(`Band ${band} of ${this.image.path} was not read.`);
    return plane.subarray(0, pixelCount);
  }

  hasGaps(): boolean {
    return this.gaps.length > 0;
  }

  markGaps(_band: number, valid: Uint8Array): void {
    for (const [start, end] of this.gaps) valid.fill(0, start, end);
  }

  /** Lets go of kept blocks that lie outside the window, in which the next reads all lie. */
  moveTo(window: Window): void {
    this.bounds = window;
    if (this.kept.size === 0) return;
    const needed = new Set(this.blocksUnder(window).map((place) => place.join(' ')));
    for (const key of this.kept.keys()) if (!needed.has(key)) this.release(key);
  }

  /** Lets a remote file fetch the blocks under the windows together, unless they are on their way already. */
  announce(windows: readonly Window[]): void {
    if (!this.image.remote && !this.image.loan) return;
    const wanted = new Map(
      windows.flatMap((window) => this.blocksUnder(window)).map((place) => [place.join(' '), place]),
    );
    for (const key of this.kept.keys()) wanted.delete(key);
    if ([...wanted.keys()].every((key) => this.announced.has(key))) return;
    this.announced = new Set(wanted.keys());
    this.blocks.expect?.([...wanted.values()], this.isWanted);
  }

  close(): void {
    this.blocks.close();
  }

  recycle(): void {
    for (const planes of [this.planes, ...this.spare.splice(0), ...this.kept.values()]) giveBack(planes);
    this.kept.clear();
    this.planes = [];
    this.capacity = 0;
  }

  private blocksUnder(window: Window): BlockPlace[] {
    const [columns, rows] = this.planAxes(window);
    return rows.spans.flatMap((row) => columns.spans.map((column): BlockPlace => [column.block, row.block]));
  }

  private planAxes({ x, y, width, height }: Window): [columns: AxisPlan, rows: AxisPlan] {
    const { image, alignment } = this;
    return [
      planAxis(alignment.x, x, width, image.width, image.blockWidth),
      planAxis(alignment.y, y, height, image.height, image.blockHeight),
    ];
  }

  /** Whether the whole block is whole rows of the window, and so can be decoded straight into it. */
  private fillsRows(window: Window, columnSpan: Span, rowSpan: Span, rows: AxisPlan): boolean {
    const { image, alignment } = this;
    const isUnscaled = alignment.x.scale === 1 && alignment.y.scale === 1;
    const isFullWidth = window.width === image.blockWidth && columnSpan.end - columnSpan.start === window.width;
    return isUnscaled && isFullWidth && rows.places[rowSpan.start] === 0 && !rowSpan.continues;
  }

  /** Whether the block reaches into other windows of the job. */
  private isShared(blockColumn: number, blockRow: number): boolean {
    const { image, bounds } = this;
    if (this.sharesAllBlocks || !bounds) return this.sharesAllBlocks;
    const { blockWidth: width, blockHeight: height } = image;
    const block = intersection({ x: blockColumn * width, y: blockRow * height, width, height }, wholeWindow(image));
    const reach = windowOver(block as Window, this.alignment);
    const inside = intersection(reach, bounds);
    return !inside || pixelCountOf(inside) < pixelCountOf(reach);
  }

  private readBlock(blockColumn: number, blockRow: number, planes: Planes): Promise<void> {
    return this.blocks.read(blockColumn, blockRow, planes, this.isShared(blockColumn, blockRow));
  }

  /** Reads the part of the window that lies in one block. */
  private async readPart(
    window: Window,
    columns: AxisPlan,
    columnSpan: Span,
    rows: AxisPlan,
    rowSpan: Span,
  ): Promise<void> {
    if (this.fillsRows(window, columnSpan, rowSpan, rows)) {
      const targets = this.planes.map((plane) => plane?.subarray(rowSpan.start * window.width));
      return this.readBlock(columnSpan.block, rowSpan.block, targets);
    }
    const { blockWidth, blockHeight } = this.image;
    const key = `${columnSpan.block} ${rowSpan.block}`;
    let block = this.kept.get(key);
    if (!block) {
      block = this.spare.pop() ?? this.newPlanes(blockWidth * blockHeight);
      await this.readBlock(columnSpan.block, rowSpan.block, block);
      this.kept.set(key, block);
    }

    for (const [band, source] of block.entries()) {
      const target = this.planes[band];
      if (source && target) this.copyBand(source, target, window.width, columns, columnSpan, rows, rowSpan);
    }
  }

  private copyBand(
    source: Plane,
    target: Plane,
    width: number,
    columns: AxisPlan,
    columnSpan: Span,
    rows: AxisPlan,
    rowSpan: Span,
  ): void {
    const { blockWidth } = this.image;
    const { start, end } = columnSpan;
    if (this.alignment.x.scale === 1 && this.alignment.y.scale === 1) {
      const from = source.subarray(rows.places[rowSpan.start] * blockWidth + columns.places[start]);
      const to = target.subarray(rowSpan.start * width + start);
      copyRows(from, blockWidth, to, width, end - start, rowSpan.end - rowSpan.start);
      return;
    }
    for (let y = rowSpan.start; y < rowSpan.end; y++) {
      const to = y * width;
      if (y > rowSpan.start && rows.places[y] === rows.places[y - 1])
        target.copyWithin(to + start, to - width + start, to - width + end);
      else gatherRow(source, rows.places[y] * blockWidth, columns.places, columnSpan, target, to);
    }
  }

  private release(key: string): void {
    const block = this.kept.get(key);
    if (block) this.spare.push(block);
    this.kept.delete(key);
  }

  private newPlanes(length: number): Planes {
    return this.isWanted.map((isWanted) => (isWanted ? takePlane(this.image.dataType, length) : undefined));
  }
}
