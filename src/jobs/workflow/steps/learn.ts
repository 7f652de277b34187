// The step that learns a model from the targets, and validates it.
import { resolve } from 'node:path';
import { InputError, note, warning } from '../../../base/errors.js';
import { counted } from '../../../base/wording.js';
import { range } from '../../../math/integers.js';
import { Random } from '../../../math/random.js';
import { shapefilePaths } from '../../../vector/write-shapefile.js';
import { WORKFLOW_ALGORITHMS, type WorkflowAlgorithmName, type WorkflowMethod } from '../config/algorithms.js';
import type { Covariates } from '../covariates/covariates.js';
import { loadTargets, pickTargets, type Targets } from '../covariates/targets.js';
import { type Findings, learnFiles } from '../learning/learn-files.js';
import { classesOf, fitModel, prepareTraining, type TrainingWishes } from '../learning/training.js';
import { permutationImportance, rankFeatures, validateInFolds, validateOn } from '../learning/validation.js';
import { type Content, prepareOutputs, type Run, tellOfLeftovers, type WorkflowResult, writeFiles } from '../run.js';
import { openCovariates } from './predict.js';
import { readFound } from './target-search.js';

interface Lesson {
  targets: Targets;
  withheld?: Targets;
  wishes: TrainingWishes;
}

function withhold({ config }: Run, all: Targets, share: number): [training: Targets, withheld: Targets] {
  const rows = range(all.rows.length);
  const count = Math.round(share * rows.length);
  if (count === 0 || count === rows.length) {
    throw new InputError(
      'too-few-samples',
      `${config.path}: a percentage of ${share} withholds ${count} of the ${counted(rows.length, 'target')}. Change it, or add targets.`,
    );
  }
  const chosen = new Set(new Random(config.validation.seed).shuffled(rows).slice(0, count));
  return [
    pickTargets(
      all,
      rows.filter((row) => !chosen.has(row)),
    ),
    pickTargets(
      all,
      rows.filter((row) => chosen.has(row)),
    ),
  ];
}

/** The targets to learn from, with those of any target search, and without any share that is withheld. */
export async function loadLesson(run: Run, covariates: Covariates, algorithm: WorkflowAlgorithmName): Promise<Lesson> {
  const { config, pipeline, notify } = run;
  const { isClassifier, takesWeights } = WORKFLOW_ALGORITHMS[algorithm];
  const found = config.search.isUsed ? readFound(run) : undefined;
  const kind = isClassifier ? 'labels' : 'numbers';
  const all = await loadTargets(config.targets, { kind, wantsOutside: found?.has }, covariates, pipeline, notify);
  found?.check(all);
  if (config.targets.weightField && !takesWeights)
    notify(
      warning(
        'weights-unused',
        `${algorithm} takes no sample weights, so they are ignored, except that a weight of 0 leaves a target out.`,
      ),
    );
  if (config.targets.weightField && takesWeights)
    notify(note('weights-used', `The targets are weighted by ${config.targets.weightField.name}.`));

  const wishes: TrainingWishes = {
    labels: isClassifier ? classesOf(all) : undefined,
    copiesOf: (target) => Number(target.isInExtents) + Number(found?.has(target) ?? 0),
  };
  const copyCount = all.rows.length - new Set(all.rows.map(({ position, value }) => `${position} ${value}`)).size;
  if (copyCount > 0 && (config.validation.crossValidates || config.grid || config.validation.outOfSample?.share)) {
    const problem = `${config.targets.path} has ${counted(copyCount, 'copy', 'copies')} of other targets, as after resampling with bootstrap`;
    notify(
      warning(
        'targets-repeated',
        `${problem}. Copies get both learnt from and tested, so the scores flatter the model. Validate without them.`,
      ),
    );
  }
  const { share, path, field, layer, labelsCrs } = config.validation.outOfSample ?? {};
  if (share !== undefined) {
    const [targets, withheld] = withhold(run, all, share);
    return { targets, withheld, wishes };
  }
  if (path === undefined) return { targets: all, wishes };
  if (resolve(path) === resolve(config.targets.path) && layer === config.targets.layer)
    notify(
      warning(
        'not-out-of-sample',
        `${path} holds the training targets too, so its scores flatter the model. Give another file, or a percentage.`,
      ),
    );
  const plan = { path, field, layer, labelsCrs, dropped: config.targets.dropped };
  return { targets: all, withheld: await loadTargets(plan, { kind }, covariates, pipeline, notify), wishes };
}

export async function learn(run: Run): Promise<WorkflowResult> {
  const { config, notify } = run;
  const { crossValidates, ranksFeatures, permutes } = config.validation;
  const method = config.method as WorkflowMethod;
  const covariates = await openCovariates(run);
  const { list } = covariates;
  if (ranksFeatures && new Set(list.map(({ origin }) => origin)).size < 2)
    throw new InputError(
      'bad-config',
      `${config.path}: feature_rank leaves out one file at a time, and there is only ${list[0].origin}. Turn it off.`,
    );
  const makers = learnFiles(run, method);
  prepareOutputs(
    run,
    [...makers.keys()].flatMap((path) => (path.endsWith('.shp') ? shapefilePaths(path) : path)),
    covariates,
  );

  const { targets, withheld, wishes } = await loadLesson(run, covariates, method.algorithm);
  const training = prepareTraining(run, list, targets, wishes, notify);
  const model = await fitModel(run, training, method);
  const findings: Partial<Findings> = { covariates, targets, withheld, model };
  if (crossValidates) findings.inFolds = await validateInFolds(run, targets, training, method);
  if (withheld) findings.onWithheld = await validateOn(run, withheld, model);
  if (ranksFeatures) findings.ranks = await rankFeatures(run, list, targets, wishes, method);
  if (permutes)
    findings.importances = await permutationImportance(run, list, pickTargets(targets, training.rows), model);

  const files = new Map<string, Content>();
  for (const [path, make] of makers) files.set(path, await make(findings as Findings));
  const outputs = await writeFiles(run, files);
  tellOfLeftovers(run, /^(crossval_|oos_|featurerank|permutation_importance_|(real_vs_pred|residual)\.png)/, outputs);
  return {
    outputs,
    sampleCount: model.sampleCount,
    crossValidation: findings.inFolds?.scores,
    outOfSample: findings.onWithheld?.scores,
  };
}
