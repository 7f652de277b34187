// The library. Everything exported here is promised for every later release.

export { InputError, type Notice } from './base/errors.js';
export { type AssessOptions, assess } from './jobs/assess/assess.js';
export type { AssessResult } from './jobs/assess/result.js';
export { type StratifyOptions, type StratifyResult, stratify } from './jobs/assess/stratify.js';
export { type ClassifyEachOptions, classifyEach } from './jobs/classify/classify-each.js';
export { type ClassifyTableOptions, classifyTable } from './jobs/classify/classify-table.js';
export type { ProbabilityType } from './jobs/classify/layers.js';
export type { ClassifyOptions } from './jobs/classify/plan.js';
export type { ClassifyResult, ClassifyTableResult, SceneOutcome } from './jobs/classify/results.js';
export { type ClusterOptions, cluster } from './jobs/cluster/cluster.js';
export type { ClusterResult } from './jobs/cluster/result.js';
export { classify, readWindow, stats } from './jobs/held/doors.js';
export type { WithHeldImages } from './jobs/held/with-held-images.js';
export { type MergeOptions, type MergeResult, merge } from './jobs/merge/merge.js';
export { type QuicklookOptions, type QuicklookResult, quicklook } from './jobs/quicklook/quicklook.js';
export type { FileReport, Finding } from './jobs/scan/findings.js';
export type { ScanSummary } from './jobs/scan/outcome.js';
export { type ScanOptions, scan } from './jobs/scan/scan.js';
export type { StatsResult } from './jobs/stats/result.js';
export type { StatsOptions } from './jobs/stats/statistics.js';
export {
  fromSamples,
  type RasterWindow,
  type ReadWindowOptions,
  toSamples,
  type WriteArrayOptions,
  writeArray,
} from './jobs/tools/arrays.js';
export { type CalcOptions, calc } from './jobs/tools/calc.js';
export { type ClipOptions, type ConvertOptions, clip, convert } from './jobs/tools/copy.js';
export { type GeoreferenceOptions, georeference } from './jobs/tools/georeference.js';
export { type MajorityOptions, majority } from './jobs/tools/majority.js';
export { type MosaicOptions, mosaic } from './jobs/tools/mosaic.js';
export { type RasterizeOptions, rasterize } from './jobs/tools/rasterize.js';
export { type ReclassOptions, reclass } from './jobs/tools/reclass.js';
export type { RasterSummary } from './jobs/tools/run-tool.js';
export { type WarpOptions, warp } from './jobs/tools/warp.js';
export type { TrainResult } from './jobs/train/learn.js';
export { type SampleOptions, type SampleSummary, sample } from './jobs/train/sample.js';
export { type TrainOptions, train } from './jobs/train/train.js';
export { type WorkerOptions, worker } from './jobs/worker/worker.js';
export { type CovariateDiagnostics, type CovdiagOptions, covdiag } from './jobs/workflow/covdiag/covdiag.js';
export type { WorkflowResult } from './jobs/workflow/run.js';
export { type WorkflowOptions, workflow } from './jobs/workflow/workflow.js';
export type { ClassValues } from './labels/class-values.js';
export type { TrainingScene } from './labels/training-scenes.js';
export { type ExportModelOptions, exportModel } from './models/export-model.js';
export type { Model } from './models/model.js';
export { readModel, writeModel } from './models/model-file.js';
export { type Device, type DeviceList, listDevices } from './pipeline/devices.js';
export type { Progress } from './pipeline/job.js';
export type { HeldImage } from './raster/held/held-image.js';
export { info, type RasterInfo } from './raster/info.js';
export { type VectorInfo, vectorInfo } from './vector/info.js';
