import { type Comoments, emptyComoments, mergeComoments } from '../../../kernels/covariance/simd.js';
import { DIGIT_VALUES } from '../../../kernels/histogram/digits.js';
import { isFloat } from '../../../kernels/samples.js';
import { hasGpuSummary } from '../../../kernels/summary/gpu.js';
import { emptySummary, meanAndStddev, mergeSummary, type Summary } from '../../../kernels/summary/reference.js';
import { InputError, note, warning } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import { shownPath } from '../../base/url.js';
import { counted, formatCount, listed } from '../../base/wording.js';
import { usingArchives } from '../../formats/archives/unpacked.js';
import { matrixOf } from '../../math/matrix.js';
import type { BackendOptions } from '../../pipeline/backend.js';
import { backendOptionsOf } from '../../pipeline/backend.js';
import { hooksOf, notifier } from '../../pipeline/job.js';
import { type Engine, type Pipeline, withPipeline } from '../../pipeline/pipeline.js';
import { planWindows, windowWork } from '../../pipeline/windows.js';
import { pixelCountOf, type Window } from '../../raster/grid.js';
import { openScene, tellOfUnusedUnits } from '../../raster/recipe/open-scene.js';
import { maskPathsOf, type SceneRequest, sceneRequestOf } from '../../raster/recipe/options.js';
import type { Scene } from '../../raster/scene.js';
import { Distribution } from './distribution.js';
import { checkOtbXml, writeOtbXml } from './otb-xml.js';
import type { BandStats, StatsResult } from './result.js';
import type { StatisticsJob, WindowStatistics } from './statistics-lane.js';

export interface StatsOptions extends SceneRequest, BackendOptions {
  histogram?: boolean;
  /** The histogram's bins: 256 by default. */
  bins?: number;
  /** From 0 to 100. */
  percentiles?: readonly number[];
  /** Add the covariance and correlation between the bands. */
  covariance?: boolean;
  /** Where to write the statistics as the XML that Orfeo ToolBox's classifiers take. */
  otbXml?: string;
  overwrite?: boolean;
}

const DEFAULT_BINS = 256;
const MAX_BINS = 65_536;
const MAX_PERCENTILES = 101;
const MAX_COVARIANCE_BANDS = 1000;
/** Each takes a table of 256 kB in every worker. More are counted in another pass. */
const MAX_COUNTINGS_PER_PASS = 128;

interface Totals extends Omit<WindowStatistics, 'tables'> {
  tables: Float64Array[];
  engine: Engine;
}

function checkSettings(options: StatsOptions): void {
  checkOptions(options, ['rasters']);
  const { bins = DEFAULT_BINS, percentiles = [] } = options;
  if (!Number.isInteger(bins) || bins < 1 || bins > MAX_BINS) {
    throw new InputError('bad-option', `--bins is ${bins}. Give a whole number from 1 to ${formatCount(MAX_BINS)}.`);
  }
  if (percentiles.length > MAX_PERCENTILES || !percentiles.every((level) => level >= 0 && level <= 100)) {
    throw new InputError(
      'bad-option',
      `--percentiles is ${listed(percentiles)}. Give up to ${MAX_PERCENTILES} levels from 0 to 100.`,
    );
  }
}

async function runPass(
  pipeline: Pipeline,
  scene: Scene,
  area: Window,
  wanted: Omit<StatisticsJob, 'bands' | 'masks' | 'piece'>,
): Promise<Totals> {
  const { bands, masks } = scene;
  // A worker holds nothing for a pixel, but a window's counts must fit 32 bits.
  const plan = planWindows(bands, area, 1);
  const summaries = bands.map(emptySummary);
  const infiniteCounts = bands.map(() => 0);
  const comoments = wanted.wantsComoments ? emptyComoments(bands.length) : undefined;
  const tables = wanted.countings.map(
    (counting) => new Float64Array('edges' in counting ? counting.edges.length - 1 : DIGIT_VALUES),
  );
  const onResult = (result: WindowStatistics): void => {
    for (const [band, summary] of result.summaries.entries()) {
      mergeSummary(summaries[band], summary);
      infiniteCounts[band] += result.infiniteCounts[band];
    }
    if (comoments && result.comoments) mergeComoments(comoments, result.comoments);
    for (const [index, entries] of result.tables.entries()) {
      for (let at = 0; at < entries.length; at += 2) tables[index][entries[at]] += entries[at + 1];
    }
  };
  const job: StatisticsJob = { ...wanted, bands, masks, piece: plan.piece };
  const engine = await pipeline.run({
    path: scene.reference.path,
    job,
    onResult,
    ...windowWork(plan),
  });
  return { summaries, infiniteCounts, comoments, tables, engine };
}

