import type { Pixels, Plane } from '../../kernels/samples.js';
import { canBeInvalid, markInvalid } from '../../kernels/validity/simd.js';
import type { Image } from '../formats/raster-file.js';
import { pixelCountOf, type Window } from './grid.js';
import { ImageReader } from './image-reader.js';
import type { Channel, Mask } from './scene.js';

/** Reads windows of a stack of bands, with their validity. It reuses its buffers, so one read ends before the next. */
export class SceneReader {
  private readonly bands: readonly Channel[];
  private readonly masks: readonly Mask[];
  private readonly readers = new Map<Image, ImageReader>();
  private count = 0;
  private valid = new Uint8Array(0);

  constructor(bands: readonly Channel[], masks: readonly Mask[] = []) {
    this.bands = bands;
    this.masks = masks;
    const channels = [...bands, ...masks];
    for (const { image, alignment } of channels) {
      if (this.readers.has(image)) continue;
      const used = channels.filter((channel) => channel.image === image).map(({ band }) => band);
      this.readers.set(image, new ImageReader(image, alignment, used));
    }
  }

  /**
   * Announces that the next reads all lie in this window, so that blocks outside it can be let go.
   * Remote files start to fetch `parts`, which are sure to be read.
   */
  moveTo(window: Window, parts: readonly Window[] = [window]): void {
    for (const reader of this.readers.values()) {
      reader.moveTo(window);
      reader.announce(parts);
    }
  }

  async read(window: Window): Promise<Pixels> {
    const bands = await this.readPlanes(window);
    return { count: this.count, bands, valid: this.validity() };
  }

  /** Reads the bands, and leaves their validity to be asked for. */
  async readPlanes(window: Window): Promise<Plane[]> {
    this.count = pixelCountOf(window);
    // So that remote files are fetched side by side.
    for (const reader of this.readers.values()) reader.announce([window]);
    for (const reader of this.readers.values()) await reader.read(window);
    return this.bands.map((band) => this.plane(band));
  }

  /** Of the last read: 1 where the band at `position`, or without one every band, is valid. Undefined if all are. */
  validity(position?: number): Uint8Array | undefined {
    const bands = position === undefined ? this.bands : [this.bands[position]];
    const masks = this.masks.filter(({ owners }) => position === undefined || (owners?.includes(position) ?? true));
    const gaps = [...bands, ...masks].flatMap(({ image }) => this.readerOf(image).gaps);
    const canHaveNodata = bands.some(({ image, nodata }) => canBeInvalid(image.dataType, nodata));
    if (masks.length === 0 && gaps.length === 0 && !canHaveNodata) return undefined;

    if (this.valid.length < this.count) this.valid = new Uint8Array(this.count);
    const valid = this.valid.subarray(0, this.count).fill(1);
    for (const [start, end] of gaps) valid.fill(0, start, end);
    for (const channel of [...bands, ...masks]) markInvalid(this.plane(channel), channel.nodata, valid);
    for (const mask of masks) markInvalid(this.plane(mask), 0, valid);
    return valid;
  }

  close(): void {
    for (const reader of this.readers.values()) reader.close();
  }

  private readerOf(image: Image): ImageReader {
    return this.readers.get(image) as ImageReader;
  }

  private plane({ image, band }: Channel): Plane {
    return this.readerOf(image).plane(band, this.count);
  }
}
