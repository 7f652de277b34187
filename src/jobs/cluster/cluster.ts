import { InputError, warning } from '../../base/errors.js';
import { checkLearnerOptions } from '../../base/options.js';
import { counted } from '../../base/wording.js';
import { usingArchives } from '../../formats/archives/unpacked.js';
import { inputNames } from '../../formats/input-names.js';
import { checkOutputs } from '../../formats/output-file.js';
import type { SamplingOptions } from '../../labels/scene-samples.js';
import { samplingOptionsOf } from '../../labels/scene-samples.js';
import type { TableSampleOptions } from '../../labels/table-samples.js';
import type { TargetOptions } from '../../labels/training-data.js';
import type { TrainingScene } from '../../labels/training-scenes.js';
import { poseProblem } from '../../models/kmeans/kmeans.js';
import { clusterSizes } from '../../models/kmeans/points.js';
import { KMEANS_RULES, type KMeansSettings, MAX_CLUSTERS } from '../../models/kmeans/settings.js';
import { MAX_BANDS, writeModel } from '../../models/model-file.js';
import { withOrigin } from '../../models/origin.js';
import { countFrom, resolveSettings, type SettingValue } from '../../models/settings.js';
import { jobOptionsOf, threadCount } from '../../pipeline/job.js';
import type { CropOptions } from '../../raster/crop.js';
import { type ReportOptions, ReportWriter } from '../../report/report-writer.js';
import { refuseHugeValues, warnOfDwarfingBand, warnOfFill } from './cluster-checks.js';
import { clusterModel, fitOnWorkers } from './cluster-model.js';
import { type SamplePlan, takeSample } from './cluster-sample.js';
import { openClusterScenes } from './cluster-scenes.js';
import type { ClusterSource } from './cluster-source.js';
import type { ClusterResult } from './result.js';

export interface ClusterOptions
  extends SamplingOptions,
    CropOptions,
    Omit<TableSampleOptions, keyof TargetOptions>,
    ReportOptions {
  /** Give these or `table`. With `field` or any `labels`, the classes start clusters. */
  scenes?: readonly TrainingScene[];
  table?: string;
  /** How many, those of labelled classes included. */
  clusters: number;
  /** The valid pixels or rows to draw. 100,000 by default. */
  samples?: number;
  /** Count each band in units of its standard deviation. */
  standardize?: boolean;
  /** By scikit-learn's names: `n_init`, `max_iter` and `tol`. */
  settings?: Readonly<Record<string, SettingValue>>;
  seed?: number;
  /** Where to save the model, if anywhere. */
  output?: string;
}

const DEFAULT_SAMPLES = 100_000;

function planSample({ clusters, samples = DEFAULT_SAMPLES, seed = 1 }: ClusterOptions): SamplePlan {
  const clusterRule = countFrom(1, MAX_CLUSTERS);
  if (!clusterRule.accepts(clusters))
    throw new InputError('bad-option', `--clusters is ${clusters ?? 'missing'}. Give ${clusterRule.wording}.`);
  if (!Number.isInteger(samples) || samples < clusters) {
    throw new InputError(
      'bad-option',
      `--samples is ${samples}. Give a whole number, no less than the ${counted(clusters, 'cluster')}.`,
    );
  }
  return { clusters, samples, seed };
}

async function openSource(options: ClusterOptions): Promise<ClusterSource> {
  const { scenes = [], table, bbox, window } = options;
  if (table === undefined) return openClusterScenes(scenes, { ...samplingOptionsOf(options), bbox, window });
  if (scenes.length > 0) throw new InputError('bad-option', 'Give rasters or --table, not both.');
  const { tableSampleOptionsOf } = await import('../../labels/table-samples.js');
  return (await import('./cluster-table.js')).openClusterTable(table, tableSampleOptionsOf(options));
}

async function fitAndWrite(given: ClusterOptions): Promise<ClusterResult> {
  checkLearnerOptions(given);
  const plan = planSample(given);
  const settings = resolveSettings(given.settings ?? {}, KMEANS_RULES, 'k-means') as KMeansSettings;
  const reporter = new ReportWriter(given);
  const { notify } = reporter;
  const options = { ...given, threads: threadCount(given), onNotice: notify };
  const { output, overwrite, standardize } = options;
  const source = await openSource(options);
  const [path] = source.paths;
  if (output !== undefined) checkOutputs([output], source.paths, overwrite, 'JSON', notify);
  reporter.check(source.paths, [output]);
  if (source.bands.length > MAX_BANDS) {
    const found = counted(source.bands.length, 'band');
    throw new InputError('too-large', `${path} has ${found}; the limit is ${MAX_BANDS}. Pick fewer.`);
  }

  const sample = await takeSample(source, plan, notify);
  const { columns, labels = new Int32Array(0), validCount, leftOut, lostSamples } = sample;
  refuseHugeValues(sample, path);
  if (!standardize) warnOfDwarfingBand(sample, notify);
  const method = { clusterCount: plan.clusters, settings, seed: plan.seed, standardize };
  const fit = await fitOnWorkers(
    poseProblem(columns, { ...method, labels: sample.labels, source: path }),
    jobOptionsOf(options),
  );
  const { centres, members, inertia, iterations, converged } = fit;
  if (!converged) {
    const problem = `The centres were still moving after ${counted(iterations, 'iteration')}`;
    notify(warning('not-converged', `${problem}. Allow more with --set max_iter.`));
  }

  const origin = { recipe: source.recipe, inputs: inputNames(source.inputs ?? source.paths) };
  const model = withOrigin(clusterModel(sample, fit, settings), origin);
  warnOfFill(sample, members, source, notify);
  const labelledCounts = clusterSizes(labels, plan.clusters);
  const clusters = model.classes.map(({ code, name, pixelCount }, index) => ({
    code,
    name,
    sampleCount: pixelCount,
    labelledCount: labelledCounts[index],
    share: pixelCount / members.length,
    centre: centres[index],
  }));
  const result = {
    model,
    clusters,
    sampleCount: members.length,
    validCount,
    inertia,
    iterations,
    converged,
    leftOut,
    lostSamples,
  };
  options.signal?.throwIfAborted();
  if (output !== undefined) await writeModel(model, output, { overwrite });
  await reporter.write(async () =>
    (await import('./cluster-report.js')).clusterReport(result, source, { columns, members }, output),
  );
  return result;
}

/** Fits k-means to a random sample of scenes or of a table. `classify` applies the model. */
export function cluster(options: ClusterOptions): Promise<ClusterResult> {
  return usingArchives(() => fitAndWrite(options));
}
