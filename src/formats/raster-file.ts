// What every raster format gives the layers above. All but the reader is plain data, which can be sent to a worker.
import type { DataType } from '../../kernels/samples.js';
import type { PlaneTargets } from '../../kernels/unpack/reference.js';
import type { GeoKeys } from './tiff/geo-keys.js';
import type { TiffStorage } from './tiff/image.js';

/** GDAL's order: x = t[0] + column t[1] + row t[2], and y = t[3] + column t[4] + row t[5], from the pixel's corner. */
export type Transform = readonly [number, number, number, number, number, number];

/** A coordinate reference system, in whichever ways its file described it. */
export interface Crs {
  epsg?: number;
  wkt?: string;
  geoKeys?: GeoKeys;
}

/** Where a raster lies. */
export interface Grid {
  width: number;
  height: number;
  transform?: Transform;
  /** For a raster without a transform: column, row, 0, x, y, z for each control point. */
  controlPoints?: number[];
  crs?: Crs;
}

/** One array of blocks in a file: the pixels themselves, or their mask. */
export interface Image {
  path: string;
  width: number;
  height: number;
  blockWidth: number;
  blockHeight: number;
  bandCount: number;
  dataType: DataType;
  storage: TiffStorage;
}

export interface RasterFile {
  path: string;
  grid: Grid;
  image: Image;
  bands: { description?: string; nodata?: number }[];
  /** The last band is alpha. */
  hasAlpha: boolean;
  /** Stored in the file itself. 0 marks the invalid pixels. */
  mask?: Image;
  metadata: Record<string, string>;
}

export interface BlockReader {
  /** Fills the planes, one for each wanted band, with the block's rows inside the image. Rows are `blockWidth` long. */
  read(blockColumn: number, blockRow: number, planes: PlaneTargets): Promise<void>;
  close(): void;
}
