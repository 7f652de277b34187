import { type DataType, isFloat, newPlane, type Plane } from '../../../kernels/samples.js';
import { type EncodedTile, encodeResult, type TileFormat } from '../../formats/tiff/encode-tiles.js';
import { range } from '../../math/integers.js';
import type { Lane } from '../../pipeline/serve.js';
import { pixelCountOf, type Window } from '../../raster/grid.js';
import { SceneReader } from '../../raster/readers/scene-reader.js';
import type { Channel, Mask } from '../../raster/scene.js';
import type { IndexedWindow } from '../../vector/rasterize.js';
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

  constructor(job: ToolJob) {
    this.job = job;
    this.reader = new SceneReader(job.bands, job.masks, { skipsMasked: !copiesMaskedValues(job) });
  }

  async run({ window, position }: IndexedWindow): Promise<ToolResult> {
    const { operation, area, shapes, output } = this.job;
    const count = pixelCountOf(window);
    if (!(this.planes[0]?.length >= count))
      this.planes = range(output.bandCount).map(() => newPlane(output.dataType, count));
    const targets = this.planes.map((plane) => plane.subarray(0, count));
    const losses = { clampedCount: 0, hiddenCount: 0 };
    const used = this.job.reportsUsedValues ? newUsedValues(output.dataType) : undefined;
    const { reader } = this;
    await operate(operation, { reader, window, position, shapes, targets, nodata: output.nodata, losses, used });
    return {
      ...losses,
      used,
      tiles: await encodeResult(targets, { ...window, x: window.x - area.x, y: window.y - area.y }, output),
    };
  }

  close(): void {
    this.reader.close();
  }
}
