// Each command's file declares its options, and loads the library only when it runs.

import { Command } from 'commander';
import { hideSecrets } from '../base/url.js';
import { VERSION } from '../base/version.js';
import { assessCommand } from './commands/assess.js';
import { benchCommand } from './commands/bench.js';
import { classifyCommand } from './commands/classify.js';
import { clusterCommand } from './commands/cluster.js';
import { demoCommand } from './commands/demo.js';
import { devicesCommand } from './commands/devices.js';
import { exportCommand } from './commands/export.js';
import { infoCommand } from './commands/info.js';
import { litterCommand } from './commands/litter.js';
import { mergeCommand } from './commands/merge.js';
import { metCommand } from './commands/met/met.js';
import { mqoCommand } from './commands/mqo/mqo.js';
import { quicklookCommand } from './commands/quicklook.js';
import { rasterCommand } from './commands/raster.js';
import { sampleCommand } from './commands/sample.js';
import { scanCommand } from './commands/scan.js';
import { sensorCommand } from './commands/sensor.js';
import { statsCommand } from './commands/stats.js';
import { stratifyCommand } from './commands/stratify.js';
import { trainCommand } from './commands/train.js';
import { waterCommand } from './commands/water.js';
import { workerCommand } from './commands/worker.js';
import { workflowCommand } from './commands/workflow.js';
import { warnOfRepeatedFlags } from './options/repeated.js';

const COMMANDS: Record<string, () => Command> = {
  train: trainCommand,
  cluster: clusterCommand,
  classify: classifyCommand,
  assess: assessCommand,
  stratify: stratifyCommand,
  workflow: workflowCommand,
  sample: sampleCommand,
  export: exportCommand,
  info: infoCommand,
  stats: statsCommand,
  scan: scanCommand,
  quicklook: quicklookCommand,
  raster: rasterCommand,
  mqo: mqoCommand,
  sensor: sensorCommand,
  water: waterCommand,
  met: metCommand,
  litter: litterCommand,
  merge: mergeCommand,
  worker: workerCommand,
  devices: devicesCommand,
  bench: benchCommand,
  demo: demoCommand,
};

/** If the first word names a command, only that one is declared, which saves every run some 20 ms. */
export function createProgram(firstWord?: string): Command {
  const program = new Command('landsift')
    .description('Classify large satellite scenes exactly, scan raster archives, and check environmental data.')
    .version(VERSION)
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(hideSecrets(text)) })
    .addHelpText('after', '\nTo see it work on a generated scene:\n  landsift demo');
  const isNamed = firstWord !== undefined && Object.hasOwn(COMMANDS, firstWord);
  for (const command of isNamed ? [COMMANDS[firstWord]] : Object.values(COMMANDS)) program.addCommand(command());
  for (const command of program.commands.flatMap((each) => [each, ...each.commands])) {
    command.copyInheritedSettings(program).showHelpAfterError('Add --help to see the options.');
    warnOfRepeatedFlags(command);
  }

  return program;
}
