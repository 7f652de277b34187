// The step that applies a learnt model, to rasters or to the records of a shapefile.

import { isDeepStrictEqual } from 'node:util';
import { InputError, warning } from '../../../base/errors.js';
import { matchName } from '../../../base/names.js';
import { VERSION } from '../../../base/version.js';
import { counted, listed } from '../../../base/wording.js';
import { withoutNaN } from '../../../math/columns.js';
import { range } from '../../../math/integers.js';
import { formatSetting } from '../../../models/settings.js';
import { shapefilePaths } from '../../../vector/write-shapefile.js';
import { outputPath } from '../config/config.js';
import { type Covariates, pickValues } from '../covariates/covariates.js';
import { FieldCovariates } from '../covariates/field-covariates.js';
import { RasterCovariates } from '../covariates/raster-covariates.js';
import { mapFilesOf, openMask, pathsOfMaps, writeMaps } from '../maps/write-maps.js';
import { covariatePredictor, type MapKind, mapKindsOf, type WorkflowModel } from '../model/model.js';
import { readWorkflowModel } from '../model/model-file.js';
import { prepareOutputs, type Run, tellOfLeftovers, type WorkflowResult, writeFiles } from '../run.js';

const MAP_SUFFIXES =
  /^(?!shiftmap_)(prediction|variance|\w+er_quantile|expected_reduction_in_entropy|most_likely|class|.+_\d+)(_thumbnail)?\.tif$/;

export function openCovariates({ config, notify }: Run): Promise<RasterCovariates | FieldCovariates> {
  return config.sets[0].shapefile ? FieldCovariates.open(config, notify) : RasterCovariates.open(config, notify);
}

/** Another region's files may have other names. But the same names in another order would be misread. */
function checkCovariates({ config, notify }: Run, model: WorkflowModel, { list }: Covariates): void {
  const [given, learnt] = [list.map(({ name }) => name), model.sets.flatMap(({ covariates }) => covariates)];
  const differing = range(given.length).filter((index) => given[index] !== learnt[index]);
  if (given.length !== learnt.length || differing.some((index) => learnt.includes(given[index]))) {
    throw new InputError(
      'band-count',
      `${config.path} has ${counted(given.length, 'covariate')} (${listed(given)}), but ${config.modelPath} was learnt on ` +
        `${learnt.length} (${listed(learnt)}). Give the same ones in the same order, or learn again.`,
    );
  }
  if (differing.length === 0) return;
  const pairs = listed(
    differing.map((index) => `${given[index]} for ${learnt[index]}`),
    8,
  );
  notify(
    warning(
      'band-names-differ',
      `Some covariates have other names than in ${config.modelPath}. They are taken in order: ${pairs}.`,
    ),
  );
}

/** The model decides the maps, and an edit to the config since it was learnt has no effect on them. */
function checkRecipe({ config, notify }: Run, model: WorkflowModel): void {
  const { method, targets, sets, finalPlan } = config;
  if (!method || model.algorithm === 'kmeans') return;
  const asked = [...sets, finalPlan].flatMap(({ transforms, imputation }) =>
    [...transforms.map(({ name }) => name), imputation ?? []].flat(),
  );
  const fitted = [...model.sets.flatMap(({ steps }) => steps), ...model.finalSteps].map(({ name }) => name);
  const changes = {
    algorithm: method.algorithm !== model.algorithm,
    arguments: Object.entries(model.settings).some(
      ([name, value]) => name in method.settings && !isDeepStrictEqual(method.settings[name], value),
    ),
    property: targets.field !== undefined && matchName([model.target ?? ''], targets.field.name).length === 0,
    transforms: asked.some((name) => !fitted.includes(name)),
  };
  const changed = Object.entries(changes).flatMap(([name, isChanged]) => (isChanged ? name : []));
  if (changed.length > 0)
    notify(
      warning(
        'model-outdated',
        `${config.path} and ${config.modelPath} differ in their ${listed(changed)}. The model is used as it was learnt; run "workflow learn" to change it.`,
      ),
    );
}

