// Reads an image's blocks through GDAL. Where a format would have to decode the same pixels over and over, as a PNG must
// each time a warp goes back up, they are decoded once more and kept on disk.
import { bytesOf, bytesPerSample, newPlane, type Plane } from '../../../kernels/samples.js';
import type { PlaneTargets } from '../../../kernels/unpack/reference.js';
import { range } from '../../math/integers.js';
import type { Image } from '../raster-file.js';
import { RasterDataset, WHOLE_BANDS_CACHE_BYTES } from './raster-dataset.js';
import type { GdalStorage } from './raster-storage.js';
import { Spill } from './spill.js';

export class OpenImage {
  readonly dataset: RasterDataset;
  private readonly image: Image<GdalStorage>;
  private readonly rowCount: number;
  private spill?: Spill;
  /** Rows of blocks: the one after the last that was read, and how many were decoded again to go back. */
  private nextRow = 0;
  private repeatedRows = 0;

  constructor(image: Image<GdalStorage>) {
    this.image = image;
    this.rowCount = Math.ceil(image.height / image.blockHeight);
    this.dataset = new RasterDataset(image.path, image.storage);
  }

  read(blockColumn: number, blockRow: number, planes: PlaneTargets): void {
    const bands = planes.flatMap((plane, band) => (plane ? band : []));
    if (bands.length === 0) return;
    if (!this.spill && this.isWasteful(blockRow, bands.length)) this.spill = new Spill();
    if (this.spill) {
      this.fillSpill(this.spill, blockRow, bands);
      for (const band of bands) this.spill.get(`${band} ${blockRow}`, bytesOf(planes[band] as Plane));
    } else {
      this.decode(blockColumn, blockRow, planes);
    }
  }

  close(): void {
    this.spill?.close();
    this.dataset.close();
  }

  private isWasteful(blockRow: number, bandCount: number): boolean {
    const { width, height, blockWidth, dataType, storage } = this.image;
    if (blockWidth < width || this.rowCount === 1) return false;
    if (storage.decodes === 'whole bands')
      return bandCount > 1 && width * height * bandCount * bytesPerSample(dataType) > WHOLE_BANDS_CACHE_BYTES;
    if (storage.decodes === 'from the top' && blockRow < this.nextRow) this.repeatedRows += blockRow + 1;
    this.nextRow = blockRow + 1;
    return this.repeatedRows > this.rowCount;
  }

  private fillSpill(spill: Spill, blockRow: number, bands: readonly number[]): void {
    const { blockWidth, blockHeight, height, bandCount, dataType, storage } = this.image;
    const keep = (row: number, kept: readonly number[]): void => {
      if (spill.has(`${kept[0]} ${row}`)) return;
      const pixelCount = blockWidth * Math.min(blockHeight, height - row * blockHeight);
      const planes = range(bandCount).map((band) => (kept.includes(band) ? newPlane(dataType, pixelCount) : undefined));
      this.decode(0, row, planes);
      for (const band of kept) spill.put(`${band} ${row}`, bytesOf(planes[band] as Plane));
    };
    const missing = bands.filter((band) => !spill.has(`${band} ${blockRow}`));
    if (missing.length === 0) return;
    if (storage.decodes === 'from the top') for (const row of range(blockRow + 1)) keep(row, range(bandCount));
    else for (const band of missing) this.spillBand(spill, band);
  }

  private spillBand(spill: Spill, band: number): void {
    const { width, height, blockHeight, dataType } = this.image;
    const pixels = this.dataset.read([0, 0, width, height], [band], dataType);
    for (const row of range(this.rowCount))
      spill.put(`${band} ${row}`, bytesOf(pixels.subarray(row * blockHeight * width, (row + 1) * blockHeight * width)));
  }

  private decode(blockColumn: number, blockRow: number, planes: PlaneTargets): void {
    const { image } = this;
    const { blockWidth, blockHeight } = image;
    const [left, top] = [blockColumn * blockWidth, blockRow * blockHeight];
    const [width, height] = [Math.min(blockWidth, image.width - left), Math.min(blockHeight, image.height - top)];
    const bands = planes.flatMap((plane, band) => (plane ? band : []));
    const pixels = this.dataset.read([left, top, width, height], bands, image.dataType);
    for (const [place, band] of bands.entries()) {
      const source = pixels.subarray(place * width * height);
      for (let row = 0; row < height; row++)
        planes[band]?.set(source.subarray(row * width, (row + 1) * width), row * blockWidth);
    }
  }
}
