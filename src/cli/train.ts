import { Command, Option } from 'commander';
import type { Priors } from '../classify/priors.js';
import { describeValidation, trainingTable } from '../classify/tables.js';
import type { TrainOptions, TrainResult } from '../classify/train.js';
import { counted, listed } from '../wording.js';
import { accuracyLines } from './accuracy.js';
import { classCodesOption, type LabelFlags, labelOptions, trainingScenes } from './label-options.js';
import {
  addOptions,
  overwriteOption,
  parseClassValues,
  parseList,
  parseNumber,
  printOptions,
  refuseFlags,
  reportOption,
  sceneOptions,
  seedOption,
  tableOptions,
} from './options.js';
import { jobHooks, type OutputFlags, printResult, tableLines, wroteLines } from './terminal.js';

type Flags = TrainOptions & LabelFlags & OutputFlags & { table?: string[]; output: string };

const EXAMPLES = `
Examples:
  landsift train B1.TIF B2.TIF B3.TIF --labels training.shp --field class -o model.json
  landsift train areas/ --field CODE --folds 5 --report training.html -o model.json
  landsift train --table iris.csv --field Species -o model.json`;

function parsePriors(text: string): Priors {
  // The library refuses any other word, and names these two.
  return /^[a-z]+$/i.test(text) ? (text as Priors) : parseClassValues(text);
}

export function trainingLines(
  { model, validation }: TrainResult,
  output: string,
  unit: 'pixel' | 'row' = 'pixel',
): string[] {
  const { classes, bands } = model;
  return [
    ...tableLines(trainingTable(model, unit)),
    ...(validation ? ['', describeValidation(validation, unit), ...accuracyLines(validation, 'predicted'), ''] : []),
    `Wrote ${output}: ${counted(classes.length, 'class', 'classes')}, ${counted(bands.length, 'band')} (${listed(bands)}).`,
  ];
}

async function run(inputs: string[], { table: tables, ...flags }: Flags): Promise<void> {
  const { output } = flags;
  if (tables)
    refuseFlags(
      flags,
      ['bands', 'labels', 'layer', 'allTouched', 'labelNodata', 'each', 'mask'],
      'is for rasters. For a table, see --columns and --field.',
    );
  else
    refuseFlags(
      flags,
      ['columns', 'excludeColumns', 'decimal', 'encoding'],
      'is for --table. For rasters, see --bands.',
    );
  const scenes = tables && inputs.length === 0 ? [] : trainingScenes(inputs, flags);

  const { train } = await import('../classify/train.js');
  const result = await train({ ...flags, ...jobHooks(flags), scenes, tables });
  const { model, leftOut, separability, validation } = result;
  const classes = model.classes.map(({ code, name, pixelCount, prior, regularized = false }) => ({
    code,
    name,
    pixelCount,
    prior,
    regularized,
  }));
  printResult(flags, { output, bands: model.bands, classes, leftOut, separability, validation }, () => [
    ...trainingLines(result, output, tables && 'row'),
    ...wroteLines(flags.report),
  ]);
}

export function trainCommand(): Command {
  const command = new Command('train')
    .description('Train a Gaussian maximum-likelihood model on labelled scenes or tables')
    .argument('[raster...]', 'one multi-band file, a file for each band, or a folder of raster and vector pairs');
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
  return command.addHelpText('after', EXAMPLES).action(run);
}
