import { Command, Option } from 'commander';
import { counted, formatCount } from '../../base/wording.js';
import type { SampleOptions } from '../../jobs/train/sample.js';
import { type LabelFlags, labelOptions, trainingScenes } from '../options/label-options.js';
import { addOptions, overwriteOption, printOptions, tableFormOptions } from '../options/options.js';
import { sceneOptions, unscaleOption } from '../options/scene-options.js';
import { formatTable, jobHooks, type OutputFlags, printResult } from '../terminal/terminal.js';

type Flags = Omit<SampleOptions, 'scenes'> & LabelFlags & OutputFlags;

const EXAMPLES = `
Example:
  landsift sample scene.tif --labels training.shp --field class -o samples.csv`;

async function run(inputs: string[], flags: Flags): Promise<void> {
  (await import('../../pipeline/spawn.js')).startThreadsEarly('sample', flags);
  const scenes = await trainingScenes(inputs, flags);
  const { sample } = await import('../../jobs/train/sample.js');
  const result = await sample({ ...flags, ...jobHooks(flags), scenes });
  const total = result.classes.reduce((count, { pixelCount }) => count + pixelCount, 0);
  printResult(flags, result, () => [
    ...formatTable(
      [['class', 'pixels'], ...result.classes.map(({ name, pixelCount }) => [name, formatCount(pixelCount)])],
      [0],
    ),
    `Wrote ${result.output}: ${counted(total, 'row')}, ${counted(result.bands.length, 'band')}.`,
  ]);
}

export function sampleCommand(): Command {
  const command = new Command('sample')
    .description('Write the training pixels of labelled scenes as CSV')
    .argument(
      '<raster...>',
      'a product, one multi-band file, a file for each band, or a folder of raster and vector pairs',
    );
  addOptions(command, 'Labels', [...labelOptions(), ...tableFormOptions()]);
  addOptions(command, 'Rasters', [...sceneOptions(), unscaleOption()]);
  addOptions(command, 'Output', [
    new Option('-o, --output <file>', 'the table to write').makeOptionMandatory(),
    new Option('--coordinates', "add each pixel's x and y"),
    overwriteOption(),
    ...printOptions(),
  ]);
  return command.addHelpText('after', EXAMPLES).action(run);
}
