// The binary .aux that ERDAS and older ArcGIS keep beside a raster. It is an .img file without pixels.
import { basename } from 'node:path';
import * as z from 'zod/mini';
import type { RasterFile } from '../raster-file.js';
import { infoOfHeld } from './held-info.js';
import { classNamesOf, infoSchema, positionOf } from './raster-info.js';

const auxSchema = z.extend(infoSchema, {
  geoTransform: z.optional(z.array(z.number())),
  metadata: z.optional(z.object({ HFA: z.optional(z.object({ HFA_DEPENDENT_FILE: z.optional(z.string()) })) })),
});
const nodataSchema = z.object({ bands: z.array(z.object({ noDataValue: z.optional(z.coerce.number()) })) });

/** `isBeside` says whether a file of this name lies beside the raster. */
export function applyErdasAux(file: RasterFile, bytes: Uint8Array, isBeside: (name: string) => boolean): void {
  const found = infoOfHeld({ 'a.aux': bytes }, 'a.aux', 'HFA', ['-mdd', 'HFA']);
  const { data: info } = auxSchema.safeParse(found);
  if (!info) throw new Error('it describes no raster');
  // Rasters that differ only in their extension share the name of their .aux.
  const owner = info.metadata?.HFA?.HFA_DEPENDENT_FILE ?? '';
  if (owner.toLowerCase() !== basename(file.path).toLowerCase() && isBeside(owner)) return;
  const { grid, bands } = file;
  if (info.size.join() !== [grid.width, grid.height].join() || info.bands.length !== bands.length)
    throw new Error('it describes a raster of another size');

  const { transform, controlPoints, crs } = positionOf(info);
  if (transform ?? controlPoints) Object.assign(grid, { transform, controlPoints });
  grid.crs = crs ?? grid.crs;
  for (const [index, { noDataValue }] of nodataSchema.parse(found).bands.entries())
    bands[index].nodata = noDataValue ?? bands[index].nodata;
  for (const [value, name] of classNamesOf(info)) file.classNames.set(value, name);
}
