import { existsSync } from 'node:fs';
import { Command, Option } from 'commander';
import { InputError } from '../../base/errors.js';
import { refuseFlags } from '../../base/flags.js';
import { counted, formatCount, listed } from '../../base/wording.js';
import type { TrainResult } from '../../jobs/train/learn.js';
import type { Priors } from '../../jobs/train/priors.js';
import {
  describeFit,
  describeSettings,
  describeValidation,
  importanceTable,
  searchTable,
  trainingTable,
} from '../../jobs/train/tables.js';
import type { TrainOptions } from '../../jobs/train/train.js';
import { ALGORITHMS, algorithmNamed } from '../../models/algorithms.js';
import { importancesOf } from '../../models/model.js';
import { startThreadsEarly } from '../../pipeline/spawn.js';
import type { Table } from '../../report/report.js';
import { classCodesOption, type LabelFlags, labelOptions, trainingScenes } from '../options/label-options.js';
import { algorithmHelp, learnerOptions } from '../options/learner-options.js';
import {
  addOptions,
  overwriteOption,
  parseClassValues,
  parseList,
  parseNumber,
  printOptions,
  reportOption,
  seedOption,
  tableOptions,
} from '../options/options.js';
import { refuseSceneFlags, sceneOptions } from '../options/scene-options.js';
import { accuracyLines } from '../terminal/accuracy.js';
import { jobHooks, type OutputFlags, printResult, tableLines, wroteLines } from '../terminal/terminal.js';

type Flags = TrainOptions &
  LabelFlags &
  OutputFlags & { table?: string[]; set?: TrainOptions['settings']; output: string };

const EXAMPLES = `
Examples:
  landsift train B1.TIF B2.TIF B3.TIF --labels training.shp --field class -o model.json
  landsift train areas/ --field CODE --folds 5 --report training.html -o model.json
  landsift train --table iris.csv --field Species -o model.json
  landsift train scene.tif --labels areas.gpkg --field class --algorithm random-forest --set n_estimators=200 -o rf.json
  landsift train --table iris.csv --field Species --algorithm svm --grid C=1,10,100 --grid gamma=0.1,1 -o svm.json
  landsift train scene.tif --labels plots.shp --field biomass --regression --folds 5 -o biomass.json`;

const MOST_ROWS_SHOWN = 15;

function parsePriors(text: string): Priors {
  // The library refuses any other word, and names these two.
  return /^[a-z]+$/i.test(text) ? (text as Priors) : parseClassValues(text);
}

/** Long tables are cut short. The JSON has them whole. */
function shortLines({ rows, textColumns }: Table): string[] {
  const hiddenCount = rows.length - 1 - MOST_ROWS_SHOWN;
  const more = hiddenCount > 0 ? [`and ${formatCount(hiddenCount)} more, which --json lists`] : [];
  return [...tableLines({ rows: rows.slice(0, 1 + MOST_ROWS_SHOWN), textColumns }), ...more];
}

export function trainingLines(
  { model, validation, regressionValidation, search }: TrainResult,
  output: string,
  unit: 'pixel' | 'row' = 'pixel',
): string[] {
  const { algorithm, classes, bands, target } = model;
  const importances = importancesOf(model);
  const paragraphs = [
    classes.length > 0 && tableLines(trainingTable(model, unit)),
    importances && shortLines(importanceTable(bands, importances)),
    search && [
      'Grid search, the best first. Its score is a little high, as it was picked by it.',
      ...shortLines(searchTable(search, model)),
    ],
    validation && [describeValidation(validation, unit), ...accuracyLines(validation, 'predicted')],
    regressionValidation && describeFit(regressionValidation, unit),
  ].flatMap((lines) => (lines ? [...lines, ''] : []));
  const subject = target === undefined ? counted(classes.length, 'class', 'classes') : `regression of ${target}`;
  const kind = algorithm === 'gaussian' ? '' : `${algorithm}, `;
  return [
    ...paragraphs,
    ...describeSettings(model),
    `Wrote ${output}: ${kind}${subject}, ${counted(bands.length, 'band')} (${listed(bands)}).`,
  ];
}

