import { Command, Option } from 'commander';
import { counted, formatCount, rounded } from '../../base/wording.js';
import type { CheckWaterOptions, WaterOutliers, WaterOutliersOptions } from '../../qc/water/exports.js';
import {
  addOptions,
  dateOrderOption,
  outputFolderOption,
  overwriteOption,
  parseNumber,
  printOptions,
  tableFormOptions,
} from '../options/options.js';
import { printChecks } from '../terminal/checks.js';
import { formatTable, jobHooks, type OutputFlags, printResult, wroteLines } from '../terminal/terminal.js';

const CHECK_EXAMPLES = `
Examples:
  landsift water check results.xlsx --accuracy accuracy.xlsx
  landsift water check --accuracy accuracy.csv`;

const OUTLIERS_EXAMPLES = `
Examples:
  landsift water outliers results.xlsx --accuracy accuracy.xlsx --group month -o all
  landsift water outliers results.xlsx --accuracy accuracy.xlsx --param DO --group site \\
    --from 2024-05-01 --to 2024-07-31 --type jitterbox -o oxygen`;

const MOST_LISTED = 40;

function accuracyOption(): Option {
  return new Option('--accuracy <file>', 'data quality objectives for accuracy, as xlsx or CSV');
}

function fileOptions(): Option[] {
  return [
    ...tableFormOptions(),
    new Option('--accuracy-sheet <name>', 'sheet of the accuracy workbook (default: the first)'),
    dateOrderOption(),
  ];
}

function numberOption(flags: string, description: string): Option {
  return new Option(flags, description).argParser(parseNumber);
}

function checkCommand(): Command {
  const command = new Command('check')
    .description('Run the 16 checks of a results file and the 12 of an accuracy file; exit 1 on an error')
    .argument('[results]', 'results of water samples, as xlsx or CSV');
  addOptions(command, 'Input', [accuracyOption(), ...fileOptions()]);
  addOptions(command, 'Output', printOptions());
  return command
    .addHelpText('after', CHECK_EXAMPLES)
    .action(async (results: string | undefined, flags: CheckWaterOptions & OutputFlags) => {
      const { checkWater } = await import('../../qc/water/inputs.js');
      printChecks(flags, await checkWater({ ...flags, ...jobHooks(flags), results }));
    });
}

function outlierLines({ parameters, group, outputs }: WaterOutliers): string[] {
  const outliers = parameters.flatMap((parameter) => parameter.outliers);
  const lines = parameters.map(
    ({ parameter, isLog, values, outliers: own }) =>
      `${parameter}: ${counted(own.length, 'outlier')} among ${counted(values.length, 'value')}, by ${group}${isLog ? ', on a log scale' : ''}.`,
  );
  if (outliers.length > 0) {
    const rows = outliers
      .slice(0, MOST_LISTED)
      .map(({ row, site, date, time, parameter, value, unit }) => [
        String(row),
        site,
        date,
        time,
        parameter,
        rounded(value),
        unit,
      ]);
    lines.push(
      '',
      ...formatTable([['row', 'site', 'date', 'time', 'parameter', 'value', 'unit'], ...rows], [1, 2, 3, 4, 6]),
    );
    if (outliers.length > MOST_LISTED) lines.push(`and ${formatCount(outliers.length - MOST_LISTED)} more`);
    lines.push('');
  }
  return [...lines, ...wroteLines(...outputs)];
}

async function runOutliers(results: string, flags: Omit<WaterOutliersOptions, 'results'> & OutputFlags): Promise<void> {
  const { findWaterOutliers } = await import('../../qc/water/outliers.js');
  const result = await findWaterOutliers({ ...flags, ...jobHooks(flags, 'steps'), results });
  // The values are in their own file.
  const parameters = result.parameters.map(({ values, ...rest }) => ({ ...rest, valueCount: values.length }));
  printResult(flags, { ...result, parameters }, () => outlierLines(result));
}

function outliersCommand(): Command {
  const command = new Command('outliers')
    .description('List and plot the outliers of one parameter, or of all')
    .argument('<results>', 'results of water samples, as xlsx or CSV');
  addOptions(command, 'Input', [
    accuracyOption().makeOptionMandatory(),
    ...fileOptions(),
    new Option('--skip-checks', 'do not check the files first'),
  ]);
  addOptions(command, 'Analysis', [
    new Option('--param <name>', 'the parameter, such as DO or E.coli (default: all)'),
    new Option('--group <by>', 'what makes a box').choices(['month', 'site', 'week']).makeOptionMandatory(),
    new Option('--from <date>', 'first day, as YYYY-MM-DD; needs --to'),
    new Option('--to <date>', 'last day'),
    new Option('--yscl <scale>', 'auto, the default, is log if the accuracy rules say log').choices([
      'auto',
      'log',
      'linear',
    ]),
  ]);
  addOptions(command, 'Plots', [
    new Option('--type <type>', 'boxes (default), boxes with dots, or dots').choices(['box', 'jitterbox', 'jitter']),
    new Option('--no-repel', 'print the labels on their points'),
    numberOption('--labsize <mm>', 'size of the labels (default: 3)'),
    new Option('--color <colour>', 'colour of the boxes (default: lightgrey)'),
    numberOption('--opacity <share>', 'opacity of the boxes (default: 0.8)'),
    numberOption('--width <share>', 'width of a box within its slot (default: 0.8)'),
    numberOption('--ttlsize <factor>', 'size of the title against the base font (default: 1.2)'),
    numberOption('--bssize <points>', 'size of the base font (default: 11)'),
    numberOption('--fig-width <inches>', 'at 200 dpi (default: 8)'),
    numberOption('--fig-height <inches>', 'at 200 dpi (default: 4)'),
  ]);
  addOptions(command, 'Output', [
    outputFolderOption(),
    new Option('--format <format>', 'of the plots (default: png with --param, else word)').choices([
      'word',
      'png',
      'zip',
    ]),
    new Option('--output-file <name>', 'name of the Word or zip file (default: outlierall)'),
    new Option('--no-plots', 'write only the tables').conflicts('format'),
    overwriteOption(),
    new Option('--no-warnings', 'print no warnings'),
    ...printOptions(),
  ]);
  return command.addHelpText('after', OUTLIERS_EXAMPLES).action(runOutliers);
}

function paramsCommand(): Command {
  const command = new Command('params').description('List the known parameters, with their WQX names and units');
  addOptions(command, 'Output', printOptions());
  return command.addHelpText('after', '\nExample:\n  landsift water params').action(async (flags: OutputFlags) => {
    const { PARAMETERS } = await import('../../qc/water/parameters.js');
    const rows = PARAMETERS.map(({ name, wqxName, units }) => [
      name,
      wqxName,
      units.map((unit) => unit || 'blank').join(', '),
    ]);
    printResult(flags, { parameters: PARAMETERS }, () =>
      formatTable([['name', 'WQX name', 'units'], ...rows], [0, 1, 2]),
    );
  });
}

export function waterCommand(): Command {
  return new Command('water')
    .description('Check water samples, and find their outliers')
    .addCommand(checkCommand())
    .addCommand(outliersCommand())
    .addCommand(paramsCommand())
    .addHelpText(
      'after',
      '\nExample:\n  landsift water outliers results.xlsx --accuracy accuracy.xlsx --group month -o out',
    );
}
