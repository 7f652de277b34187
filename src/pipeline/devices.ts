// Finding WebGPU adapters, and checking that they compute correctly.
import { existsSync } from 'node:fs';
import { type DeviceTest, recallTest, rememberAdapters, rememberTest } from './device-memory.js';
import { gpuWorkerCount } from './job.js';
import { Pool } from './pool.js';
import { type Adapter, isGpuFailure } from './protocol.js';
import { spawnProcess } from './spawn.js';
import type { Speeds } from './speeds.js';

export interface Device extends Adapter {
  /** It passed the known-answer test. */
  usable: boolean;
  /** Why it is not usable. */
  problem?: string;
  /** What `auto` weighs a job by. A software device is timed only by `landsift bench`. */
  speeds?: Speeds;
}

export interface DeviceList {
  devices: Device[];
  /** Why no device could be looked for. */
  problem?: string;
}

export interface TestTask {
  adapter: Adapter;
  timing?: Speeds['measuredBy'];
  gpuWorkers: number;
}

export type ProbeTask = 'list' | TestTask;

/** The answer of a fresh probe process, or why it gave none. */
async function probe<Result extends object>(task: ProbeTask, signal?: AbortSignal): Promise<Result | string> {
  const pool = new Pool(spawnProcess, 'probe', 1);
  const results: Result[] = [];
  try {
    await pool.run({ job: undefined, tasks: [task], onResult: (result: Result) => results.push(result), signal });
    return results[0];
  } catch (error) {
    signal?.throwIfAborted();
    if (isGpuFailure(error)) return error.message;
    throw error;
  } finally {
    await pool.close();
  }
}

export async function findAdapters(signal?: AbortSignal): Promise<{ adapters: Adapter[]; problem?: string }> {
  const found = await probe<Adapter[]>('list', signal);
  const adapters = typeof found === 'string' ? [] : found;
  await rememberAdapters(adapters);
  return typeof found === 'string' ? { adapters, problem: found } : { adapters };
}

export function deviceOf(adapter: Adapter, { problem, speeds }: DeviceTest): Device {
  return { ...adapter, usable: !problem, problem, speeds };
}

export interface TestOptions {
  /** All that were found. */
  adapters: readonly Adapter[];
  /** Which remembered results serve. None by default. */
  trusts?: 'passes' | 'all';
  timesLonger?: boolean;
  signal?: AbortSignal;
}

export async function testAdapter(adapter: Adapter, options: TestOptions): Promise<Device> {
  const { adapters, trusts, timesLonger, signal } = options;
  const first = adapters.find(({ name, api }) => name === adapter.name && api === adapter.api) ?? adapter;
  if (first.number !== adapter.number)
    return deviceOf(adapter, { problem: `it has the same name as GPU ${first.number}, and Dawn opens only the first` });
  const known = recallTest(adapter);
  if (known && (trusts === 'all' || (trusts === 'passes' && !known.problem))) return deviceOf(adapter, known);

  const isTimed = !adapter.software && known?.speeds?.measuredBy !== 'bench';
  const timing = timesLonger ? 'bench' : isTimed ? 'probe' : undefined;
  const answer = await probe<DeviceTest>({ adapter, timing, gpuWorkers: gpuWorkerCount({}) }, signal);
  const { problem, speeds = known?.speeds }: DeviceTest = typeof answer === 'string' ? { problem: answer } : answer;
  await rememberTest(adapter, { problem, speeds: adapter.software ? undefined : speeds });
  return deviceOf(adapter, { problem, speeds });
}

/** One after another, so that none slows another's timing. */
export async function testAdapters(wanted: readonly Adapter[], options: TestOptions): Promise<Device[]> {
  const devices: Device[] = [];
  for (const adapter of wanted) devices.push(await testAdapter(adapter, options));
  return devices;
}

/** Every WebGPU adapter of this machine, each put through a known-answer test. */
export async function listDevices({ signal }: { signal?: AbortSignal } = {}): Promise<DeviceList> {
  const { adapters, ...rest } = await findAdapters(signal);
  return { devices: await testAdapters(adapters, { adapters, signal }), ...rest };
}

/** On Linux a GPU needs a device file. Without one, looking for adapters would only cost time. */
export function mayHaveHardwareGpu(): boolean {
  return process.platform !== 'linux' || ['/dev/dri', '/dev/nvidiactl', '/dev/dxg', '/dev/mali0'].some(existsSync);
}
