// Reads windows of a mosaic. A tile's files are open only while the reads lie on it.
import { copyRows, type Plane } from '../../../kernels/samples.js';
import { type Alignment, windowOver } from '../alignment.js';
import { intersection, pixelCountOf, type Window } from '../grid.js';
import { type Mosaic, type MosaicTile, narrowed, realigned } from '../scene.js';
import { FilledPlanes } from './filled-planes.js';
import type { IsNeeded, OpenStack, SourceReader, StackReader } from './source-reader.js';

/** More would hold too many files and blocks. The others are opened anew for each read. */
const MOST_OPEN_TILES = 32;
/** Among the filled flags, while a window is read: a gap that no later tile may fill. */
const HIDDEN = 2;

/** What one tile has within a window. */
interface Patch {
  tile: MosaicTile;
  part: Window;
  planes: Plane[];
  reader: StackReader;
}

/** The tile's wanted bands, on the scene's grid. */
function tileOnScene(tile: MosaicTile, alignment: Alignment, wanted: readonly number[]): MosaicTile[] {
  const positions = tile.targets.flatMap((target, position) => (wanted.includes(target) ? position : []));
  if (positions.length === 0) return [];
  const { bands, masks } = narrowed(tile, positions);
  return [
    {
      bands: bands.map((band) => realigned(band, alignment)),
      masks: masks.map((mask) => realigned(mask, alignment)),
      reach: windowOver(tile.reach, alignment),
      targets: positions.map((position) => tile.targets[position]),
      isOpaque: tile.isOpaque,
    },
  ];
}

function cornerOf(part: Window, window: Window): number {
  return (part.y - window.y) * window.width + part.x - window.x;
}

/** Copies the valid pixels of a part to where nothing is yet. `target` and `filled` start at the part's corner. */
function fillIn(
  source: Plane,
  valid: Uint8Array | undefined,
  { width, height }: Window,
  target: Plane,
  filled: Uint8Array,
  targetWidth: number,
  gap: number,
): void {
  for (let y = 0, from = 0; y < height; y++) {
    for (let to = y * targetWidth, end = to + width; to < end; to++, from++) {
      if (filled[to] !== 0) continue;
      const isValid = valid === undefined || valid[from] === 1;
      if (isValid || gap === HIDDEN) target[to] = source[from];
      filled[to] = isValid ? 1 : gap;
    }
  }
}

function reopenHidden(filled: Uint8Array, count: number): void {
  for (let i = 0; i < count; i++) filled[i] &= 1;
}

/** Keeps `sorted[start..end)` in order as `value` joins it. */
function insert(sorted: Float64Array, start: number, end: number, value: number): void {
  let at = end;
  for (; at > start && sorted[at - 1] > value; at--) sorted[at] = sorted[at - 1];
  sorted[at] = value;
}

export class MosaicReader extends FilledPlanes implements SourceReader {
  private readonly method: Mosaic['method'];
  private readonly tiles: MosaicTile[];
  private readonly openStack: OpenStack;
  private readonly readers = new Map<MosaicTile, StackReader>();
  /** Their planes may still be in use. */
  private readonly closed: StackReader[] = [];
  private bounds?: Window;

  constructor(mosaic: Mosaic, alignment: Alignment, bands: readonly number[], openStack: OpenStack) {
    super(mosaic, bands);
    this.method = mosaic.method;
    this.tiles = mosaic.tiles.flatMap((tile) => tileOnScene(tile, alignment, bands));
    this.openStack = openStack;
  }

  moveTo(window: Window): void {
    this.bounds = window;
    for (const [tile, reader] of this.readers) {
      const part = intersection(tile.reach, window);
      if (part) reader.moveTo(part, []);
      else this.release(tile);
    }
  }

  async read(window: Window, isNeeded?: IsNeeded): Promise<void> {
    this.recycleClosed();
    this.empty(pixelCountOf(window));
    const patches: Patch[] = [];
    for (const tile of this.tiles) {
      const part = intersection(tile.reach, window);
      if (!part || (this.method === 'first' && this.isFull(tile.targets, part, window))) continue;
      const patch = await this.readPatch(tile, part, isNeeded);
      if (this.method === 'first') {
        this.paint(patch, window, patches);
        this.recycleClosed();
      }
      patches.push(patch);
    }
    if (patches.some(({ tile }) => tile.isOpaque))
      for (const band of this.bands) reopenHidden(this.filled[band], pixelCountOf(window));
    if (this.method === 'median') for (const band of this.bands) this.takeMedians(band, patches, window);
  }

