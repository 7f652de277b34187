// From open training data to a model: read the samples, validate the candidates, and fit the best.

import { InputError, type Notify, note } from '../../base/errors.js';
import { counted, listed, rounded } from '../../base/wording.js';
import { valuePerClass } from '../../labels/class-values.js';
import { findEmptyClasses, type LeftOutClass } from '../../labels/empty-classes.js';
import { readCheckingFill } from '../../labels/labelled-fill.js';
import { assignCodes, checkNotMeasured } from '../../labels/labels.js';
import { findLostSamples, type LostSamples } from '../../labels/lost-samples.js';
import type { SampleBatch, TrainingData } from '../../labels/training-data.js';
import { finiteRange } from '../../math/columns.js';
import { Reservoir } from '../../math/reservoir.js';
import { chooseColors } from '../../models/colors.js';
import type { Model, TrainingBand } from '../../models/model.js';
import { type Separability, separabilities } from '../../models/separability.js';
import type { Settings } from '../../models/settings.js';
import { SignatureSums, signatureModel } from '../../models/signature-learner.js';
import { onCpu } from '../../pipeline/backend.js';
import type { JobOptions } from '../../pipeline/job.js';
import { notifier } from '../../pipeline/job.js';
import { type Pipeline, withPipeline } from '../../pipeline/pipeline.js';
import type { Samples as PlottedSamples } from '../../report/model-sections.js';
import { checkSeparability } from './check-separability.js';
import { checkLearnable, fitModel } from './fit-model.js';
import { splitSamples } from './folds.js';
import type { Choice } from './method.js';
import type { LearningPlan } from './plan.js';
import { resolvePriors } from './priors.js';
import { type Recipe, trainingSet, usesSignatures } from './recipe.js';
import { SampleStore } from './sample-store.js';
import { type RegressionValidation, type Tested, type Validation, validate } from './validation.js';

export interface Candidate {
  /** Those that the grid varies. */
  settings: Settings;
  /** The overall accuracy, or for regression the RMSE. */
  score: number;
  foldScores: number[];
}

export interface TrainResult {
  model: Model;
  leftOut: LeftOutClass[];
  /** The classes that lost labelled samples to nodata or masks. */
  lostSamples: LostSamples[];
  /** Every pair of classes, the least separable first. */
  separability: Separability[];
  /** With `holdout`, `folds` or `grid`: one of these two. */
  validation?: Validation;
  regressionValidation?: RegressionValidation;
  /** With `grid`: every combination, the best first. The model has that one's settings. */
  search?: Candidate[];
}

const PLOTTED_PER_CLASS = 150;

/** Keeps, by label, a few samples for the report's scatter plots. */
function keepForPlots({ labels, values }: SampleBatch, bandCount: number, plotted: Reservoir<Float64Array>[]): void {
  for (let i = 0; i < labels.length; i++) {
    plotted[labels[i]] ??= new Reservoir(PLOTTED_PER_CLASS);
    plotted[labels[i]].offer(() => new Float64Array(values.subarray(i * bandCount, (i + 1) * bandCount)));
  }
}

/** Call it once the samples are read. */
function recipeFor(
  data: TrainingData,
  bands: readonly TrainingBand[],
  plan: LearningPlan,
  notify: Notify,
): { recipe: Recipe; leftOut: LeftOutClass[]; lostSamples: LostSamples[] } {
  const { algorithm, candidates } = plan.choice;
  const { regression, strict, seed, perClass, balance, priors } = plan;
  if (algorithm === 'spectral-angle' && bands.length < 2)
    throw new InputError(
      'band-count',
      `spectral-angle needs two bands or more, and ${data.paths[0]} gives one. Add bands, or use min-distance.`,
    );
  if (!regression) checkNotMeasured(data.labels, data.paths[0], notify);
  const labelled = assignCodes(data.labels, plan.classCodes, notify);
  const leftOut = findEmptyClasses(labelled, data.unit, strict, notify);
  const lostSamples = findLostSamples(labelled, data.unit, notify, regression);
  const kept = labelled.filter(({ validCount }) => validCount > 0);
  const colors = chooseColors(kept.map(({ name }) => name));
  const classes = (regression ? [] : resolvePriors(priors, labelled, notify)).map((prior, index) => {
    const { label, code, name, validCount } = kept[index];
    return { label, code, name, color: colors[index], pixelCount: validCount, prior };
  });
  const classWeights = plan.classWeights && valuePerClass(plan.classWeights, classes, '--class-weights', 1);
  if (classWeights?.some((weight) => !(weight > 0 && Number.isFinite(weight))))
    throw new InputError(
      'bad-option',
      `--class-weights gives ${listed(classWeights)}. Give each class a number above 0.`,
    );
  const method = { algorithm, settings: candidates[0], seed, classWeights };
  const sampling = { hasTrainingPriors: priors === 'training', perClass, balance };
  return { recipe: { ...method, ...sampling, bands: bands.map(({ name }) => name), classes }, leftOut, lostSamples };
}

