import { type DataType, newPlane, type Plane } from '../../../kernels/samples.js';
import { markInvalid } from '../../../kernels/validity/simd.js';

/** The planes that a step fills in, and which of their pixels it has filled. */
export abstract class FilledPlanes {
  /** Both by band of the source. */
  protected readonly planes: Plane[] = [];
  protected readonly filled: Uint8Array[] = [];
  /** Those that are wanted. */
  protected readonly bands: readonly number[];
  private readonly dataType: DataType;
  private readonly background: number;
  private capacity = 0;
  private count = 0;

  constructor({ dataType, background }: { dataType: DataType; background: number }, bands: readonly number[]) {
    this.dataType = dataType;
    this.background = background;
    this.bands = bands;
  }

  plane(band: number, pixelCount: number): Plane {
    return this.planes[band].subarray(0, pixelCount);
  }

  hasGaps(band: number): boolean {
    // A Buffer searches natively.
    return Buffer.from(this.filled[band].buffer, 0, this.count).includes(0);
  }

  markGaps(band: number, valid: Uint8Array): void {
    markInvalid(this.filled[band].subarray(0, valid.length), 0, valid);
  }

  /** Starts a read. */
  protected empty(pixelCount: number): void {
    for (const band of this.bands) {
      if (this.capacity < pixelCount) {
        this.planes[band] = newPlane(this.dataType, pixelCount);
        this.filled[band] = new Uint8Array(pixelCount);
      }
      this.planes[band].fill(this.background, 0, pixelCount);
      this.filled[band].fill(0, 0, pixelCount);
    }
    this.capacity = Math.max(this.capacity, pixelCount);
    this.count = pixelCount;
  }
}
