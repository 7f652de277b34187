// Reads and checks an UncoverML config, before any work starts. Only the files that the command uses need exist.
import { basename, join, parse } from 'node:path';
import { checkLocal, InputError, type Notify, note } from '../../../base/errors.js';
import { Entry } from '../../../config/entry.js';
import { SHARE } from '../../../models/settings.js';
import type { TransformPlan } from '../transforms/plan.js';
import { WORKFLOW_ALGORITHMS, type WorkflowMethod } from './algorithms.js';
import { type Grid, readAlgorithm, readGrid, readMethod } from './arguments.js';
import {
  type ClusteringPlan,
  type Extents,
  type FieldName,
  type PredictionPlan,
  type Resampling,
  readClustering,
  readExtents,
  readField,
  readFields,
  readPrediction,
  readResampling,
  readShapeKeys,
  readValidation,
  SHAPE_KEYS,
  type ShapeSource,
  type ValidationPlan,
} from './blocks.js';
import { type FeatureSet, readFeatureSet, readPlan } from './features.js';

export const WORKFLOW_STEPS = [
  'learn',
  'predict',
  'cluster',
  'gridsearch',
  'shiftmap',
  'targetsearch',
  'resample',
] as const;
export type WorkflowStep = (typeof WORKFLOW_STEPS)[number];

const PLOT_KEYS = [
  'plot_feature_ranks',
  'plot_intersection',
  'plot_real_vs_pred',
  'plot_correlation',
  'plot_target_scaling',
] as const;
const SCORERS = { regression: ['r2', 'expvar', 'smse', 'lins_ccc', 'mll'], classes: ['accuracy', 'log_loss', 'auc'] };

export interface TargetPlan extends ShapeSource {
  /** By default, the first field. */
  field?: FieldName;
  weightField?: FieldName;
  dropped?: string[];
  extraFields?: FieldName[];
}

export interface Config {
  path: string;
  /** Outputs' names start with it. */
  name: string;
  folder: string;
  modelPath: string;
  plots: (typeof PLOT_KEYS)[number][];
  sets: FeatureSet[];
  finalPlan: TransformPlan;
  extents?: Extents;
  targets: TargetPlan;
  /** Points to use in place of the shift map's random ones. */
  queryPath?: string;
  resampling: Resampling;
  method?: WorkflowMethod;
  search: { isUsed: boolean; threshold: number; extents?: Extents };
  validation: ValidationPlan;
  grid?: Grid & { scorers: string[] };
  prediction: PredictionPlan;
  mask?: { path: string; retain: number };
  clustering: ClusteringPlan;
}

function readLearning(entry: Entry): Pick<Config, 'method' | 'search'> {
  const block = entry.block(
    'algorithm',
    'arguments',
    'target_search',
    'target_search_threshold',
    'target_search_extents',
  );
  const algorithm = entry.isGiven ? readAlgorithm(block.algorithm) : undefined;
  return {
    method: algorithm && readMethod(algorithm, block.arguments),
    search: {
      isUsed: block.target_search.boolean() ?? false,
      threshold:
        block.target_search_threshold.number({ ...SHARE, accepts: (value) => value >= 0 && value <= 1 }) ?? 0.8,
      extents: readExtents(block.target_search_extents),
    },
  };
}

function readOptimisation(entry: Entry): Config['grid'] {
  const block = entry.block('algorithm', 'scorers', 'hyperparameters');
  const algorithm = entry.isGiven ? readAlgorithm(block.algorithm) : undefined;
  if (!algorithm) return undefined;
  const { isClassifier, hasVariance } = WORKFLOW_ALGORITHMS[algorithm];
  const choices = isClassifier ? SCORERS.classes : SCORERS.regression.filter((name) => hasVariance || name !== 'mll');
  const scorers = block.scorers
    .list()
    .flatMap((item) => item.word(choices, isClassifier ? {} : { r2_score: 'r2' }) ?? []);
  return {
    ...readGrid(algorithm, block.hyperparameters.required('a list of values for each argument to vary')),
    scorers,
  };
}

function readTargets(entry: Entry, step: WorkflowStep): Pick<Config, 'targets' | 'queryPath' | 'resampling'> {
  const block = entry.block(
    'file',
    'property',
    'weight_property',
    'drop',
    'write_to_csv',
    'shiftmap',
    'resample',
    ...SHAPE_KEYS,
  );
  const isUsed = step !== 'predict' && step !== 'cluster';
  if (isUsed && entry.required('the "file" and the "property" to learn').isGiven)
    block.file.required('the shapefile of the targets');
  if (step === 'resample' && entry.isGiven) block.resample.required('a "value" or a "spatial" block');
  return {
    targets: {
      path: (isUsed && block.file.input()) || '',
      ...readShapeKeys(block),
      field: readField(block.property),
      weightField: readField(block.weight_property),
      dropped: block.drop.list().map((item) => item.text() ?? 'None'),
      extraFields: readFields(block.write_to_csv),
    },
    queryPath: step === 'shiftmap' ? block.shiftmap.input() : undefined,
    resampling: readResampling(block.resample),
  };
}

