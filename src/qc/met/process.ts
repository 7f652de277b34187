// The usual chain: load, rename, add ERA5, apply QC, and impute each variable by its own method.
import type { FolderOptions } from '../output-folder.js';
import type { MetDataset } from './dataset.js';
import { type BuildOptions, build } from './input/build.js';
import { checkMetOptions } from './options.js';
import { plot } from './output/plot.js';
import { checkFolder, LONG_NAME, saveWith } from './output/save.js';
import { longLines } from './output/tables.js';
import { convertUnits } from './steps/convert.js';
import { addEra5 } from './steps/era5.js';
import { impute } from './steps/impute.js';
import type { Imputation, MethodOptions } from './steps/imputer.js';
import { applyQc } from './steps/range-qc.js';
import { rename } from './steps/rename.js';
import { pad } from './steps/rows.js';

export interface ProcessMetOptions extends BuildOptions, MethodOptions, FolderOptions {
  era5?: string;
  /** A naming convention, such as "icos". By default the names stay. */
  names?: string;
  /** A convention for the units. By default they stay. */
  units?: string;
  /** Adds the rows that the regular grid lacks, so that they are imputed too. */
  pad?: boolean;
  /** Also writes a figure for each variable. */
  plot?: boolean;
}

export interface ProcessMetResult {
  dataset: MetDataset;
  imputations: Imputation[];
  outputs: string[];
}

/** Writes the dataset and long.csv into `output`. */
export async function processMet(options: ProcessMetOptions): Promise<ProcessMetResult> {
  checkMetOptions(options, ['data', 'meta', 'site', 'output']);
  const { names, units, era5, k, fit, nMin, x, onNotice } = options;
  checkFolder(options, [options.data, options.meta, options.site, era5 ?? []].flat());
  let checked = build(options);
  if (names !== undefined) checked = rename({ dataset: checked, names, onNotice });
  if (units !== undefined) checked = convertUnits({ dataset: checked, units, onNotice });
  if (options.pad) checked = pad({ dataset: checked });
  if (era5 !== undefined)
    checked = addEra5({ ...options, sheet: undefined, siteId: undefined, dataset: checked, era5 });
  checked = applyQc({ dataset: checked, onNotice });
  const { dataset, imputations } = impute({ dataset: checked, k, fit, nMin, x, onNotice });
  const figures = options.plot ? await plot({ dataset, imputations }) : {};
  const outputs = await saveWith({ ...options, dataset }, { [LONG_NAME]: longLines(dataset, true), ...figures });
  return { dataset, imputations, outputs };
}
