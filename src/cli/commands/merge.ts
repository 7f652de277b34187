import { Command, Option } from 'commander';
import { counted } from '../../base/wording.js';
import type { MergeOptions } from '../../jobs/merge/merge.js';
import { addOptions, cogOption, overwriteOption, printOptions, reportOption } from '../options/options.js';
import { EXIT } from '../terminal/exit.js';
import { jobHooks, type OutputFlags, printResult, wroteLines } from '../terminal/terminal.js';
import { describeCounts, newsPrinter, refetchOption } from './scan.js';

const EXAMPLES = `
Examples:
  landsift merge classes.part-*.tif -o classes.tif
  landsift merge out/*.part-*.tif -o out/
  landsift merge scan.part-*.jsonl -o scan.jsonl --refetch fetch-again.txt`;

async function run(parts: string[], flags: Omit<MergeOptions, 'parts'> & OutputFlags): Promise<void> {
  const { merge } = await import('../../jobs/merge/merge.js');
  const result = await merge({ ...flags, ...jobHooks(flags), parts, onFile: flags.json ? undefined : newsPrinter() });
  const { scan, partCount, outputs } = result;
  printResult(flags, result, () => [
    `Joined ${counted(partCount, 'part')}${scan ? `: ${describeCounts(scan)}` : ''}.`,
    ...wroteLines(...outputs),
  ]);
  if (scan && scan.counts.error > 0) process.exitCode = EXIT.badData;
}

export function mergeCommand(): Command {
  const command = new Command('merge')
    .description('Join the parts that --shard wrote, of maps or of a scan')
    .argument('<part...>', 'every part, in any order');
  addOptions(command, 'Maps', [cogOption()]);
  addOptions(command, 'Scans', [refetchOption(), reportOption()]);
  addOptions(command, 'Output', [
    new Option('-o, --output <path>', 'the file to write, or a folder for the maps of a job').makeOptionMandatory(),
    overwriteOption(),
    ...printOptions(),
  ]);
  return command.addHelpText('after', EXAMPLES).action(run);
}
