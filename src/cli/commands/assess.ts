import { Command, Option } from 'commander';
import type { AssessOptions } from '../../jobs/assess/assess.js';
import type { AssessResult } from '../../jobs/assess/result.js';
import { adjustedTable, formatEstimate } from '../../report/tables.js';
import {
  classCodesOption,
  coordinateColumnsOption,
  fieldOption,
  labelNodataOption,
  labelsOption,
  vectorOptions,
} from '../options/label-options.js';
import {
  addOptions,
  overwriteOption,
  parseClassValues,
  printOptions,
  reportOption,
  tableFormOptions,
} from '../options/options.js';
import { mapOptions } from '../options/scene-options.js';
import { accuracyLines } from '../terminal/accuracy.js';
import { jobHooks, type OutputFlags, printResult, tableLines, wroteLines } from '../terminal/terminal.js';

type Flags = Omit<AssessOptions, 'maps'> & OutputFlags;

const EXAMPLES = `
Examples:
  landsift assess classes.tif --labels validation.shp --field class
  landsift assess classes.tif --labels points.geojson --field reference --area-adjusted --report accuracy.html
  landsift assess north.csv south.csv -o both.csv`;

function resultLines(result: AssessResult, { output, report }: Flags): string[] {
  const lines = accuracyLines(result, 'map');
  const { areaAdjusted } = result;
  if (areaAdjusted) {
    lines.push('', 'Adjusted for area, with 95% intervals', ...tableLines(adjustedTable(areaAdjusted)), '');
    lines.push(`Area-adjusted overall accuracy ${formatEstimate(areaAdjusted.overallAccuracy)}.`);
  }
  return [...lines, ...wroteLines(output, report)];
}

async function run(maps: string[], flags: Flags): Promise<void> {
  if (flags.labels) (await import('../../pipeline/spawn.js')).startThreadsEarly('sample', flags);
  const { assess } = await import('../../jobs/assess/assess.js');
  const result = await assess({ ...flags, ...jobHooks(flags), maps });
  printResult(flags, result, () => resultLines(result, flags));
}

export function assessCommand(): Command {
  const command = new Command('assess')
    .description("Measure a class map's accuracy against a reference")
    .argument('<map...>', 'class maps, or saved matrices (.csv, .json); they sum into one matrix');
  addOptions(command, 'Reference', [
    labelsOption('vector file, table of points or raster, in any CRS; once, or once for each map'),
    fieldOption(),
    ...vectorOptions(),
    coordinateColumnsOption(),
    ...tableFormOptions(),
    labelNodataOption(),
    classCodesOption(),
  ]);
  addOptions(command, 'Maps', mapOptions());
  addOptions(command, 'Areas', [
    new Option('--area-adjusted', 'estimate accuracy and areas with 95% intervals, from a stratified sample'),
    new Option('--mapped-areas <list>', 'the same with given hectares: 180,270 or water=180,forest=270').argParser(
      parseClassValues,
    ),
  ]);
  addOptions(command, 'Output', [
    new Option('-o, --output <file>', "save the matrix as Orfeo ToolBox's CSV, or everything as .json"),
    reportOption(),
    overwriteOption(),
    ...printOptions(),
  ]);
  return command.addHelpText('after', EXAMPLES).action(run);
}
