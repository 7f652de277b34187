import type { Pixels, Plane } from '../../kernels/samples.js';
import { canBeInvalid, markInvalid } from '../../kernels/validity/simd.js';
import type { Image } from '../formats/raster-file.js';
import { pixelCountOf, type Window } from './grid.js';
import { ImageReader } from './image-reader.js';
import type { Channel } from './scene.js';

/** Reads windows of a stack of bands, with their validity. It reuses its buffers, so one read ends before the next. */
export class SceneReader {
  private readonly bands: readonly Channel[];
  private readonly masks: readonly Channel[];
  private readonly readers = new Map<Image, ImageReader>();
  private readonly hasValidity: boolean;
  private valid = new Uint8Array(0);

  constructor(bands: readonly Channel[], masks: readonly Channel[] = []) {
    this.bands = bands;
    this.masks = masks;
    this.hasValidity = masks.length > 0 || bands.some(({ image, nodata }) => canBeInvalid(image.dataType, nodata));
    const channels = [...bands, ...masks];
    for (const { image, alignment } of channels) {
      if (this.readers.has(image)) continue;
      const used = channels.filter((channel) => channel.image === image).map(({ band }) => band);
      this.readers.set(image, new ImageReader(image, alignment, used));
    }
  }

  /** Announces that the next reads all lie in this window, so that blocks outside it can be let go. */
  moveTo(window: Window): void {
    for (const reader of this.readers.values()) reader.moveTo(window);
  }

  async read(window: Window): Promise<Pixels> {
    const count = pixelCountOf(window);
    if (this.valid.length < count) this.valid = new Uint8Array(count);
    const valid = this.valid.subarray(0, count).fill(1);
    let hasValidity = this.hasValidity;
    for (const reader of this.readers.values()) {
      await reader.read(window, (start, end) => {
        valid.fill(0, start, end);
        hasValidity = true;
      });
    }

    for (const channel of [...this.bands, ...this.masks])
      markInvalid(this.plane(channel, count), channel.nodata, valid);
    for (const mask of this.masks) markInvalid(this.plane(mask, count), 0, valid);
    return { count, bands: this.bands.map((band) => this.plane(band, count)), valid: hasValidity ? valid : undefined };
  }

  close(): void {
    for (const reader of this.readers.values()) reader.close();
  }

  private plane({ image, band }: Channel, count: number): Plane {
    return (this.readers.get(image) as ImageReader).plane(band, count);
  }
}
