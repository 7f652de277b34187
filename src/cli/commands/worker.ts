import { Command, Option } from 'commander';
import { counted } from '../../base/wording.js';
import type { WorkerOptions } from '../../jobs/worker/worker.js';
import { backendOptions, parseNumber, printOptions, queueOption, threadsOption } from '../options/options.js';
import { EXIT } from '../terminal/exit.js';
import { jobHooks, type OutputFlags, printResult } from '../terminal/terminal.js';

const EXAMPLE = `
Example, on each machine:
  landsift worker --queue redis://head-node:6379 --root /data`;

async function run({
  root: roots,
  ...flags
}: Omit<WorkerOptions, 'roots'> & OutputFlags & { root: string[] }): Promise<void> {
  const { worker } = await import('../../jobs/worker/worker.js');
  const result = await worker({ ...flags, ...jobHooks(flags), roots });
  printResult(flags, result, () => [`Stopped after ${counted(result.taskCount, 'task')}.`]);
  // A signal is how a worker is meant to end.
  process.exitCode = EXIT.done;
}

export function workerCommand(): Command {
  const command = new Command('worker').description('Work on the tasks of a queue, until stopped');
  const options = [
    queueOption('the Redis server of the queue').makeOptionMandatory(),
    new Option(
      '--root <path...>',
      'folder under which it may read and write, or the start of URLs that it may read',
    ).makeOptionMandatory(),
    new Option('--lease <seconds>', "after which a silent worker's task goes to another (default: 20)").argParser(
      parseNumber,
    ),
    threadsOption(),
    ...backendOptions(),
    ...printOptions(),
  ];
  for (const option of options) command.addOption(option);
  return command.addHelpText('after', EXAMPLE).action(run);
}
