// The library. Everything exported here is promised for every later release.
export { type AssessOptions, type AssessResult, assess } from './assess/assess.js';
export { type StratifyOptions, type StratifyResult, stratify } from './assess/stratify.js';
export type { ClassValues } from './classify/class-values.js';
export { type ClassifyOptions, type ClassifyResult, classify } from './classify/classify.js';
export { type ClassifyEachOptions, classifyEach, type SceneOutcome } from './classify/classify-each.js';
export { type ClassifyTableOptions, type ClassifyTableResult, classifyTable } from './classify/classify-table.js';
export type { TrainResult } from './classify/learn.js';
export { type SampleOptions, type SampleSummary, sample } from './classify/sample.js';
export { type TrainOptions, train } from './classify/train.js';
export type { TrainingScene } from './classify/training-scenes.js';
export { type MergeOptions, type MergeResult, merge } from './cluster/merge.js';
export { type WorkerOptions, worker } from './cluster/worker.js';
export { type ClusterOptions, type ClusterResult, cluster } from './clustering/cluster.js';
export { InputError, type Notice } from './errors.js';
export { type ExportModelOptions, exportModel } from './models/export-model.js';
export type { Model } from './models/model.js';
export { readModel, writeModel } from './models/model-file.js';
export { type Device, type DeviceList, listDevices } from './pipeline/devices.js';
export type { Progress } from './pipeline/job.js';
export { type QuicklookOptions, type QuicklookResult, quicklook } from './quicklook/quicklook.js';
export { info, type RasterInfo } from './raster/info.js';
export type { FileReport, Finding } from './scan/findings.js';
export type { ScanSummary } from './scan/outcome.js';
export { type ScanOptions, scan } from './scan/scan.js';
export { type StatsOptions, type StatsResult, stats } from './statistics/statistics.js';
export {
  fromSamples,
  type RasterWindow,
  type ReadWindowOptions,
  readWindow,
  toSamples,
  type WriteArrayOptions,
  writeArray,
} from './tools/arrays.js';
export { type ClipOptions, type ConvertOptions, clip, convert } from './tools/copy.js';
export { type GeoreferenceOptions, georeference } from './tools/georeference.js';
export { type MajorityOptions, majority } from './tools/majority.js';
export { type RasterizeOptions, rasterize } from './tools/rasterize.js';
export { type ReclassOptions, reclass } from './tools/reclass.js';
export type { RasterSummary } from './tools/run-tool.js';
export { type CovariateDiagnostics, type CovdiagOptions, covdiag } from './workflow/covdiag.js';
export type { WorkflowResult } from './workflow/run.js';
export { type WorkflowOptions, workflow } from './workflow/workflow.js';
