import { Command, Option } from 'commander';
import { counted } from '../../../base/wording.js';
import type { ReadOptions } from '../../../qc/met/input/read.js';
import type { WriteOptions } from '../../../qc/met/output/export.js';
import type { ProcessMetOptions } from '../../../qc/met/process.js';
import { overwriteOption, printOptions } from '../../options/options.js';
import { type OutputFlags, printResult } from '../../terminal/terminal.js';
import { folderOutput, loggerOptions, methodOptions, printSaved, siteOptions, subcommand } from './met-options.js';
import { reviewCommands, suggestReview } from './met-review.js';
import { stepCommands } from './met-steps.js';
import { viewCommands } from './met-views.js';

type DataFlags = Omit<ProcessMetOptions, 'data'> & OutputFlags;

const DATA_ARGUMENT: [string, string] = ['<data...>', "a logger's file, or a wide or long table; several are joined"];
const PROCESS_EXAMPLE = 'obs.csv --meta meta.csv --site site.csv --era5 era5.csv --names icos -o filled';

function processCommand(): Command {
  return subcommand<DataFlags>({
    name: 'process',
    description: 'Load, check and gap-fill in one go, and write long.csv',
    argument: DATA_ARGUMENT,
    options: {
      Station: siteOptions(true),
      Steps: [
        new Option('--names <convention>', 'rename the variables: icos, era5, or another name_* of the metadata'),
        new Option('--units <convention>', 'convert the values: icos, or another units_* of the metadata'),
        new Option('--pad', 'add the rows that the regular grid lacks, and fill them too'),
        new Option('--era5 <file>', 'reference: a table with time and a column for each name_era5'),
        ...methodOptions(),
      ],
      Reading: loggerOptions(),
      ...folderOutput(),
    },
    example: PROCESS_EXAMPLE,
    async run(data, flags) {
      const { processMet } = await import('../../../qc/met/process.js');
      const { dataset, outputs, imputations } = await processMet({ ...flags, data });
      printSaved(flags, dataset, outputs, imputations, suggestReview(flags.output, imputations));
    },
  });
}

async function read(
  [path]: string[],
  flags: Omit<ReadOptions, 'path'> & WriteOptions & OutputFlags & { output: string },
): Promise<void> {
  const { readLogger } = await import('../../../qc/met/input/read.js');
  const { writeTables } = await import('../../../qc/met/output/export.js');
  const { seriesLines } = await import('../../../qc/met/output/tables.js');
  const series = readLogger({ ...flags, path });
  const tables = series.map(({ format, id, times, columns }) => ({
    output: series.length > 1 ? flags.output.replace(/(\.csv)?$/i, `-${id}.csv`) : flags.output,
    format,
    array: id,
    rowCount: times.length,
    variables: [...columns.keys()],
  }));
  await writeTables(
    new Map(tables.map(({ output }, i) => [output, seriesLines(series[i])])),
    [path, flags.dld ?? []].flat(),
    flags,
  );
  printResult(flags, { tables }, () =>
    tables.map(
      ({ output, rowCount, variables }) =>
        `Wrote ${output}: ${counted(rowCount, 'row')} of ${counted(variables.length, 'variable')}.`,
    ),
  );
}

function readCommand(): Command {
  return subcommand({
    name: 'read',
    description: "Turn a logger's file into plain CSV",
    argument: ['<file>', 'TOA5, a table, old Campbell arrays or BADC-CSV'],
    options: {
      Reading: [
        new Option('--time-column <name>', 'default: TIMESTAMP, or else the first'),
        new Option('--time-format <pattern>', 'for unusual times, with %Y %y %m %d %H %M %S'),
        ...loggerOptions(),
      ],
      Output: [
        new Option(
          '-o, --output <file>',
          'the CSV to write; several arrays get NAME-ID.csv each',
        ).makeOptionMandatory(),
        overwriteOption(),
        ...printOptions(),
      ],
    },
    example: 'met_2026_01_05.dat --dld program.dld -o arrays.csv',
    run: read,
  });
}

function buildCommand(): Command {
  return subcommand<DataFlags>({
    name: 'build',
    description: 'Make a dataset of data, metadata and a site table',
    argument: DATA_ARGUMENT,
    options: {
      Station: [
        ...siteOptions(true),
        new Option('--qc <file>', 'QC codes, laid out like the data'),
        new Option('--reference <file>', 'reference values, laid out like the data'),
      ],
      Reading: loggerOptions(),
      ...folderOutput(),
    },
    example: 'obs.csv --meta meta.csv --site site.csv -o station',
    async run(data, flags) {
      const met = await import('../../../qc/met/library.js');
      const dataset = met.build({ ...flags, data });
      printSaved(flags, dataset, await met.save({ ...flags, dataset }));
    },
  });
}

export function metCommand(): Command {
  const command = new Command('met')
    .description('Check and gap-fill weather station data')
    .addHelpText('after', `\nExample:\n  landsift met process ${PROCESS_EXAMPLE}`);
  for (const each of [
    processCommand(),
    readCommand(),
    buildCommand(),
    ...stepCommands(),
    ...reviewCommands(),
    ...viewCommands(),
  ])
    command.addCommand(each);
  return command;
}
