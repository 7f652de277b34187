// How the blocks of a TIFF image are stored. ENVI's raw layouts are special cases of it, and share its reader.
import type { Span } from '../byte-source.js';

export type SampleKind = 'uint' | 'int' | 'float';

export interface TiffStorage {
  kind: 'tiff';
  compression: number;
  predictor: number;
  bigEndian: boolean;
  sampleKind: SampleKind;
  /** Of the real part alone, for a complex sample. */
  bitsPerSample: number;
  /** The planes that one block holds: all, or for a planar image 1, or 2 if it is complex. */
  samplesPerBlock: number;
  isTiled: boolean;
  /** The rows of a stored block. Where `blockHeight` is less, the block is read in parts of that many rows. */
  storedHeight: number;
  /** The rows that a block may hold, where a single strip is padded to more than the image has. */
  paddedHeight?: number;
  byteOffsets: Float64Array;
  byteCounts: Float64Array;
  /** Where the header and the image's directory lie, and so no block can. */
  reservedSpans?: Span[];
  /** Pixels of blocks that were never written have this value. */
  nodata?: number;
  jpeg?: { tables?: Uint8Array; isYCbCr: boolean };
  /** The codec that was applied on top of LERC. */
  lercWrapper?: number;
  /** What only GDAL can decode, in words, and where it finds the image. */
  leftToGdal?: { feature: string; directoryOffset: number };
}
