import { Command, Option } from 'commander';
import { InputError } from '../../base/errors.js';
import { refuseFlags } from '../../base/flags.js';
import type { ClassifyEachOptions } from '../../jobs/classify/classify-each.js';
import type { ClassifyTableOptions } from '../../jobs/classify/classify-table.js';
import { PROBABILITY_TYPES } from '../../jobs/classify/layers.js';
import type { SceneOutcome } from '../../jobs/classify/results.js';
import { startThreadsEarly } from '../../pipeline/spawn.js';
import {
  addOptions,
  backendOptions,
  cogOption,
  cropOptions,
  isTablePath,
  overwriteOption,
  parseClassValues,
  parseNumber,
  printOptions,
  queueOption,
  reportOption,
  shardOption,
  tableOptions,
} from '../options/options.js';
import { refuseSceneFlags, sceneOptions, unscaleOption } from '../options/scene-options.js';
import { classificationLines, totalsLines } from '../terminal/class-totals.js';
import { exitForBadData } from '../terminal/exit.js';
import { jobHooks, type OutputFlags, printError, printResult, wroteLines } from '../terminal/terminal.js';

type Flags = Omit<ClassifyEachOptions, 'rasters'> &
  Omit<ClassifyTableOptions, 'table'> &
  OutputFlags & { each?: boolean };

const EXAMPLES = `
Examples:
  landsift classify S2B_MSIL2A_20230601T100559.SAFE --model model.json -o classes.tif
  landsift classify B1.TIF B2.TIF B3.TIF --model model.json -o classes.tif
  landsift classify scene.tif --model model.json --reject 1 --confidence confidence.tif -o classes.tif
  landsift classify scenes/ --each --skip-existing --model model.json -o maps/
  landsift classify iris.csv --model model.json --posteriors -o predicted.csv`;

async function runOnTable(inputs: string[], flags: Flags): Promise<void> {
  if (inputs.length > 1) {
    throw new InputError(
      'bad-option',
      `${inputs.find(isTablePath)} is not a raster. Give rasters only, or one table alone.`,
    );
  }
  refuseFlags(flags, ['variance'], 'is for rasters. A table gets only the prediction.');
  refuseFlags(
    flags,
    ['confidence', 'probabilities', 'probabilityType', 'distance'],
    'is for rasters. For a table, see --posteriors and --densities.',
  );
  refuseSceneFlags(flags, 'is for rasters. For a table, see --columns.');
  refuseFlags(flags, ['bbox', 'window', 'each', 'skipExisting', 'cog'], 'is for rasters. For a table, see --columns.');
  refuseFlags(flags, ['shard', 'queue'], 'is for rasters. Leave it out.');
  refuseFlags(flags, ['device'], 'is for rasters, as tables are classified on the CPU. Leave it out.');
  if (flags.backend === 'gpu')
    throw new InputError('bad-option', 'Tables are classified on the CPU. Leave out --backend gpu.');
  const { classifyTable } = await import('../../jobs/classify/classify-table.js');
  const result = await classifyTable({ ...flags, ...jobHooks(flags), table: inputs[0] });
  printResult(flags, result, () => [...totalsLines(result, 'rows'), ...wroteLines(result.output, flags.report)]);
}

function printOutcome(outcome: SceneOutcome, flags: Flags): void {
  if (outcome.status === 'failed') printError(outcome.message);
  printResult(flags, outcome, () => {
    if (outcome.status === 'done') return [outcome.path, ...classificationLines(outcome), ''];
    return [
      outcome.status === 'skipped'
        ? `${outcome.path}: skipped, as ${outcome.output} exists.`
        : `${outcome.path}: failed.`,
      '',
    ];
  });
}

async function runOnEach(rasters: string[], flags: Flags): Promise<void> {
  const { classifyEach } = await import('../../jobs/classify/classify-each.js');
  const outcomes = await classifyEach({
    ...flags,
    ...jobHooks(flags),
    rasters,
    onScene: (outcome) => printOutcome(outcome, flags),
  });
  const [done, skipped, failed] = ['done', 'skipped', 'failed'].map(
    (wanted) => outcomes.filter(({ status }) => status === wanted).length,
  );
  if (!flags.json)
    printResult(flags, outcomes, () => [
      `${done} classified, ${skipped} skipped, ${failed} failed.`,
      ...wroteLines(flags.report),
    ]);
  if (failed > 0) exitForBadData(flags);
}

async function run(inputs: string[], flags: Flags): Promise<void> {
  if (inputs.some(isTablePath)) return runOnTable(inputs, flags);
  refuseFlags(flags, ['densities', 'posteriors'], 'is for tables. For rasters, see --probabilities and --distance.');
  refuseFlags(flags, ['columns', 'sheet', 'decimal', 'encoding'], 'is for tables. For rasters, see --bands.');
  if (flags.queue === undefined) startThreadsEarly('classify', flags);
  if (flags.each) return runOnEach(inputs, flags);

  refuseFlags(flags, ['skipExisting'], 'goes with --each.');
  const { holdsScenes } = await import('../../raster/recipe/folders.js');
  const folder = flags.mosaic ? undefined : inputs.find(holdsScenes);
  if (folder)
    throw new InputError(
      'is-folder',
      `${folder} is a folder. Pass --each to classify each raster in it, or name the band files.`,
    );
  const { classify } = await import('../../jobs/classify/classify.js');
  const result = await classify({ ...flags, ...jobHooks(flags), rasters: inputs });
  printResult(flags, result, () => [...classificationLines(result), ...wroteLines(flags.report)]);
}

export function classifyCommand(): Command {
  const command = new Command('classify')
    .description('Apply a model to a scene, making a GeoTIFF, or to the rows of a table')
    .argument('<input...>', 'a product, one multi-band file, a file for each band, or a table');
  addOptions(command, 'Model', [
    new Option('--model <file>', 'a model from "landsift train", or GRASS or ArcGIS signatures').makeOptionMandatory(),
    new Option('--reject <percent>', "leave each class's tail unclassified: 1 or 1,3,3 or water=1").argParser(
      parseClassValues,
    ),
    new Option('--unclassified-code <code>', 'code of rejected pixels (default: nodata)').argParser(parseNumber),
  ]);
  addOptions(command, 'Rasters', [
    ...sceneOptions(),
    unscaleOption('the model learnt from physical values, although it records no units'),
    ...backendOptions(),
    ...cropOptions(),
    new Option('--each', 'every raster, also in a folder, is a scene of its own; outputs are folders'),
    new Option('--skip-existing', 'with --each, pass over scenes that are done'),
  ]);
  addOptions(command, 'Several machines', [shardOption(), queueOption()]);
  addOptions(command, 'Tables', [
    ...tableOptions(),
    new Option('--densities', "add each class's density"),
    new Option('--posteriors', "add each class's posterior probability"),
  ]);
  addOptions(command, 'Output', [
    new Option('-o, --output <file>', 'the class map or table to write').makeOptionMandatory(),
    new Option('--confidence <file>', "also write the winner's posterior probability"),
    new Option('--probabilities <file>', "also write every class's posterior probability"),
    new Option('--probability-type <type>', 'store these two as float32, or much smaller as scaled integers').choices(
      PROBABILITY_TYPES,
    ),
    new Option('--distance <file>', "also write the distance to the winner, in the model's measure"),
    new Option('--variance <file>', 'for a regression forest, also write the variance among its trees'),
    cogOption(),
    reportOption(),
    overwriteOption(),
    ...printOptions(),
  ]);
  return command.addHelpText('after', EXAMPLES).action(run);
}
