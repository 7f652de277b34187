import { Command, Option } from 'commander';
import { InputError } from '../../../base/errors.js';
import { counted, formatCount, listed } from '../../../base/wording.js';
import type { MqoResult } from '../../../qc/mqo/evaluate.js';
import type { MqoOptions } from '../../../qc/mqo/options.js';
import type { ParameterQuery } from '../../../qc/mqo/parameters.js';
import type { MqoSweepOptions } from '../../../qc/mqo/sweep.js';
import type { MqoSweep } from '../../../qc/mqo/sweep-result.js';
import { addOptions, outputFolderOption, overwriteOption, printOptions } from '../../options/options.js';
import { EXIT } from '../../terminal/exit.js';
import { formatTable, jobHooks, type OutputFlags, printResult, wroteLines } from '../../terminal/terminal.js';
import {
  addRunOptions,
  appendList,
  curveOption,
  parseSteps,
  termOption,
  timeOption,
  typeOption,
} from './mqo-options.js';

const EVALUATE_EXAMPLES = `
Examples:
  landsift mqo evaluate short.csv --attributes attributes.csv --pollutant PM10 -o result
  landsift mqo evaluate tidy.xlsx --pollutant NO2 --remap obs=measured,mod=forecast,site=station -o result
  landsift mqo evaluate startup.ini --obs monitoring --model 2024_MODEL_TIME.cdf --pollutant O3 --daily max8h -o result
  landsift mqo evaluate stations.csv --model annual-no2.tif --pollutant NO2 -o result`;

const SWEEP_EXAMPLES = `
Example:
  landsift mqo sweep short.csv --pollutant PM10 --alpha 0:1:0.25 --beta 0.25:3:0.1 -o sweep`;

const PARAMS_EXAMPLES = `
Examples:
  landsift mqo params
  landsift mqo params --pollutant NO2 --term short --csv`;

type TableName = 'summary' | 'by-site' | 'by-type' | 'capture';
type EvaluateFlags = Omit<MqoOptions, 'data'> & OutputFlags & { requirePass?: boolean; print?: TableName };

async function printTable(result: MqoResult, name: TableName, flags: OutputFlags): Promise<void> {
  const { bySiteCsv, csvOf } = await import('../../../qc/mqo/outputs.js');
  const { summary, bySite, byType, capture } = result;
  const rows = { summary: [{ ...summary, kept: undefined }], 'by-site': bySite, 'by-type': byType, capture }[name];
  if (!rows) throw new InputError('bad-option', '--print by-type is for the long term. Ask for by-site or summary.');
  const columns = Object.keys(rows[0]).filter((column) => name !== 'summary' || column !== 'kept');
  const csv = name === 'by-site' ? bySiteCsv(result) : csvOf(rows, columns);
  printResult({ json: flags.json }, name === 'summary' ? summary : rows, () => [csv.trimEnd()]);
}

async function evaluate(data: string, flags: EvaluateFlags): Promise<void> {
  const { evaluateMqo } = await import('../../../qc/mqo/evaluate.js');
  const { describeVerdict, formatMqi, parameterLines } = await import('../../../qc/mqo/verdict.js');
  const result = await evaluateMqo({ ...flags, ...jobHooks(flags), data });
  if (flags.requirePass && !result.summary.mqo) process.exitCode = EXIT.badData;
  if (flags.print) return printTable(result, flags.print, flags);
  const over = [...result.bySite].filter(({ mqi }) => mqi > 1).sort((a, b) => b.mqi - a.mqi);
  const worst = listed(
    over.map(({ site, mqi }) => `${site} (${formatMqi(mqi)})`),
    5,
  );
  printResult(flags, result, () => [
    `${describeVerdict(result)}.`,
    `${flags.pollutant}, ${result.term} term, at ${counted(result.summary.n_sites, 'site')}: ${result.compared}.`,
    ...parameterLines(result).map((line) => `${line}.`),
    over.length > 0 ? `The MQI is over 1 at ${counted(over.length, 'site')}: ${worst}.` : 'No site has an MQI over 1.',
    ...wroteLines(...result.outputs),
  ]);
}

