// Writes a tiled GeoTIFF as its tiles arrive. Each band has tiles of its own, so planes need no interleaving.
import { bytesPerSample, type DataType, isFloat } from '../../../kernels/samples.js';
import { VERSION } from '../../base/version.js';
import { sum } from '../../math/matrix.js';
import type { OutputFile } from '../output-file.js';
import type { Band, Grid, Rgb } from '../raster-file.js';
import { encodeDirectories, type Field } from './encode-directory.js';
import type { EncodedTile, TileFormat } from './encode-tiles.js';
import { formatGdalMetadata } from './gdal-metadata.js';
import { georeferenceFields } from './georeference.js';
import { COMPRESSION, PHOTOMETRIC, PLANAR_CONFIGURATION, PREDICTOR, SAMPLE_FORMAT, SUBFILE } from './tags.js';
import { releaseBytes } from './tile-store.js';

const CLASSIC_LIMIT_BYTES = 2 ** 32;
const PLAIN_ALPHA = 2;

export interface TiffDescription extends TileFormat {
  grid: Grid;
  dataType: DataType;
  /** One for each band. */
  bandNames: string[];
  bandMetadata?: Band['metadata'][];
  nodata?: number;
  /** Colours by pixel value. Not every file can have them: see `canHoldColors`. */
  colors?: ReadonlyMap<number, Rgb>;
  /** Values are classes even without colours, and must not be averaged. */
  holdsClasses?: boolean;
  isRgb?: boolean;
  hasAlpha?: boolean;
  metadata: Record<string, string>;
}

/** Only one band of uint8 or uint16 can, with or without alpha. */
export function canHoldColors({
  dataType,
  bandNames,
  hasAlpha,
}: Pick<TiffDescription, 'dataType' | 'bandNames' | 'hasAlpha'>): boolean {
  return bandNames.length === (hasAlpha ? 2 : 1) && (dataType === 'uint8' || dataType === 'uint16');
}

function colorMap(description: TiffDescription): Uint16Array {
  const { dataType, colors } = description;
  if (!colors || !canHoldColors(description)) return new Uint16Array(0);
  const entryCount = 256 ** bytesPerSample(dataType);
  const map = new Uint16Array(3 * entryCount);
  for (const [value, rgb] of colors) {
    for (const [channel, level] of value >= 0 && value < entryCount ? rgb.entries() : [])
      map[channel * entryCount + value] = level * 257;
  }
  return map;
}

function pixelFields(description: TiffDescription): Field[] {
  const { grid, dataType, bandNames, nodata, isRgb, hasAlpha, codec = 'deflate' } = description;
  const perBand = (value: number): number[] => bandNames.map(() => value);
  const integerFormat = dataType.startsWith('u') ? SAMPLE_FORMAT.uint : SAMPLE_FORMAT.int;
  const colors = colorMap(description);
  const extraSamples = perBand(0).slice(isRgb ? 3 : 1);
  return [
    ['ImageWidth', 'long', [grid.width]],
    ['ImageLength', 'long', [grid.height]],
    ['BitsPerSample', 'short', perBand(8 * bytesPerSample(dataType))],
    ['Compression', 'short', [COMPRESSION[codec]]],
    ['Photometric', 'short', [PHOTOMETRIC[colors.length > 0 ? 'palette' : isRgb ? 'rgb' : 'minIsBlack']]],
    ['SamplesPerPixel', 'short', [bandNames.length]],
    ['PlanarConfiguration', 'short', [PLANAR_CONFIGURATION[bandNames.length > 1 ? 'planar' : 'chunky']]],
    ['Predictor', 'short', description.hasPredictor ? [PREDICTOR.horizontal] : []],
    ['ColorMap', 'short', colors],
    ['TileWidth', 'long', [description.tileWidth]],
    ['TileLength', 'long', [description.tileHeight]],
    ['ExtraSamples', 'short', hasAlpha ? extraSamples.fill(PLAIN_ALPHA, -1) : extraSamples],
    ['SampleFormat', 'short', perBand(isFloat(dataType) ? SAMPLE_FORMAT.float : integerFormat)],
    ['GdalNodata', 'ascii', nodata === undefined ? '' : String(nodata).toLowerCase()],
  ];
}

/** One image of the file, and where its tiles have gone. */
class Level {
  readonly fields: Field[];
  readonly byteOffsets: Float64Array;
  readonly byteCounts: Float64Array;
  /** The size of its tiles if the codec cannot shrink them. LZW can even grow them by half. */
  readonly worstBytes: number;
  private readonly tilesAcross: number;
  private readonly tilesDown: number;

  constructor(description: TiffDescription, isOverview: boolean) {
    const { grid, tileWidth, tileHeight, dataType, bandNames, bandMetadata, metadata, codec } = description;
    const ownFields: Field[] = isOverview
      ? [['NewSubfileType', 'long', [SUBFILE.overview]]]
      : [
          ['Software', 'ascii', `landsift ${VERSION}`],
          ['GdalMetadata', 'ascii', formatGdalMetadata(metadata, bandNames, bandMetadata)],
          ...georeferenceFields(grid),
          ['RpcCoefficients', 'double', grid.rpcs ?? []],
        ];
    this.fields = [...pixelFields(description), ...ownFields];
    this.tilesAcross = Math.ceil(grid.width / tileWidth);
    this.tilesDown = Math.ceil(grid.height / tileHeight);
    const tileCount = this.tilesAcross * this.tilesDown * bandNames.length;
    this.byteOffsets = new Float64Array(tileCount);
    this.byteCounts = new Float64Array(tileCount);
    this.worstBytes =
      tileCount * (tileWidth * tileHeight * bytesPerSample(dataType) * (codec === 'lzw' ? 1.5 : 1.001) + 64);
  }

  indexOf({ band, column, row }: EncodedTile): number {
    return (band * this.tilesDown + row) * this.tilesAcross + column;
  }
}

export class TiffWriter {
  private readonly file: OutputFile;
  private readonly levels: Level[];
  private readonly isBigTiff: boolean;

  constructor(file: OutputFile, description: TiffDescription, overviews: readonly TiffDescription[] = []) {
    this.file = file;
    this.levels = [description, ...overviews].map((each, index) => new Level(each, index > 0));
    const headerBytes = encodeDirectories(
      this.levels.map(({ fields }) => fields),
      true,
    ).length;
    // The size is known only at the end, so allow for the worst.
    this.isBigTiff = headerBytes + sum(this.levels.map(({ worstBytes }) => worstBytes)) >= CLASSIC_LIMIT_BYTES;
    this.finish();
  }

  /** Level 0 is the full image, and the overviews follow. */
  add(tile: EncodedTile, levelIndex = 0): void {
    const level = this.levels[levelIndex];
    level.byteOffsets[level.indexOf(tile)] = this.file.write(tile.bytes);
    level.byteCounts[level.indexOf(tile)] = tile.bytes.length;
    releaseBytes(tile);
  }

  /** Writes the directories, in the room kept for them at the start of the file. */
  finish(): void {
    const directories = this.levels.map(({ fields, byteOffsets, byteCounts }): Field[] => [
      ...fields,
      ['TileOffsets', this.isBigTiff ? 'long8' : 'long', byteOffsets],
      ['TileByteCounts', 'long', byteCounts],
    ]);
    this.file.write(encodeDirectories(directories, this.isBigTiff), 0);
  }
}
