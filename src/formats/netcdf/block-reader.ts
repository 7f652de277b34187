// Reads an image's blocks as slabs of its variable. Bands that share chunks are read together.
import type { Plane } from '../../../kernels/samples.js';
import type { PlaneTargets } from '../../../kernels/unpack/reference.js';
import { InputError } from '../../base/errors.js';
import { groupedBy } from '../../base/lists.js';
import { range } from '../../math/integers.js';
import { sum } from '../../math/matrix.js';
import type { ByteSource } from '../byte-source.js';
import { unsupported } from '../faults.js';
import type { BlockReader, Image } from '../raster-file.js';
import { indicesAt, type NetCdfFile, product, type Slab, stridesOf, type Variable } from './netcdf-file.js';
import { readNetCdf } from './open-netcdf.js';
import type { Missing, NetCdfStorage } from './storage.js';

/** The library keeps no chunk between reads. So a thread keeps this much of those that reach into further blocks. */
const KEPT_BYTES = 2 ** 27;
const kept = new Map<string, Plane>();
let keptBytes = 0;
let readerCount = 0;

function release(key: string): void {
  keptBytes -= kept.get(key)?.byteLength ?? 0;
  kept.delete(key);
}

function keep(key: string, values: Plane): void {
  release(key);
  for (const oldest of kept.keys()) {
    if (keptBytes + values.byteLength <= KEPT_BYTES) break;
    release(oldest);
  }
  kept.set(key, values);
  keptBytes += values.byteLength;
}

function markMissing(row: Plane, { nodata, others, least, most }: Missing): void {
  // NaN fails both comparisons.
  for (let i = 0; i < row.length; i++) if (!(row[i] >= least && row[i] <= most)) row[i] = nodata;
  for (const other of others) for (let i = 0; i < row.length; i++) if (row[i] === other) row[i] = nodata;
}

interface WantedBand {
  plane: Plane;
  /** Along each of the variable's dimensions, with 0 for x and y. */
  indices: number[];
}

/** A block, with its rows counted as in the file. */
interface Area {
  left: number;
  width: number;
  first: number;
  end: number;
}

export class NetCdfBlockReader implements BlockReader {
  private readonly source: ByteSource;
  private readonly image: Image<NetCdfStorage>;
  private readonly id = `${readerCount++} `;
  private file?: NetCdfFile;
  private opening?: Promise<Variable>;

  constructor(source: ByteSource, image: Image<NetCdfStorage>) {
    this.source = source;
    this.image = image;
  }

  async read(blockColumn: number, blockRow: number, planes: PlaneTargets): Promise<void> {
    this.opening ??= this.open();
    const variable = await this.opening;
    const { width, height, blockWidth, blockHeight, storage } = this.image;
    const [left, top] = [blockColumn * blockWidth, blockRow * blockHeight];
    const rowCount = Math.min(blockHeight, height - top);
    const first = storage.isBottomUp ? height - top - rowCount : top;
    const area: Area = { left, width: Math.min(blockWidth, width - left), first, end: first + rowCount };

    const groups = this.bandGroups(variable, planes);
    const chunkHeight = Math.min(height, variable.chunks?.[storage.yAxis] ?? 0);
    const wholeBytes = sum(
      groups.map((bands) => product(this.slabOf(bands, area, 0, chunkHeight).count) * bands[0].plane.BYTES_PER_ELEMENT),
    );
    const keepsChunks = chunkHeight >= blockHeight && variable.filters.length > 0 && wholeBytes <= KEPT_BYTES;
    for (const bands of groups) {
      if (!keepsChunks) {
        const slab = this.slabOf(bands, area, area.first, area.end);
        this.copy(await variable.read(slab), slab, bands, area);
        continue;
      }
      for (let row = first - (first % chunkHeight); row < area.end; row += chunkHeight) {
        const end = Math.min(height, row + chunkHeight);
        const slab = this.slabOf(bands, area, row, end);
        const key = this.id + JSON.stringify(slab);
        const values = kept.get(key) ?? (await variable.read(slab));
        const goesOnBelow = storage.isBottomUp ? row < area.first : end > area.end;
        if (goesOnBelow) keep(key, values);
        else release(key);
        this.copy(values, slab, bands, area);
      }
    }
  }

