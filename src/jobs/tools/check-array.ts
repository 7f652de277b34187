// Callers in plain JavaScript can pass anything for an array or a grid, and a wrong one would be written without a word.
import type { NdArray } from 'ndarray';
import * as z from 'zod/mini';
import type { Plane } from '../../../kernels/samples.js';
import { InputError } from '../../base/errors.js';
import { parseOptions } from '../../base/options.js';
import { counted, formatCount } from '../../base/wording.js';
import type { Crs, Grid } from '../../formats/raster-file.js';
import { RPC_COUNT } from '../../formats/rpcs.js';
import { sum } from '../../math/matrix.js';
import { withGeoKeys } from '../../raster/crs.js';

/** A TIFF counts them in 16 bits. */
const MAX_BANDS = 65_535;

const CRS_FORM = 'should be { epsg: 4326 } or { wkt }';
const TRANSFORM_FORM = "should be six numbers, in GDAL's order";
const RPC_FORM = "should be the 92 numbers of TIFF's RPC tag";

const placementSchema = z.object({
  grid: z.optional(
    z.object({
      transform: z.optional(z.array(z.number(), TRANSFORM_FORM).check(z.length(6, TRANSFORM_FORM))),
      rpcs: z.optional(z.array(z.number(), RPC_FORM).check(z.length(RPC_COUNT, RPC_FORM))),
      crs: z.optional(z.object({ epsg: z.optional(z.int(CRS_FORM)), wkt: z.optional(z.string(CRS_FORM)) }, CRS_FORM)),
    }),
  ),
  bands: z.optional(z.array(z.string())),
});

export function checkArray(array: NdArray<Plane>): void {
  if (!Array.isArray(array?.shape) || !Array.isArray(array.stride)) {
    throw new InputError(
      'bad-option',
      'The array is not an ndarray. Give the "data" of a window, or wrap your values with ndarray(values, shape).',
    );
  }
  const { data, shape, stride, offset, dtype } = array;
  if (dtype.startsWith('big'))
    throw new InputError('bad-option', 'The array holds 64-bit integers. Copy them to a Float64Array.');
  const needed = 1 + offset + sum(shape.map((length, axis) => Math.max(0, (length - 1) * stride[axis])));
  if (needed > data.length) {
    throw new InputError(
      'bad-option',
      `The array's shape [${shape}] needs ${counted(needed, 'value')}, but it has ${formatCount(data.length)}. Check the shape.`,
    );
  }
}

export function checkPlacement(options: { grid?: Partial<Grid>; bands?: readonly string[] }, bandCount: number): void {
  parseOptions(placementSchema, options);
  const order = 'Check that its axes are [band, y, x].';
  if (bandCount > MAX_BANDS)
    throw new InputError(
      'too-large',
      `The array has ${counted(bandCount, 'band')}, and a GeoTIFF holds 65,535. ${order}`,
    );
  if (options.bands && options.bands.length !== bandCount) {
    throw new InputError(
      'bad-option',
      `The array has ${counted(bandCount, 'band')}, but "bands" names ${options.bands.length}. ${order}`,
    );
  }
}

/** The CRS with its GeoTIFF keys. One that cannot be written is refused, not dropped. */
export async function writableCrs(crs: Crs | undefined): Promise<Crs | undefined> {
  const written = await withGeoKeys(crs, () => {});
  if (written || !crs) return written;
  throw new InputError('unknown-crs', `A GeoTIFF cannot hold the CRS ${JSON.stringify(crs)}. Give it as { wkt }.`);
}
