// What a satellite product's metadata says of its files. Each kind of product has a small reader that yields this.
import type { RasterFile } from '../../formats/raster-file.js';
import type { MaskRule } from '../mask-rule.js';
import type { Units } from '../units.js';

export interface ProductContext {
  /** The pixel size that is asked for. A band then comes from its coarsest file that is at least as fine. */
  resolution?: number;
  /** Called with each file or URL before it is read. A queue's worker refuses those outside its roots. */
  checkPath?(path: string): void;
}

/** What is known of one band, in a product or as a loose file. */
export interface BandFacts {
  /** As its file's name has it: "B04" and "B8A" for Sentinel-2, "B4" for Landsat. */
  name: string;
  /** STAC's common name, such as "red", "nir" or "swir16". */
  role?: string;
  nodata?: number;
  units?: Units;
}

export interface ProductLayer {
  open(): Promise<RasterFile>;
  /** In the file, from 0. */
  index: number;
}

export interface ProductBand extends BandFacts, ProductLayer {
  /** It is used only if it is asked for by name, as a thermal band or one of 60 m. */
  isExtra: boolean;
}

export interface CloudMask extends ProductLayer {
  /** Such as "SCL" or "QA_PIXEL". */
  name: string;
  leavesOut: MaskRule;
  /** The part of `leavesOut` that marks ground which the sensor did not see. */
  noData: MaskRule;
}

export interface Product {
  /** As it was given, in the form that may be shown. */
  path: string;
  /** The provider's identifier. */
  name: string;
  /** Such as "Sentinel-2A level 2A". */
  title: string;
  /** For `info`: the date, the processing baseline, the provider's cloud cover and the like. */
  facts: Record<string, string>;
  /** The local files that were read, besides the images: the metadata, or the archive. */
  files: string[];
  /** Those whose files are there, in the sensor's order. */
  bands: ProductBand[];
  cloudMasks: CloudMask[];
  /** If there is no cloud mask: why, as a sentence. */
  whyNoCloudMask?: string;
  /** Listed files that would have been used, and are absent. */
  absent: AbsentFile[];
  /** Its images are compressed in an archive, and are unpacked to a temporary folder to be read. */
  isUnpacked?: boolean;
  /** If its metadata may be wrong about the units: why, and what to do, as sentences for a warning. */
  doubt?: string;
}

export interface AbsentFile {
  band: string;
  /** Its name alone. */
  file: string;
  /** The pixel size of the file that stands in for it, if one does. */
  replacedAt?: number;
}