  close(): void {
    for (const tile of this.readers.keys()) this.release(tile);
  }

  /** A reader that is closed still has the planes and the validity of its last read. */
  private async readPatch(tile: MosaicTile, part: Window, isNeeded?: IsNeeded): Promise<Patch> {
    let reader = this.readers.get(tile);
    if (!reader) {
      reader = this.openStack(tile);
      this.readers.set(tile, reader);
      reader.moveTo((this.bounds && intersection(tile.reach, this.bounds)) ?? part, []);
    }
    const planes = await reader.readPlanes(part, isNeeded);
    const { reach } = tile;
    const isAtEnd = part.x + part.width === reach.x + reach.width && part.y + part.height === reach.y + reach.height;
    if (isAtEnd || this.readers.size > MOST_OPEN_TILES) this.release(tile);
    return { tile, part, planes, reader };
  }

  private release(tile: MosaicTile): void {
    const reader = this.readers.get(tile) as StackReader;
    reader.close();
    this.closed.push(reader);
    this.readers.delete(tile);
  }

  private recycleClosed(): void {
    for (const reader of this.closed.splice(0)) reader.recycle();
  }

  /** A tile that earlier ones hide is not read. */
  private isFull(bands: readonly number[], part: Window, window: Window): boolean {
    const corner = cornerOf(part, window);
    for (const band of bands) {
      const { buffer } = this.filled[band];
      for (let y = 0; y < part.height; y++)
        if (Buffer.from(buffer, corner + y * window.width, part.width).includes(0)) return false;
    }
    return true;
  }

  private paint({ tile, part, planes, reader }: Patch, window: Window, earlier: readonly Patch[]): void {
    const corner = cornerOf(part, window);
    const under = earlier.filter((other) => intersection(other.part, part)).flatMap((other) => other.tile.targets);
    for (const [position, band] of tile.targets.entries()) {
      const valid = reader.validity(position);
      const target = this.planes[band].subarray(corner);
      const filled = this.filled[band].subarray(corner);
      if (under.includes(band) || (valid && Buffer.from(valid.buffer, 0, valid.length).includes(0))) {
        fillIn(planes[position], valid, part, target, filled, window.width, tile.isOpaque ? HIDDEN : 0);
        continue;
      }
      copyRows(planes[position], part.width, target, window.width, part.width, part.height);
      for (let y = 0; y < part.height; y++) filled.fill(1, y * window.width, y * window.width + part.width);
    }
  }

  /** Of an even count, the mean of the middle two. */
  private takeMedians(band: number, patches: readonly Patch[], window: Window): void {
    const layers = patches.flatMap(({ tile, part, planes, reader }) => {
      const position = tile.targets.indexOf(band);
      return position < 0 ? [] : { part, plane: planes[position], valid: reader.validity(position) };
    });
    const depth = layers.length;
    const sorted = new Float64Array(window.width * depth);
    const counts = new Int32Array(window.width);
    const target = this.planes[band];
    const filled = this.filled[band];
    for (let y = window.y; y < window.y + window.height; y++) {
      counts.fill(0);
      for (let layer = 0; layer < depth; layer++) {
        const { part, plane, valid } = layers[layer];
        if (y < part.y || y >= part.y + part.height) continue;
        let from = (y - part.y) * part.width;
        for (let x = part.x - window.x, end = x + part.width; x < end; x++, from++)
          if (valid === undefined || valid[from] === 1) insert(sorted, x * depth, x * depth + counts[x]++, plane[from]);
      }
      for (let x = 0, to = (y - window.y) * window.width; x < window.width; x++, to++) {
        if (counts[x] === 0) continue;
        target[to] = (sorted[x * depth + ((counts[x] - 1) >> 1)] + sorted[x * depth + (counts[x] >> 1)]) / 2;
        filled[to] = 1;
      }
    }
  }
}
