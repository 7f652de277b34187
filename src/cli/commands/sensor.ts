import { Command, Option } from 'commander';
import { counted, listed } from '../../base/wording.js';
import type { SensorApplyOptions } from '../../qc/sensor/apply.js';
import type { SensorCheckOptions } from '../../qc/sensor/check.js';
import type { SensorDriftOptions } from '../../qc/sensor/correct.js';
import type { SensorFlagOptions } from '../../qc/sensor/flag.js';
import {
  addOptions,
  dateOrderOption,
  outputFolderOption,
  overwriteOption,
  parseList,
  parseNumber,
  printOptions,
  tableFormOptions,
} from '../options/options.js';
import { printChecks } from '../terminal/checks.js';
import { formatTable, jobHooks, type OutputFlags, printResult, tableLines, wroteLines } from '../terminal/terminal.js';

type Flags<Options> = Omit<Options, 'data'> & OutputFlags;

const DATA_HELP = 'CSV or xlsx with DateTime, or Date and Time, and a column for each parameter';

function readingOptions(usualZone = 'Etc/GMT+5, which is UTC-5', usualRules = 'current'): Option[] {
  return [
    new Option('--tz <zone>', `zone of the clock times, such as America/New_York (default: ${usualZone})`),
    new Option('--rules <set>', `legacy is AquaSensR of April 2026 (default: ${usualRules})`).choices([
      'current',
      'legacy',
    ]),
    dateOrderOption(),
    ...tableFormOptions(),
  ];
}

function skipOption(): Option {
  return new Option('--skip-checks', 'go on after failed checks, without the columns, rows and cells at fault');
}

function dqoOptions(description: string, isMandatory = false): Option[] {
  return [
    new Option('--dqo <file>', description).makeOptionMandatory(isMandatory),
    new Option('--dqo-sheet <name>', 'sheet of the limits (default: the first)'),
  ];
}

function outputOptions(...others: Option[]): Option[] {
  return [outputFolderOption(), ...others, overwriteOption(), ...printOptions()];
}

function zipOption(): Option {
  return new Option('--zip', 'also write the tables as workbooks, in export.zip');
}

function examples(...lines: string[]): string {
  return `\n${lines.length > 1 ? 'Examples' : 'Example'}:\n${lines.map((line) => `  landsift sensor ${line}`).join('\n')}`;
}

function checkCommand(): Command {
  const command = new Command('check')
    .description('Check a data file, a file of limits, or both; exit 1 if a check fails')
    .argument('[data]', DATA_HELP);
  addOptions(command, 'Limits', dqoOptions('data quality objectives to check'));
  addOptions(command, 'Reading', readingOptions());
  addOptions(command, 'Output', printOptions());
  return command
    .addHelpText('after', examples('check sonde.csv --dqo limits.xlsx'))
    .action(async (data: string | undefined, flags: Flags<SensorCheckOptions>) => {
      const { checkSensor } = await import('../../qc/sensor/check.js');
      printChecks(flags, await checkSensor({ ...flags, ...jobHooks(flags), data }));
    });
}

function flagCommand(): Command {
  const command = new Command('flag')
    .description('Run the gross range, spike, rate of change and flatline tests, and make a page for review')
    .argument('<data>', DATA_HELP);
  addOptions(command, 'Flagging', [
    ...dqoOptions('data quality objectives: the limits of each parameter', true),
    new Option('--param <list>', 'parameters to flag (default: all)').argParser(parseList),
    new Option('--overlay <file>', 'a second line for the plots: a file of times and values, or a parameter'),
    new Option('--removed <file>', "an earlier review's removed.csv, to resume from its cleaned data"),
  ]);
  addOptions(command, 'Reading', [...readingOptions(), skipOption()]);
  addOptions(command, 'Output', outputOptions());
  return command
    .addHelpText('after', examples('flag sonde.csv --dqo limits.xlsx --tz America/New_York -o flagged'))
    .action(async (data: string, flags: Flags<SensorFlagOptions>) => {
      const { flagSensor } = await import('../../qc/sensor/flag.js');
      const { flagCountTable } = await import('../../qc/sensor/summary.js');
      const result = await flagSensor({ ...flags, ...jobHooks(flags), data });
      printResult(flags, result, () => [
        ...tableLines(flagCountTable(result.parameters)),
        'Each test shows suspect / fail.',
        ...wroteLines(...result.outputs),
      ]);
    });
}

