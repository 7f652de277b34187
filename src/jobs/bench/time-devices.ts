// The figures by which `auto` weighs a job, measured with more care than its own probe can afford.
import type { BackendOptions } from '../../pipeline/backend.js';
import { noGpu } from '../../pipeline/choose-devices.js';
import { rememberTest } from '../../pipeline/device-memory.js';
import { type Device, type DeviceList, findAdapters, testAdapters } from '../../pipeline/devices.js';
import { gpuWorkerCount } from '../../pipeline/job.js';
import { deviceNamesOf, pickAdapters } from '../../pipeline/named-devices.js';
import { IDEAL_DEVICE } from '../../pipeline/speeds.js';
import { TILE_SIDE } from '../../pipeline/window-size.js';
import type { FileJob } from './file-worker.js';
import { medianBy } from './results.js';
import { runJob } from './time-files.js';

const START_RUNS = 3;

export async function timeAdapters({ backend, device, signal }: BackendOptions): Promise<DeviceList> {
  if (backend === 'cpu') return { devices: [], problem: 'GPUs were not looked for under --backend cpu' };
  const { adapters, problem } = await findAdapters(signal);
  if (device !== undefined && adapters.length === 0) throw noGpu('--device', problem);
  const wanted = device === undefined ? adapters : pickAdapters(adapters, deviceNamesOf(device));
  return { devices: await testAdapters(wanted, { adapters, timesLonger: true, signal }), problem };
}

/** What a device adds to a job that has a tile for each worker. */
async function startSecondsOf(
  device: Device,
  whole: Omit<FileJob, 'threads'>,
  options: BackendOptions,
): Promise<number> {
  const threads = gpuWorkerCount(options);
  const { width, height } = whole.window;
  const window = { ...whole.window, width: Math.min(width, threads * TILE_SIDE), height: Math.min(height, TILE_SIDE) };
  const secondsOf = async (job: FileJob): Promise<number> =>
    medianBy(await runJob(job, START_RUNS, options.signal), ({ seconds }) => seconds).seconds;
  const onCpu = await secondsOf({ ...whole, window, threads });
  return (await secondsOf({ ...whole, window, threads, device })) - onCpu;
}

/** Times the start of real jobs on each hardware GPU, and remembers all that was measured of it. */
export async function withStartTimes(
  devices: readonly Device[],
  job: Omit<FileJob, 'threads'>,
  options: BackendOptions,
): Promise<Device[]> {
  const timed: Device[] = [];
  for (const device of devices) {
    if (device.software || !device.usable || !device.speeds) {
      if (!device.software && device.speeds) await rememberTest(device, device);
      timed.push(device);
      continue;
    }
    const startSeconds = Math.max(await startSecondsOf(device, job, options), IDEAL_DEVICE.startSeconds);
    const speeds = { ...device.speeds, startSeconds };
    await rememberTest(device, { speeds });
    timed.push({ ...device, speeds });
  }
  return timed;
}
