// Picks one file for each band and mask, from all that a product's metadata lists.
import { InputError } from '../../base/errors.js';
import { groupedBy } from '../../base/lists.js';
import { counted } from '../../base/wording.js';
import type { RasterFile } from '../../formats/raster-file.js';
import type { AbsentFile, BandFacts, Product } from './product.js';
import type { ProductFile } from './product-file.js';
import type { MaskMeaning } from './sensors.js';

/** What a reader makes of the metadata. */
export type Contents = Omit<Product, 'path' | 'files' | 'isUnpacked'>;

export interface Listing {
  fileName: string;
  /** Undefined if it is absent. */
  file?: ProductFile;
  /** Of the band in the file, from 0. */
  index: number;
  /** The pixel size, where a band has several files. */
  resolution?: number;
}

export type ListedBand = Listing & BandFacts & { isExtra: boolean };
export type ListedMask = Listing & MaskMeaning;

/** The coarsest that is at least as fine as `wanted`, or else the finest. Of equals, the first. */
function bestOf<Listed extends Listing>(listings: readonly Listed[], wanted = 0): Listed | undefined {
  const sizeOf = ({ resolution }: Listing): number => resolution ?? Number.MAX_VALUE;
  const fineEnough = listings.filter((listing) => sizeOf(listing) <= wanted);
  if (fineEnough.length > 0) return fineEnough.sort((a, b) => sizeOf(b) - sizeOf(a))[0];
  return listings.toSorted((a, b) => sizeOf(a) - sizeOf(b))[0];
}

function choose<Listed extends Listing & { name: string; isExtra?: boolean }>(
  listings: readonly Listed[],
  resolution: number | undefined,
): { chosen: (Listed & { file: ProductFile })[]; absent: AbsentFile[] } {
  const chosen: (Listed & { file: ProductFile })[] = [];
  const absent: AbsentFile[] = [];
  for (const [band, group] of groupedBy(listings, ({ name }) => name)) {
    const ideal = bestOf(group, resolution);
    const present = group.filter(({ file }) => file);
    const best = bestOf(present, resolution);
    if (best?.file) chosen.push({ ...best, file: best.file });
    if (ideal && !ideal.file && !ideal.isExtra)
      absent.push({ band, file: ideal.fileName, replacedAt: best?.resolution });
  }
  return { chosen, absent };
}

async function openLayer(file: ProductFile, index: number, name: string): Promise<RasterFile> {
  const raster = await file.open();
  if (index < raster.bands.length) return raster;
  throw new InputError(
    'bad-metadata',
    `${file.path} has ${counted(raster.bands.length, 'band')}, but ${name} should be its band ${index + 1}. Fetch the product again.`,
  );
}

/** Bands keep the order in which they are first listed. */
export function chooseLayers(
  listedBands: readonly ListedBand[],
  listedMasks: readonly ListedMask[],
  resolution: number | undefined,
): Pick<Product, 'bands' | 'cloudMasks' | 'absent'> {
  const bands = choose(listedBands, resolution);
  const masks = choose(listedMasks, resolution);
  return {
    bands: bands.chosen.map(({ name, role, nodata, units, isExtra, index, file }) => {
      return { name, role, nodata, units, isExtra, index, open: () => openLayer(file, index, name) };
    }),
    cloudMasks: masks.chosen.map(({ name, leavesOut, noData, index, file }) => {
      return { name, leavesOut, noData, index, open: () => openLayer(file, index, name) };
    }),
    absent: [...bands.absent, ...masks.absent],
  };
}
