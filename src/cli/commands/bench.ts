import { Command, Option } from 'commander';
import { refuseFlags } from '../../base/flags.js';
import type { BenchOptions } from '../../jobs/bench/bench.js';
import {
  addOptions,
  deviceOption,
  overwriteOption,
  parseNumber,
  parseNumbers,
  printOptions,
  reportOption,
  seedOption,
} from '../options/options.js';
import { bandsOption, recipeOptions, validityOptions } from '../options/scene-options.js';
import { EXIT } from '../terminal/exit.js';
import { jobHooks, type OutputFlags, printResult, tableLines, wroteLines } from '../terminal/terminal.js';

type Flags = Omit<BenchOptions, 'rasters'> & OutputFlags;

const EXAMPLES = `
Examples:
  landsift bench --report bench.html
  landsift bench scene.tif --model model.json`;

async function run(rasters: string[], flags: Flags): Promise<void> {
  if (rasters.length > 0)
    refuseFlags(
      flags,
      ['size', 'bandCounts', 'classCounts', 'seed'],
      'is for the generated scene. Leave out the raster.',
    );
  else refuseFlags(flags, ['model', 'bands', 'nodata', 'mask'], 'is for a scene of your own. Name its rasters.');
  const { bench } = await import('../../jobs/bench/bench.js');
  const { benchFacts, crossingTable, fileTable, kernelTable, SOFTWARE_CAVEAT } = await import(
    '../../jobs/bench/tables.js'
  );
  const { CROSSING_TITLE } = await import('../../pipeline/explain-auto.js');
  const result = await bench({ ...flags, ...jobHooks(flags, 'steps'), rasters });
  printResult(flags, result, () => [
    ...benchFacts(result).map(([label, value]) => `${label.padEnd(9)}${value}`),
    ...['', 'Kernels alone', ...tableLines(kernelTable(result))],
    ...['', "File to file, with each stage's share of the workers' time", ...tableLines(fileTable(result))],
    ...['', `Where the back ends cross. ${CROSSING_TITLE}`, ...tableLines(crossingTable(result))],
    ...(result.files.some(({ device }) => device?.software) ? ['', SOFTWARE_CAVEAT] : []),
    ...wroteLines(flags.report),
  ]);
  const allAgree = [...result.kernels, ...result.files].every(({ agrees }) => agrees);
  if (!allAgree || result.failures.length > 0) process.exitCode = EXIT.badData;
}

export function benchCommand(): Command {
  const command = new Command('bench')
    .description("Time this machine's CPU and GPUs, and check that they agree")
    .argument('[raster...]', 'a scene of your own (default: a generated one)');
  addOptions(command, 'Generated scene', [
    new Option('--size <pixels>', 'its width and height (default: 4096)').argParser(parseNumber),
    new Option('--band-counts <list>', 'for the kernels (default: 4,10,30)').argParser(parseNumbers),
    new Option('--class-counts <list>', 'for the kernels (default: 4,12)').argParser(parseNumbers),
    seedOption(),
  ]);
  addOptions(command, 'Your scene', [
    new Option('--model <file>', 'to time classification too'),
    bandsOption(),
    ...validityOptions(),
    ...recipeOptions(),
  ]);
  addOptions(command, 'Runs', [
    new Option('--runs <n>', 'timed runs after the warm-up (default: 3)').argParser(parseNumber),
    new Option('--threads <n>', 'the most threads to time (default: one for each core)').argParser(parseNumber),
    new Option('--backend <name>', 'cpu leaves the GPUs out').choices(['auto', 'cpu']),
    deviceOption('the GPUs to time'),
  ]);
  addOptions(command, 'Output', [reportOption(), overwriteOption(), ...printOptions()]);
  return command.addHelpText('after', EXAMPLES).action(run);
}
