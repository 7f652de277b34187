import { Command, Option } from 'commander';
import type { Notice } from '../../base/errors.js';
import { rounded } from '../../base/wording.js';
import type { CovdiagOptions } from '../../jobs/workflow/covdiag/covdiag.js';
import { addOptions, overwriteOption, printOptions, threadsOption } from '../options/options.js';
import { EXIT } from '../terminal/exit.js';
import { formatTable, jobHooks, type OutputFlags, printResult, wroteLines } from '../terminal/terminal.js';

type Flags = Omit<CovdiagOptions, 'path'> & OutputFlags;

const EXAMPLES = `
Examples:
  landsift workflow covdiag covariates/dem.tif
  landsift workflow covdiag covariates -r --csvfile covariates.csv`;

async function run(path: string, flags: Flags): Promise<void> {
  const { covdiag, SKIPPED } = await import('../../jobs/workflow/covdiag/covdiag.js');
  const { COVDIAG_FIELDS, covdiagCells, DEFAULT_CSV } = await import('../../jobs/workflow/covdiag/covdiag-table.js');
  const { csvfile = DEFAULT_CSV } = flags;
  const hooks = jobHooks(flags);
  const onNotice = (notice: Notice): void => {
    if (notice.code === SKIPPED) process.exitCode = EXIT.badData;
    hooks.onNotice?.(notice);
  };
  const format = (value: number): string => (Number.isSafeInteger(value) ? String(value) : rounded(value, 7));

  const covariates = await covdiag({ ...flags, ...hooks, onNotice, path, csvfile });
  for (const covariate of covariates) {
    const rows = covdiagCells(covariate, format).map((cell, field) => [COVDIAG_FIELDS[field], String(cell) || 'none']);
    printResult(flags, covariate, () => [...formatTable(rows, [0, 1]), '']);
  }
  if (!flags.json && covariates.length > 0) printResult(flags, {}, () => wroteLines(csvfile));
}

export function covdiagCommand(): Command {
  const command = new Command('covdiag')
    .description("Describe covariates: each one's size, CRS, range and share of nodata")
    .argument('<path>', 'a raster, or a folder of .tif files');
  addOptions(command, 'Rasters', [new Option('-r, --recursive', 'also look in the folders below'), threadsOption()]);
  addOptions(command, 'Output', [
    new Option('--csvfile <file>', 'the table to write (default: covdiag.csv, which a rerun replaces)'),
    overwriteOption(),
    ...printOptions(),
  ]);
  return command.addHelpText('after', EXAMPLES).action(run);
}
