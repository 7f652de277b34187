// A driver that drops work, hangs or dies never gives a wrong result. The faults are injected on a software device.
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { givesKnownAnswers } from '../../kernels/probe/known-answers.js';
import { makeTrials, pixelsOf } from '../../kernels/probe/trials.js';
import { GpuSummariser } from '../../kernels/summary/gpu.js';
import { withoutFolders } from '../../src/base/wording.js';
import { train } from '../../src/index.js';
import { whyDawnDoesNotLoad } from '../../src/pipeline/gpu-adapter.js';
import { openGpu } from '../../src/pipeline/gpu-device.js';
import { readBand, stripedScene, writeRaster } from '../support/rasters.js';
import { countDifferences, describeWith, landsift, refuse, scratchFolder, succeed } from '../support/tools.js';

const at = scratchFolder();
const [scene, model] = [at('scene.tif'), at('model.json')];
const WINDOW_COUNT = 4;
const STATS = ['stats', scene];
const classifying = () => ['classify', scene, '--model', model, '-o', at('*.tif')];
const ON_GPU = ['--backend', 'gpu', '--threads', 1];

function faulty(fault, more = {}) {
  const preload = `--require ${JSON.stringify(resolve('test/support/faulty-gpu.cjs'))}`;
  // A failure is remembered, and would have every later job test the device again.
  const cache = at('*');
  cpSync(process.env.XDG_CACHE_HOME, cache, { recursive: true });
  return { NODE_OPTIONS: preload, FAULT: fault, LOG: at('*.log', ''), XDG_CACHE_HOME: cache, ...more };
}

const countIn = ({ LOG }, event) =>
  readFileSync(LOG, 'utf8')
    .split('\n')
    .filter((line) => line === event).length;

