// Every file that learning writes. Which ones is known from the config, so they are checked before the work.
import { warning } from '../../../base/errors.js';
import { matrixOf } from '../../../math/matrix.js';
import { WORKFLOW_ALGORITHMS, type WorkflowMethod } from '../config/algorithms.js';
import { type Config, outputPath } from '../config/config.js';
import type { Covariates } from '../covariates/covariates.js';
import type { Targets } from '../covariates/targets.js';
import type { WorkflowModel } from '../model/model.js';
import { formatWorkflowModel } from '../model/model-file.js';
import { type Content, formatJson, type Run } from '../run.js';
import type { TargetTransform } from '../target-transforms/target-transform.js';
import {
  csvOf,
  droppedText,
  layerOf,
  maskCsv,
  rawCovariatesCsv,
  resultsCsv,
  transformedTargets,
  transformedTargetsCsv,
} from './learn-tables.js';
import { truthsOf } from './training.js';
import type { FeatureRanks, Validated } from './validation.js';

/** A part is there if the config asks for it, and only then is a file made from it. */
export interface Findings {
  covariates: Covariates;
  targets: Targets;
  model: WorkflowModel;
  inFolds: Validated;
  withheld: Targets;
  onWithheld: Validated;
  ranks: FeatureRanks;
  importances: Map<string, (string | number)[][]>;
}

type Maker = (findings: Findings) => Content | Promise<Content>;

const SHUFFLE_SCORES = ['explained_variance', 'r2', 'neg_mean_absolute_error', 'neg_mean_squared_error'];

const plots = (): Promise<typeof import('./plots.js')> => import('./plots.js');

function tableMakers({ validation }: Config, isClassifier: boolean): [string, Maker | false | undefined][] {
  const { crossValidates, outOfSample, ranksFeatures, permutes } = validation;
  const shuffleScores = permutes ? (isClassifier ? ['accuracy'] : SHUFFLE_SCORES) : [];
  return [
    [
      'rawcovariates.csv',
      ({ covariates, targets, inFolds, model }) => rawCovariatesCsv(covariates, targets, inFolds, model.labels),
    ],
    ['rawcovariates_mask.csv', ({ covariates, targets }) => maskCsv(covariates, targets)],
    ['dropped_targets.txt', ({ targets }) => droppedText(targets)],
    [
      'transformed_targets.csv',
      !isClassifier &&
        (({ targets, model }) =>
          transformedTargetsCsv(truthsOf(targets.rows), model.targetTransform as TargetTransform)),
    ],
    ['crossval_results.csv', crossValidates && (({ inFolds }) => resultsCsv(inFolds))],
    ['crossval_scores.json', crossValidates && (({ inFolds }) => formatJson(inFolds.scores))],
    ['oos_results.csv', outOfSample && (({ onWithheld }) => resultsCsv(onWithheld))],
    ['oos_scores.json', outOfSample && (({ onWithheld }) => formatJson(onWithheld.scores))],
    [
      'oos_targets.shp',
      outOfSample?.share !== undefined &&
        (({ withheld, covariates }) => layerOf(withheld, withheld.rows, covariates.crs)),
    ],
    ['featureranks.json', ranksFeatures && (({ ranks }) => formatJson(ranks))],
    ...shuffleScores.map((score): [string, Maker] => [
      `permutation_importance_${score}.csv`,
      ({ importances }) => csvOf([['feature', 'weight', 'std'], ...(importances.get(score) ?? [])]),
    ]),
  ];
}

/** The metrics that have a score, with R² first, since the first sets the order of the bars. */
function ranksOf({ ranks: { ranks, scores }, model }: Findings): FeatureRanks {
  const keys = Object.keys(shown(scores, model)).filter((key) => scores[key].some((score) => score !== null));
  keys.sort((a, b) => Number(b === 'r2_score') - Number(a === 'r2_score'));
  const pick = <T>(byMetric: Record<string, T>): Record<string, T> =>
    Object.fromEntries(keys.map((key) => [key, byMetric[key]]));
  return { ranks: pick(ranks), scores: pick(scores) };
}

