export type { WaterAccuracy, WaterObjective } from './accuracy.js';
export type { WaterBox } from './boxes.js';
export { type CheckWaterOptions, checkWater, type ReadWaterOptions, readWater, type WaterData } from './inputs.js';
export type { WaterOutliersOptions } from './options.js';
export { findWaterOutliers, type WaterOutliers, type WaterParameterOutliers } from './outliers.js';
export type { WaterResult, WaterResults } from './results.js';
export type { WaterValue } from './values.js';
