// What the readers of a recipe's steps have in common. All windows count in the pixels of the scene that is read.
import type { Plane } from '../../../kernels/samples.js';
import type { Window } from '../grid.js';
import type { Stack } from '../scene.js';

/** Whether any pixel in a part of a read is of use. A reader may leave any values in a part that is not. */
export type IsNeeded = (part: Window) => boolean;

export interface ReadingOptions {
  /** The values of masked pixels are of no use, so a block that has no others is not decoded. */
  skipsMasked?: boolean;
  /** Other windows may need any block, and not only those that cross this window's edge. */
  sharesAllBlocks?: boolean;
}

/** Reads some bands of one source. It reuses its buffers, so one read ends before the next. */
export interface SourceReader {
  /** The next reads all lie in this window, so whatever lies outside it can be let go. */
  moveTo(window: Window): void;
  /** These are sure to be read, so a remote file can start to fetch them. */
  announce?(windows: readonly Window[]): void;
  read(window: Window, isNeeded?: IsNeeded): Promise<void>;
  /** The band's pixels from the last read. */
  plane(band: number, pixelCount: number): Plane;
  /** Whether the last read has pixels that the band does not reach. */
  hasGaps(band: number): boolean;
  /** Sets `valid` to 0 at those. */
  markGaps(band: number, valid: Uint8Array): void;
  close(): void;
  /** After closing: its planes are no longer needed, and may serve another reader. */
  recycle?(): void;
}

/** A SceneReader, as the steps that hold a stack of their own need it. */
export interface StackReader {
  moveTo(window: Window, parts?: readonly Window[]): void;
  readPlanes(window: Window, isNeeded?: IsNeeded): Promise<Plane[]>;
  validity(position?: number): Uint8Array | undefined;
  close(): void;
  recycle(): void;
}

export type OpenStack = (stack: Stack, options?: ReadingOptions) => StackReader;
