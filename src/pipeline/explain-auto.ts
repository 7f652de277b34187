// What `auto` does on this machine, as "devices" and "bench" tell it.
import { gaussianCost } from '../../kernels/gaussian/cost.js';
import type { KernelCost } from '../../kernels/gpu/cost.js';
import { makeTrials } from '../../kernels/probe/trials.js';
import { formatPercent, rounded } from '../base/wording.js';
import type { Device, DeviceList } from './devices.js';
import { loadIn } from './load.js';
import { type Crew, crossingOf, IDEAL_DEVICE, MOST_TIME_SHARE, type PixelLoad } from './speeds.js';

export const AUTO_RULE =
  `auto estimates each back end's time from the pixels, bands, classes and learner, and takes a hardware GPU only ` +
  `if that should need at most ${formatPercent(MOST_TIME_SHARE, 0)} of the CPU's time, starting and feeding it included. ` +
  'It looks for none if even an ideal one would lose, as for stats and small scenes. --backend gpu and --device overrule it.';

/** From how many pixels on a device wins a kind of job. Null if it never does. */
export interface Crossing {
  job: string;
  /** For a device that would compute in no time. */
  idealPixelCount: number | null;
  devices: { number: number; name: string; software: boolean; pixelCount: number | null }[];
}

/** On deflated bands of 16 bits. */
export function typicalLoads(): Map<string, PixelLoad> {
  const loads = new Map<string, PixelLoad>();
  const add = (title: string, cost: KernelCost, bandCount: number): void =>
    void loads.set(title, loadIn(cost, 2 * bandCount, 'compressed'));
  for (const bandCount of [10, 60, 200])
    add(`gaussian, ${bandCount} bands, 12 classes`, gaussianCost(bandCount, 12) as KernelCost, bandCount);
  for (const { title, cost, draw } of makeTrials()) if (cost.kind !== 'gaussian') add(title, cost, draw().length);
  return loads;
}

export function crossingsOf(devices: readonly Device[], crew: Crew, loads = typicalLoads()): Crossing[] {
  const finite = (count: number): number | null => (Number.isFinite(count) ? count : null);
  return [...loads].map(([job, load]) => ({
    job,
    idealPixelCount: finite(crossingOf(load, IDEAL_DEVICE, crew)),
    devices: devices.flatMap(({ number, name, software, usable, speeds }) =>
      usable && speeds ? { number, name, software, pixelCount: finite(crossingOf(load, speeds, crew)) } : [],
    ),
  }));
}

/** A header, and a row for each job. */
export function crossingRows(crossings: readonly Crossing[]): string[][] {
  const shown = (count: number | null): string => (count === null ? 'never' : rounded(count / 1e6, 2));
  const titles = crossings[0].devices.map(
    ({ number, software }) => `${software ? 'software device' : 'GPU'} ${number}`,
  );
  const rows = crossings.map(({ job, idealPixelCount, devices }) => [
    job,
    ...devices.map(({ pixelCount }) => shown(pixelCount)),
    shown(idealPixelCount),
  ]);
  return [['job', ...titles, 'an ideal GPU'], ...rows];
}

export const CROSSING_TITLE = 'Millions of pixels from which a GPU is expected to beat the CPU';

/** What `auto` takes for a job that is large and heavy enough, and why. */
export function explainAuto(
  { devices, problem }: DeviceList,
  crossings: readonly Crossing[],
): { backend: 'cpu' | 'gpu'; device?: string; reason: string } {
  const hardware = devices.filter(({ software }) => !software);
  const winner = crossings.flatMap((each) => each.devices).find((each) => !each.software && each.pixelCount !== null);
  if (winner) return { backend: 'gpu', device: winner.name, reason: 'it wins jobs that are large and heavy enough' };
  if (devices.length === 0) return { backend: 'cpu', reason: problem ?? 'no WebGPU adapter was found' };
  if (hardware.length === 0) return { backend: 'cpu', reason: 'there are only software devices' };
  if (hardware.some(({ usable }) => usable)) return { backend: 'cpu', reason: 'no GPU is faster on these jobs' };
  return { backend: 'cpu', reason: 'no hardware GPU passes the known-answer test' };
}