/** The first pass gives all but the histograms and percentiles of types wider than 16 bits. */
async function measure(
  pipeline: Pipeline,
  scene: Scene,
  area: Window,
  distributions: Distribution[],
  wantsComoments: boolean,
): Promise<Totals> {
  let first: Totals | undefined;
  for (;;) {
    const countings = distributions
      .flatMap((each) => each.countings())
      .slice(0, first ? MAX_COUNTINGS_PER_PASS : undefined);
    if (first && countings.length === 0) return first;
    const totals = await runPass(pipeline, scene, area, {
      countings,
      wantsSummaries: !first,
      wantsComoments: wantsComoments && !first,
    });
    if (!first) for (const [band, summary] of totals.summaries.entries()) distributions[band].begin(summary);
    for (const [index, counting] of countings.entries())
      distributions[counting.band].take(counting, totals.tables[index]);
    first ??= totals;
  }
}

function matrices({
  count,
  means,
  products,
}: Comoments): Pick<StatsResult, 'jointCount' | 'covariance' | 'correlation'> {
  const at = (row: number, column: number): number =>
    row < column ? at(column, row) : products[(row * (row + 1)) / 2 + column];
  const matrix = (entry: (row: number, column: number) => number): (number | null)[][] =>
    matrixOf(means.length, entry).map((row) => row.map((value) => (Number.isFinite(value) ? value : null)));
  return {
    jointCount: count,
    covariance: matrix((row, column) => at(row, column) / count),
    correlation: matrix((row, column) => at(row, column) / Math.sqrt(at(row, row) * at(column, column))),
  };
}

function figuresOf(summary: Summary, areFloats: boolean): Pick<BandStats, 'count' | 'min' | 'max' | 'mean' | 'stddev'> {
  const { count, min, max } = summary;
  return count > 0
    ? { count, min, max, ...meanAndStddev(summary, areFloats) }
    : { count, min: null, max: null, mean: null, stddev: null };
}

async function measureScene(options: StatsOptions, pipeline: Pipeline): Promise<StatsResult> {
  checkSettings(options);
  const { percentiles, covariance = false } = options;
  const notify = notifier(options);
  const scene = await openScene(sceneRequestOf(options), hooksOf(options));
  tellOfUnusedUnits(options, notify);
  const path = shownPath(options.rasters[0]);
  const { area } = scene;
  if (covariance && scene.bands.length > MAX_COVARIANCE_BANDS) {
    throw new InputError(
      'too-large',
      `${path} has over 1,000 bands, the limit for --covariance. Pick some with --bands.`,
    );
  }

  const binCount = options.histogram || options.bins ? (options.bins ?? DEFAULT_BINS) : undefined;
  const distributions = scene.bands.map(
    ({ image }, band) => new Distribution(band, image.dataType, percentiles ?? [], binCount),
  );
  const { summaries, infiniteCounts, comoments, engine } = await measure(
    pipeline,
    scene,
    area,
    distributions,
    covariance,
  );
  const bands = scene.bands.map(({ name, image }, band): BandStats => {
    if (infiniteCounts[band] > 0) {
      notify(
        warning(
          'infinite-values',
          `${path}: left out ${counted(infiniteCounts[band], 'infinite value')} of band ${name}.`,
        ),
      );
    }
    return {
      name,
      ...figuresOf(summaries[band], isFloat(image.dataType)),
      nodataShare: 1 - summaries[band].count / pixelCountOf(area),
      ...(percentiles && { percentiles: distributions[band].percentiles() }),
      ...(binCount && { histogram: distributions[band].histogram ?? null }),
    };
  });
  if (engine.backend === 'gpu' && !scene.bands.every(({ image }) => hasGpuSummary(image.dataType))) {
    notify(
      note(
        'cpu-only-type',
        `${path}: WebGPU has no 64-bit numbers, so the bands that need them were summed on the CPU.`,
      ),
    );
  }
  return { path, width: area.width, height: area.height, bands, ...(comoments && matrices(comoments)), ...engine };
}

/** The statistics of one scene, on a pipeline that may serve several. */
export function sceneStats(options: StatsOptions, pipeline: Pipeline): Promise<StatsResult> {
  return usingArchives(() => measureScene(options, pipeline));
}

/** Exact statistics of each band of a scene. */
export async function stats(options: StatsOptions): Promise<StatsResult> {
  checkSettings(options);
  checkOtbXml(options.otbXml, [...options.rasters, ...maskPathsOf(options)], options.overwrite, options.onNotice);
  const result = await withPipeline('statistics', backendOptionsOf(options), (pipeline) =>
    sceneStats(options, pipeline),
  );
  if (options.otbXml !== undefined) await writeOtbXml([result], options.otbXml);
  return result;
}
