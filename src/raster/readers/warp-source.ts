// Reads the cells of a warp's source, and keeps those that the next reads are likely to need.
import type { Plane } from '../../../kernels/samples.js';
import { groupedBy } from '../../base/lists.js';
import { sum } from '../../math/matrix.js';
import { intersection, type Window } from '../grid.js';
import type { StackReader } from './source-reader.js';
import type { Visit } from './warp-cells.js';

/** For all the warps of a thread together, since a scene has one for each file. */
const MOST_KEPT_BYTES = 128 * 2 ** 20;
let keptBytes = 0;

/** One band of a cell. */
export interface CellBand {
  values: Plane;
  /** Absent if all are. */
  valid?: Uint8Array;
}

interface KeptCell {
  cell: Window;
  bands: CellBand[];
  byteCount: number;
  /** Chunks that start at this column, and at this row, are still to draw on it. */
  nextX: number;
  nextY: number;
}

function bytesOf(bands: readonly CellBand[]): number {
  const arrays = new Set(bands.flatMap(({ values, valid }) => (valid ? [values, valid] : [values])));
  return sum([...arrays].map(({ byteLength }) => byteLength));
}

function asBuffer({ buffer, byteOffset, length }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, length);
}

export class WarpSource {
  private readonly reader: StackReader;
  /** By key, the oldest first. */
  private readonly kept = new Map<number, KeptCell>();

  constructor(reader: StackReader) {
    this.reader = reader;
  }

  /** Hands over each cell in turn. Its pixels last only until the next. */
  async visit(chunk: Window, visits: readonly Visit[], take: (visit: Visit, bands: CellBand[]) => void): Promise<void> {
    const wanted = new Set(visits.map(({ key }) => key));
    for (const row of groupedBy(visits, ({ cell }) => cell.y).values()) {
      this.announce(row.filter(({ key }) => !this.kept.has(key)).map(({ cell }) => cell));
      for (const visit of row) {
        const known = this.kept.get(visit.key);
        const bands = known?.bands ?? (await this.read(visit.cell));
        take(visit, bands);
        const nextX = Math.max(known?.nextX ?? -Infinity, visit.goesRight ? chunk.x + chunk.width : -Infinity);
        const nextY = Math.max(known?.nextY ?? -Infinity, visit.goesDown ? chunk.y + chunk.height : -Infinity);
        if (nextX <= chunk.x && nextY <= chunk.y) this.release(visit.key);
        else if (known) Object.assign(known, { nextX, nextY });
        else this.keep(visit.key, { cell: visit.cell, bands, byteCount: bytesOf(bands), nextX, nextY }, wanted);
      }
    }
  }

  get keepsCells(): boolean {
    return this.kept.size > 0;
  }

  /** Lets go of the cells outside a part of the source. */
  keepOnly(part: Window | undefined): void {
    for (const [key, { cell }] of this.kept) if (!part || !intersection(cell, part)) this.release(key);
  }

  close(): void {
    this.keepOnly(undefined);
    this.reader.close();
  }

  /** A row at a time, so that blocks which cells share are kept for long enough, and no longer. */
  private announce(cells: readonly Window[]): void {
    if (cells.length === 0) return;
    const [first, last] = [cells[0], cells[cells.length - 1]];
    this.reader.moveTo({ ...first, width: last.x + last.width - first.x }, cells);
  }

  private async read(cell: Window): Promise<CellBand[]> {
    const planes = await this.reader.readPlanes(cell);
    let last: Uint8Array | undefined;
    return planes.map((values, position) => {
      const valid = this.reader.validity(position);
      if (!valid || !asBuffer(valid).includes(0)) return { values };
      // The reader has one array for all bands, and most bands have the same gaps.
      if (!last || !asBuffer(last).equals(valid)) last = valid.slice();
      return { values, valid: last };
    });
  }

  /** Cells that are in use never make room, or a chunk that needs too many would find none of them again. */
  private keep(key: number, entry: KeptCell, inUse: ReadonlySet<number>): void {
    const fits = (): boolean => keptBytes + entry.byteCount <= MOST_KEPT_BYTES;
    for (const other of this.kept.keys()) {
      if (fits()) break;
      if (!inUse.has(other)) this.release(other);
    }
    if (!fits()) return;
    this.kept.set(key, {
      ...entry,
      bands: entry.bands.map(({ values, valid }) => ({ values: values.slice(), valid })),
    });
    keptBytes += entry.byteCount;
  }

  private release(key: number): void {
    keptBytes -= this.kept.get(key)?.byteCount ?? 0;
    this.kept.delete(key);
  }
}
