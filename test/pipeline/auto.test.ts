// How `auto` weighs a job, what it remembers, and --device. A software device with given speeds stands in for hardware.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { classify, classifyEach, stats, train } from '../../src/index.js';
import { winningDevices } from '../../src/pipeline/choose-devices.js';
import {
  memoryPath,
  recallAdapters,
  recallTest,
  rememberAdapters,
  rememberTest,
} from '../../src/pipeline/device-memory.js';
import { findAdapters, testAdapter } from '../../src/pipeline/devices.js';
import { crossingsOf, explainAuto } from '../../src/pipeline/explain-auto.js';
import { deviceNamesOf, pickAdapters } from '../../src/pipeline/named-devices.js';
import { crossingOf, IDEAL_DEVICE } from '../../src/pipeline/speeds.js';
import { readBand, stripedScene, writeRaster } from '../support/rasters.js';
import { countDifferences, describeWith, refuse, scratchFolder, succeed } from '../support/tools.js';

const { probes } = vi.hoisted(() => ({ probes: [] }));

// The probe's listing calls every adapter hardware.
vi.mock('node:child_process', async (original) => {
  const real = await original();
  const fork = (path, options) => {
    const child = real.fork(path, options);
    if (!path.endsWith('probe.js')) return child;
    const send = child.send.bind(child);
    child.send = (request, done) => {
      if (request.kind === 'task') probes.push(request.task === 'list' ? 'list' : 'test');
      return send(request, done);
    };
    return child.on('message', ({ result }) => {
      for (const adapter of Array.isArray(result) ? result : []) adapter.software = false;
    });
  };
  return { ...real, fork };
});

vi.mock('node:fs', async (original) => {
  const real = await original();
  return { ...real, existsSync: (path) => path === '/dev/dri' || real.existsSync(path) };
});

// Slow reading would keep any GPU from winning, and a test's scene is small. So a pixel counts as a very heavy one.
vi.mock('../../src/pipeline/load.js', async (original) => ({
  ...(await original()),
  loadOf: (kernel, bands) => ({ kernel: { ...kernel, cpuNs: 1e4, keptNs: 0 }, bytes: bands.length, otherNs: 0 }),
}));

const at = scratchFolder();
const sharedCache = process.env.XDG_CACHE_HOME;
beforeEach(() => {
  process.env.XDG_CACHE_HOME = at('*');
  probes.length = 0;
});
afterAll(() => {
  process.env.XDG_CACHE_HOME = sharedCache;
});

const adapterOf = (number, name, more = {}) => ({
  number,
  name,
  api: 'vulkan',
  software: false,
  vendor: '',
  architecture: '',
  driver: '1.0',
  webgpu: '1',
  ...more,
});
const atWorkNs = (ns) => ({ gaussian: ns, trees: ns, svm: ns, network: ns });
const FAST = { ...IDEAL_DEVICE, startSeconds: 1, feedNs: 0, workNs: atWorkNs(1e-3) };
const SLOW = { ...FAST, workNs: atWorkNs(1e3) };

describe('the crossing', () => {
  const load = { kernel: { kind: 'svm', work: 1e4, cpuNs: 900, keptNs: 20 }, bytes: 20, otherNs: 100 };
  const crew = { threads: 4, gpuWorkers: 4 };

  test('is where the start is paid for by what each pixel saves', () => {
    // The CPU takes 250 ns, of which a GPU may take 200. Feeding it takes (120 + 40) / 4.
    expect(crossingOf(load, { ...FAST, startSeconds: 1.6, feedNs: 2 }, crew)).toBe(1e7);
    // The device itself takes 100 + 20.
    expect(crossingOf(load, { ...FAST, startSeconds: 1.6, busNs: 1, workNs: atWorkNs(0.01) }, crew)).toBe(2e7);
  });

  test('never comes for a slow device, or where its few workers cannot keep up with the reading', () => {
    expect(crossingOf(load, SLOW, crew)).toBe(Infinity);
    expect(crossingOf(load, IDEAL_DEVICE, { threads: 128, gpuWorkers: 16 })).toBe(Infinity);
  });

  test('explains auto', () => {
    const explained = (...devices) => explainAuto({ devices }, crossingsOf(devices, crew));
    const device = (name, more) => ({ ...adapterOf(1, name), usable: true, speeds: FAST, ...more });
    expect(explained(device('a', { software: true }), device('b'))).toMatchObject({ backend: 'gpu', device: 'b' });
    expect(explained(device('a', { software: true })).reason).toMatch(/only software/);
    expect(explained(device('b', { speeds: SLOW })).reason).toMatch(/no GPU is faster/);
    expect(explained(device('b', { usable: false })).reason).toMatch(/no hardware GPU passes/);
  });
});

