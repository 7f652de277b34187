import { Command, Option } from 'commander';
import { counted, listed } from '../../base/wording.js';
import type { ExportModelOptions } from '../../models/export-model.js';
import { addOptions, overwriteOption, printOptions } from '../options/options.js';
import { jobHooks, type OutputFlags, printResult } from '../terminal/terminal.js';

type Flags = Omit<ExportModelOptions, 'model'> & OutputFlags;

const EXAMPLES = `
Examples:
  landsift export model.json -o landcover.gsg
  landsift export model.json --format grass -o PERMANENT/signatures/sig/landcover/sig`;

async function run(model: string, flags: Flags): Promise<void> {
  const { exportModel } = await import('../../models/export-model.js');
  const result = await exportModel({ ...flags, ...jobHooks(flags), model });
  const { output, bands, classes } = result;
  printResult(flags, result, () => [
    `Wrote ${output}: ${counted(classes.length, 'class', 'classes')}, ${counted(bands.length, 'band')} (${listed(bands)}).`,
  ]);
}

export function exportCommand(): Command {
  const command = new Command('export')
    .description('Write a model as a signature file for GRASS or ArcGIS')
    .argument('<model>', 'a model file, or a signature file of either program');
  addOptions(command, 'Output', [
    new Option('-o, --output <file>', 'the signature file to write').makeOptionMandatory(),
    new Option('--format <name>', 'needed unless the output ends in .sig or .gsg').choices(['grass', 'arcgis']),
    overwriteOption(),
    ...printOptions(),
  ]);
  return command.addHelpText('after', EXAMPLES).action(run);
}