function summaryOf({ config }: Run, model: WorkflowModel, covariates: Covariates, outputs: readonly string[]): string {
  const stepNames = (steps: WorkflowModel['finalSteps']): string => listed(steps.map(({ name }) => name)) || 'none';
  const lines = [
    `Made by: landsift ${VERSION}`,
    `Config: ${config.path}`,
    `Model: ${config.modelPath}`,
    `Algorithm: ${model.algorithm}`,
    ...Object.entries(model.settings).map(([name, value]) => `  ${name}: ${formatSetting(value)}`),
    `Learnt from: ${counted(model.sampleCount, 'sample')}${model.target === undefined ? '' : ` of ${model.target}`}`,
    ...(model.labels
      ? ['Classes:', ...model.labels.map((label, index) => `  ${index}: ${label}`)]
      : [`Interval of the quantiles: ${config.prediction.interval}`]),
    ...model.sets.flatMap((set, index) => [
      `Feature set ${index + 1}, with the steps ${stepNames(set.steps)}:`,
      ...set.covariates.map((name) => `  ${name}`),
    ]),
    `Final steps: ${stepNames(model.finalSteps)}`,
    'Inputs:',
    ...[...new Set(covariates.paths)].map((path) => `  ${path}`),
    'Outputs:',
    ...outputs.map((path) => `  ${path}`),
  ];
  return `${lines.join('\n')}\n`;
}

/** A shapefile's names have ten characters. A class keeps its number at the end. */
function fieldNameOf({ stem }: MapKind): string {
  const [number = ''] = /_\d+$/.exec(stem) ?? [];
  return stem.length <= 10 ? stem : stem.slice(0, 10 - number.length) + number;
}

async function predictRecords(
  run: Run,
  covariates: FieldCovariates,
  model: WorkflowModel,
  kinds: readonly MapKind[],
  path: string,
): Promise<number> {
  const { layer, list } = covariates;
  const records = (await covariates.locate(layer)).flatMap(({ record, isInExtents }) => (isInExtents ? record : []));
  if (records.length === 0)
    throw new InputError('outside-raster', `No record of ${layer.path} lies in the extents. Give them in its CRS.`);
  const columns = covariates.columns.map((column) => pickValues(column, records));
  const predictions = await covariatePredictor(model)(columns);
  const numbers = [...columns, ...kinds.map(({ valuesOf }) => valuesOf(predictions))];
  const labels = model.algorithm === 'kmeans' ? undefined : model.labels;
  const features = records.map((record, row) => ({
    geometry: layer.features[record].geometry,
    values: [
      ...numbers.map((column) => (Number.isNaN(column[row]) ? null : column[row])),
      ...(labels ? [labels[predictions.values[row]] ?? null] : []),
    ],
  }));
  const fields = [...list.map(({ origin }) => origin), ...kinds.map(fieldNameOf), ...(labels ? ['label'] : [])];
  await writeFiles(run, new Map([[path, { crs: layer.crs, fields, features }]]));
  return withoutNaN(predictions.values).length;
}

export async function predict(run: Run): Promise<WorkflowResult> {
  const { config } = run;
  const { interval, mapCount, memberCount } = config.prediction;
  const stored = readWorkflowModel(config.modelPath);
  const model = { ...stored, members: stored.members.slice(0, memberCount) };
  const covariates = await openCovariates(run);
  checkCovariates(run, model, covariates);
  checkRecipe(run, model);
  const kinds = mapKindsOf(model, interval).slice(0, mapCount);
  const [summaryPath, shapefile] = [outputPath(config, 'metadata.txt'), outputPath(config, 'prediction.shp')];
  const files = mapFilesOf(run, kinds);
  const isRaster = covariates instanceof RasterCovariates;
  const only = isRaster ? await openMask(run, covariates) : undefined;
  if (run.shard && !isRaster)
    throw new InputError('bad-option', `--shard is for maps, and ${config.path} predicts a shapefile. Leave it out.`);
  // All shards would write the same summary.
  const summaries = (run.shard?.index ?? 1) === 1 ? [summaryPath] : [];
  prepareOutputs(run, [...(isRaster ? pathsOfMaps(files) : shapefilePaths(shapefile)), ...summaries], covariates);

  const predictedCount = isRaster
    ? await writeMaps(run, covariates, only, model, files)
    : await predictRecords(run, covariates, model, kinds, shapefile);
  const outputs = isRaster ? pathsOfMaps(files) : [shapefile];
  const wholes = run.shard ? pathsOfMaps(mapFilesOf({ ...run, shard: undefined }, kinds)) : outputs;
  await writeFiles(run, new Map(summaries.map((path) => [path, summaryOf(run, model, covariates, wholes)])));
  if (!run.shard) tellOfLeftovers(run, MAP_SUFFIXES, outputs);
  return { outputs: [...outputs, ...summaries], predictedCount };
}