describe('the memory', () => {
  const adapter = adapterOf(1, 'card');

  test('holds a test for one adapter, driver and version', async () => {
    await rememberTest(adapter, { speeds: FAST });
    expect(recallTest(adapter)).toEqual({ speeds: FAST });
    for (const change of [{ name: 'other' }, { api: 'd3d12' }, { driver: '1.1' }, { webgpu: '2' }])
      expect(recallTest({ ...adapter, ...change })).toBeUndefined();
    const text = readFileSync(memoryPath(), 'utf8');
    for (const spoilt of [text.replace(/"landsift": "/, '$&9'), text.replace('"version": 1', '"version": 2'), '{']) {
      writeFileSync(memoryPath(), spoilt);
      expect(recallTest(adapter)).toBeUndefined();
    }
  });

  test('forgets a failure and the list of adapters after a day, and the list with other drivers', async () => {
    await rememberAdapters([adapter]);
    await rememberTest(adapter, { problem: 'it hung' });
    expect([recallAdapters(), recallTest(adapter).problem]).toEqual([[adapter], 'it hung']);
    vi.stubEnv('VK_LOADER_DRIVERS_SELECT', 'other');
    expect(recallAdapters()).toBeUndefined();
    vi.unstubAllEnvs();
    const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 25 * 3600 * 1000);
    expect([recallAdapters(), recallTest(adapter)]).toEqual([undefined, undefined]);
    clock.mockRestore();
  });

  test('that cannot be written is done without', async () => {
    process.env.XDG_CACHE_HOME = at('*', 'a file');
    expect([await rememberTest(adapter, {}), recallTest(adapter)]).toEqual([false, undefined]);
  });
});

describe('--device', () => {
  const adapters = ['RTX 4090', 'RTX 4090 Ti', 'llvmpipe (LLVM 15, 256 bits)'].map((name, i) => adapterOf(i + 1, name));
  const pick = (given) => pickAdapters(adapters, deviceNamesOf(given)).map(({ number }) => number);

  test.each([
    [2, [2]],
    ['3, 1', [3, 1]],
    [
      ['ti', '2', 'LLVM'],
      [2, 3],
    ],
    ['rtx 4090,llvmpipe (LLVM 15, 256 bits)', [1, 3]],
  ])('%j picks %j', (given, numbers) => expect(pick(given)).toEqual(numbers));

  test.each([
    ['4090', /matches several GPUs.*1 is RTX 4090 \(vulkan\); 2 is/],
    ['0', /matches no GPU/],
    ['9', /matches no GPU/],
    ['1,', /Give numbers or names/],
    [[], /Give numbers or names/],
  ])('%j is refused', (given, message) => expect(() => pick(given)).toThrow(message));

  test('cannot tell twins apart, and says so', async () => {
    const twins = [adapterOf(1, 'card'), adapterOf(2, 'card')];
    expect((await testAdapter(twins[1], { adapters: twins })).problem).toMatch(/same name as GPU 1/);
  });
});

describeWith(['gpu'], 'with a device', () => {
  const [scene, model] = [at('scenes/a.tif'), at('model.json')];
  const job = (more) => classify({ rasters: [scene], model, output: at('*.tif'), threads: 1, ...more });
  let map;

  beforeAll(async () => {
    const { bands, labels } = stripedScene(512, 256);
    mkdirSync(dirname(scene));
    for (const path of [scene, at('scenes/b.tif')]) await writeRaster(path, bands, { width: 512, tile: 256 });
    const labelRaster = await writeRaster(at('labels.tif'), [labels], { width: 512, nodata: 0 });
    await train({ scenes: [{ rasters: [scene], labels: labelRaster }], output: model });
    map = await readBand((await job({ backend: 'cpu' })).output);
  });

  async function remembering(test) {
    const { adapters } = await findAdapters();
    for (const adapter of adapters) await rememberTest(adapter, test);
    probes.length = 0;
  }

  test('no probe starts for statistics, or for a job that would not pay for it', async () => {
    expect([(await stats({ rasters: [scene] })).backend, (await job()).backend, probes]).toEqual(['cpu', 'cpu', []]);
  });

  test('a large job has the device tested and timed, once', async () => {
    const load = { kernel: { kind: 'svm', work: 1e6, cpuNs: 1e3, keptNs: 0 }, bytes: 1, otherNs: 0 };
    const weighed = { load, pixelCount: 1e9, crew: { threads: 1, gpuWorkers: 1 } };
    expect([await winningDevices(weighed, {}), probes.slice(0, 2)]).toEqual([[], ['list', 'test']]);
    const { speeds } = recallTest(recallAdapters()[0]);
    expect(Object.values({ ...speeds, ...speeds.workNs }).filter((value) => value > 0)).toHaveLength(8);
    probes.length = 0;
    expect([await winningDevices(weighed, {}), probes]).toEqual([[], []]);
  });

  // The scene's 131,072 pixels save 1.05 s.
  test.each([
    ['a fast device is taken, after a look at its driver', FAST, 'gpu', ['list']],
    ['a slow one is not', SLOW, 'cpu', []],
    ['nor one that is slow to start', { ...FAST, startSeconds: 1.1 }, 'cpu', []],
  ])('%s', async (_, speeds, backend, expected) => {
    await remembering({ speeds });
    const result = await job();
    expect([result.backend, probes]).toEqual([backend, expected]);
    expect(countDifferences(await readBand(result.output), map)).toBe(0);
  });

  test('the scenes of a folder count together', async () => {
    await remembering({ speeds: { ...FAST, startSeconds: 2 } });
    const outcomes = await classifyEach({ rasters: [dirname(scene)], model, output: at('*'), threads: 1 });
    expect(outcomes.map(({ backend }) => backend)).toEqual(['cpu', 'gpu']);
  });

  test('one that failed is told of', async () => {
    await remembering({ speeds: FAST, problem: 'it hung' });
    const messages = [];
    expect((await job({ onNotice: ({ message }) => messages.push(message) })).backend).toBe('cpu');
    expect(messages).toEqual([expect.stringMatching(/failed: it hung. The CPU is used instead/)]);
  });

  const command = (...flags) => ['classify', scene, '--model', model, '-o', at('*.tif'), ...flags];

  test.each([
    [['--device', 1, '--backend', 'cpu'], /--backend cpu rules out/],
    [['--device', 'no such card'], /matches no GPU. Give one of their numbers: 1 is /],
    [['--device', 1, '--queue', 'redis://127.0.0.1:1'], /--device to "landsift worker"/],
  ])('%j is refused', (flags, message) => expect(refuse(command(...flags))).toMatch(message));

  test('--device is told of where the model has no GPU form', async () => {
    const scenes = [{ rasters: [scene], labels: at('labels.tif') }];
    const output = at('knn.json');
    await train({ scenes, algorithm: 'knn', perClass: 20, output });
    const result = succeed(['classify', scene, '--model', output, '-o', at('*.tif'), '--device', 1]);
    expect([result.backend, result.stderr]).toEqual(['cpu', expect.stringMatching(/no GPU form, so --device is not/)]);
  });

  describeWith(['llvmpipe'], 'and a second', () => {
    test('--device shares the job between them', async () => {
      const env = { EGL_PLATFORM: 'surfaceless', XDG_CACHE_HOME: sharedCache };
      const flags = ['--device', 'llvmpipe', '--device', 1];
      const { devices, device, output } = succeed(command(...flags), env);
      expect([devices.map(({ number }) => number), device.api]).toEqual([[2, 1], 'opengles']);
      expect(countDifferences(await readBand(output), map)).toBe(0);
      expect(refuse(command(...flags, '--threads', 1), env)).toMatch(/each of the 2 GPUs/);
    });
  });
});
