export { type InitLitterOptions, initLitter } from './example.js';
export {
  checkLitter,
  type LitterCount,
  type LitterProjectOptions,
  type ReadLitterOptions,
  readLitter,
} from './project.js';
export { type LitterSummary, type ReportLitterOptions, reportLitter } from './report.js';
export {
  adjustedBoxplot,
  cv,
  indexOfDispersion,
  kendallS,
  mannKendall,
  medcouple,
  regionalKendall,
  rmad,
  rollingStatistic,
  sampleEcdf,
  theilSen,
  trimean,
  wilcoxon,
} from './statistics.js';
