// The library's forms of the jobs that take held images. The signature with paths alone comes last in each, because
// that is the one which `Parameters<typeof classify>` gives to programs written before there were others.
import { classify as classifyPaths } from '../classify/classify.js';
import type { ClassifyOptions } from '../classify/plan.js';
import type { ClassifyResult } from '../classify/results.js';
import type { StatsResult } from '../stats/result.js';
import { type StatsOptions, stats as statsOfPaths } from '../stats/statistics.js';
import { type RasterWindow, type ReadWindowOptions, readWindow as readWindowOfPaths } from '../tools/arrays.js';
import { type WithHeldImages, withHeldImages } from './with-held-images.js';

/** Classifies a scene into a GeoTIFF. The map is the same on every back end and for any thread count. */
export function classify(options: WithHeldImages<ClassifyOptions>): Promise<ClassifyResult>;
export function classify(options: ClassifyOptions): Promise<ClassifyResult>;
export function classify(options: WithHeldImages<ClassifyOptions>): Promise<ClassifyResult> {
  return withHeldImages(options, classifyPaths);
}

/** Exact statistics of each band of a scene. */
export function stats(options: WithHeldImages<StatsOptions>): Promise<StatsResult>;
export function stats(options: StatsOptions): Promise<StatsResult>;
export function stats(options: WithHeldImages<StatsOptions>): Promise<StatsResult> {
  return withHeldImages(options, statsOfPaths);
}

/** Reads a window of a scene, or all of it, into memory. */
export function readWindow(options: WithHeldImages<ReadWindowOptions>): Promise<RasterWindow>;
export function readWindow(options: ReadWindowOptions): Promise<RasterWindow>;
export function readWindow(options: WithHeldImages<ReadWindowOptions>): Promise<RasterWindow> {
  return withHeldImages(options, readWindowOfPaths);
}
