// Finds a held image among the directories of its file, and describes it as a raster of its own.

import { InputError, note, warning } from '../../base/errors.js';
import { applyBandColors } from '../../formats/band-colors.js';
import type { ByteSource } from '../../formats/byte-source.js';
import type { RasterFile } from '../../formats/raster-file.js';
import { applySidecars } from '../../formats/sidecars.js';
import { type Directory, readDirectories } from '../../formats/tiff/directory.js';
import { describeImage, describeLayout } from '../../formats/tiff/image.js';
import { describePage, nodataOf, subfileType } from '../../formats/tiff/read-tiff.js';
import { SUBFILE } from '../../formats/tiff/tags.js';
import { range } from '../../math/integers.js';
import { hasPosition, resizedGrid } from '../grid.js';
import type { HeldImage, Origin } from './held-image.js';

interface Page {
  /** Of a full image, then of its mask and overviews. */
  directories: Directory[];
  /** The held image's. */
  own: Directory;
  isFirst: boolean;
}

/** An image does not say where its directory is, but it does say where the next one is. */
async function findPage(source: ByteSource, image: HeldImage): Promise<Page> {
  const { nextIFDByteOffset: nextOffset } = image.fileDirectory;
  let directories: Directory[] = [];
  let own: Directory | undefined;
  let isFirst = true;
  for await (const directory of readDirectories(source)) {
    if (directory.byteOffset === nextOffset) own = directories.at(-1);
    if (directories.length > 0 && subfileType(directory) === 0) {
      if (own) break;
      directories = [];
      isFirst = false;
    }
    directories.push(directory);
  }
  if (nextOffset === 0) own = directories.at(-1);
  if (own?.fields.ImageWidth?.[0] === image.getWidth() && own.fields.ImageLength?.[0] === image.getHeight())
    return { directories, own, isFirst };
  throw new InputError(
    'file-changed',
    `${source.path} does not list the image that was given. Open the file again, and take the image from getImage().`,
  );
}

/** An overview or a mask has neither a place nor band names of its own, and takes the full image's. */
function describeSubfile(full: RasterFile, { directories, own }: Page): RasterFile {
  const { path } = full;
  const isMask = (subfileType(own) & SUBFILE.mask) !== 0;
  const image = describeImage(path, own, isMask ? undefined : nodataOf(directories[0]));
  const grid = resizedGrid(full.grid, image.width, image.height);
  const file = { ...full, image, grid, layout: describeLayout(image), overviews: [], maskOverviews: [] };
  if (isMask || image.bandCount !== full.image.bandCount) {
    const bands = range(image.bandCount).map(() => ({ metadata: {} }));
    return { ...file, bands, metadata: {}, mask: undefined, hasAlpha: false, isRgb: false, palette: undefined };
  }
  const mask = full.maskOverviews?.find(({ width, height }) => width === image.width && height === image.height);
  if (full.mask && !mask) {
    const message = `${path} has a mask, but none of this overview's size, so masked pixels count. Give the full image, or rebuild the overviews.`;
    file.notices.push(warning('overview-unmasked', message));
  }
  return { ...file, mask };
}

function tellOfLosses({ path, grid, bands, notices }: RasterFile, { isNamed, isOnDisk }: Origin): void {
  if (!isOnDisk && !hasPosition(grid)) {
    const message = `${path} has no georeferencing in it, and a world file, .aux.xml or main file beside it cannot be reached from a GeoTIFFImage. If it has one, give the path.`;
    notices.push(note('sidecars-unreachable', message));
  }
  if (!isNamed && bands.length === 1 && !bands[0].description) {
    const message = `${path} has no file name to name its band after, so a model's bands are matched to it by their order.`;
    notices.push(note('band-unnamed', message));
  }
}

export async function describeHeld(image: HeldImage, origin: Origin, source: ByteSource): Promise<RasterFile> {
  const page = await findPage(source, image);
  const full = describePage(origin.path, page.directories);
  if (origin.isOnDisk && page.isFirst) await applySidecars(full);
  applyBandColors(full);
  const file = page.own === page.directories[0] ? full : describeSubfile(full, page);
  tellOfLosses(file, origin);
  return file;
}
