// The layout of a cloud-optimised GeoTIFF: tiles, all directories first, then the pixels from the smallest overview up.
import type { StoredImage } from './tiff-blocks.js';

/** As in GDAL's validator, a smaller image need not be tiled. */
const MOST_UNTILED_SIDE = 512;
const MOST_STRIP_WIDTH = 1024;
/** The header, and the few lines in which GDAL describes the layout, come before the first directory. */
const MOST_LEADING_BYTES = 256;

function firstBlockOffset({ image }: StoredImage): number {
  return image.storage.byteOffsets.find((offset) => offset > 0) ?? 0;
}

/** What keeps the file from being a COG, if anything. */
export function cogProblem(images: readonly StoredImage[], hasExternalOverviews: boolean): string | undefined {
  const levels = images.filter(({ kind }, index) => index === 0 || kind === 'overview');
  const [{ image: main, directoryOffset }] = levels;
  if (hasExternalOverviews) return 'its overviews are in a file beside it';
  const isLarge = Math.max(main.width, main.height) > MOST_UNTILED_SIDE;
  const stripped = levels.find(({ image }) => !image.storage.isTiled && image.width > MOST_STRIP_WIDTH);
  if (isLarge && stripped) return `${stripped.name ?? 'its image'} is not tiled`;
  if (directoryOffset > MOST_LEADING_BYTES) return 'its first directory is not at the start of the file';

  for (const [index, level] of levels.slice(1).entries()) {
    const larger = levels[index];
    if (level.image.width > larger.image.width || level.image.height > larger.image.height)
      return `${level.name} is larger than the level before it`;
    if (level.directoryOffset < larger.directoryOffset)
      return `the directory of ${level.name} comes before that of the level before it`;
    const largerStart = firstBlockOffset(larger);
    if (largerStart > 0 && firstBlockOffset(level) > largerStart)
      return `the pixels of ${level.name} come after those of the level before it`;
  }
  const lastDirectory = levels[levels.length - 1].directoryOffset;
  const isEarly = (level: StoredImage): boolean =>
    firstBlockOffset(level) > 0 && firstBlockOffset(level) < lastDirectory;
  return levels.some(isEarly) ? 'some of its pixels come before a directory' : undefined;
}
