import { Command } from 'commander';
import { addOptions, overwriteOption, parseNumber, printOptions } from '../options/options.js';
import { classificationLines } from '../terminal/class-totals.js';
import { formatTable, jobHooks, type OutputFlags, printResult } from '../terminal/terminal.js';
import { trainingLines } from './train.js';

type Flags = OutputFlags & { seed: number; overwrite?: boolean };

function shellWord(path: string): string {
  return /^[\w./\\:-]+$/.test(path) ? path : `"${path}"`;
}

async function run(folder: string, flags: Flags): Promise<void> {
  const { runDemo } = await import('../../jobs/demo/demo.js');
  const { paths, training, classification } = await runDemo({ ...flags, ...jobHooks(flags), folder });
  const [scene, labels, model, classes] = [paths.scene, paths.labels, paths.model, paths.classes].map(shellWord);
  const files = [
    [paths.scene, 'a generated scene with six bands'],
    [paths.scenePicture, 'the scene in natural colour'],
    [paths.labels, 'training polygons'],
    [paths.model, 'the model'],
    [paths.classes, 'the class map, for QGIS or GDAL'],
    [paths.classesPicture, 'the class map as a picture: open this first'],
  ];
  printResult(flags, { ...paths, classification }, () => [
    `$ landsift train ${scene} --labels ${labels} --field class -o ${model}`,
    ...trainingLines(training, paths.model),
    '',
    `$ landsift classify ${scene} --model ${model} -o ${classes}`,
    ...classificationLines(classification),
    '',
    ...formatTable(files, [0, 1]),
  ]);
}

export function demoCommand(): Command {
  const command = new Command('demo')
    .description('Generate a small scene with training polygons, train on it, classify it and draw the map')
    .argument('[folder]', 'where to put the files', 'landsift-demo')
    .option('--seed <n>', 'another seed gives another landscape', parseNumber, 1);
  return addOptions(command, 'Output', [overwriteOption(), ...printOptions()])
    .addHelpText('after', '\nExample:\n  landsift demo my-demo')
    .action(run);
}
