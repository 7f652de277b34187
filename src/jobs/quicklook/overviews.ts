// Swaps a scene's images for their overviews, and lays them on a coarser grid over the same ground.

import type { Image } from '../../formats/raster-file.js';
import type { AxisMapping } from '../../raster/alignment.js';
import type { Size } from '../../raster/grid.js';
import { isClassMap } from '../../raster/legend.js';
import type { Channel, Source } from '../../raster/scene.js';
import type { Subject } from './subject.js';

function rescaled({ scale, offset }: AxisMapping, gridStep: number, imageShare: number): AxisMapping {
  const product = scale * gridStep * imageShare;
  // Exactly 1 lets the reader copy whole rows.
  return { scale: Math.abs(product - 1) < 1e-12 ? 1 : product, offset: offset * imageShare };
}

/** How many of the channel's pixels span the grid. */
export function resolutionOf({ alignment: { x, y } }: Channel, grid: Size): Size {
  return { width: Math.round(grid.width * Math.abs(x.scale)), height: Math.round(grid.height * Math.abs(y.scale)) };
}

/** The channel as it lies on a grid of the size `to`, which covers the same ground as `from`. */
export function regridded<T extends Channel>(channel: T, from: Size, to: Size, image = channel.image): T {
  const alignment = {
    x: rescaled(channel.alignment.x, from.width / to.width, image.width / channel.image.width),
    y: rescaled(channel.alignment.y, from.height / to.height, image.height / channel.image.height),
  };
  return { ...channel, image, alignment };
}

function overviewsOf(image: Source, { scene, kind }: Subject): Image[] {
  // Unless a file is marked as a class map, its overviews may be averages, which would show as classes of their own.
  if (kind === 'classes' && !isClassMap(scene.reference)) return [];
  return [...new Set(scene.offered.map(({ file }) => file))]
    .flatMap((file) => (file.image === image ? file.overviews : file.mask === image ? (file.maskOverviews ?? []) : []))
    .filter(
      ({ refusal, bandCount, dataType }) => !refusal && bandCount === image.bandCount && dataType === image.dataType,
    );
}

/** The channel read from its smallest image that still has a pixel for each of `wanted`. */
export function coarsest<T extends Channel>(channel: T, subject: Subject, wanted: Size): T {
  const { grid } = subject.scene;
  const candidates = overviewsOf(channel.image, subject)
    .map((overview) => regridded(channel, grid, grid, overview))
    .filter((candidate) => {
      const { width, height } = resolutionOf(candidate, grid);
      return width >= wanted.width && height >= wanted.height;
    });
  return candidates.reduce((best, each) => (each.image.width < best.image.width ? each : best), channel);
}