describeWith(['gpu'], 'a job on a faulty device', () => {
  let map;
  let figures;
  beforeAll(async () => {
    const width = 256 * WINDOW_COUNT;
    const { bands, labels } = stripedScene(width, 256);
    await writeRaster(scene, bands, { width, tile: 256 });
    const labelRaster = await writeRaster(at('*.tif'), [labels], { width, nodata: 0 });
    await train({ scenes: [{ rasters: [scene], labels: labelRaster }], output: model });
    map = await readBand(succeed([...classifying(), '--backend', 'cpu']).output);
    figures = succeed([...STATS, '--backend', 'cpu']).bands;
  });

  test.each([
    ['stats', () => STATS],
    ['classify', classifying],
  ])('%s fails if any one of its dispatches is skipped', (_, command) => {
    const sound = faulty('');
    expect(succeed([...command(), ...ON_GPU], sound).backend).toBe('gpu');
    // One for each window, whatever the number of bands.
    expect(countIn(sound, 'dispatch')).toBe(WINDOW_COUNT);
    for (let skipped = 1; skipped <= WINDOW_COUNT; skipped++) {
      const args = [...command(), ...ON_GPU];
      expect(refuse(args, faulty(`skip:${skipped}`))).toMatch(/did not run a kernel.*--backend cpu/);
      expect(args.includes('-o') && existsSync(args[args.indexOf('-o') + 1])).toBe(false);
    }
  });

  test.each([
    ['short:3', /finished \d+ of a kernel's \d+ threads/],
    ['unsent:3', /did not run a kernel/],
    ['uncopied:5', /did not run a kernel/],
    ['uncopied:6', /did not run a kernel/],
    ['halved:5', /copied only a part/],
    ['halved:6', /copied only a part/],
    ['stall:3', /no answer in 3 seconds/],
    ['block:3', /no answer in 3 seconds/],
    ['lose:3', /the device was lost: .*destroyed/],
    ['crash:3', /ended with SIGKILL, after it said "the context is lost"/],
    ['refuseAll:1', /could not be opened: no memory/],
  ])('with %s, auto says why and finishes on the CPU', (fault, cause) => {
    const limit = /stall|block/.test(fault) ? { LANDSIFT_GPU_TIMEOUT: '3' } : {};
    const env = faulty(fault, limit);
    const { backend, bands, stderr } = succeed([...STATS, '--device', 1, '--threads', 1], env);
    expect([backend, bands]).toEqual(['cpu', figures]);
    expect(stderr).toMatch(cause);
    // Without a pause, a stall would have many thousands.
    expect(countIn(env, 'poll')).toBeLessThan(1000);
    expect(stderr).toMatch(/^warning: .*The rest runs on the CPU.*\n$/);
  });

  test('the map that the CPU finishes is whole', async () => {
    const { backend, output } = succeed([...classifying(), '--device', 1, '--threads', 1], faulty('skip:4'));
    expect([backend, countDifferences(await readBand(output), map)]).toEqual(['cpu', 0]);
  });

  test('a worker that cannot open the device leaves the job to the others', async () => {
    const result = succeed([...classifying(), '--backend', 'gpu', '--threads', 2], faulty('refuse:1'));
    expect(result).toMatchObject({ backend: 'gpu', threads: 1 });
    expect(result.stderr).toMatch(/1 worker could not start on a GPU .*no memory/);
    expect(countDifferences(await readBand(result.output), map)).toBe(0);
  });

  test('a worker uploads the model once, and each lane keeps its buffers', () => {
    const env = faulty('');
    succeed([...classifying(), ...ON_GPU], env);
    // The staging, the classes' first rows, their later rows and the axes. A lane has four buffers.
    expect(countIn(env, 'constant')).toBe(4);
    expect(countIn(env, 'buffer')).toBeLessThanOrEqual(2 * 4);
  });

  test('bench still reports, and names the failure', () => {
    const small = ['--size', 300, '--band-counts', 2, '--class-counts', 2, '--runs', 1, '--threads', 1, '--device', 1];
    const { status, stdout } = landsift(['bench', ...small, '--json'], faulty('skip:1'));
    const { failures, devices, files } = JSON.parse(stdout);
    expect([status, failures.length, devices[0].usable]).toEqual([1, 1, false]);
    expect(failures[0].problem).toMatch(/did not run a kernel/);
    expect(files.map(({ backend }) => backend)).toEqual(['cpu', 'cpu']);
  });

  test('a time limit that is no number is refused', () => {
    expect(refuse([...STATS, ...ON_GPU], { LANDSIFT_GPU_TIMEOUT: 'long' })).toMatch(/LANDSIFT_GPU_TIMEOUT is "long"/);
  });
});

describeWith(['gpu'], 'every kernel', () => {
  /** Runs `work` while `onDispatch` says whether each dispatch is passed on. */
  async function intercepting(onDispatch, work) {
    const { prototype } = GPUComputePassEncoder;
    const real = prototype.dispatchWorkgroups;
    prototype.dispatchWorkgroups = function (groups) {
      if (onDispatch(groups)) real.call(this, groups);
    };
    try {
      return await work();
    } finally {
      prototype.dispatchWorkgroups = real;
    }
  }

  const trials = makeTrials();
  const summing = { title: 'summary', draw: () => [1, 2], cost: { work: 64 } };

  test.each([...trials, summing])('$title caps its dispatches, and notices that its last is skipped', async (trial) => {
    const gpu = Object.assign(await openGpu({}), { mostWork: 300 * trial.cost.work });
    const pixels = pixelsOf(trial, 1000);
    const classifier = trial.classifierOn?.(gpu);
    const run = () =>
      classifier?.classify(pixels, new Uint16Array(1000)) ??
      new GpuSummariser(gpu).summarise(pixels.bands, () => undefined);
    const sizes = [];
    await intercepting((groups) => sizes.push(64 * groups), run);
    expect(sizes.length).toBeGreaterThanOrEqual(3);
    expect(Math.max(...sizes)).toBeLessThanOrEqual(400);
    let count = 0;
    await expect(intercepting(() => ++count < sizes.length, run)).rejects.toMatchObject({ code: 'gpu-failed' });
  });

  test('is in the known-answer test, which fails on one wrong verdict, or on many doubts', async () => {
    const gpu = await openGpu({});
    const slipping = (trial, doubtCount) => ({
      async classify(pixels, verdicts) {
        await trial.classifierOn().classify(pixels, verdicts);
        if (doubtCount === 0) verdicts[7] ^= 4;
        return doubtCount;
      },
    });
    for (const trial of trials) {
      for (const doubtCount of [0, 1000])
        expect(await givesKnownAnswers(gpu, [{ ...trial, onDevice: slipping(trial, doubtCount) }])).toBe(false);
    }
    expect(new Set(trials.map(({ cost }) => cost.kind)).size).toBe(4);
  });
});

describe('a webgpu package that does not load', () => {
  const lacking = (version) =>
    new Error(`/lib/x86_64-linux-gnu/libc.so.6: version \`${version}' not found (required by /home/ann/dawn.node)`);

  test.each([
    [new Error("Cannot find package 'webgpu' imported from /home/ann/x.js"), '2.36', /is not installed/],
    [lacking('GLIBC_2.34'), '2.31', /is installed, but .* needs glibc 2.34 or later, and this system has 2.31/],
    [lacking('GLIBCXX_3.4.30'), '2.35', /newer libstdc\+\+, with GLIBCXX_3.4.30/],
    [new Error('Error loading shared library ld-linux-x86-64.so.2'), undefined, /another C library/],
    [new Error("Cannot find module '/x/dist/linux-riscv64/dawn.node'"), '2.36', /has no build for linux-/],
  ])('is explained: %s', (error, glibc, expected) => {
    expect(whyDawnDoesNotLoad(error, glibc, 'linux')).toMatch(expected);
  });

  test("names nobody's folder", () => {
    expect(withoutFolders('I/O in /home/ann lee/x/dawn.node: bad ELF, as is (C:\\Users\\Ann\\a.dll)')).toBe(
      'I/O in dawn.node: bad ELF, as is (a.dll)',
    );
  });
});
