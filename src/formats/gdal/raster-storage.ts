/** Bytes on this machine: a whole file, or a member of an archive. */
export interface StoredFile {
  path: string;
  byteOffset: number;
  byteLength: number;
  /** With the length, it tells a file from another that has since taken its name. */
  modifiedMs: number;
}

/** For a format that cannot decode a block by itself: what it takes to get at one. */
export type Decoding = 'from the top' | 'whole bands';

/** What a thread needs to open a raster in its own GDAL. */
export interface GdalStorage {
  kind: 'gdal';
  drivers: readonly string[];
  /** By the names under which they are lent. */
  files: Record<string, StoredFile>;
  /** The one of those to open. */
  name: string;
  /** GDAL's options for opening it. */
  options: readonly string[];
  decodes?: Decoding;
  /** In a TIFF, where the image's directory lies. */
  directoryOffset?: number;
  /** The image is the mask that all bands share. */
  isMask?: boolean;
}
