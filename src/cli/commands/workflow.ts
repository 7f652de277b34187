import { Command, Option } from 'commander';
import { counted, rounded } from '../../base/wording.js';
import type { WorkflowStep } from '../../jobs/workflow/config/config.js';
import type { WorkflowResult } from '../../jobs/workflow/run.js';
import { overwriteOption, parseNumber, printOptions, shardOption, threadsOption } from '../options/options.js';
import { formatTable, jobHooks, type OutputFlags, printResult, wroteLines } from '../terminal/terminal.js';
import { covdiagCommand } from './covdiag.js';

interface Flags extends OutputFlags {
  output?: string;
  overwrite?: boolean;
  threads?: number;
  njobs?: number;
  shard?: string;
}

const DESCRIPTIONS: Record<WorkflowStep, string> = {
  learn: 'Learn a model from the targets, and validate it',
  predict: 'Make maps, or a shapefile, with the model that was learnt',
  cluster: 'Learn a k-means model of the covariates',
  gridsearch: "Validate every combination of an algorithm's arguments",
  shiftmap: 'Map where the covariates differ from those at the targets',
  targetsearch: 'Find the targets that are like a study area',
  resample: 'Resample the targets by value or by place',
};

function scoreLines({ crossValidation, outOfSample, best }: WorkflowResult): string[] {
  const sets = Object.entries({
    'mean of folds': crossValidation ?? best?.scores,
    'out of sample': outOfSample,
  }).filter(([, scores]) => scores);
  if (sets.length === 0) return [];
  const keys = Object.entries(sets[0][1] ?? {}).flatMap(([key, score]) =>
    Array.isArray(score) || key.endsWith('_transformed') ? [] : key,
  );
  const format = (score: unknown): string => (typeof score === 'number' ? rounded(score, 4) : 'undefined');
  const rows = keys.map((key) => [key, ...sets.map(([, scores]) => format(scores?.[key]))]);
  return formatTable([['metric', ...sets.map(([title]) => title)], ...rows], [0]);
}

function resultLines(step: WorkflowStep, result: WorkflowResult): string[] {
  const { sampleCount, predictedCount, foundCount, best, outputs } = result;
  const unit = outputs[0].endsWith('.shp') ? 'record' : 'pixel';
  const used = step === 'resample' ? 'Drew' : 'Used';
  return [
    sampleCount === undefined ? [] : `${used} ${counted(sampleCount, step === 'cluster' ? 'sample' : 'target')}.`,
    foundCount === undefined ? [] : `Found ${counted(foundCount, 'target')} like the study area.`,
    predictedCount === undefined ? [] : `Predicted ${counted(predictedCount, unit)}.`,
    best
      ? `Best: ${Object.entries(best.settings)
          .map(([name, value]) => `${name}=${value}`)
          .join(', ')}.`
      : [],
    scoreLines(result),
    wroteLines(...outputs),
  ].flat();
}

function stepCommand(step: WorkflowStep): Command {
  const command = new Command(step).description(DESCRIPTIONS[step]).argument('<config>', 'an UncoverML config (YAML)');
  const options = [
    new Option('-o, --output <folder>', "use this folder in place of the config's, also for the model"),
    threadsOption(),
    ...(step === 'predict' ? [shardOption()] : []),
    ...(step === 'gridsearch'
      ? [new Option('-n, --njobs <n>', "UncoverML's name for --threads").argParser(parseNumber)]
      : []),
    new Option('-p, --partitions <n>', 'accepted, and needless: memory is bounded anyway').argParser(parseNumber),
    overwriteOption(),
    ...printOptions(),
  ];
  for (const option of options) command.addOption(option);
  return command
    .addHelpText('after', `\nExample:\n  landsift workflow ${step} config.yaml`)
    .action(async (config: string, flags: Flags) => {
      const { workflow } = await import('../../jobs/workflow/workflow.js');
      // In scikit-learn, -1 jobs are all cores.
      const threads = flags.threads ?? (flags.njobs === -1 ? undefined : flags.njobs);
      const result = await workflow({
        ...jobHooks(flags),
        step,
        config,
        output: flags.output,
        overwrite: flags.overwrite,
        shard: flags.shard,
        threads,
      });
      printResult(flags, result, () => resultLines(step, result));
    });
}

export function workflowCommand(): Command {
  const command = new Command('workflow').description(
    "Learn and predict from covariate rasters, with UncoverML's YAML configs",
  );
  for (const step of Object.keys(DESCRIPTIONS) as WorkflowStep[]) command.addCommand(stepCommand(step));
  command.addCommand(covdiagCommand());
  return command.addHelpText(
    'after',
    '\nExample:\n  landsift workflow learn config.yaml\n  landsift workflow predict config.yaml',
  );
}