  close(): void {
    for (const key of kept.keys()) if (key.startsWith(this.id)) release(key);
    this.file?.close();
    this.source.close();
  }

  private async open(): Promise<Variable> {
    const { path, width, height, bandCount, storage } = this.image;
    this.file = await readNetCdf(this.source);
    const variable = await this.file.variable(storage.variable);
    const shape = variable?.shape ?? [];
    if (variable && shape[storage.xAxis] === width && product(shape) === width * height * bandCount) return variable;
    throw new InputError('file-changed', `${path} changed while it was being read. Run again once it is complete.`);
  }

  private bandGroups({ shape, chunks }: Variable, planes: PlaneTargets): WantedBand[][] {
    const { xAxis, yAxis } = this.image.storage;
    const bandShape = shape.with(xAxis, 1).with(yAxis, 1);
    // Without chunks, the dimensions after x or y are interleaved with the pixels.
    const together = chunks ?? shape.map((length, axis) => (axis > Math.min(xAxis, yAxis) ? length : 1));
    const wanted = planes.flatMap((plane, band) => (plane ? { plane, indices: indicesAt(band, bandShape) } : []));
    const chunkOf = ({ indices }: WantedBand): string =>
      indices.map((index, axis) => Math.floor(index / together[axis])).join();
    return [...groupedBy(wanted, chunkOf).values()];
  }

  private slabOf(bands: readonly WantedBand[], { left, width }: Area, firstRow: number, endRow: number): Slab {
    const { xAxis, yAxis } = this.image.storage;
    const axes = range(bands[0].indices.length);
    const start = axes.map((axis) => bands.reduce((least, { indices }) => Math.min(least, indices[axis]), Infinity));
    const count = axes.map(
      (axis) => bands.reduce((most, { indices }) => Math.max(most, indices[axis]), 0) + 1 - start[axis],
    );
    return {
      start: start.with(xAxis, left).with(yAxis, firstRow),
      count: count.with(xAxis, width).with(yAxis, endRow - firstRow),
    };
  }

  /** Copying into a plane of the other sign wraps the values round, as `_Unsigned` asks. */
  private copy(values: Plane, { start, count }: Slab, bands: readonly WantedBand[], area: Area): void {
    const { blockWidth, storedType, storage } = this.image;
    const { xAxis, yAxis, isBottomUp, missing } = storage;
    const strides = stridesOf(count);
    const stepX = strides[xAxis];
    const [firstRow, endRow] = [Math.max(area.first, start[yAxis]), Math.min(area.end, start[yAxis] + count[yAxis])];
    for (const { plane, indices } of bands) {
      const bandStart = sum(
        indices.map((index, axis) => (axis === xAxis || axis === yAxis ? 0 : (index - start[axis]) * strides[axis])),
      );
      for (let row = firstRow; row < endRow; row++) {
        const from = bandStart + (row - start[yAxis]) * strides[yAxis];
        const to = (isBottomUp ? area.end - 1 - row : row - area.first) * blockWidth;
        const target = plane.subarray(to, to + area.width);
        if (stepX === 1) target.set(values.subarray(from, from + area.width));
        else for (let x = 0; x < target.length; x++) target[x] = values[from + x * stepX];
        if (missing) markMissing(target, missing);
        if (storedType.endsWith('int64')) this.checkExact(target);
      }
    }
  }

  private checkExact(row: Plane): void {
    const { path, storage } = this.image;
    if (row.some((value) => Math.abs(value) > Number.MAX_SAFE_INTEGER && value !== storage.missing?.nodata))
      throw unsupported(path, '64-bit integers with more digits than float64 holds', 'gdal_translate -ot Float64');
  }
}
