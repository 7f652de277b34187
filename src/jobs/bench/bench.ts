import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isFloat } from '../../../kernels/samples.js';
import { InputError, note, warning, withFile } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import { shownPath } from '../../base/url.js';
import { counted, formatCount, listed } from '../../base/wording.js';
import { range } from '../../math/integers.js';
import { gpuFormOf } from '../../models/gpu-form.js';
import type { Model } from '../../models/model.js';
import { readModel } from '../../models/model-file.js';
import { type BackendOptions, backendOptionsOf } from '../../pipeline/backend.js';
import { type Device, deviceOf } from '../../pipeline/devices.js';
import { crossingsOf, explainAuto, typicalLoads } from '../../pipeline/explain-auto.js';
import { gpuWorkerCount, hooksOf, notifier, threadCount } from '../../pipeline/job.js';
import { loadOf } from '../../pipeline/load.js';
import { isGpuFailure } from '../../pipeline/protocol.js';
import { intersection, type Window, wholeWindow } from '../../raster/grid.js';
import { SceneReader } from '../../raster/readers/scene-reader.js';
import { patternOfModel } from '../../raster/recipe/band-recipe.js';
import { openScene } from '../../raster/recipe/open-scene.js';
import { type SceneOptions, sceneOptionsOf } from '../../raster/recipe/options.js';
import type { Scene } from '../../raster/scene.js';
import { type ReportOptions, ReportWriter } from '../../report/report-writer.js';
import { describeMachine } from './machine.js';
import type { BenchResult, Contender, FileTiming } from './results.js';
import { type Recipe, syntheticModel, syntheticPixels, TILE_SIDE, writeSyntheticScene } from './synthetic.js';
import { timeAdapters, withStartTimes } from './time-devices.js';
import { timeFiles } from './time-files.js';
import { FLOAT_TOLERANCE, type KernelCase, timeKernels } from './time-kernels.js';

export interface BenchOptions extends SceneOptions, BackendOptions, ReportOptions {
  /** The user's scene. Without one, a scene is generated. */
  rasters: readonly string[];
  model?: string;
  /** The side of the generated scene. */
  size?: number;
  bandCounts?: readonly number[];
  classCounts?: readonly number[];
  runs?: number;
  seed?: number;
}

interface Workload {
  rasters: readonly string[];
  scene: Scene;
  model?: Model;
  cases: KernelCase[];
}

const KERNEL_PIXELS = TILE_SIDE ** 2 / 2;
/** The generated scene and the worst case have the counts nearest to these. */
const TYPICAL = { bandCount: 10, classCount: 12 };

function checkCounts(flag: string, counts: readonly number[], most: number): void {
  if (counts.length > 0 && counts.every((count) => Number.isInteger(count) && count >= 1 && count <= most)) return;
  throw new InputError(
    'bad-option',
    `${flag} is ${listed(counts) || 'empty'}. Give whole numbers from 1 to ${formatCount(most)}.`,
  );
}

function nearest(counts: readonly number[], wanted: number): number {
  return counts.toSorted((a, b) => Math.abs(a - wanted) - Math.abs(b - wanted))[0];
}

async function generateWorkload(options: BenchOptions, folder: string): Promise<Workload> {
  const { bandCounts = [4, 10, 30], classCounts = [4, 12], size = 4096, seed = 1 } = options;
  checkCounts('--band-counts', bandCounts, 250);
  checkCounts('--class-counts', classCounts, 250);
  checkCounts('--size', [size], 50_000);
  const caseOf = (recipe: Recipe): KernelCase => {
    const model = syntheticModel(recipe);
    return {
      data: recipe.isWorstCase ? 'worst case' : 'patches',
      model,
      pixels: syntheticPixels(model, recipe, KERNEL_PIXELS),
    };
  };
  const typical = {
    bandCount: nearest(bandCounts, TYPICAL.bandCount),
    classCount: nearest(classCounts, TYPICAL.classCount),
    isWorstCase: false,
    seed,
  };
  const byBands = bandCounts.map((bandCount) =>
    classCounts.map((classCount) => caseOf({ ...typical, bandCount, classCount })),
  );
  const statistics = byBands.map(([{ data, pixels }]) => ({ data, pixels }));

  const rasters = [join(folder, 'scene.tif')];
  const model = syntheticModel(typical);
  await writeSyntheticScene(rasters[0], model, typical, size);
  const scene = await openScene({ rasters });
  return {
    rasters,
    scene,
    model,
    cases: [...byBands.flat(), caseOf({ ...typical, isWorstCase: true }), ...statistics],
  };
}

/** The kernels get the middle of the scene. */
async function openWorkload(options: BenchOptions): Promise<Workload> {
  const { rasters } = options;
  const notify = notifier(options);
  const model = options.model === undefined ? undefined : await readModel(options.model, options);
  if (model && model.algorithm !== 'gaussian')
    throw new InputError(
      'bad-option',
      `${options.model} is a ${model.algorithm} model, and bench times the Gaussian kernels. "landsift classify" prints the rate of any model.`,
    );
  if (!model) notify(note('no-model', 'Only statistics are timed. Pass --model to time classification too.'));
  const needs = model ? { isForModel: true, like: patternOfModel(model) } : {};
  const scene = await openScene({ ...sceneOptionsOf(options), rasters }, { ...hooksOf(options), ...needs });

  const [width, height] = [TILE_SIDE, KERNEL_PIXELS / TILE_SIDE];
  const corner = { x: Math.floor((scene.grid.width - width) / 2), y: Math.floor((scene.grid.height - height) / 2) };
  const reader = new SceneReader(scene.bands, scene.masks);
  try {
    const pixels = await reader.read(intersection({ ...corner, width, height }, wholeWindow(scene.grid)) as Window);
    if (pixels.valid?.includes(0))
      notify(note('some-nodata', 'The middle of the scene has nodata, which the kernels pass over quickly.'));
    const statistics: KernelCase = { data: 'scene', pixels };
    return { rasters, scene, model, cases: model ? [{ ...statistics, model }, statistics] : [statistics] };
  } finally {
    reader.close();
  }
}

