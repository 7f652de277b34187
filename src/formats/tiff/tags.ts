// Numbers from TIFF 6.0, BigTIFF, GeoTIFF 1.1 and GDAL's private tags.

export const TAG = {
  NewSubfileType: 254,
  ImageWidth: 256,
  ImageLength: 257,
  BitsPerSample: 258,
  Compression: 259,
  Photometric: 262,
  FillOrder: 266,
  ImageDescription: 270,
  StripOffsets: 273,
  SamplesPerPixel: 277,
  RowsPerStrip: 278,
  StripByteCounts: 279,
  XResolution: 282,
  YResolution: 283,
  PlanarConfiguration: 284,
  ResolutionUnit: 296,
  Software: 305,
  DateTime: 306,
  Predictor: 317,
  ColorMap: 320,
  TileWidth: 322,
  TileLength: 323,
  TileOffsets: 324,
  TileByteCounts: 325,
  ExtraSamples: 338,
  SampleFormat: 339,
  JpegTables: 347,
  YCbCrSubSampling: 530,
  ModelPixelScale: 33550,
  ModelTiepoint: 33922,
  ModelTransformation: 34264,
  GeoKeyDirectory: 34735,
  GeoDoubleParams: 34736,
  GeoAsciiParams: 34737,
  GdalMetadata: 42112,
  GdalNodata: 42113,
  LercParameters: 50674,
  RpcCoefficients: 50844,
};

export type TagName = keyof typeof TAG;

/** A directory's first tag is NewSubfileType, SubfileType or ImageWidth. */
export const FIRST_TAGS = [254, 255, 256];

export const FIELD_TYPE = { ascii: 2, short: 3, long: 4, double: 12, long8: 16 };

export const COMPRESSION = {
  none: 1,
  ccittRle: 2,
  ccittGroup3: 3,
  ccittGroup4: 4,
  lzw: 5,
  jpeg: 7,
  deflate: 8,
  packBits: 32773,
  oldDeflate: 32946,
  lerc: 34887,
  lzma: 34925,
  zstd: 50000,
  webp: 50001,
};

export const PHOTOMETRIC = { minIsBlack: 1, rgb: 2, palette: 3, yCbCr: 6 };

export const PREDICTOR = { none: 1, horizontal: 2, floatingPoint: 3 };

export const SAMPLE_FORMAT = { uint: 1, int: 2, float: 3 };

export const PLANAR_CONFIGURATION = { chunky: 1, planar: 2 };

/** Bits of NewSubfileType. */
export const SUBFILE = { overview: 1, mask: 4 };

/** Sizes in bytes that differ between the two forms of the format. */
export const CLASSIC = { headerBytes: 8, offsetBytes: 4, entryCountBytes: 2, entryBytes: 12 };
export const BIG_TIFF = { headerBytes: 16, offsetBytes: 8, entryCountBytes: 8, entryBytes: 20 };
