import { Command, Option } from 'commander';
import { counted, formatArea, formatCount } from '../../base/wording.js';
import type { StratifyOptions, StratifyResult } from '../../jobs/assess/stratify.js';
import {
  addOptions,
  overwriteOption,
  parseClassValues,
  parseNumber,
  printOptions,
  seedOption,
} from '../options/options.js';
import { mapOptions } from '../options/scene-options.js';
import { formatTable, jobHooks, type OutputFlags, printResult } from '../terminal/terminal.js';

type Flags = Omit<StratifyOptions, 'map'> & OutputFlags;

const EXAMPLES = `
Examples:
  landsift stratify classes.tif --samples 500 -o points.geojson
  landsift stratify classes.tif --standard-error 0.01 --expected-accuracy 0.7,0.6,0.9,0.95 -o points.geojson`;

function resultLines({ output, pointCount, classes }: StratifyResult, map: string): string[] {
  const rows = classes.map((item) => [
    String(item.code),
    item.name,
    formatCount(item.pixelCount),
    item.areaHa === null ? '' : formatArea(item.areaHa),
    formatCount(item.pointCount),
  ]);
  return [
    ...formatTable([['code', 'class', 'pixels', 'area (ha)', 'points'], ...rows], [1]),
    `Wrote ${output}: ${counted(pointCount, 'point')}. Fill in their "reference" field, then run:`,
    `  landsift assess ${map} --labels ${output} --field reference --area-adjusted`,
  ];
}

async function run(map: string, flags: Flags): Promise<void> {
  const { stratify } = await import('../../jobs/assess/stratify.js');
  const result = await stratify({ ...flags, ...jobHooks(flags), map });
  printResult(flags, result, () => resultLines(result, map));
}

export function stratifyCommand(): Command {
  const command = new Command('stratify')
    .description('Draw random points in each class of a map, to assess it with')
    .argument('<map>', 'a class map');
  addOptions(command, 'Sample', [
    new Option('--samples <n>', 'number of points in all').argParser(parseNumber),
    new Option(
      '--standard-error <fraction>',
      'or size it for this error of overall accuracy (default: 0.01)',
    ).argParser(parseNumber),
    new Option('--expected-accuracy <list>', "user's accuracy, for all classes or each (default: 0.8)").argParser(
      parseClassValues,
    ),
    new Option('--min-per-class <n>', 'fewest points for a rare class (default: 50)').argParser(parseNumber),
    new Option('--per-class <list>', 'or set the points: 100 or 75,75,165 or water=75,forest=165').argParser(
      parseClassValues,
    ),
    seedOption(),
  ]);
  addOptions(command, 'Map', mapOptions());
  addOptions(command, 'Output', [
    new Option('-o, --output <file>', 'the points to write (GeoJSON)').makeOptionMandatory(),
    overwriteOption(),
    ...printOptions(),
  ]);
  return command.addHelpText('after', EXAMPLES).action(run);
}
