// The process that lists adapters, or tests and times one.
import { givesKnownAnswers } from '../../kernels/probe/known-answers.js';
import { TimedGpu, timeDevice } from '../../kernels/probe/timing.js';
import { makeTrials } from '../../kernels/probe/trials.js';
import type { DeviceTest } from './device-memory.js';
import type { ProbeTask, TestTask } from './devices.js';
import { listAdapters } from './gpu-adapter.js';
import { openGpu } from './gpu-device.js';
import type { Adapter } from './protocol.js';
import { serve, tellOfDriverCall } from './serve.js';

const TIMING_MS = { probe: 25, bench: 250 };

async function list(): Promise<Adapter[]> {
  tellOfDriverCall(true);
  const adapters = await listAdapters();
  tellOfDriverCall(false);
  return adapters;
}

async function test({ adapter, timing, gpuWorkers }: TestTask): Promise<DeviceTest> {
  const bootTime = performance.now();
  const device = await openGpu(adapter, tellOfDriverCall);
  const gpu = new TimedGpu(device);
  const openTime = performance.now();
  const trials = makeTrials().map((trial) => ({ ...trial, onDevice: trial.classifierOn(gpu) }));
  await device.confirm();
  const compileMs = (performance.now() - openTime) / trials.length;
  if (!(await givesKnownAnswers(gpu, trials))) return { problem: 'it gave wrong results in the known-answer test' };
  if (!timing) return {};

  // A driver may open the workers' devices one after another, so they wait half of that time on average.
  const startMs = bootTime + ((openTime - bootTime) * (gpuWorkers + 1)) / 2 + compileMs;
  const times = await timeDevice(gpu, trials, TIMING_MS[timing]);
  return { speeds: { measuredBy: timing, startSeconds: startMs / 1000, ...times } };
}

serve(() => ({
  run: (task: ProbeTask): Promise<DeviceTest | Adapter[]> => (task === 'list' ? list() : test(task)),
  close() {},
}));
