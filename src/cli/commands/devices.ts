import { availableParallelism } from 'node:os';
import { Command } from 'commander';
import { cpuForm, describeCpuForm } from '../../../kernels/native/native.js';
import { counted } from '../../base/wording.js';
import type { Device } from '../../pipeline/devices.js';
import { addOptions, printOptions } from '../options/options.js';
import { interruption } from '../terminal/exit.js';
import { type OutputFlags, printResult } from '../terminal/terminal.js';

function describeDevice({ name, api, software, problem }: Device): string {
  const state = problem
    ? `not usable: ${problem}`
    : `${software ? 'software' : 'hardware'} device, passed the known-answer test`;
  return `gpu: ${name} (${api}), ${state}`;
}

async function run(flags: OutputFlags): Promise<void> {
  const { listDevices } = await import('../../pipeline/devices.js');
  const { explainAuto } = await import('../../pipeline/backend.js');
  const { describeJp2Decoder, jp2Decoder } = await import('../../formats/jp2/system-decoder.js');
  const { devices, problem } = await listDevices({ signal: interruption });
  const auto = explainAuto({ devices, problem });
  const threads = availableParallelism();
  const cpu = cpuForm();
  const jpeg2000 = jp2Decoder();
  printResult(flags, { threads, cpu, jpeg2000, devices, problem, auto: auto.backend }, () => [
    `cpu: ${describeCpuForm(cpu)}, ${counted(threads, 'thread')}`,
    `jpeg 2000: ${describeJp2Decoder(jpeg2000)}`,
    ...(devices.length > 0 ? devices.map(describeDevice) : [`gpu: none (${auto.reason})`]),
    `--backend auto takes ${auto.device ?? 'the CPU, as there is no usable hardware GPU'}.`,
  ]);
}

export function devicesCommand(): Command {
  return addOptions(new Command('devices'), 'Output', printOptions())
    .description('List the GPUs, test each one, and say which back end auto takes')
    .addHelpText('after', '\nExample:\n  landsift devices')
    .action(run);
}
