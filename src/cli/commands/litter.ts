import { Command, Option } from 'commander';
import { counted } from '../../base/wording.js';
import type { InitLitterOptions } from '../../qc/litter/example.js';
import type { LitterProjectOptions } from '../../qc/litter/project.js';
import type { ReportLitterOptions } from '../../qc/litter/report.js';
import {
  addOptions,
  dateOrderOption,
  outputFolderOption,
  overwriteOption,
  parseNumber,
  printOptions,
  seedOption,
  tableFormOptions,
} from '../options/options.js';
import { printChecks } from '../terminal/checks.js';
import { jobHooks, type OutputFlags, printResult, wroteLines } from '../terminal/terminal.js';

const SETTINGS_HELP = "the project's YAML file, which names the data file and the type file";

const EXAMPLES = `
Examples:
  landsift litter init beaches
  landsift litter report beaches/settings.yaml -o results`;

const REPORT_EXAMPLES = `
Examples:
  landsift litter report settings.yaml -o results
  landsift litter report settings.yaml --from 2019-01-01 --baseline --power --simulations 1000 -o recent

Flags override the settings file.`;

async function init(output: string, flags: Omit<InitLitterOptions, 'output'> & OutputFlags): Promise<void> {
  const { initLitter } = await import('../../qc/litter/example.js');
  const result = await initLitter({ ...flags, ...jobHooks(flags), output });
  const word = /^[\w./-]+$/.test(result.settings) ? result.settings : `"${result.settings}"`;
  printResult(flags, result, () => [
    ...wroteLines(...result.outputs),
    `Next: landsift litter report ${word} -o results`,
  ]);
}

async function check(settings: string, flags: Omit<LitterProjectOptions, 'settings'> & OutputFlags): Promise<void> {
  const { checkLitter } = await import('../../qc/litter/project.js');
  printChecks(flags, await checkLitter({ ...flags, ...jobHooks(flags), settings }));
}

async function report(settings: string, flags: Omit<ReportLitterOptions, 'settings'> & OutputFlags): Promise<void> {
  const { reportLitter } = await import('../../qc/litter/report.js');
  const result = await reportLitter({ ...flags, ...jobHooks(flags, 'steps'), settings });
  const { surveyCount, locationCount, typeCount, outlierCount, from, to, output, outputs } = result;
  printResult(flags, result, () => [
    `Analysed ${counted(surveyCount, 'survey')} of ${counted(locationCount, 'location')} from ${from} to ${to}: ` +
      `${counted(typeCount, 'type')}, ${counted(outlierCount, 'outlier')}.`,
    `Wrote report.html, results.csv, litter.log and ${outputs.length - 3} more files to ${output}.`,
  ]);
}

function initCommand(): Command {
  const command = new Command('init')
    .description('Write an example project, with made-up data')
    .argument('<folder>', 'a new or empty folder');
  addOptions(command, 'Output', [seedOption(), overwriteOption(), ...printOptions()]);
  return command.addHelpText('after', '\nExample:\n  landsift litter init beaches').action(init);
}

function checkCommand(): Command {
  const command = new Command('check')
    .description("Check a project's files, and exit with 1 if one has an error")
    .argument('<settings>', SETTINGS_HELP);
  addOptions(command, 'Input', [...tableFormOptions(), dateOrderOption()]);
  addOptions(command, 'Output', printOptions());
  return command.addHelpText('after', '\nExample:\n  landsift litter check settings.yaml').action(check);
}

function reportCommand(): Command {
  const command = new Command('report')
    .description('Analyse a litteR project: outliers, statistics, top types and trends')
    .argument('<settings>', SETTINGS_HELP);
  addOptions(command, 'Input', [
    new Option('--from <date>', 'first day of the period (default: date_min)'),
    new Option('--to <date>', 'last day of the period (default: date_max)'),
    ...tableFormOptions(),
    dateOrderOption(),
  ]);
  addOptions(command, 'Baseline and power', [
    new Option('--baseline', 'also find how steady a baseline is, by its length'),
    new Option('--no-baseline', 'do not, whatever the settings say'),
    new Option('--power', 'also simulate the chance of showing a reduction'),
    new Option('--no-power', 'do not, whatever the settings say'),
    new Option('--simulations <n>', 'for each estimate of power (default: 100)').argParser(parseNumber),
    new Option('--significance <level>', 'of the simulated test (default: 0.05)').argParser(parseNumber),
    new Option('--effect-step <percent>', 'between the reductions (default: 10)').argParser(parseNumber),
    new Option('--min-surveys <n>', 'that a location needs for power (default: 16)').argParser(parseNumber),
    seedOption(),
  ]);
  const output = outputFolderOption().makeOptionMandatory(false);
  output.description += ' (default: litteR-results-TIME, beside the settings)';
  addOptions(command, 'Output', [
    output,
    new Option('--log-level <level>', 'the least that litter.log holds (default: info)').choices([
      'debug',
      'info',
      'warn',
      'error',
    ]),
    overwriteOption(),
    ...printOptions(),
  ]);
  return command.addHelpText('after', REPORT_EXAMPLES).action(report);
}

export function litterCommand(): Command {
  const command = new Command('litter').description('Analyse litter surveys: trends, outliers, baselines and power');
  for (const subcommand of [initCommand, checkCommand, reportCommand]) command.addCommand(subcommand());
  return command.addHelpText('after', EXAMPLES);
}