/** A larger beta never fails where a smaller one passes, so the least that passes tells a whole row. */
function sweepLines({ points }: MqoSweep): string[] {
  const passed = points.filter(({ mqo }) => mqo);
  const rows = [...new Set(points.map(({ alpha }) => alpha))].map((alpha) => [
    String(alpha),
    String(passed.find((point) => point.alpha === alpha)?.beta ?? 'none'),
  ]);
  return [
    `The objective is met at ${formatCount(passed.length)} of ${counted(points.length, 'point')}.`,
    ...formatTable([['alpha', 'least beta that passes'], ...rows], []),
  ];
}

async function sweep(data: string, flags: Omit<MqoSweepOptions, 'data'> & OutputFlags): Promise<void> {
  const { sweepMqo } = await import('../../../qc/mqo/sweep.js');
  const result = await sweepMqo({ ...flags, ...jobHooks(flags), data });
  printResult(flags, result, () => [...sweepLines(result), ...wroteLines(...result.outputs)]);
}

async function params(flags: ParameterQuery & OutputFlags & { csv?: boolean }): Promise<void> {
  const { mqoParameterTable } = await import('../../../qc/mqo/parameters.js');
  const { csvOf } = await import('../../../qc/mqo/outputs.js');
  const rows = mqoParameterTable(flags);
  if (rows.length === 0) {
    const known = listed([...new Set(mqoParameterTable().map(({ pollutant }) => pollutant))]);
    throw new InputError(
      'no-parameters',
      `No default parameters match. Leave out --term and --time, or choose among ${known}.`,
    );
  }
  const cells = rows.map((row) => Object.values(row).map((value) => String(value ?? 'NA')));
  printResult(flags, { parameters: rows }, () =>
    flags.csv ? [csvOf(rows).trimEnd()] : formatTable([Object.keys(rows[0]), ...cells], [0, 1, 2, 3, 4, 9]),
  );
}

function evaluateCommand(): Command {
  const command = new Command('evaluate').description(
    'Tell whether a model meets the objective, with tables and plots',
  );
  addRunOptions(command, [curveOption()]);
  addOptions(command, 'Output', [
    outputFolderOption().makeOptionMandatory(false),
    new Option('--require-pass', 'exit with 1 if the objective is not met'),
    new Option('--print <name>', 'print only this table, as CSV').choices(['summary', 'by-site', 'by-type', 'capture']),
    new Option('--series', 'also write series.csv, the values that were compared'),
    new Option('--plot-sites <list>', "the sites of the report's time series").argParser(appendList),
    overwriteOption(),
    ...printOptions(),
  ]);
  return command.addHelpText('after', EVALUATE_EXAMPLES).action(evaluate);
}

function sweepCommand(): Command {
  const command = new Command('sweep').description('Plot pass and fail over a grid of alpha and beta');
  addRunOptions(command, [
    new Option('--alpha <values>', 'a list, or FIRST:LAST:STEP (default: 0:1:0.1)').argParser(parseSteps),
    new Option('--beta <values>', 'a list, or FIRST:LAST:STEP (default: 0.25:4:0.25)').argParser(parseSteps),
    new Option('--vary <type>', 'the sites whose parameters vary (default: both)').choices([
      'fixed',
      'indicative',
      'both',
    ]),
  ]);
  addOptions(command, 'Output', [
    outputFolderOption().makeOptionMandatory(false),
    overwriteOption(),
    ...printOptions(),
  ]);
  return command.addHelpText('after', SWEEP_EXAMPLES).action(sweep);
}

function paramsCommand(): Command {
  const command = new Command('params').description('List the default parameters');
  addOptions(command, 'Rows', [
    new Option('--pollutant <name>', 'only this pollutant'),
    termOption('only this term'),
    typeOption('only this type of site'),
    timeOption(),
    curveOption(),
  ]);
  addOptions(command, 'Output', [new Option('--csv', 'print the table as CSV'), ...printOptions()]);
  return command.addHelpText('after', PARAMS_EXAMPLES).action(params);
}

export function mqoCommand(): Command {
  return new Command('mqo')
    .description('Evaluate an air-quality model against its quality objective')
    .addCommand(evaluateCommand())
    .addCommand(sweepCommand())
    .addCommand(paramsCommand())
    .addHelpText(
      'after',
      '\nExample:\n  landsift mqo evaluate short.csv --attributes attributes.csv --pollutant PM10 -o result',
    );
}
