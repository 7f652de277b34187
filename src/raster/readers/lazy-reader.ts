import type { Plane } from '../../../kernels/samples.js';
import type { Window } from '../grid.js';
import type { IsNeeded, SourceReader } from './source-reader.js';

/** Stands in for a reader whose code is loaded at the first read. */
export class LazyReader implements SourceReader {
  private readonly open: () => Promise<SourceReader>;
  private reader?: SourceReader;
  private bounds?: Window;

  constructor(open: () => Promise<SourceReader>) {
    this.open = open;
  }

  moveTo(window: Window): void {
    this.bounds = window;
    this.reader?.moveTo(window);
  }

  async read(window: Window, isNeeded?: IsNeeded): Promise<void> {
    if (!this.reader) {
      this.reader = await this.open();
      this.reader.moveTo(this.bounds ?? window);
    }
    await this.reader.read(window, isNeeded);
  }

  plane(band: number, pixelCount: number): Plane {
    return (this.reader as SourceReader).plane(band, pixelCount);
  }

  hasGaps(band: number): boolean {
    return this.reader?.hasGaps(band) ?? false;
  }

  markGaps(band: number, valid: Uint8Array): void {
    this.reader?.markGaps(band, valid);
  }

  close(): void {
    this.reader?.close();
  }
}
