// What every raster format gives the layers above. All but the reader is plain data, which can be sent to a worker.

import type { DataType } from '../../kernels/samples.js';
import type { PlaneTargets } from '../../kernels/unpack/reference.js';
import type { Notice } from '../base/errors.js';
import type { Member, Remote } from './byte-source.js';
import type { GdalFormatName } from './gdal/raster-formats.js';
import type { GdalStorage } from './gdal/raster-storage.js';
import type { Jp2Storage } from './jp2/codestream.js';
import type { NetCdfStorage } from './netcdf/storage.js';
import type { GeoKeys } from './tiff/geo-keys.js';
import type { TiffStorage } from './tiff/storage-layout.js';

/** GDAL's order: x = t[0] + column t[1] + row t[2], and y = t[3] + column t[4] + row t[5], from the pixel's corner. */
export type Transform = readonly [number, number, number, number, number, number];

/** A coordinate reference system, in whichever ways its file described it. */
export interface Crs {
  epsg?: number;
  wkt?: string;
  geoKeys?: GeoKeys;
  /** Any other text that GDAL takes for a CRS, such as "ESRI:54009", a PROJ string, GML or an ENVI header. */
  definition?: string;
}

/** Where a raster lies. */
export interface Grid {
  width: number;
  height: number;
  transform?: Transform;
  /** For a raster without a transform: column, row, 0, x, y, z for each control point. */
  controlPoints?: number[];
  /** How many control points a file has besides its transform. They are not used. */
  spareControlPointCount?: number;
  /** Rational polynomial coefficients: the 92 numbers of TIFF's RPC tag. */
  rpcs?: number[];
  crs?: Crs;
}

/** One array of blocks in a file: the pixels themselves, an overview or a mask. */
export interface Image<Storage = TiffStorage | Jp2Storage | GdalStorage | NetCdfStorage> {
  /** For a URL, the form that may be shown, and in an archive "ARCHIVE/member". Only `openImageSource` can open those. */
  path: string;
  /** Of the archive, for a member that is read in place. */
  remote?: Remote;
  member?: Member;
  /** For a file that only the calling program can reach: the name that it is lent under, and its bytes or Infinity. */
  loan?: { name: string; size: number };
  width: number;
  height: number;
  blockWidth: number;
  blockHeight: number;
  /** A complex band counts as two: its real and its imaginary part. */
  bandCount: number;
  /** The type of the decoded planes. */
  dataType: DataType;
  /** The type in the file, such as "uint12", "float16" or "cint16". */
  storedType: string;
  storage: Storage;
  /** Why its pixels cannot be decoded, although the file may be sound. */
  refusal?: { code: string; message: string };
}

export type Rgb = readonly [red: number, green: number, blue: number];

export interface Band {
  description?: string;
  nodata?: number;
  /** GDAL's colour interpretation in lower case, where its metadata overrides the file's tags. */
  color?: string;
  /** GDAL's items, such as SCALE and STATISTICS_MEAN. */
  metadata: Record<string, string>;
}

export interface RasterFile<Pixels = Image> {
  path: string;
  format: 'GeoTIFF' | 'ENVI' | 'JPEG 2000' | 'VRT' | 'NetCDF' | 'HDF5' | GdalFormatName;
  /** In words: the codec, the blocks and the interleaving. */
  layout: string;
  grid: Grid;
  image: Pixels;
  bands: Band[];
  /** Across and down, for a scanned TIFF. */
  dotsPerInch?: [number, number];
  /** The last band is alpha. */
  hasAlpha: boolean;
  /** The first three bands are red, green and blue. */
  isRgb?: boolean;
  /** Colours by value. Pixels are read as indices. */
  palette?: Rgb[];
  /** Those that the palette does not show as opaque. */
  transparentValues?: number[];
  /** In words, if its values are shown in a way that no output has, such as CMYK. */
  otherColorModel?: string;
  /** For a class map, by value. */
  classNames: Map<number, string>;
  /** Stored in the file itself. 0 marks the invalid pixels. */
  mask?: Pixels;
  /** Smaller copies of the image, and of its mask. */
  overviews: Image[];
  maskOverviews?: Image[];
  metadata: Record<string, string>;
  /** The other files that describe it, such as a header or a world file. */
  sidecars: string[];
  /** What was wrong with any of those. */
  notices: Notice[];
}

export type BlockPlace = [blockColumn: number, blockRow: number];

export interface BlockReader {
  /** Announces the next reads, in order, so that a remote file can fetch them together. */
  expect?(blocks: readonly BlockPlace[], isWanted: readonly boolean[]): void;
  /**
   * Fills the planes, one for each wanted band, with the block's rows inside the image. Rows are `blockWidth` long.
   * `isShared` says that other windows are likely to need the block too.
   */
  read(blockColumn: number, blockRow: number, planes: PlaneTargets, isShared?: boolean): Promise<void>;
  close(): void;
}

export const MAX_BLOCK_BYTES = 2 ** 30;
