// A benchmark's results, as the terminal and the report both show them.

import { describeCpuForm } from '../../../kernels/native/native.js';
import { STAGES } from '../../base/stopwatch.js';
import { counted, formatPercent, rounded } from '../../base/wording.js';
import { sum } from '../../math/matrix.js';
import { crossingRows } from '../../pipeline/explain-auto.js';
import type { Table } from '../../report/report.js';
import type { BenchResult, KernelTiming } from './results.js';

export const SOFTWARE_CAVEAT =
  "A software device runs on the CPU, on a small part of the data. Its speed says nothing of a GPU's.";

function megapixels(pixelsPerSecond: number): string {
  return rounded(pixelsPerSecond / 1e6, 3);
}

export function describeCase({ job, bandCount, classCount, data }: KernelTiming): string {
  const classes = classCount === null ? [] : [counted(classCount, 'class', 'classes')];
  return [job, counted(bandCount, 'band'), ...classes, ...(data === 'worst case' ? [data] : [])].join(', ');
}

export function benchFacts({
  machine,
  cpu,
  devices,
  auto,
  scene,
  runs,
}: BenchResult): [label: string, value: string][] {
  const adapters = devices.map(({ number, name, api, driver, software, problem }): [string, string] => {
    const kind = software ? 'a software device' : 'hardware';
    return [
      `GPU ${number}`,
      `${name} (${[api, driver].filter(Boolean).join(', ')}), ${problem ? `not usable: ${problem}` : kind}`,
    ];
  });
  const classes = scene.classCount === null ? '' : `, ${counted(scene.classCount, 'class', 'classes')}`;
  return [
    ['Machine', `${machine.cpu}, ${counted(machine.cores, 'core')}, ${machine.system}, Node.js ${machine.node}`],
    ['Kernels', describeCpuForm(cpu)],
    ...adapters,
    ['Auto', `--backend auto takes ${auto.device ?? 'the CPU'}: ${auto.reason}`],
    [
      'Scene',
      `${scene.path ?? 'generated, deflated'}, ${scene.width} x ${scene.height}, ${counted(scene.bandCount, 'band')}${classes}`,
    ],
    ['Method', `the median of ${counted(runs, 'run')} after a warm-up`],
  ];
}

/** In Mpixel/s. */
export function kernelTable({ kernels }: BenchResult): Table {
  const rows = kernels.map((timing, index) => {
    const reference = kernels.slice(0, index + 1).findLast(({ backend }) => backend === 'reference') ?? timing;
    return [
      timing === reference ? describeCase(timing) : '',
      timing.name,
      megapixels(timing.pixelsPerSecond),
      rounded(timing.pixelsPerSecond / reference.pixelsPerSecond, 3),
      timing === reference ? '' : timing.agrees ? 'yes' : 'NO',
    ];
  });
  return { rows: [['kernel', 'on', 'Mpixel/s', 'x reference', 'agrees'], ...rows], textColumns: [0, 1, 4] };
}

export function fileTable({ files }: BenchResult): Table {
  const rows = files.map(({ job, name, pixelsPerSecond, stageSeconds, peakMegabytes, agrees }) => {
    const total = sum(Object.values(stageSeconds));
    const shares = STAGES.map((stage) =>
      stageSeconds[stage] > 0 ? formatPercent(stageSeconds[stage] / total, 0) : '',
    );
    return [job, name, megapixels(pixelsPerSecond), ...shares, peakMegabytes.toFixed(0), agrees ? 'yes' : 'NO'];
  });
  const header = ['job', 'on', 'Mpixel/s', ...STAGES, 'peak MB', 'agrees'];
  return { rows: [header, ...rows], textColumns: [0, 1, header.length - 1] };
}

export function crossingTable({ crossings }: BenchResult): Table {
  return { rows: crossingRows(crossings), textColumns: [0] };
}
