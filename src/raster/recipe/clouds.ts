// A product's cloud masks, and the share of a scene that they leave out.
import { setImmediate } from 'node:timers/promises';
import type { Plane } from '../../../kernels/samples.js';
import { type Notify, note, warning } from '../../base/errors.js';
import { formatPercent } from '../../base/wording.js';
import { checkDecodable } from '../../formats/open-raster.js';
import type { RasterFile } from '../../formats/raster-file.js';
import { alignmentOf, type NamedGrid, SAME_GRID, windowOver } from '../alignment.js';
import { cellsOf, intersection, pixelCountOf, type Window, wholeWindow } from '../grid.js';
import type { CloudMask, Product } from '../products/product.js';
import { SceneReader } from '../readers/scene-reader.js';
import type { Channel } from '../scene.js';
import { maskBy } from '../steps.js';

const LEAST_CELL_PIXELS = 2 ** 18;

export interface OpenCloudMask extends CloudMask {
  file: RasterFile;
  /** On the file's own grid. */
  quality: Channel;
}

export interface Clouds {
  product: Product;
  /** They share a grid. */
  masks: OpenCloudMask[];
}

export async function openClouds(product: Product, notify: Notify): Promise<Clouds> {
  const masks: OpenCloudMask[] = [];
  for (const mask of product.cloudMasks) {
    const file = await mask.open();
    checkDecodable(file.image);
    masks.push({ ...mask, file, quality: { image: file.image, band: mask.index, alignment: SAME_GRID } });
  }
  if (masks.length === 0) {
    const cause = product.whyNoCloudMask ?? 'It has no quality band.';
    notify(
      warning(
        'clouds-unmasked',
        `Clouds are not masked in ${product.path}. ${cause} Give a mask with --mask, or pass --no-cloud-mask.`,
      ),
    );
  }
  return { product, masks };
}

/** Pixels at which any of the planes is 0. */
function countLeftOut(planes: readonly Plane[]): number {
  const [kept, ...others] = planes;
  for (const other of others) for (let i = 0; i < kept.length; i++) kept[i] &= other[i];
  let count = kept.length;
  for (let i = 0; i < kept.length; i++) count -= kept[i];
  return count;
}

async function partUnder(file: RasterFile, scene: NamedGrid, area: Window): Promise<Window> {
  const whole = wholeWindow(file.grid);
  const alignment = await alignmentOf(file, scene);
  return (alignment && intersection(windowOver(area, alignment), whole)) ?? whole;
}

/** Reads the quality band under an area of the scene, which is little beside the bands themselves. */
export async function tellOfClouds(
  { product, masks }: Clouds,
  scene: NamedGrid,
  area: Window,
  notify: Notify,
  signal?: AbortSignal,
): Promise<void> {
  if (masks.length === 0) return;
  const [{ file, name }] = masks;
  const part = await partUnder(file, scene, area);
  const { blockWidth, blockHeight } = file.image;
  const cell = { width: blockWidth, height: blockHeight * Math.ceil(LEAST_CELL_PIXELS / (blockWidth * blockHeight)) };
  const channels = [
    ...masks.map((mask) => maskBy(mask.quality, mask.leavesOut)),
    ...masks.map((mask) => maskBy(mask.quality, mask.noData)),
  ];
  const reader = new SceneReader(channels);
  let [leftOutCount, emptyCount] = [0, 0];
  try {
    reader.moveTo(part);
    for (const window of cellsOf(part, cell)) {
      const planes = await reader.readPlanes(window);
      leftOutCount += countLeftOut(planes.slice(0, masks.length));
      emptyCount += countLeftOut(planes.slice(masks.length));
      await setImmediate();
      signal?.throwIfAborted();
    }
  } finally {
    reader.close();
  }
  const share = (count: number): string => formatPercent(count / pixelCountOf(part));
  const causes =
    emptyCount > 0
      ? `: ${share(leftOutCount - emptyCount)} as cloud, cirrus or shadow, and ${share(emptyCount)} as without data`
      : ' as cloud, cirrus or shadow';
  notify(
    note(
      'clouds-masked',
      `${name} masks ${share(leftOutCount)} of ${product.path}${causes}. --no-cloud-mask keeps the clouds.`,
    ),
  );
}
