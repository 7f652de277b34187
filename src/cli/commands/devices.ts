import { availableParallelism } from 'node:os';
import { Command } from 'commander';
import { cpuForm, describeCpuForm } from '../../../kernels/native/native.js';
import { counted } from '../../base/wording.js';
import type { Device } from '../../pipeline/devices.js';
import { addOptions, printOptions } from '../options/options.js';
import { interruption } from '../terminal/exit.js';
import { formatTable, type OutputFlags, printResult } from '../terminal/terminal.js';

function describeDevice({ number, name, api, software, driver, problem }: Device): string {
  const state = problem
    ? `not usable: ${problem}`
    : `${software ? 'software' : 'hardware'} device, passed the known-answer test`;
  return `gpu ${number}: ${name} (${[api, driver].filter(Boolean).join(', ')}), ${state}`;
}

async function run(flags: OutputFlags): Promise<void> {
  const { listDevices } = await import('../../pipeline/devices.js');
  const { AUTO_RULE, CROSSING_TITLE, crossingRows, crossingsOf, explainAuto } = await import(
    '../../pipeline/explain-auto.js'
  );
  const { gpuWorkerCount } = await import('../../pipeline/job.js');
  const { describeJp2Decoder, jp2Decoder } = await import('../../formats/jp2/system-decoder.js');
  const { devices, problem } = await listDevices({ signal: interruption });
  const threads = availableParallelism();
  const crossings = crossingsOf(devices, { threads, gpuWorkers: gpuWorkerCount({}) });
  const auto = explainAuto({ devices, problem }, crossings);
  const cpu = cpuForm();
  const jpeg2000 = jp2Decoder();
  const whyCpu = devices.length > 0 ? auto.reason : 'no GPU can be used';
  const choice = auto.device ? `${auto.device} where it wins` : `the CPU: ${whyCpu}`;
  const result = { threads, cpu, jpeg2000, devices, problem, auto: auto.backend, rule: AUTO_RULE, crossings };
  printResult(flags, result, () => [
    `cpu: ${describeCpuForm(cpu)}, ${counted(threads, 'thread')}`,
    `jpeg 2000: ${describeJp2Decoder(jpeg2000)}`,
    ...(devices.length > 0 ? devices.map(describeDevice) : [`gpu: none (${auto.reason})`]),
    `--backend auto takes ${choice}.`,
    ...['', ...AUTO_RULE.split(/(?<=\.) /)],
    ...['', CROSSING_TITLE, ...formatTable(crossingRows(crossings), [0])],
  ]);
}

export function devicesCommand(): Command {
  return addOptions(new Command('devices'), 'Output', printOptions())
    .description('List the GPUs, test each one, and say when auto takes one')
    .addHelpText('after', '\nExample:\n  landsift devices')
    .action(run);
}