/** Lets the workers that will fit the model boot while the samples are read. */
function startFitters({ algorithm, regression, holdout, folds, grid, threads }: Flags): void {
  const { family } = ALGORITHMS[algorithmNamed(algorithm ?? (regression ? 'random-forest' : 'gaussian'))];
  const hasParts = family === 'trees' || (holdout ?? folds ?? grid) !== undefined;
  if (!hasParts && family === 'signatures') return;
  startThreadsEarly('fit', { threads: hasParts ? threads : 1 });
}

async function run(inputs: string[], { table: tables, set: settings, ...flags }: Flags): Promise<void> {
  const { output } = flags;
  const stray = inputs.find((input) => /^\w+=[^/\\]*$/.test(input) && !existsSync(input));
  if (stray) throw new InputError('bad-option', `${stray} is not a file. Give each setting its own --set or --grid.`);
  const forRasters = 'is for rasters. For a table, see --columns and --field.';
  if (tables) refuseSceneFlags(flags, forRasters);
  if (tables)
    refuseFlags(flags, ['labels', 'layer', 'labelsCrs', 'coordinateColumns', 'allTouched', 'each'], forRasters);
  else refuseFlags(flags, ['columns', 'excludeColumns'], 'is for --table. For rasters, see --bands.');
  if (tables) startFitters(flags);
  else startThreadsEarly('sample', flags);
  const scenes = tables && inputs.length === 0 ? [] : await trainingScenes(inputs, flags);

  const { train } = await import('../../jobs/train/train.js');
  const result = await train({ ...flags, ...jobHooks(flags), scenes, tables, settings });
  const { model, ...findings } = result;
  const classes = model.classes.map(({ code, name, pixelCount, prior, regularized = false }) => ({
    code,
    name,
    pixelCount,
    prior,
    regularized,
  }));
  const { algorithm, bands, target } = model;
  const learnt = { settings: 'settings' in model ? model.settings : undefined, importances: importancesOf(model) };
  const summary = { output, algorithm, bands, target, classes, ...learnt, ...findings };
  printResult(flags, summary, () => [...trainingLines(result, output, tables && 'row'), ...wroteLines(flags.report)]);
}

export function trainCommand(): Command {
  const command = new Command('train')
    .description('Train a model on labelled scenes or tables: Gaussian maximum likelihood, a forest or another')
    .argument(
      '[raster...]',
      'a product, one multi-band file, a file for each band, or a folder of raster and vector pairs',
    );
  addOptions(command, 'Labels', labelOptions());
  addOptions(command, 'Rasters', sceneOptions());
  addOptions(command, 'Tables', [
    new Option(
      '--table <file...>',
      'table with a class column, a table for each class, or a headerless signature file',
    ),
    new Option('--exclude-columns <list>', 'columns of a table to leave out').argParser(parseList),
    ...tableOptions(),
  ]);
  addOptions(command, 'Model', [
    ...learnerOptions(),
    classCodesOption(),
    new Option('--priors <priors>', 'equal (default), training, or 0.7,0.3 or water=0.7,forest=0.3').argParser(
      parsePriors,
    ),
    new Option('--ridge <variance>', "add to every covariance's diagonal").argParser(parseNumber),
    new Option('--strict', 'refuse singular covariances and empty classes'),
  ]);
  addOptions(command, 'Validation', [
    new Option('--holdout <fraction>', "test on this share of each class's polygons, such as 0.3").argParser(
      parseNumber,
    ),
    new Option('--folds <n>', 'or cross-validate, split by polygon').argParser(parseNumber),
    seedOption(),
  ]);
  addOptions(command, 'Output', [
    new Option('-o, --output <file>', 'the model to write (JSON)').makeOptionMandatory(),
    reportOption(),
    overwriteOption(),
    ...printOptions(),
  ]);
  return command.addHelpText('after', () => algorithmHelp() + EXAMPLES).action(run);
}
