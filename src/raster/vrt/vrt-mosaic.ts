// From the bands of a VRT to the mosaic that gives their pixels.
import { commonType } from '../../../kernels/samples.js';
import { quoted } from '../../base/wording.js';
import { SAME_GRID } from '../alignment.js';
import { wholeWindow } from '../grid.js';
import { type Mosaic, type MosaicTile, realigned } from '../scene.js';
import { mosaicOf } from '../steps.js';
import { damaged, unsupported } from './elements.js';
import type { VrtSource } from './parse-sources.js';
import type { Vrt, VrtBand } from './parse-vrt.js';
import { constantLike, paintOf, type SourceFile } from './source-channels.js';
import { atBestOverview } from './source-overviews.js';
import { alignmentOfSource, placesOf } from './source-places.js';

export type FileOf = (source: VrtSource) => SourceFile;

/** Pixel on pixel, every method gives the same. */
function checkResampling(path: string, source: VrtSource): void {
  const { x, y } = alignmentOfSource(source);
  if (!source.resampling || [x, y].every(({ scale, offset }) => scale === 1 && Number.isInteger(offset))) return;
  throw unsupported(
    path,
    source.place,
    `is resampled by ${quoted(source.resampling.slice(0, 40))}, not by nearest neighbour`,
  );
}

/** Each has one band. */
function tilesOfSource({ path, grid }: Vrt, source: VrtSource, band: VrtBand, own: SourceFile): MosaicTile[] {
  checkResampling(path, source);
  const read = atBestOverview(own, source);
  const { channel, mask, isOpaque } = paintOf(source, band, read);
  return placesOf(source, own.file.grid, read.file.grid, grid, isOpaque).map(({ reach, alignment }) => ({
    bands: [realigned(channel, alignment)],
    masks: mask ? [realigned(mask, alignment)] : [],
    reach,
    targets: [],
    isOpaque,
  }));
}

/** The tiles in the order of painting. Those of one file and place are joined, so that a block is decoded once. */
class Painting {
  readonly tiles: MosaicTile[] = [];
  private readonly indicesByKey = new Map<string, number[]>();
  private readonly lastByBand = new Map<number, number>();

  add(key: string, tile: MosaicTile, target: number): void {
    const indices = this.indicesByKey.get(key) ?? [];
    this.indicesByKey.set(key, indices);
    // Joining an earlier tile than the band's last would change what lies on top.
    let index = indices.find((each) => each > (this.lastByBand.get(target) ?? -1));
    if (index === undefined) {
      index = this.tiles.push({ ...tile, bands: [], masks: [], targets: [] }) - 1;
      indices.push(index);
    }
    this.lastByBand.set(target, index);
    const joined = this.tiles[index];
    const owners = [joined.bands.length];
    joined.bands = [...joined.bands, ...tile.bands];
    joined.masks = [...joined.masks, ...tile.masks.map((mask) => ({ ...mask, owners }))];
    joined.targets.push(target);
  }
}

function paint(vrt: Vrt, bands: readonly (VrtBand | undefined)[], fileOf: FileOf): MosaicTile[] {
  const painting = new Painting();
  for (const [target, band] of bands.entries()) {
    if (!band) continue;
    for (const source of band.sources) {
      const own = fileOf(source);
      for (const tile of tilesOfSource(vrt, source, band, own))
        painting.add(JSON.stringify([own.file.path, tile.reach, tile.isOpaque]), tile, target);
    }
  }
  // In a mosaic, the first tile lies on top.
  return painting.tiles.reverse();
}

export function imageOf(vrt: Vrt, fileOf: FileOf): Mosaic {
  const { path, grid, bands } = vrt;
  const tiles = paint(vrt, bands, fileOf);
  if (tiles.length === 0) throw damaged(path, '', 'has no source within its extent');
  const dataType = commonType(bands.map((band) => band.dataType));
  const { background } = bands[0];
  const image = mosaicOf(tiles, grid, { path, method: 'first', bandCount: bands.length, dataType, background });
  // A source's nodata is not painted, and the band may have no value to mark that with.
  image.hasGaps ||= bands.some(
    ({ facts, sources }) => facts.nodata === undefined && sources.some(({ nodata }) => nodata !== undefined),
  );
  return image;
}

/** It has one band, or one for each of the VRT's. Undefined if the VRT has no mask. */
export function maskImageOf(vrt: Vrt, image: Mosaic, fileOf: FileOf): Mosaic | undefined {
  const { path, grid, bands, mask } = vrt;
  const masks = bands.some((band) => band.mask) ? bands.map((band) => band.mask ?? mask) : [mask];
  if (!masks.some(Boolean)) return undefined;
  const tiles = paint(vrt, masks, fileOf);
  const plain = (target: number, value: number): MosaicTile => ({
    bands: [constantLike({ image, band: 0, alignment: SAME_GRID }, value, 'uint8')],
    masks: [],
    reach: wholeWindow(grid),
    targets: [target],
  });
  for (const [target, own] of masks.entries()) if (!own) tiles.push(plain(target, 255));
  if (tiles.length === 0) tiles.push(plain(0, 0));
  const dataType = commonType(masks.map((own) => own?.dataType ?? 'uint8'));
  return mosaicOf(tiles, grid, { path, method: 'first', bandCount: masks.length, dataType });
}
