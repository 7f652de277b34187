// The steps, which landsift/qc exports under the one name `met`.
export { build } from './input/build.js';
export { open } from './input/open.js';
export { readLogger } from './input/read.js';
export { join } from './join.js';
export { exportTable } from './output/export.js';
export { plot } from './output/plot.js';
export { save } from './output/save.js';
export { summarise } from './output/summary.js';
export { applyEdits } from './review/apply.js';
export { review } from './review/page.js';
export { average } from './steps/average.js';
export { convertUnits, toRates } from './steps/convert.js';
export { addEra5 } from './steps/era5.js';
export { impute } from './steps/impute.js';
export { applyQc } from './steps/range-qc.js';
export { rename } from './steps/rename.js';
export { findGaps, pad, subset } from './steps/rows.js';
