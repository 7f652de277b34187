import { type DataType, isFloat, newPlane, type Plane } from '../../../kernels/samples.js';
import { type EncodedTile, encodeBands, encodeResult, type TileFormat } from '../../formats/tiff/encode-tiles.js';
import { range } from '../../math/integers.js';
import type { Lane } from '../../pipeline/serve.js';
import { pixelCountOf, type Window } from '../../raster/grid.js';
import { SceneReader } from '../../raster/readers/scene-reader.js';
import type { Channel, Mask } from '../../raster/scene.js';
import type { IndexedWindow } from '../../vector/rasterize.js';
import { isReached } from '../../vector/shape-index.js';
import { type BurntShapes, type Losses, type Operation, operate } from './operations.js';
import { newUsedValues } from './used-values.js';

export interface ToolJob {
  bands: Channel[];
  masks: Mask[];
  operation: Operation;
  /** The part of the scene that the output covers. */
  area: Window;
  shapes?: BurntShapes;
  output: TileFormat & { dataType: DataType; bandCount: number; nodata?: number };
  reportsUsedValues?: boolean;
}

export interface ToolResult extends Losses {
  tiles: EncodedTile[];
  used?: Uint8Array;
}

/** A copy keeps the values under masks if it has no nodata to put there, in an alpha band, and where they are infinite. */
function copiesMaskedValues({ operation, output, bands }: ToolJob): boolean {
  if (operation.kind !== 'copy') return operation.kind === 'majority';
  const hasFloats = bands.some(({ image }) => isFloat(image.dataType));
  return output.nodata === undefined || operation.alphaBand !== undefined || hasFloats;
}

export class ToolLane implements Lane<IndexedWindow, ToolResult> {
  private readonly job: ToolJob;
  private readonly reader: SceneReader;
  private planes: Plane[] = [];
  /** By its size, the tiles of a window that no shape reaches. */
  private readonly blanks = new Map<string, EncodedTile[]>();

  constructor(job: ToolJob) {
    this.job = job;
    this.reader = new SceneReader(job.bands, job.masks, { skipsMasked: !copiesMaskedValues(job) });
  }

  async run(task: IndexedWindow): Promise<ToolResult> {
    const { area, shapes, output } = this.job;
    const { window, position } = task;
    const isBlank = shapes !== undefined && !isReached(shapes.index, position);
    const size = `${window.width} ${window.height}`;
    const known = isBlank && this.blanks.get(size);
    // Tiles that are to be used again need bytes of their own.
    const encode = isBlank ? encodeBands : encodeResult;
    const result = known ? { tiles: known, clampedCount: 0, hiddenCount: 0 } : await this.compute(task, encode);
    if (isBlank) this.blanks.set(size, result.tiles);
    const left = (window.x - area.x) / output.tileWidth;
    const top = (window.y - area.y) / output.tileHeight;
    return {
      ...result,
      tiles: result.tiles.map((tile) => ({ ...tile, column: left + tile.column, row: top + tile.row })),
    };
  }

  close(): void {
    this.reader.close();
  }

  /** Its tiles count from the window's corner. */
  private async compute({ window, position }: IndexedWindow, encode: typeof encodeResult): Promise<ToolResult> {
    const { operation, shapes, output } = this.job;
    const count = pixelCountOf(window);
    if (!(this.planes[0]?.length >= count))
      this.planes = range(output.bandCount).map(() => newPlane(output.dataType, count));
    const targets = this.planes.map((plane) => plane.subarray(0, count));
    const losses = { clampedCount: 0, hiddenCount: 0 };
    const used = this.job.reportsUsedValues ? newUsedValues(output.dataType) : undefined;
    const { reader } = this;
    await operate(operation, { reader, window, position, shapes, targets, nodata: output.nodata, losses, used });
    return { ...losses, used, tiles: await encode(targets, { ...window, x: 0, y: 0 }, output) };
  }
}
