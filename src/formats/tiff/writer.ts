// Writes a tiled, deflated GeoTIFF as its tiles arrive. Each band has tiles of its own, so planes need no interleaving.
import { constants, deflateSync } from 'node:zlib';
import { bytesOf, bytesPerSample, type DataType, isFloat, type Plane } from '../../../kernels/samples.js';
import { VERSION } from '../../version.js';
import type { OutputFile } from '../output-file.js';
import type { Grid } from '../raster-file.js';
import { encodeDirectory, type Field } from './encode-directory.js';
import { formatGdalMetadata } from './gdal-metadata.js';
import { georeferenceFields } from './georeference.js';
import { COMPRESSION, PHOTOMETRIC, PLANAR_CONFIGURATION, SAMPLE_FORMAT } from './tags.js';

/** Level 6 takes eight times as long on a class map. On bytes, looking only for runs is quicker still, and smaller. */
const DEFLATE_BYTES = { level: 1, strategy: constants.Z_RLE };
const DEFLATE_WORDS = { level: 1 };
const CLASSIC_LIMIT_BYTES = 2 ** 32;

export type Rgb = readonly [red: number, green: number, blue: number];

export interface TileShape {
  tileWidth: number;
  tileHeight: number;
}

export interface TiffDescription extends TileShape {
  grid: Grid;
  dataType: DataType;
  /** One for each band. */
  bandNames: string[];
  nodata?: number;
  /** Colours by pixel value. Only uint8 and uint16 can have them. */
  colors?: ReadonlyMap<number, Rgb>;
  metadata: Record<string, string>;
}

export interface EncodedTile {
  band: number;
  column: number;
  row: number;
  bytes: Uint8Array;
}

/** Cuts a plane of `width` by `height` pixels into tiles, and compresses them. `x` and `y` lie on a tile's corner. */
export function encodeTiles(
  plane: Plane,
  band: number,
  { x, y, width, height }: { x: number; y: number; width: number; height: number },
  { tileWidth, tileHeight }: TileShape,
): EncodedTile[] {
  const size = plane.BYTES_PER_ELEMENT;
  const source = bytesOf(plane);
  const tile = new Uint8Array(tileWidth * tileHeight * size);
  const tiles: EncodedTile[] = [];
  for (let top = 0; top < height; top += tileHeight) {
    for (let left = 0; left < width; left += tileWidth) {
      const [columns, rows] = [Math.min(tileWidth, width - left), Math.min(tileHeight, height - top)];
      if (columns < tileWidth || rows < tileHeight) tile.fill(0);
      for (let row = 0; row < rows; row++) {
        const start = ((top + row) * width + left) * size;
        tile.set(source.subarray(start, start + columns * size), row * tileWidth * size);
      }
      // The copy drops zlib's larger buffer, all of which a message to another thread would carry.
      const bytes = new Uint8Array(deflateSync(tile, size === 1 ? DEFLATE_BYTES : DEFLATE_WORDS));
      tiles.push({ band, column: (x + left) / tileWidth, row: (y + top) / tileHeight, bytes });
    }
  }
  return tiles;
}

function colorMap({ dataType, colors }: TiffDescription): Uint16Array {
  if (!colors || (dataType !== 'uint8' && dataType !== 'uint16')) return new Uint16Array(0);
  const entryCount = 256 ** bytesPerSample(dataType);
  const map = new Uint16Array(3 * entryCount);
  for (const [value, rgb] of colors) {
    for (const [channel, level] of rgb.entries()) map[channel * entryCount + value] = level * 257;
  }
  return map;
}

function describingFields(description: TiffDescription): Field[] {
  const { grid, dataType, bandNames, nodata, metadata } = description;
  const perBand = (value: number): number[] => bandNames.map(() => value);
  const integerFormat = dataType.startsWith('u') ? SAMPLE_FORMAT.uint : SAMPLE_FORMAT.int;
  const colors = colorMap(description);
  return [
    ['ImageWidth', 'long', [grid.width]],
    ['ImageLength', 'long', [grid.height]],
    ['BitsPerSample', 'short', perBand(8 * bytesPerSample(dataType))],
    ['Compression', 'short', [COMPRESSION.deflate]],
    ['Photometric', 'short', [colors.length > 0 ? PHOTOMETRIC.palette : PHOTOMETRIC.minIsBlack]],
    ['SamplesPerPixel', 'short', [bandNames.length]],
    ['PlanarConfiguration', 'short', [PLANAR_CONFIGURATION[bandNames.length > 1 ? 'planar' : 'chunky']]],
    ['Software', 'ascii', `landsift ${VERSION}`],
    ['ColorMap', 'short', colors],
    ['TileWidth', 'long', [description.tileWidth]],
    ['TileLength', 'long', [description.tileHeight]],
    ['ExtraSamples', 'short', perBand(0).slice(1)],
    ['SampleFormat', 'short', perBand(isFloat(dataType) ? SAMPLE_FORMAT.float : integerFormat)],
    ['GdalMetadata', 'ascii', formatGdalMetadata(metadata, bandNames)],
    ['GdalNodata', 'ascii', nodata === undefined ? '' : String(nodata).toLowerCase()],
    ...georeferenceFields(grid),
  ];
}

export class TiffWriter {
  private readonly file: OutputFile;
  private readonly fields: Field[];
  private readonly tilesAcross: number;
  private readonly tilesDown: number;
  private readonly byteOffsets: Float64Array;
  private readonly byteCounts: Float64Array;
  private readonly isBigTiff: boolean;

  constructor(file: OutputFile, description: TiffDescription) {
    const { grid, tileWidth, tileHeight, dataType, bandNames } = description;
    this.file = file;
    this.fields = describingFields(description);
    this.tilesAcross = Math.ceil(grid.width / tileWidth);
    this.tilesDown = Math.ceil(grid.height / tileHeight);
    const tileCount = this.tilesAcross * this.tilesDown * bandNames.length;
    this.byteOffsets = new Float64Array(tileCount);
    this.byteCounts = new Float64Array(tileCount);

    // The size is known only at the end, so allow for tiles that deflate cannot shrink.
    const worstTileBytes = tileWidth * tileHeight * bytesPerSample(dataType) * 1.001 + 64;
    this.isBigTiff = encodeDirectory(this.fields, true).length + tileCount * worstTileBytes >= CLASSIC_LIMIT_BYTES;
    this.finish();
  }

  add({ band, column, row, bytes }: EncodedTile): void {
    const index = (band * this.tilesDown + row) * this.tilesAcross + column;
    this.byteOffsets[index] = this.file.write(bytes);
    this.byteCounts[index] = bytes.length;
  }

  /** Writes the directory, in the room kept for it at the start of the file. */
  finish(): void {
    const tileFields: Field[] = [
      ['TileOffsets', this.isBigTiff ? 'long8' : 'long', this.byteOffsets],
      ['TileByteCounts', 'long', this.byteCounts],
    ];
    this.file.write(encodeDirectory([...this.fields, ...tileFields], this.isBigTiff), 0);
  }
}
