// Finding WebGPU adapters, and checking that they compute correctly.
import { existsSync } from 'node:fs';
import { Pool } from './pool.js';
import { type AdapterRequest, isGpuFailure } from './protocol.js';
import { spawnProcess } from './spawn.js';

export interface Device {
  name: string;
  /** The graphics API, such as "vulkan", "metal" or "d3d12". */
  api: string;
  /** It runs on the CPU. Its results are right, but its speed says nothing of a GPU's. */
  software: boolean;
  /** It passed the known-answer test. */
  usable: boolean;
  /** Why it is not usable. */
  problem?: string;
}

export interface DeviceList {
  devices: Device[];
  /** Why no device could be looked for. */
  problem?: string;
}

export type ProbeTask = 'list' | AdapterRequest;
export type Probe = Pick<Device, 'software' | 'problem'>;

const PROBE_SECONDS = 60;

/** The answer of a fresh probe process, or why it gave none. */
async function probe<Result extends object>(task: ProbeTask, signal?: AbortSignal): Promise<Result | string> {
  const pool = new Pool(spawnProcess, 'probe', 1);
  const timeout = AbortSignal.timeout(PROBE_SECONDS * 1000);
  const results: Result[] = [];
  try {
    await pool.run({
      job: undefined,
      tasks: [task],
      onResult: (result: Result) => results.push(result),
      signal: signal ? AbortSignal.any([signal, timeout]) : timeout,
    });
    return results[0];
  } catch (error) {
    signal?.throwIfAborted();
    if (timeout.aborted) return `the driver gave no answer in ${PROBE_SECONDS} seconds`;
    if (isGpuFailure(error)) return error.message;
    throw error;
  } finally {
    await pool.close();
  }
}

/** Tests the adapters in Dawn's order of preference, until one `isEnough`. */
export async function findDevices(isEnough: (device: Device) => boolean, signal?: AbortSignal): Promise<DeviceList> {
  const adapters = await probe<Required<AdapterRequest>[]>('list', signal);
  if (typeof adapters === 'string') return { devices: [], problem: adapters };
  const devices: Device[] = [];
  for (const adapter of adapters) {
    const answer = await probe<Probe>(adapter, signal);
    const { software, problem } = typeof answer === 'string' ? { software: false, problem: answer } : answer;
    const device: Device = { name: adapter.name, api: adapter.api, software, usable: !problem, problem };
    devices.push(device);
    if (isEnough(device)) break;
  }
  return { devices };
}

/** Every WebGPU adapter of this machine, each put through a known-answer test. */
export function listDevices(options: { signal?: AbortSignal } = {}): Promise<DeviceList> {
  return findDevices(() => false, options.signal);
}

/** On Linux a GPU needs a device file. Without one, looking for adapters would only cost time. */
export function mayHaveHardwareGpu(): boolean {
  return process.platform !== 'linux' || ['/dev/dri', '/dev/nvidiactl', '/dev/dxg', '/dev/mali0'].some(existsSync);
}
