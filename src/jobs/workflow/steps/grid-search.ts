// The step that validates every combination of some arguments. Its table is scikit-learn's cv_results_.
import { InputError } from '../../../base/errors.js';
import { formatCount } from '../../../base/wording.js';
import { range } from '../../../math/integers.js';
import { spreadOf } from '../../../math/moments.js';
import type { Cell } from '../../../table/write-csv.js';
import { WORKFLOW_ALGORITHMS } from '../config/algorithms.js';
import { type Grid, methodOf } from '../config/arguments.js';
import { type Config, outputPath } from '../config/config.js';
import { csvOf } from '../learning/learn-tables.js';
import { crossValidate, prepareTraining } from '../learning/training.js';
import { isHigherBetter } from '../model/scores.js';
import { prepareOutputs, type Run, type WorkflowResult, writeFiles } from '../run.js';
import { loadLesson } from './learn.js';
import { openCovariates } from './predict.js';

const MAX_COMBINATIONS = 100_000;

type Combination = Grid['axes'][number][1];

interface Outcome {
  /** Each by fold. */
  fitSeconds: number[];
  scoreSeconds: number[];
  /** By scorer, then by fold. NaN where it is undefined. */
  scores: number[][];
}

function combinationsOf({ axes }: Grid, path: string): Combination[] {
  const count = axes.reduce((product, [, values]) => product * values.length, 1);
  if (count > MAX_COMBINATIONS)
    throw new InputError(
      'too-large',
      `${path} asks for ${formatCount(count)} combinations, and the limit is ${formatCount(MAX_COMBINATIONS)}. Try fewer values.`,
    );
  return axes.reduce(
    (earlier: Combination[], [, values]) => earlier.flatMap((each) => values.map((value) => [...each, value])),
    [[]],
  );
}

function spreadOfDefined(scores: readonly number[]): [number, number] {
  const { mean, deviation } = spreadOf(scores.filter((score) => !Number.isNaN(score)));
  return [mean, deviation];
}

/** From 1. Equal scores share the best of their ranks, and undefined ones come last. */
function ranksOf(means: readonly number[], key: string): number[] {
  const faults = means.map((mean) => (Number.isNaN(mean) ? Infinity : isHigherBetter(key) ? -mean : mean));
  const sorted = Float64Array.from(faults).sort();
  const firstPlaces = new Map([...sorted.entries()].reverse().map(([place, fault]) => [fault, place + 1]));
  return faults.map((fault) => firstPlaces.get(fault) as number);
}

/** As Python prints a dictionary. */
function formatParameters(names: readonly string[], combination: Combination): string {
  const formatValue = ({ spelling }: Combination[number]): string => {
    if (/^(true|false)$/i.test(spelling)) return spelling.toLowerCase() === 'true' ? 'True' : 'False';
    return spelling === 'None' || Number.isFinite(Number(spelling)) ? spelling : `'${spelling}'`;
  };
  return `{${combination.map((each, axis) => `'${names[axis]}': ${formatValue(each)}`).join(', ')}}`;
}

export async function gridSearch(run: Run): Promise<WorkflowResult> {
  const { config, notify } = run;
  const grid = config.grid as NonNullable<Config['grid']>;
  const { algorithm, axes } = grid;
  const combinations = combinationsOf(grid, config.path);
  const defaultKey = WORKFLOW_ALGORITHMS[algorithm].isClassifier ? 'accuracy' : 'r2_score';
  const scorers = grid.scorers.length > 0 ? [...new Set(grid.scorers)] : ['score'];
  const keys = scorers.map((scorer) => (scorer === 'score' || scorer === 'r2' ? defaultKey : scorer));
  const covariates = await openCovariates(run);
  const path = outputPath(config, 'optimisation.csv');
  prepareOutputs(run, [path], covariates);

  const { targets, wishes } = await loadLesson(run, covariates, algorithm);
  const training = prepareTraining(run, covariates.list, targets, wishes, notify);
  const methods = combinations.map((each) =>
    methodOf(algorithm, Object.fromEntries(each.map(({ value }, axis) => [axes[axis][0], value]))),
  );
  const outcomes: Outcome[] = [];
  await crossValidate(run, training, methods, (results) =>
    outcomes.push({
      fitSeconds: results.map(({ fitSeconds }) => fitSeconds),
      scoreSeconds: results.map(({ scoreSeconds }) => scoreSeconds),
      scores: keys.map((key) => results.map(({ scores }) => Number(scores[key] ?? Number.NaN))),
    }),
  );

  const meansOf = (scorer: number): number[] => outcomes.map(({ scores }) => spreadOfDefined(scores[scorer])[0]);
  const ranks = keys.map((key, scorer) => ranksOf(meansOf(scorer), key));
  const names = axes.map(([name]) => `${algorithm}__${name}`);
  const splits = range(config.validation.foldCount).map((fold) => `split${fold}`);
  const header = [
    ...[
      '',
      'mean_fit_time',
      'std_fit_time',
      'mean_score_time',
      'std_score_time',
      ...names.map((name) => `param_${name}`),
      'params',
    ],
    ...scorers.flatMap((scorer) => [...splits, 'mean', 'std', 'rank'].map((part) => `${part}_test_${scorer}`)),
  ];
  const rowOf = (index: number): Cell[] => {
    const { fitSeconds, scoreSeconds, scores } = outcomes[index];
    const settings = [
      ...combinations[index].map(({ spelling }) => spelling),
      formatParameters(names, combinations[index]),
    ];
    const figures = scores.flatMap((own, scorer) => [...own, ...spreadOfDefined(own), ranks[scorer][index]]);
    return [index, ...spreadOfDefined(fitSeconds), ...spreadOfDefined(scoreSeconds), ...settings, ...figures];
  };
  const order = range(outcomes.length).sort((a, b) => ranks[0][a] - ranks[0][b]);
  const bestMeans = outcomes[order[0]].scores.map((own) => spreadOfDefined(own)[0]);
  const best = {
    settings: Object.fromEntries(axes.map(([name], axis) => [name, combinations[order[0]][axis].spelling])),
    scores: Object.fromEntries(bestMeans.map((mean, scorer) => [keys[scorer], Number.isNaN(mean) ? null : mean])),
  };
  const outputs = await writeFiles(run, new Map([[path, csvOf([header, ...order.map(rowOf)])]]));
  return { outputs, sampleCount: training.rows.length, best };
}
