import { markInvalid } from '../../kernels/validity/simd.js';
import { numericColumns } from '../table/columns.js';
import type { Table, TableOptions } from '../table/read-table.js';

export interface TablePixelOptions extends TableOptions {
  /** A value that marks missing data, besides empty cells and NA. */
  nodata?: number;
}

/** A table's rows as pixels, with a column for each band. A row with a missing value is invalid. */
export function tablePixels(
  table: Table,
  columns: readonly number[],
  options: TablePixelOptions,
  remedy: string,
): { count: number; bands: Float64Array[]; valid: Uint8Array } {
  const bands = numericColumns(table, columns, options, remedy);
  const valid = new Uint8Array(table.rows.length).fill(1);
  for (const band of bands) markInvalid(band, options.nodata, valid);
  return { count: valid.length, bands, valid };
}
