// The masks that come with a file. All lie on the file's own grid.

import { type Notify, note, warning } from '../../base/errors.js';
import { openRaster } from '../../formats/open-raster.js';
import { isFile } from '../../formats/output-file.js';
import { sidecarCandidates } from '../../formats/sidecar-paths.js';
import type { Expression } from '../../math/expression.js';
import { SAME_GRID } from '../alignment.js';
import type { Mask, Raster, Source } from '../scene.js';
import { isPixelStep } from '../scene.js';
import { computedChannel } from '../steps.js';
import { overlay } from './overlay.js';

/** In halves, so that many bands do not nest deeply. */
function anyOf(terms: Expression[]): Expression {
  const half = terms.length >> 1;
  return half === 0 ? terms[0] : { operation: 'or', operands: [anyOf(terms.slice(0, half)), anyOf(terms.slice(half))] };
}

/** GDAL's NODATA_VALUES leaves out the pixels at which every band has its listed value. */
function jointNodataMask({ path, image, grid, bands, metadata }: Raster, notify: Notify): Mask[] {
  const values = metadata.NODATA_VALUES?.trim().split(/\s+/).map(Number);
  if (!values) return [];
  if (values.length !== bands.length || !values.every(Number.isFinite)) {
    notify(
      warning(
        'nodata-unused',
        `${path}: NODATA_VALUES is not a number for each band, and is ignored. Mend it, or pass --nodata.`,
      ),
    );
    return [];
  }
  const stored = image.dataType === 'float32' ? values.map(Math.fround) : values;
  const expression = anyOf(stored.map((value, column) => ({ operation: '!=', operands: [{ column }, value] })));
  const input = { bands: values.map((_, band) => ({ image, band, alignment: SAME_GRID })), masks: [] };
  return [computedChannel(input, grid, { kind: 'formula', expression }, 'uint8')];
}

export function isJointNodata({ image }: Mask): boolean {
  return isPixelStep(image) && image.operation.kind === 'formula';
}

/** `indices` are the file's bands that are in use, and `owners` count among those. */
export async function ownMasks(
  file: Raster,
  indices: readonly number[],
  usesAlpha: boolean,
  notify: Notify,
): Promise<Mask[]> {
  const alignment = SAME_GRID;
  const masksIn = (image: Source): Mask[] =>
    image.bandCount > 1 && image.bandCount === file.bands.length
      ? indices.map((band, place) => ({ image, band, alignment, owners: [place] }))
      : [{ image, band: 0, alignment }];
  const masks = [...(file.mask ? masksIn(file.mask) : []), ...jointNodataMask(file, notify)];
  if (file.hasAlpha && usesAlpha) {
    const band = file.bands.length - 1;
    const owners = indices.flatMap((index, place) => (index === band ? [] : place));
    masks.push({ image: file.image, band, alignment, owners });
  }

  const path = sidecarCandidates(file.path).mask.find(isFile);
  if (!path) return masks;
  const beside = await openRaster(path);
  notify(note('mask-found', `Pixels that are 0 in ${path} are left out.`));
  const isSameSize = beside.grid.width === file.grid.width && beside.grid.height === file.grid.height;
  return [...masks, ...(isSameSize ? masksIn(beside.image) : [(await overlay(file, beside, notify)).channel])];
}
