import { InputError, warning } from '../base/errors.js';
import { quoted } from '../base/wording.js';
import { type Device, type DeviceList, findDevices, mayHaveHardwareGpu } from './devices.js';
import { type JobOptions, jobOptionsOf, notifier } from './job.js';

export const BACKENDS = ['auto', 'cpu', 'gpu'] as const;

export interface BackendOptions extends JobOptions {
  /** `auto`, the default, takes a hardware GPU that passes a known-answer test, and otherwise the CPU. */
  backend?: (typeof BACKENDS)[number];
}

/** The part of a job's options that the pipeline needs. */
export function backendOptionsOf(options: BackendOptions): BackendOptions {
  return { ...jobOptionsOf(options), backend: options.backend };
}

/** For work that has no GPU form. */
export function onCpu(options: JobOptions): BackendOptions {
  return { ...jobOptionsOf(options), backend: 'cpu' };
}

function suitsAuto({ usable, software }: Device): boolean {
  return usable && !software;
}

/** What `auto` takes among these devices, and why. */
export function explainAuto({ devices, problem }: DeviceList): {
  backend: 'cpu' | 'gpu';
  device?: string;
  reason: string;
} {
  const chosen = devices.find(suitsAuto);
  if (chosen)
    return {
      backend: 'gpu',
      device: chosen.name,
      reason: 'it is the first hardware GPU that passes the known-answer test',
    };
  if (devices.length === 0) return { backend: 'cpu', reason: problem ?? 'no WebGPU adapter was found' };
  const hasHardware = devices.some(({ software }) => !software);
  return {
    backend: 'cpu',
    reason: hasHardware ? 'no hardware GPU passes the known-answer test' : 'there are only software devices',
  };
}

/** The device to run on, or undefined for the CPU. */
export async function chooseDevice(options: BackendOptions): Promise<Device | undefined> {
  const { backend = 'auto', signal } = options;
  if (!BACKENDS.includes(backend)) {
    throw new InputError('bad-option', `--backend is ${quoted(backend)}. Give one of ${BACKENDS.join(', ')}.`);
  }
  if (backend === 'cpu' || (backend === 'auto' && !mayHaveHardwareGpu())) return undefined;

  const { devices, problem } = await findDevices(suitsAuto, signal);
  const chosen = devices.find(suitsAuto) ?? (backend === 'gpu' ? devices.find(({ usable }) => usable) : undefined);
  if (chosen) return chosen;
  const faults = devices.filter(({ usable }) => !usable).map((device) => `${device.name} failed: ${device.problem}`);
  if (backend === 'auto') {
    if (faults.length > 0) notifier(options)(warning('gpu-unusable', `${faults.join('; ')}. The CPU is used instead.`));
    return undefined;
  }
  const cause = problem ?? (faults.join('; ') || 'no WebGPU adapter was found');
  throw new InputError(
    'no-gpu',
    `--backend gpu has no device to run on: ${cause}. ` +
      'Install a Vulkan, Metal or Direct3D 12 driver and check it with "landsift devices", or pass --backend cpu.',
  );
}
