import { newPlane, type Plane } from '../../../kernels/samples.js';
import type { Place } from '../../formats/faults.js';
import type { Image, RasterFile } from '../../formats/raster-file.js';
import { range } from '../../math/integers.js';
import { listBands } from '../../raster/bands.js';
import { pixelCountOf, type Window, wholeWindow } from '../../raster/grid.js';
import { SceneReader } from '../../raster/readers/scene-reader.js';
import { stackBands } from '../../raster/recipe/stack.js';
import { BandSurvey } from './band-survey.js';
import { isUnreadable } from './findings.js';
import type { CheckedRules } from './rules.js';

export function blockPlanes({ dataType, blockWidth, blockHeight }: Image, count: number): Plane[] {
  return range(count).map(() => newPlane(dataType, blockWidth * blockHeight));
}

/** Surveys the values of a raster's bands, block by block. */
export class Surveyor {
  readonly surveys: BandSurvey[];
  private readonly image: Image;
  private maskReader?: SceneReader;
  private valid = new Uint8Array(0);

  private constructor(file: RasterFile, rules: CheckedRules, maskReader?: SceneReader) {
    this.image = file.image;
    this.maskReader = maskReader;
    this.surveys = file.bands.map(({ nodata }) => new BandSurvey(file.image.dataType, nodata, rules.range));
  }

  static async open(file: RasterFile, rules: CheckedRules): Promise<Surveyor> {
    // A mask that cannot be read is reported where its own blocks are checked.
    const maskReader = await stackBands(listBands([file]), {}, () => {})
      .then(({ masks }) => (masks.length > 0 ? new SceneReader([], masks) : undefined))
      .catch(() => undefined);
    if (file.image.remote) maskReader?.moveTo(wholeWindow(file.grid));
    return new Surveyor(file, rules, maskReader);
  }

  /** `planes` hold the window's rows for the bands from `firstBand` on, each row as long as a block is wide. */
  async add(window: Window, firstBand: number, planes: readonly Plane[], locate: () => Place): Promise<void> {
    const { blockWidth } = this.image;
    const length = blockWidth * window.height;
    if (this.valid.length < length) this.valid = new Uint8Array(length);
    const valid = this.valid.subarray(0, length);
    const unmasked = await this.readMasks({ ...window, width: blockWidth });
    for (const [index, plane] of planes.entries()) {
      valid.fill(1);
      for (let row = 0; window.width < blockWidth && row < window.height; row++)
        valid.fill(0, row * blockWidth + window.width, (row + 1) * blockWidth);
      this.surveys[firstBand + index].add(plane.subarray(0, length), valid, locate, unmasked);
    }
  }

  addSparse(window: Window, bands: readonly number[], fill: number, locate: () => Place): void {
    for (const band of bands)
      this.surveys[band].addSparse(pixelCountOf(window), fill, locate, this.maskReader !== undefined);
  }

  close(): void {
    this.maskReader?.close();
  }

  private async readMasks(window: Window): Promise<Uint8Array | undefined> {
    try {
      this.maskReader?.moveTo(window);
      return (await this.maskReader?.read(window))?.valid;
    } catch (error) {
      // Without its mask, a sound remote file could seem to break a rule.
      if (this.image.remote && isUnreadable(error)) throw error;
      this.close();
      this.maskReader = undefined;
      return undefined;
    }
  }
}