/** Without a target transform, the transformed scores only repeat the others. */
function shown<T>(byMetric: Record<string, T>, { settings }: WorkflowModel): Record<string, T> {
  return Object.fromEntries(
    Object.entries(byMetric).filter(
      ([key]) => settings.target_transform !== 'identity' || !key.endsWith('_transformed'),
    ),
  );
}

function plotMakers({ config, notify }: Run, isClassifier: boolean): [string, Maker | false][] {
  const isWanted = (key: Config['plots'][number], isPossible = true, need = ''): boolean => {
    if (config.plots.includes(key) && !isPossible)
      notify(warning('plot-skipped', `${config.path}: output.${key} draws nothing, as it needs ${need}.`));
    return config.plots.includes(key) && isPossible;
  };
  const hasRanks = isWanted('plot_feature_ranks', config.validation.ranksFeatures, 'validation.feature_rank');
  const hasFit = isWanted('plot_real_vs_pred', config.validation.crossValidates, 'validation.k-fold');
  const namesOf = ({ covariates: { list } }: Findings): string[] =>
    list.map(({ name, origin }) => (list.filter((other) => other.origin === origin).length > 1 ? name : origin));

  const fitPlot: Maker = async ({ inFolds: { truths, predictions, scores }, model, targets }) =>
    model.labels
      ? (await plots()).confusionPlot(model.labels, countsOf(truths, predictions, model.labels.length))
      : (await plots()).realVsPredictedPlot(
          truths,
          predictions,
          shown(scores as Record<string, number | null>, model),
          targets.field,
        );
  const scalingPlot: Maker = async ({ targets, model }) => {
    const values = truthsOf(targets.rows);
    const transformed = transformedTargets(values, model.targetTransform as TargetTransform);
    return (await plots()).targetScalingPlot(
      values,
      transformed,
      targets.field,
      String(model.settings.target_transform),
    );
  };
  const intersectionPlot: Maker = async (findings) => {
    const { targets, model } = findings;
    return (await plots()).intersectionPlot(
      namesOf(findings),
      targets.columns,
      truthsOf(targets.rows, model.labels),
      targets.field,
      model.labels,
    );
  };
  return [
    ['featureranks.png', hasRanks && (async (findings) => (await plots()).featureRankPlot(ranksOf(findings)))],
    ['featurerank_curves.png', hasRanks && (async (findings) => (await plots()).featureRankCurves(ranksOf(findings)))],
    ['real_vs_pred.png', hasFit && fitPlot],
    [
      'residual.png',
      hasFit &&
        !isClassifier &&
        (async ({ inFolds, targets }) =>
          (await plots()).residualPlot(inFolds.truths, inFolds.predictions, targets.field)),
    ],
    ['intersected.png', isWanted('plot_intersection') && intersectionPlot],
    [
      'correlation.png',
      isWanted('plot_correlation') &&
        (async (findings) => (await plots()).correlationPlot(namesOf(findings), findings.targets.columns)),
    ],
    ['target_scaling.png', isWanted('plot_target_scaling', !isClassifier, 'a regression') && scalingPlot],
  ];
}

function countsOf(truths: Float64Array, predictions: Float64Array, classCount: number): number[][] {
  const matrix = matrixOf(classCount, () => 0);
  for (const [row, truth] of truths.entries()) matrix[truth][predictions[row]]++;
  return matrix;
}

/** By path, the model first. */
export function learnFiles(run: Run, { algorithm }: WorkflowMethod): Map<string, Maker> {
  const { config } = run;
  const { isClassifier } = WORKFLOW_ALGORITHMS[algorithm];
  const makers = new Map<string, Maker>([[config.modelPath, ({ model }) => formatWorkflowModel(model)]]);
  for (const [suffix, maker] of [...tableMakers(config, isClassifier), ...plotMakers(run, isClassifier)])
    if (maker) makers.set(outputPath(config, suffix), maker);
  return makers;
}
