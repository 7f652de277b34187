// What the subcommands of `met` share: their options, the opening of their input, and the lines that they print.
import { Command, Option } from 'commander';
import { InputError } from '../../../base/errors.js';
import { refuseFlags } from '../../../base/flags.js';
import { counted, formatCount, rounded } from '../../../base/wording.js';
import { isFile, isFolder } from '../../../formats/output-file.js';
import type { MetDataset } from '../../../qc/met/dataset.js';
import type { BuildOptions } from '../../../qc/met/input/build.js';
import type { Imputation } from '../../../qc/met/steps/imputer.js';
import type { FolderOptions } from '../../../qc/output-folder.js';
import {
  addOptions,
  dateOrderOption,
  outputFolderOption,
  overwriteOption,
  parseList,
  parseNumber,
  printOptions,
  tableFormOptions,
} from '../../options/options.js';
import { formatTable, jobHooks, type OutputFlags, printResult } from '../../terminal/terminal.js';

export type InputFlags = Partial<BuildOptions> & OutputFlags;

export interface Subcommand<Flags> {
  name: string;
  description: string;
  argument?: [syntax: string, help: string];
  /** By their headings in the help. */
  options: Record<string, Option[]>;
  example: string;
  run(inputs: string[], flags: Flags): Promise<void>;
}

const DATASET_ARGUMENT: [string, string] = [
  '<dataset>',
  "a dataset's folder, or with --meta and --site a wide or long table",
];

export function subcommand<Flags>({
  name,
  description,
  argument = DATASET_ARGUMENT,
  options,
  example,
  run,
}: Subcommand<Flags>): Command {
  const command = new Command(name).description(description).argument(...argument);
  for (const [heading, own] of Object.entries(options)) addOptions(command, heading, own);
  return command
    .addHelpText('after', `\nExample:\n  landsift met ${name} ${example}`)
    .action((inputs: string | string[], flags: Flags & OutputFlags) =>
      run([inputs].flat(), { ...flags, ...jobHooks(flags) }),
    );
}

export function siteOptions(isMandatory: boolean): Option[] {
  return [
    new Option('--meta <file>', 'metadata: a row for each site and variable').makeOptionMandatory(isMandatory),
    new Option('--site <file>', 'site table: site, long_name, lon, lat, elev').makeOptionMandatory(isMandatory),
    new Option('--site-id <id>', 'the site, if the files leave a choice'),
  ];
}

function formOptions(): Option[] {
  return [
    new Option('--tz <zone>', "zone of the data's times, such as +01:00 (default: UTC)"),
    dateOrderOption(),
    ...tableFormOptions(),
  ];
}

export function loggerOptions(): Option[] {
  return [
    new Option('--format <name>', 'old Campbell arrays or BADC-CSV; tables and TOA5 need none').choices([
      'campbell',
      'badc',
    ]),
    new Option('--dld <file>', "the logger's program, which labels old Campbell arrays"),
    new Option('--array <id>', 'the Campbell array to read').argParser(parseNumber),
    new Option('--year <year>', "of the first Campbell line (default: from the file's name)").argParser(parseNumber),
    new Option('--keep-flags', 'keep the columns of flags in BADC-CSV'),
    ...formOptions(),
  ];
}

/** For a subcommand that takes a table in place of a dataset. */
export function tableInput(): Record<string, Option[]> {
  return { 'A table as input': [...siteOptions(false), ...formOptions()] };
}

export function folderOutput(): Record<string, Option[]> {
  return { Output: [outputFolderOption(), overwriteOption(), ...printOptions()] };
}

export function variablesOption(byDefault: string): Option {
  return new Option(
    '--variables <list>',
    `by column name, or ICOS name for all replicates (default: ${byDefault})`,
  ).argParser(parseList);
}

export function periodOptions(): Option[] {
  return [
    new Option('--from <time>', 'first time, in UTC: 2024-06-01 or "2024-06-01 16:30"'),
    new Option('--to <time>', 'last time; a date alone includes its whole day'),
  ];
}

export function methodOptions(): Option[] {
  return [
    new Option('--k <n>', 'most knots of the spline (default: 40)').argParser(parseNumber),
    new Option('--no-fit', 'copy the reference or covariate, and fit no line'),
    new Option('--n-min <n>', 'a fit needs more values than this (default: 10)').argParser(parseNumber),
    new Option('--x <variable>', 'the covariate of regn'),
    new Option('--plot', 'also write plot_VARIABLE_METHOD.png for each variable'),
  ];
}

/** `takesSiteId` is for a step that has its own use for that flag. */
export async function openInputs(
  paths: readonly string[],
  flags: InputFlags,
  takesSiteId = false,
): Promise<MetDataset[]> {
  const met = await import('../../../qc/met/library.js');
  const { meta, site } = flags;
  if (!paths.some(isFile) && meta === undefined)
    refuseFlags(
      flags,
      takesSiteId ? ['site', 'tz'] : ['site', 'siteId', 'tz'],
      'is for a table as input, not for a dataset. Leave it out.',
    );
  return paths.map((path) => {
    if (meta !== undefined && site !== undefined && !isFolder(path))
      return met.build({ ...flags, data: path, meta, site });
    if (isFile(path))
      throw new InputError(
        'bad-dataset',
        `${path} is a file, and a dataset is a folder. Give the folder or, for a table, add --meta and --site.`,
      );
    if (!paths.some(isFile)) refuseFlags(flags, ['meta'], 'is for a table as input. A dataset has its own meta.csv.');
    return met.open({ ...flags, path });
  });
}

export async function openInput(
  [path]: readonly string[],
  flags: InputFlags,
  takesSiteId = false,
): Promise<MetDataset> {
  return (await openInputs([path], flags, takesSiteId))[0];
}

function describeBasis({ skipped, line, spline, isCopy }: Imputation): string {
  if (line) return `line on ${counted(line.n, 'value')}, slope ${rounded(line.slope, 3)}`;
  if (spline) return `spline on ${counted(spline.n, 'value')}, edf ${spline.edf.toFixed(1)}`;
  if (isCopy) return 'copied';
  return skipped ? 'skipped' : '';
}

function imputationLines(imputations: readonly Imputation[]): string[] {
  const rows = imputations.map((each) => [
    each.site,
    each.variable,
    each.method,
    ...[each.targetCount, each.replacedCount, each.missingCount].map(formatCount),
    describeBasis(each),
  ]);
  return formatTable(
    [['site', 'variable', 'method', 'targets', 'replaced', 'still missing', 'how'], ...rows],
    [0, 1, 2, 6],
  );
}

/** Tells of a dataset that was written. */
export function printSaved(
  flags: FolderOptions & OutputFlags,
  { stations }: MetDataset,
  outputs: string[],
  imputations?: Imputation[],
  advice: string[] = [],
): void {
  const { output } = flags;
  const sites = stations.map(({ id, data }) => ({
    site: id,
    rowCount: data.times.length,
    variables: [...data.columns.keys()],
  }));
  const sizes = sites.map(
    ({ site, rowCount, variables }) =>
      `${counted(rowCount, 'row')} of ${counted(variables.length, 'variable')} at ${site}`,
  );
  printResult(flags, { output, sites, imputations, outputs }, () => [
    ...(imputations ? imputationLines(imputations) : []),
    `Wrote ${output}: ${sizes.join(', ')}.`,
    ...advice,
  ]);
}