/** Validates every candidate, and gives the best one's settings with what is to be told. Ties go to the earlier. */
async function assessCandidates(
  { candidates, searched }: Choice,
  trials: Parameters<typeof validate>[1],
  pipeline: Pipeline,
  path: string,
): Promise<[Settings, Pick<TrainResult, 'validation' | 'regressionValidation' | 'search'>, Tested?]> {
  const sign = trials.recipe.classes.length > 0 ? -1 : 1;
  const ranked = (await validate(candidates, trials, pipeline, path)).sort((a, b) => sign * (a.score - b.score));
  const { settings, score: _score, foldScores: _foldScores, tested, ...validations } = ranked[0];
  const search = ranked.map(({ settings: all, score, foldScores }) => ({
    settings: Object.fromEntries(searched.map((name) => [name, all[name]])),
    score,
    foldScores,
  }));
  return [settings, searched.length > 0 ? { ...validations, search } : validations, tested];
}

export async function learn(
  data: TrainingData,
  plan: LearningPlan,
  run: JobOptions,
): Promise<{ result: TrainResult; plotted: PlottedSamples; tested?: Tested }> {
  const { choice, validation, seed, perClass, balance } = plan;
  const notify = notifier(run);
  const [path] = data.paths;
  const isValidated = validation !== undefined;
  const sums = usesSignatures(choice) ? new SignatureSums(data.bands.length) : undefined;
  const store = new SampleStore(data, { seed, perClass, balance, isGrouped: isValidated });
  const reservoirs: Reservoir<Float64Array>[] = [];
  const keep = (batch: SampleBatch): void => {
    if (isValidated || !sums) store.keep(batch);
    for (let i = 0; sums && i < batch.labels.length; i++)
      sums.add(batch.labels[i], batch.values, i * data.bands.length);
    if (plan.keepsPlotted) keepForPlots(batch, data.bands.length, reservoirs);
  };
  await readCheckingFill(data, keep, notify);
  const bands = data.bands.map(({ name }, position) => ({ name, position }));
  const { recipe, leftOut, lostSamples } = recipeFor(data, bands, plan, notify);
  const { samples, groups } = store.take(recipe.classes, bands);
  if (!sums) checkLearnable(samples.data, recipe, path);
  if (plan.regression) {
    // An undeclared nodata value shows here.
    const [least, greatest] = finiteRange(samples.data.targets).map((value) => rounded(value));
    notify(
      note(
        'target-range',
        `The values to learn run from ${least} to ${greatest}, in ${counted(samples.data.targets.length, 'sample')}.`,
      ),
    );
  }

  let tested: Tested | undefined;
  const result = await withPipeline('fit', onCpu(run), async (pipeline) => {
    const unit = data.unit === 'row' ? 'row' : 'polygon';
    const split = groups && splitSamples(samples.data, groups, recipe.classes, unit, { ...validation, seed }, notify);
    const [settings, scores, heldOut] = split
      ? await assessCandidates(choice, { samples, recipe, split }, pipeline, path)
      : [recipe.settings, {}];
    tested = heldOut;
    const best = { ...recipe, settings };
    if (sums) {
      const model = signatureModel(
        sums.signatures(recipe.classes, recipe.bands),
        { ...best, strict: plan.strict },
        notify,
      );
      return { model, leftOut, lostSamples, separability: checkSeparability(model, notify), ...scores };
    }
    const job = { data: trainingSet(samples, best), recipe: best };
    const model = await fitModel(job, data.labels.tallies[0].name, pipeline, path, notify);
    // These learners may well part classes that overlap as Gaussians, so that is no cause for a warning.
    return { model, leftOut, lostSamples, separability: separabilities(model) ?? [], ...scores };
  });
  const inModel = (sample: Float64Array): number[] => bands.map(({ position }) => sample[position]);
  return {
    result,
    tested,
    plotted: new Map(recipe.classes.map(({ label, code }) => [code, reservoirs[label]?.items.map(inModel) ?? []])),
  };
}
