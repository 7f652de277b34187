// Each command's file declares its options, and loads the library only when it runs.
import { Command } from 'commander';
import { hideSecrets } from '../formats/url.js';
import { VERSION } from '../version.js';
import { assessCommand } from './assess.js';
import { benchCommand } from './bench.js';
import { classifyCommand } from './classify.js';
import { clusterCommand } from './cluster.js';
import { demoCommand } from './demo.js';
import { devicesCommand } from './devices.js';
import { exportCommand } from './export.js';
import { infoCommand } from './info.js';
import { litterCommand } from './litter.js';
import { mergeCommand } from './merge.js';
import { metCommand } from './met.js';
import { mqoCommand } from './mqo.js';
import { quicklookCommand } from './quicklook.js';
import { rasterCommand } from './raster.js';
import { sampleCommand } from './sample.js';
import { scanCommand } from './scan.js';
import { sensorCommand } from './sensor.js';
import { statsCommand } from './stats.js';
import { stratifyCommand } from './stratify.js';
import { trainCommand } from './train.js';
import { waterCommand } from './water.js';
import { workerCommand } from './worker.js';
import { workflowCommand } from './workflow.js';

export function createProgram(): Command {
  const program = new Command('landsift')
    .description('Classify large satellite scenes exactly, scan raster archives, and check environmental data.')
    .version(VERSION)
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(hideSecrets(text)) })
    .addHelpText('after', '\nTo see it work on a generated scene:\n  landsift demo');
  for (const command of [
    trainCommand,
    clusterCommand,
    classifyCommand,
    assessCommand,
    stratifyCommand,
    workflowCommand,
    sampleCommand,
    exportCommand,
    infoCommand,
    statsCommand,
    scanCommand,
    quicklookCommand,
    rasterCommand,
    mqoCommand,
    sensorCommand,
    waterCommand,
    metCommand,
    litterCommand,
    mergeCommand,
    workerCommand,
    devicesCommand,
    benchCommand,
    demoCommand,
  ]) {
    program.addCommand(command());
  }
  for (const command of program.commands.flatMap((each) => [each, ...each.commands])) {
    command.copyInheritedSettings(program).showHelpAfterError('Add --help to see the options.');
  }

  return program;
}
