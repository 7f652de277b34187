// Covariate diagnostics as a table, under UncoverML's names.
import { basename } from 'node:path';
import { readLines } from '../../../formats/lines.js';
import { isFile } from '../../../formats/output-file.js';
import { type Cell, csvLine } from '../../../table/write-csv.js';

export interface CovariateDiagnostics {
  path: string;
  /** The file's name, after its folders below the one that was searched. */
  name: string;
  /** As GDAL calls the format. */
  driver: string;
  /** Such as "EPSG:4326", or else its name. */
  crs: string | null;
  dtype: string;
  width: number;
  height: number;
  bands: number;
  /** Of the first band. A number, or as text one that JSON lacks, such as "NaN". */
  nodata: number | string | null;
  /** For each band, from 0 to 100: the pixels that are nodata, NaN, infinite or masked. */
  ndvPercent: number[];
  /** For each band, of the other pixels. Null if there are none. */
  min: (number | null)[];
  max: (number | null)[];
}

export const DEFAULT_CSV = 'covdiag.csv';

const FILE_FIELDS = ['name', 'driver', 'crs', 'dtype', 'width', 'height', 'bands', 'nodata'] as const;
export const COVDIAG_FIELDS: readonly string[] = [...FILE_FIELDS, 'ndv_percent', 'min', 'max'];

/** A cell for each of the fields. Those with a value for each band are lists, as "[1, 2]". */
export function covdiagCells(covariate: CovariateDiagnostics, format: (value: number) => string = String): Cell[] {
  const lists = [covariate.ndvPercent, covariate.min, covariate.max].map((values) =>
    values.map((value) => (value === null ? 'null' : format(value))),
  );
  return [...FILE_FIELDS.map((field) => covariate[field] ?? ''), ...lists.map((list) => `[${list.join(', ')}]`)];
}

export function covdiagCsv(covariates: readonly CovariateDiagnostics[]): string {
  return [COVDIAG_FIELDS, ...covariates.map((covariate) => covdiagCells(covariate))].map(csvLine).join('');
}

/** Whether it is the table that an earlier run left under the default name, which nobody asked to keep. */
export async function isLeftOverTable(path: string): Promise<boolean> {
  if (basename(path) !== DEFAULT_CSV || !isFile(path)) return false;
  for await (const line of readLines(path)) return line === COVDIAG_FIELDS.join(',');
  return false;
}
