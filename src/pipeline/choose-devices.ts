// Which GPUs a job runs on: those that the user asks for, or the one that `auto` expects to win.
import { InputError, warning } from '../base/errors.js';
import type { BackendOptions } from './backend.js';
import { recallAdapters, recallTest } from './device-memory.js';
import { type Device, deviceOf, findAdapters, mayHaveHardwareGpu, testAdapter, testAdapters } from './devices.js';
import { notifier } from './job.js';
import { deviceNamesOf, pickAdapters } from './named-devices.js';
import { type Crew, crossingOf, type PixelLoad, type Speeds, UNKNOWN_DEVICE } from './speeds.js';

export interface Weighed {
  load: PixelLoad;
  pixelCount: number;
  crew: Crew;
}

function faultsOf(devices: readonly Device[]): string {
  const faults = devices.filter(({ usable }) => !usable).map(({ name, problem }) => `${name} failed: ${problem}`);
  return faults.join('; ');
}

export function noGpu(flag: string, cause: string | undefined): InputError {
  const advice = cause?.includes('"webgpu"') ? 'Mend that' : 'Install or update a Vulkan, Metal or Direct3D 12 driver';
  const otherwise = flag === '--device' ? 'leave out --device' : 'pass --backend cpu';
  return new InputError(
    'no-gpu',
    `${flag} has no device to run on: ${cause || 'no WebGPU adapter was found'}. ` +
      `${advice} and check it with "landsift devices", or ${otherwise}.`,
  );
}

/** All that --device names, or else the first that works. */
export async function askedDevices({ device, threads = Infinity, signal }: BackendOptions): Promise<Device[]> {
  const { adapters, problem } = await findAdapters(signal);
  const testing = { adapters, trusts: 'passes', signal } as const;
  if (device !== undefined) {
    if (adapters.length === 0) throw noGpu('--device', problem);
    const picked = pickAdapters(adapters, deviceNamesOf(device));
    if (threads < picked.length)
      throw new InputError(
        'bad-option',
        `--threads is ${threads}, and each of the ${picked.length} GPUs of --device needs a worker. Give more, or name fewer.`,
      );
    const devices = await testAdapters(picked, testing);
    if (devices.every(({ usable }) => usable)) return devices;
    throw noGpu('--device', faultsOf(devices));
  }
  const failed: Device[] = [];
  for (const adapter of adapters) {
    const tested = await testAdapter(adapter, testing);
    if (tested.usable) return [tested];
    failed.push(tested);
  }
  throw noGpu('--backend gpu', problem ?? faultsOf(failed));
}

/** The hardware that was last seen, unless some of it is untested. */
function recallHardware(): Device[] | undefined {
  const hardware = recallAdapters()?.filter(({ software }) => !software);
  const devices = hardware?.flatMap((adapter) => {
    const test = recallTest(adapter);
    return test ? [deviceOf(adapter, test)] : [];
  });
  return devices?.length === hardware?.length ? devices : undefined;
}

/** A GPU is never taken on memory alone, as its driver may have changed. But memory can rule it out. */
export async function winningDevices({ load, pixelCount, crew }: Weighed, options: BackendOptions): Promise<Device[]> {
  if (!mayHaveHardwareGpu()) return [];
  const crossing = (speeds?: Speeds): number => (speeds ? crossingOf(load, speeds, crew) : Infinity);
  const savedSeconds = ({ speeds }: Device): number =>
    (speeds?.startSeconds ?? 0) * (pixelCount / crossing(speeds) - 1);
  const winnerOf = (devices: readonly Device[]): Device | undefined =>
    devices
      .filter(({ usable, speeds }) => usable && pixelCount >= crossing(speeds))
      .sort((a, b) => savedSeconds(b) - savedSeconds(a))[0];

  let devices = recallHardware();
  if (devices ? winnerOf(devices) : pixelCount >= crossing(UNKNOWN_DEVICE)) {
    const { adapters } = await findAdapters(options.signal);
    const hardware = adapters.filter(({ software }) => !software);
    devices = await testAdapters(hardware, { adapters, trusts: 'all', signal: options.signal });
  }
  const winner = devices && winnerOf(devices);
  if (winner) return [winner];
  if (devices?.length && !devices.some(({ usable }) => usable))
    notifier(options)(warning('gpu-unusable', `${faultsOf(devices)}. The CPU is used instead.`));
  return [];
}
