import { newPlane, type Pixels, type Plane } from '../../../kernels/samples.js';
import { canBeInvalid, markInvalid } from '../../../kernels/validity/simd.js';
import { type Alignment, SAME_GRID } from '../alignment.js';
import { pixelCountOf, type Window } from '../grid.js';
import {
  type Channel,
  isPixelStep,
  isStored,
  type Mask,
  type PixelStep,
  realigned,
  type Source,
  type Stack,
} from '../scene.js';
import { ImageReader } from './image-reader.js';
import { LazyReader } from './lazy-reader.js';
import { MosaicReader } from './mosaic-reader.js';
import { type Compute, computeOf } from './pixel-operations.js';
import type { IsNeeded, OpenStack, ReadingOptions, SourceReader, StackReader } from './source-reader.js';

/** One source in one alignment. It is read or computed once, however many channels draw on it. */
interface Feed {
  source: Source;
  alignment: Alignment;
  bands: Set<number>;
  reader?: SourceReader;
  step?: { input: Taps; compute: Compute; plane: Plane };
}

/** A channel, joined to its feed. */
interface Tap extends Mask {
  feed: Feed;
}

interface Taps {
  bands: Tap[];
  masks: Tap[];
}

function openSource(
  source: Exclude<Source, PixelStep>,
  alignment: Alignment,
  bands: number[],
  options: ReadingOptions,
): SourceReader {
  if (isStored(source)) return new ImageReader(source, alignment, bands, options.sharesAllBlocks);
  const openStack: OpenStack = (stack, own) => new SceneReader(stack.bands, stack.masks, { ...options, ...own });
  if (source.step === 'mosaic') return new MosaicReader(source, alignment, bands, openStack);
  // The projection library is slow to load.
  return new LazyReader(
    async () => new (await import('./warp-reader.js')).WarpReader(source, alignment, bands, openStack),
  );
}

function isSameAlignment({ x, y }: Alignment, other: Alignment): boolean {
  return (
    x.scale === other.x.scale && x.offset === other.x.offset && y.scale === other.y.scale && y.offset === other.y.offset
  );
}

/** The feeds that the taps draw on, at any remove. */
function feedsUnder(taps: readonly Tap[]): Feed[] {
  return taps.flatMap(({ feed }) => {
    const input = feed.step?.input;
    return input ? [...feedsUnder([...input.bands, ...input.masks]), feed] : feed;
  });
}

function hasValidPixel(valid: Uint8Array, window: Window, part: Window): boolean {
  // A Buffer searches natively.
  const flags = Buffer.from(valid.buffer, valid.byteOffset, valid.length);
  let start = (part.y - window.y) * window.width + part.x - window.x;
  for (let row = 0; row < part.height; row++, start += window.width)
    if (flags.subarray(start, start + part.width).includes(1)) return true;
  return false;
}

/** Reads windows of a stack of bands, with their validity. It reuses its buffers, so one read ends before the next. */
export class SceneReader implements StackReader {
  /** A step comes after its inputs. */
  private readonly feeds: Feed[] = [];
  private readonly readers: SourceReader[] = [];
  private readonly taps: Taps;
  /** If masked blocks are skipped, these are read before the other feeds. */
  private readonly maskFeeds: Set<Feed>;
  private count = 0;
  private valid = new Uint8Array(0);