function contendersOf(devices: readonly Device[], options: BenchOptions): Contender[] {
  const most = threadCount(options);
  const isTimed = (threads: number): boolean =>
    threads <= 4 || threads === most || Number.isInteger(Math.log2(threads));
  const simd = range(most + 1)
    .slice(1)
    .filter(isTimed)
    .map((threads): Contender => ({ name: `SIMD, ${counted(threads, 'thread')}`, backend: 'cpu', threads }));
  const gpus = devices
    .filter(({ usable }) => usable)
    .map(
      (device): Contender => ({
        name: device.software ? `software device ${device.name}` : `GPU ${device.name} (${device.api})`,
        backend: 'gpu',
        // It uses every core by itself.
        threads: device.software ? 1 : gpuWorkerCount(options),
        device,
      }),
    );
  return [...simd, ...gpus];
}

async function measureAll(workload: Workload, folder: string, options: BenchOptions): Promise<BenchResult> {
  const { rasters, scene, model, cases } = workload;
  const { runs = 3, signal } = options;
  const adapters = await timeAdapters(options);
  const contenders = contendersOf(adapters.devices, options);
  const reference: Contender = { name: 'reference (plain float64)', backend: 'reference', threads: 1 };
  const total = cases.length * (contenders.length + 1) + (model ? 2 : 1) * contenders.length;
  let done = 0;
  const path = shownPath(rasters[0]);
  const failures = new Map<Contender, string>();
  const onFailure = (contender: Contender, error: unknown): void => {
    if (!contender.device || !isGpuFailure(error)) throw error;
    if (!failures.has(contender)) failures.set(contender, error.message);
  };
  const pace = { runs, signal, onFailure, onStep: () => options.onProgress?.({ path, done: ++done, total }) };
  options.onProgress?.({ path, done, total });

  const kernels = await timeKernels(cases, [reference, ...contenders], pace);
  const job = {
    rasters,
    ...sceneOptionsOf(options),
    window: wholeWindow(scene.grid),
    output: join(folder, 'classes.tif'),
  };
  const files: FileTiming[] = model ? await timeFiles({ ...job, model }, contenders, 0, pace) : [];
  const hasFloats = scene.bands.some(({ image }) => isFloat(image.dataType));
  files.push(...(await timeFiles(job, contenders, hasFloats ? FLOAT_TOLERANCE : 0, pace)));

  const problemOf = (device: Device): string | undefined => [...failures].find(([each]) => each.device === device)?.[1];
  const judged = adapters.devices.map((device) =>
    deviceOf(device, { problem: device.problem ?? problemOf(device), speeds: device.speeds }),
  );
  const devices = await withStartTimes(judged, { ...job, model }, options);
  const loads = typicalLoads();
  const form = model && options.rasters.length > 0 ? gpuFormOf(model) : undefined;
  if (typeof form === 'object') loads.set('your model and scene', loadOf(form, scene.bands));
  const crossings = crossingsOf(devices, { threads: threadCount(options), gpuWorkers: gpuWorkerCount(options) }, loads);

  const { width, height } = scene.grid;
  return {
    ...describeMachine(),
    devices,
    auto: explainAuto({ ...adapters, devices }, crossings),
    crossings,
    scene: {
      path: options.rasters.length > 0 ? 'your scene' : null,
      width,
      height,
      bandCount: scene.bands.length,
      classCount: model?.classes.length ?? null,
    },
    runs,
    kernels,
    files,
    failures: [...failures].map(([{ name }, problem]) => ({ name, problem })),
  };
}

/** Times every back end of this machine, and checks that they agree. */
export async function bench(given: BenchOptions): Promise<BenchResult> {
  checkOptions(given);
  backendOptionsOf(given);
  checkCounts('--runs', [given.runs ?? 1], 100);
  const reporter = new ReportWriter(given);
  const options = { ...given, onNotice: reporter.notify };
  reporter.check([...options.rasters, ...(options.model === undefined ? [] : [options.model])], []);
  const folder = withFile('write', tmpdir(), () => mkdtempSync(join(tmpdir(), 'landsift-bench-')));
  try {
    const workload = await (options.rasters.length > 0 ? openWorkload(options) : generateWorkload(options, folder));
    const result = await measureAll(workload, folder, options);
    const wrong = new Set([...result.kernels, ...result.files].filter(({ agrees }) => !agrees).map(({ name }) => name));
    for (const { name, problem } of result.failures)
      reporter.notify(warning('gpu-failed', `The ${name} failed as it was timed: ${problem}. Please report it.`));
    if (wrong.size > 0)
      reporter.notify(
        warning(
          'results-differ',
          `These gave other results than they should: ${listed([...wrong])}. Please report it.`,
        ),
      );
    await reporter.write(async () => (await import('./bench-report.js')).benchReport(result));
    return result;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
