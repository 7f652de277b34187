// The step that fits k-means to a sample of the features, started from labelled points if there are any.

import { InputError, note, warning } from '../../../base/errors.js';
import { counted, listed } from '../../../base/wording.js';
import { range } from '../../../math/integers.js';
import { poseProblem } from '../../../models/kmeans/kmeans.js';
import { FREE } from '../../../models/kmeans/points.js';
import { KMEANS_RULES, type KMeansSettings } from '../../../models/kmeans/settings.js';
import { resolveSettings } from '../../../models/settings.js';
import { fitOnWorkers } from '../../cluster/cluster-model.js';
import { type Columns, completeness, pickValues } from '../covariates/covariates.js';
import { featuresOf } from '../covariates/features.js';
import type { FieldCovariates } from '../covariates/field-covariates.js';
import { fitFeatures } from '../covariates/fit-features.js';
import { RasterCovariates } from '../covariates/raster-covariates.js';
import { labelsOf, loadTargets } from '../covariates/targets.js';
import { joinColumns, randomPoints } from '../learning/contrast.js';
import type { WorkflowModel } from '../model/model.js';
import { formatWorkflowModel } from '../model/model-file.js';
import { prepareOutputs, type Run, type WorkflowResult, writeFiles } from '../run.js';
import { openCovariates } from './predict.js';

const SAMPLE_PIXELS = 100_000;

async function drawSample(run: Run, covariates: RasterCovariates | FieldCovariates): Promise<Columns> {
  if (covariates instanceof RasterCovariates)
    return (await randomPoints(run, covariates, covariates.area, SAMPLE_PIXELS)).columns;
  return covariates.read((await covariates.locate(covariates.layer)).filter(({ isInExtents }) => isInExtents));
}

export async function cluster(run: Run): Promise<WorkflowResult> {
  const { config, options, pipeline, notify } = run;
  const plan = config.clustering;
  const covariates = await openCovariates(run);
  prepareOutputs(run, [config.modelPath], covariates);
  const labelled = plan.labels && (await loadTargets(plan.labels, { kind: 'labels' }, covariates, pipeline, notify));
  const sample = await drawSample(run, covariates);
  const features = fitFeatures(config, covariates.list, sample, notify);
  const columns = featuresOf(features, labelled ? joinColumns(labelled.columns, sample) : sample);
  const isComplete = completeness(columns);
  const rows = range(isComplete.length).filter((row) => isComplete[row]);
  if (rows.length === 0)
    throw new InputError(
      'no-training-data',
      `Every sample of ${config.path} lacks a covariate. Set "imputation", or leave such covariates out.`,
    );

  const targets = labelled?.rows ?? [];
  const classes = labelsOf(targets.filter((_, row) => isComplete[row]));
  const lost = labelsOf(targets).filter((label) => !classes.includes(label));
  if (lost.length > 0)
    notify(warning('empty-class', `Every point of class ${listed(lost)} lacks a covariate, so it starts no cluster.`));
  const clusterCount = Math.max(plan.clusterCount, classes.length);
  if (clusterCount > plan.clusterCount)
    notify(
      note(
        'more-clusters',
        `n_classes is ${plan.clusterCount}, but the labels make it ${counted(clusterCount, 'cluster')}.`,
      ),
    );
  const labels = Int32Array.from(rows, (row) =>
    row < targets.length ? classes.indexOf(String(targets[row].value)) : FREE,
  );
  const settings = resolveSettings({}, KMEANS_RULES, 'k-means') as KMeansSettings;
  const method = { clusterCount, settings, seed: config.validation.seed, labels, source: config.path };
  const { scales, centres } = await fitOnWorkers(
    poseProblem(
      columns.map((column) => pickValues(column, rows)),
      method,
    ),
    options,
  );
  const model: WorkflowModel = {
    algorithm: 'kmeans',
    settings,
    labels: range(clusterCount).map((index) => classes[index] ?? `cluster ${index}`),
    sampleCount: rows.length,
    ...features,
    members: [{ algorithm: 'k-means', parameters: { scales, centres } }],
  };
  return {
    outputs: await writeFiles(run, new Map([[config.modelPath, formatWorkflowModel(model)]])),
    sampleCount: rows.length,
  };
}