  constructor(bands: readonly Channel[], masks: readonly Mask[] = [], options: ReadingOptions = {}) {
    this.taps = this.tapsOf({ bands, masks }, SAME_GRID);
    this.maskFeeds = new Set(options.skipsMasked ? feedsUnder(this.taps.masks) : []);
    try {
      for (const feed of this.feeds) {
        if (isPixelStep(feed.source)) continue;
        feed.reader = openSource(feed.source, feed.alignment, [...feed.bands], options);
        this.readers.push(feed.reader);
      }
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /**
   * Announces that the next reads all lie in this window, so that blocks outside it can be let go.
   * Remote files start to fetch `parts`, which are sure to be read.
   */
  moveTo(window: Window, parts: readonly Window[] = [window]): void {
    for (const reader of this.readers) {
      reader.moveTo(window);
      reader.announce?.(parts);
    }
  }

  async read(window: Window): Promise<Pixels> {
    await this.readFeeds(window, this.taps.masks);
    return { count: this.count, bands: this.planesOf(this.taps), valid: this.validity() };
  }

  /** Reads the bands, and leaves their validity to be asked for. */
  async readPlanes(window: Window, isNeeded?: IsNeeded): Promise<Plane[]> {
    const { bands, masks } = this.taps;
    const masksOfAll = masks.filter(({ owners }) => !owners || new Set(owners).size === bands.length);
    await this.readFeeds(window, masksOfAll, isNeeded);
    return this.planesOf(this.taps);
  }

  /** Of the last read: 1 where the band at `position`, or without one every band, is valid. Undefined if all are. */
  validity(position?: number): Uint8Array | undefined {
    const { bands, masks } = this.taps;
    if (position === undefined) return this.validityOf(this.taps, true);
    const own = masks.filter(({ owners }) => owners?.includes(position) ?? true);
    return this.validityOf({ bands: [bands[position]], masks: own }, true);
  }

  /** The same for one band, but without its masks. */
  unmaskedValidity(position: number): Uint8Array | undefined {
    return this.validityOf({ bands: [this.taps.bands[position]], masks: [] }, false);
  }

  close(): void {
    for (const reader of this.readers) reader.close();
  }

  /** After closing: its planes are no longer needed, and may serve another reader. */
  recycle(): void {
    for (const reader of this.readers) reader.recycle?.();
  }

  /** `masks` leave out pixels of every band. */
  private async readFeeds(window: Window, masks: Tap[], isNeeded?: IsNeeded): Promise<void> {
    const { feeds, maskFeeds } = this;
    this.count = pixelCountOf(window);
    // So that remote files are fetched side by side.
    for (const reader of this.readers) reader.announce?.([window]);
    for (const feed of maskFeeds) await this.readFeed(feed, window, isNeeded);
    const maySkip = maskFeeds.size > 0 && maskFeeds.size < feeds.length;
    const unmasked = maySkip ? this.validityOf({ bands: [], masks }, true) : undefined;
    const isUnmasked: IsNeeded | undefined =
      unmasked && ((part) => (isNeeded?.(part) ?? true) && hasValidPixel(unmasked, window, part));
    for (const feed of feeds) if (!maskFeeds.has(feed)) await this.readFeed(feed, window, isUnmasked ?? isNeeded);
  }

  private async readFeed({ source, reader, step }: Feed, window: Window, isNeeded?: IsNeeded): Promise<void> {
    if (!step) return reader?.read(window, isNeeded);
    if (step.plane.length < this.count) step.plane = newPlane(source.dataType, this.count);
    step.compute(this.planesOf(step.input), step.plane.subarray(0, this.count));
  }

  private tapsOf({ bands, masks }: Stack, outer: Alignment): Taps {
    const tapOf = (given: Mask): Tap => {
      const channel = realigned(given, outer);
      const feed = this.feedOf(channel);
      feed.bands.add(channel.band);
      return { ...channel, feed };
    };
    return { bands: bands.map(tapOf), masks: masks.map(tapOf) };
  }

  private feedOf({ image: source, alignment }: Channel): Feed {
    const known = this.feeds.find((feed) => feed.source === source && isSameAlignment(feed.alignment, alignment));
    if (known) return known;
    const feed: Feed = { source, alignment, bands: new Set() };
    if (isPixelStep(source))
      feed.step = { input: this.tapsOf(source.input, alignment), compute: computeOf(source), plane: new Uint8Array(0) };
    this.feeds.push(feed);
    return feed;
  }

  private planesOf({ bands }: Taps): Plane[] {
    return bands.map((tap) => this.plane(tap));
  }

  private plane({ feed: { reader, step }, band }: Tap): Plane {
    return step ? step.plane.subarray(0, this.count) : (reader as SourceReader).plane(band, this.count);
  }

  private validityOf(taps: Taps, usesMasks: boolean): Uint8Array | undefined {
    const canBeMissing = ({ feed, image, band, nodata }: Tap): boolean =>
      canBeInvalid(image.dataType, nodata) || (feed.reader?.hasGaps(band) ?? true);
    if (taps.masks.length === 0 && !taps.bands.some(canBeMissing)) return undefined;
    if (this.valid.length < this.count) this.valid = new Uint8Array(this.count);
    const valid = this.valid.subarray(0, this.count).fill(1);
    this.mark(taps, usesMasks, valid);
    return valid;
  }

  private mark({ bands, masks }: Taps, usesMasks: boolean, valid: Uint8Array): void {
    for (const tap of usesMasks ? [...bands, ...masks] : bands) {
      const { reader, step } = tap.feed;
      if (step) this.mark(step.input, usesMasks, valid);
      else reader?.markGaps(tap.band, valid);
      markInvalid(this.plane(tap), tap.nodata, valid);
    }
    if (usesMasks) for (const mask of masks) markInvalid(this.plane(mask), 0, valid);
  }
}
