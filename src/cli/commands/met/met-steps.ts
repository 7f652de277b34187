// The subcommands of `met` that make one dataset of another.
import { join } from 'node:path';
import { type Command, Option } from 'commander';
import { InputError } from '../../../base/errors.js';
import type { MetDataset } from '../../../qc/met/dataset.js';
import type { AverageOptions } from '../../../qc/met/steps/average.js';
import type { ConvertOptions } from '../../../qc/met/steps/convert.js';
import type { Era5Options } from '../../../qc/met/steps/era5.js';
import type { ImputeOptions } from '../../../qc/met/steps/impute.js';
import type { FolderOptions } from '../../../qc/output-folder.js';
import { parseNumbers } from '../../options/options.js';
import {
  folderOutput,
  type InputFlags,
  methodOptions,
  openInput,
  openInputs,
  periodOptions,
  printSaved,
  subcommand,
  tableInput,
  variablesOption,
} from './met-options.js';

type Library = typeof import('../../../qc/met/library.js');
type StepFlags = InputFlags & FolderOptions;

interface Step<Options> {
  name: string;
  description: string;
  options: Option[];
  example: string;
  change(met: Library, options: Options & { dataset: MetDataset }): MetDataset;
}

/** Refuses the output folder before a long dataset is read. */
async function startStep(inputs: readonly string[], flags: StepFlags): Promise<Library> {
  const { checkFolder } = await import('../../../qc/met/output/save.js');
  const { DATASET_NAMES } = await import('../../../qc/met/stored-form.js');
  checkFolder(
    flags,
    inputs.flatMap((input) => [input, ...DATASET_NAMES.map((name) => join(input, name))]),
  );
  return import('../../../qc/met/library.js');
}

function stepCommand<Options>({ name, description, options, example, change }: Step<Options>): Command {
  return subcommand<Options & StepFlags>({
    name,
    description,
    options: { Step: options, ...tableInput(), ...folderOutput() },
    example,
    async run(inputs, flags) {
      const met = await startStep(inputs, flags);
      const dataset = change(met, { ...flags, dataset: await openInput(inputs, flags, name === 'era5') });
      printSaved(flags, dataset, await met.save({ ...flags, dataset }));
    },
  });
}

export function stepOption(): Option {
  return new Option('--step <interval>', 'such as "30 min" (default: the commonest gap)');
}

function labelOption(): Option {
  return new Option('--label <end>', 'which end of its interval a time names (default: end)').choices(['end', 'start']);
}

function joinCommand(): Command {
  return subcommand<StepFlags>({
    name: 'join',
    description: 'Join datasets on site and time, or stack sites',
    argument: ['<dataset...>', 'two or more; where they overlap, the later wins unless its value is missing'],
    options: { ...tableInput(), ...folderOutput() },
    example: 'january february -o winter',
    async run(inputs, flags) {
      if (inputs.length < 2)
        throw new InputError('bad-option', `There is nothing to join ${inputs[0]} to. Give two or more datasets.`);
      const met = await startStep(inputs, flags);
      const dataset = met.join({ ...flags, datasets: await openInputs(inputs, flags) });
      printSaved(flags, dataset, await met.save({ ...flags, dataset }));
    },
  }).alias('stack');
}

function imputeCommand(): Command {
  const parseCodes = (text: string): number[] => (/^none$/i.test(text) ? [] : parseNumbers(text));
  return subcommand<Omit<ImputeOptions, 'dataset'> & StepFlags & { plot?: boolean }>({
    name: 'impute',
    description: 'Fill gaps, or remove, restore or flag chosen points',
    options: {
      Points: [
        variablesOption('all'),
        ...periodOptions(),
        new Option('--points <file>', 'only these: a table of TIMESTAMP, var_name and maybe site'),
        new Option('--keep <codes>', 'QC codes to leave alone, such as 0,2, or none (default: 0)').argParser(
          parseCodes,
        ),
      ],
      Method: [
        new Option(
          '--method <name>',
          "time, regn, era5, nightzero, noneg, zero, missing, raw or flagged (default: each variable's own)",
        ).argParser((text) => text.toLowerCase()),
        ...methodOptions(),
        new Option('--validator <name>', 'who decided; each change is then logged in edits.csv'),
        new Option('--reason <text>', 'why, for that log'),
      ],
      ...tableInput(),
      ...folderOutput(),
    },
    example: 'checked --variables TA --method time --k 20 --plot -o filled',
    async run(inputs, flags) {
      const met = await startStep(inputs, flags);
      const { saveWith } = await import('../../../qc/met/output/save.js');
      const { dataset, imputations } = met.impute({ ...flags, dataset: await openInput(inputs, flags) });
      const figures = flags.plot ? await met.plot({ ...flags, dataset, imputations }) : {};
      printSaved(flags, dataset, await saveWith({ ...flags, dataset }, figures), imputations);
    },
  });
}

export function stepCommands(): Command[] {
  return [
    stepCommand({
      name: 'rename',
      description: 'Name the variables by a convention',
      options: [
        new Option('--names <convention>', 'icos, era5, local, or another name_* of the metadata (default: era5)'),
      ],
      example: 'station --names icos -o renamed',
      change: (met, options) => met.rename(options),
    }),
    stepCommand<ConvertOptions>({
      name: 'units',
      description: 'Convert values and ranges to other units',
      options: [
        new Option(
          '--units <name>',
          'a convention such as icos, or with --variables a unit such as kPa',
        ).makeOptionMandatory(),
        variablesOption('all'),
      ],
      example: 'station --units K --variables TA -o kelvin',
      change: (met, options) => met.convertUnits(options),
    }),
    stepCommand({
      name: 'rate',
      description: 'Turn sums into rates per second',
      options: [variablesOption('precipitation')],
      example: 'station -o rates',
      change: (met, options) => met.toRates(options),
    }),
    stepCommand({
      name: 'pad',
      description: 'Add empty rows where the regular grid has none',
      options: [stepOption()],
      example: 'station -o padded',
      change: (met, options) => met.pad(options),
    }),
    stepCommand({
      name: 'subset',
      description: 'Keep a period, both ends included',
      options: periodOptions(),
      example: 'station --from 2024-06-01 --to 2024-06-30 -o june',
      change: (met, options) => met.subset(options),
    }),
    stepCommand<AverageOptions>({
      name: 'average',
      description: 'Average over intervals of time',
      options: [
        new Option('--interval <length>', 'in sec, min, hour or day (default: "30 min")'),
        labelOption(),
        new Option('--closed <side>', 'which end belongs to an interval (default: left)').choices(['left', 'right']),
        new Option('--sum-rain', 'sum precipitation'),
        new Option('--fill', 'give empty intervals the next value'),
      ],
      example: 'station --interval "1 hour" --closed right --sum-rain -o hourly',
      change: (met, options) => met.average(options),
    }),
    joinCommand(),
    stepCommand<Era5Options>({
      name: 'era5',
      description: 'Add ERA5 as the reference',
      options: [
        new Option('--era5 <file>', 'table with time and a column for each name_era5').makeOptionMandatory(),
        labelOption(),
        new Option('--no-cut-reference', 'keep ERA5 beyond the span of the observations'),
        new Option('--cut-observations', 'cut the observations to the span of ERA5'),
      ],
      example: 'station --era5 era5.csv -o referenced',
      change: (met, options) => met.addEra5(options),
    }),
    stepCommand({
      name: 'qc',
      description: 'Blank values that are out of range, and set the QC codes',
      options: [],
      example: 'station -o checked',
      change: (met, options) => met.applyQc(options),
    }),
    imputeCommand(),
  ];
}
