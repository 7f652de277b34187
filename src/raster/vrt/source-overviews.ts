// Where a VRT shrinks a source, GDAL reads the source's overviews, whose values are often means.
import type { Image } from '../../formats/raster-file.js';
import type { Channel } from '../scene.js';
import type { VrtSource } from './parse-sources.js';
import type { SourceFile } from './source-channels.js';
import { alignmentOfSource } from './source-places.js';

/** GDAL takes an overview that is up to this much coarser than is asked for. */
const MOST_COARSER = 1.2;

/** How many of the source's pixels go to one of the VRT's, along the axis that shrinks less. */
export function shrinkageOf(source: VrtSource): number {
  const { x, y } = alignmentOfSource(source);
  return Math.min(x.scale, y.scale);
}

/** The file with the overview that GDAL would read in place of its image, if there is one. */
export function atBestOverview(own: SourceFile, source: VrtSource): SourceFile {
  const { file, masks } = own;
  const { image } = file;
  const factorOf = ({ width, height }: Image): number => Math.min(image.width / width, image.height / height);
  const fitting = file.overviews.filter(
    (each) =>
      !each.refusal && each.bandCount === image.bandCount && factorOf(each) < MOST_COARSER * shrinkageOf(source),
  );
  const [best] = fitting.sort((a, b) => factorOf(b) - factorOf(a));
  if (!best || shrinkageOf(source) <= 1) return own;

  const shrunk = (mask: Channel): Channel => {
    if (mask.image === image) return { ...mask, image: best };
    const stored = mask.image === file.mask && file.maskOverviews?.find(({ width }) => width === best.width);
    if (stored) return { ...mask, image: stored };
    const x = { scale: mask.image.width / best.width, offset: 0 };
    return { ...mask, alignment: { x, y: { scale: mask.image.height / best.height, offset: 0 } } };
  };
  const mask = masks.get(source.band);
  return {
    file: { ...file, image: best, grid: { width: best.width, height: best.height } },
    masks: new Map([[source.band, mask && shrunk(mask)]]),
  };
}