function driftCommand(): Command {
  const command = new Command('drift')
    .description('Correct drift by a ramp that ends at the reading of a reference')
    .argument('<data>', DATA_HELP);
  addOptions(command, 'Correction', [
    new Option('--param <name>', 'the parameter that drifted'),
    new Option('--ref <value>', 'what the reference read at the end').argParser(parseNumber),
    new Option('--from <time>', "start of the window, on the data's clocks"),
    new Option('--to <time>', 'end of the window, included'),
    new Option('--corrections <file>', 'corrections to make first: Parameter, drift_start, drift_end, cal_ref'),
  ]);
  addOptions(command, 'Reading', [...readingOptions(), skipOption()]);
  addOptions(command, 'Output', outputOptions(zipOption()));
  const shown = examples(
    'drift sonde.csv --param DO_mg_l --ref 7.5 --from "2025-06-01 12:00" --to "2025-06-02 18:00" -o corrected',
    'drift sonde.csv --corrections calibrations.csv -o corrected',
  );
  return command.addHelpText('after', shown).action(async (data: string, flags: Flags<SensorDriftOptions>) => {
    const { correctSensorDrift } = await import('../../qc/sensor/correct.js');
    const result = await correctSensorDrift({ ...flags, ...jobHooks(flags), data });
    printResult(flags, result, () => [
      ...result.corrections.map(
        ({ parameter, rowCount, calCheck, calRef, driftApplied }) =>
          `${parameter}: ramped ${counted(rowCount, 'row')} by up to ${driftApplied}, from ${calCheck} to ${calRef} at the end.`,
      ),
      ...wroteLines(...result.outputs),
    ]);
  });
}

function applyCommand(): Command {
  const command = new Command('apply')
    .description('Replay the edits that review.html saved, and record who changed what')
    .argument('<data>', 'the data that was reviewed');
  addOptions(command, 'Edits', [
    new Option('--edits <file>', 'the file that the page saved').makeOptionMandatory(),
    ...dqoOptions('limits to start from (default: as on the page)'),
    new Option('--removed <file>', 'the removed.csv with which the page was made, if any'),
  ]);
  addOptions(command, 'Reading', [...readingOptions('as on the page', 'as on the page'), skipOption()]);
  addOptions(command, 'Output', outputOptions(zipOption()));
  return command
    .addHelpText('after', examples('apply sonde.csv --edits edits.json -o reviewed'))
    .action(async (data: string, flags: Flags<SensorApplyOptions>) => {
      const { applySensorEdits } = await import('../../qc/sensor/apply.js');
      const result = await applySensorEdits({ ...flags, ...jobHooks(flags), data });
      const { editCount, reviewers, removedCount, flaggedCount, correctionCount, outputs } = result;
      printResult(flags, result, () => [
        `Replayed ${counted(editCount, 'edit')}${editCount > 0 ? ` by ${listed(reviewers)}` : ''}: ` +
          `${counted(removedCount, 'value')} removed, ${counted(flaggedCount, 'value')} flagged by hand, ` +
          `${counted(correctionCount, 'correction')} of drift.`,
        ...wroteLines(...outputs),
      ]);
    });
}

function paramsCommand(): Command {
  const command = new Command('params').description('List the parameters that a file may hold, in both spellings');
  addOptions(command, 'Output', printOptions());
  return command.addHelpText('after', examples('params')).action(async (flags: OutputFlags) => {
    const { SENSOR_PARAMETERS: parameters } = await import('../../qc/sensor/parameters.js');
    const rows = parameters.map(({ name, legacyName, label, group }) => [name, legacyName, label, group]);
    printResult(flags, { parameters }, () =>
      formatTable([['Name', 'Legacy name', 'Label', 'Group'], ...rows], [0, 1, 2, 3]),
    );
  });
}

export function sensorCommand(): Command {
  const command = new Command('sensor').description('Check, flag and correct continuous sensor data');
  for (const make of [checkCommand, flagCommand, driftCommand, applyCommand, paramsCommand]) command.addCommand(make());
  return command.addHelpText('after', examples('flag sonde.csv --dqo limits.xlsx -o flagged'));
}
