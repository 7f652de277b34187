// What a workflow's feature sets are read from: rasters, or the fields of a shapefile.
import { markInvalid } from '../../../../kernels/validity/simd.js';

import type { Pipeline } from '../../../pipeline/pipeline.js';
import type { Point } from '../../../raster/grid.js';
import type { Layer } from '../../../vector/features.js';
import type { Columns } from '../transforms/step.js';

export type { Columns };

export interface Covariate {
  /** Its column's name, such as "0_dem.tif" for the first band. */
  name: string;
  /** The file or field that it comes from. */
  origin: string;
  /** The index of its feature set. */
  set: number;
}

/** A feature of a vector file, placed on the covariates. */
export interface Site {
  /** From 0. */
  record: number;
  /** In the covariates' CRS. */
  position: Point;
  /** Its pixel's column and row, or for a shapefile its record there and 0. */
  cell: Point;
  /** False if it lies on the covariates, but outside the config's extents. */
  isInExtents: boolean;
}

export interface Covariates {
  list: Covariate[];
  /** Every file that is read. */
  paths: string[];
  /** The features that lie on the covariates. */
  locate(layer: Layer): Promise<Site[]>;
  read(sites: readonly Pick<Site, 'cell'>[], pipeline: Pipeline): Promise<Columns>;
  crs: Layer['crs'];
}

export function pickValues(column: Float64Array, rows: readonly number[]): Float64Array {
  const picked = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = column[rows[i]];
  return picked;
}

/** 1 for the rows that have every value. */
export function completeness(columns: Columns): Uint8Array {
  const isComplete = new Uint8Array(columns[0].length).fill(1);
  for (const column of columns) markInvalid(column, undefined, isComplete);
  return isComplete;
}