/** `folder` takes the place of the config's own, also for the model. */
function readOutput(
  entry: Entry,
  name: string,
  step: WorkflowStep,
  folder?: string,
): Pick<Config, 'folder' | 'modelPath' | 'plots'> {
  const block = entry.block('directory', 'model', ...PLOT_KEYS);
  const own = folder ?? block.directory.required('the folder for the outputs, or pass --output').text() ?? '';
  const named = block.model.text();
  if (named !== undefined) checkLocal('write', named);
  const modelPath = named !== undefined && folder === undefined ? named : join(own, basename(named ?? `${name}.model`));
  return {
    folder: own,
    modelPath: (step === 'predict' && folder === undefined && entry.find(modelPath)) || modelPath,
    plots: PLOT_KEYS.filter((key) => block[key].boolean()),
  };
}

function readMask(entry: Entry, isUsed: boolean): Config['mask'] {
  const block = entry.block('file', 'retain');
  if (!isUsed || !entry.isGiven) return undefined;
  return {
    path: block.file.required('the mask raster').raster() ?? '',
    retain: block.retain.required('the value of the pixels to predict').number() ?? 1,
  };
}

function readSets(features: Entry, outerShapefile: Entry, step: WorkflowStep): FeatureSet[] {
  if (step === 'resample') return [];
  const sets = features
    .required('a list of feature sets')
    .list()
    .map((item) => readFeatureSet(item, outerShapefile));
  const tabularCount = sets.filter(({ shapefile }) => shapefile).length;
  if (features.isGiven && sets.length === 0) features.fault('is empty. List at least one feature set.');
  if (tabularCount > 0 && tabularCount < sets.length) features.fault('mixes rasters and shapefiles. Use one kind.');
  if (tabularCount > 0 && (step === 'shiftmap' || step === 'targetsearch'))
    features.fault(`comes from a shapefile, and ${step} needs rasters.`);
  if (tabularCount === 0 && outerShapefile.isGiven)
    outerShapefile.fault('belongs to no feature set. Indent it under one, or leave it out.');
  return sets;
}

export function readConfig(path: string, step: WorkflowStep, folder: string | undefined, notify: Notify): Config {
  if (/\.(model|pk)$/i.test(path))
    throw new InputError('bad-config', `${path} is not a config. Give the YAML file, which says where the model is.`);
  const root = Entry.read(path);
  if (!root.isBlock)
    throw new InputError(
      'bad-config',
      `${path} has no blocks such as "features:", so it is not a workflow config. Check the path.`,
    );
  const blocks = root.block(
    'learning',
    'clustering',
    'optimisation',
    'features',
    'shapefile',
    'final_transform',
    'targets',
    'extents',
    'validation',
    'prediction',
    'mask',
    'output',
    'pickling',
    'patchsize',
  );
  if (step === 'learn')
    blocks.learning.required(
      `a block with the "algorithm"${blocks.clustering.isGiven ? ', or run "workflow cluster"' : ''}`,
    );
  if (step === 'cluster') blocks.clustering.required('a block with "n_classes"');
  if (step === 'gridsearch') blocks.optimisation.required('a block with the "algorithm" and its "hyperparameters"');
  if (blocks.patchsize.number()) blocks.patchsize.fault('can only be 0. Leave it out.');
  const { name } = parse(path);
  const config: Config = {
    path,
    name,
    ...readOutput(blocks.output, name, step, folder),
    ...readLearning(blocks.learning),
    ...readTargets(blocks.targets, step),
    sets: readSets(blocks.features, blocks.shapefile, step),
    finalPlan: readPlan(blocks.final_transform.block('transforms', 'imputation')),
    extents: readExtents(blocks.extents),
    validation: readValidation(blocks.validation, step === 'learn'),
    grid: readOptimisation(blocks.optimisation),
    prediction: readPrediction(blocks.prediction),
    mask: readMask(blocks.mask, step === 'predict' || step === 'shiftmap'),
    clustering: readClustering(blocks.clustering, step === 'cluster'),
  };
  root.throwFaults();
  if (blocks.pickling.isGiven)
    notify(note('config-unused', `${blocks.pickling.place}: pickling is not used. The covariates are read afresh.`));
  return config;
}

/** The path of the output whose name ends in `suffix`. */
export function outputPath({ folder, name }: Config, suffix: string): string {
  return join(folder, `${name}_${suffix}`);
}
