// What the benchmark covers and checks. No time is asserted.
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { agree } from '../../../src/jobs/bench/results.js';
import { boxes, stripedScene, writeRaster } from '../../support/rasters.js';
import { describeWith, landsift, refuse, scratchFolder, succeed } from '../../support/tools.js';

const at = scratchFolder();
const SMALL = ['--size', 600, '--band-counts', 3, '--class-counts', 2, '--runs', 1];
const stagesOf = ({ stageSeconds }) => Object.keys(stageSeconds).filter((stage) => stageSeconds[stage] > 0);

test('every kernel and job is timed on each thread count, agrees, and leaves no file behind', () => {
  mkdirSync(at('tmp'));
  const flags = ['--threads', 2, '--backend', 'cpu', '--report', at('bench.html')];
  const { kernels, files, auto } = succeed(['bench', ...SMALL, ...flags], { TMPDIR: at('tmp') });
  expect(kernels.map(({ job, data, backend, threads }) => `${job} ${data} ${backend} ${threads}`)).toEqual(
    ['classify patches', 'classify worst case', 'stats patches'].flatMap((name) =>
      ['reference 1', 'cpu 1', 'cpu 2'].map((engine) => `${name} ${engine}`),
    ),
  );
  expect(files.map(({ job, threads, pixelCount }) => [job, threads, pixelCount])).toEqual(
    ['classify', 'stats'].flatMap((job) => [1, 2].map((threads) => [job, threads, 360_000])),
  );
  expect([...kernels, ...files].filter(({ agrees }) => !agrees)).toEqual([]);
  expect([files[0], files[2]].map(stagesOf)).toEqual([
    ['read', 'decode', 'compute', 'write'],
    ['read', 'decode', 'compute'],
  ]);
  expect(auto.backend).toBe('cpu');
  expect(readFileSync(at('bench.html'), 'utf8').match(/<svg/g)).toHaveLength(5);
  expect(readdirSync(at('tmp'))).toEqual([]);
});

test("a user's scene is timed with their model, or without one for statistics alone", async () => {
  const bands = stripedScene(90, 60).bands.map((band) =>
    Float32Array.from(band, (value, i) => (i % 50 ? value / 7 : Number.NaN)),
  );
  const scene = await writeRaster(at('*.tif'), bands, { width: 90 });
  const labels = at(
    '*.geojson',
    boxes([
      [1, 0, 0, 20, 20],
      [2, 35, 0, 20, 20],
    ]),
  );
  const { output } = succeed(['train', scene, '--labels', labels, '--field', 'class', '-o', at('*.json')]);
  const run = ['bench', scene, '--runs', 1, '--threads', 1, '--backend', 'cpu'];
  const result = succeed([...run, '--model', output]);
  expect(result.files.map(({ job }) => job)).toEqual(['classify', 'stats']);
  expect(result.crossings.at(-1).job).toBe('your model and scene');
  for (const secret of [basename(scene), basename(output), tmpdir(), homedir()])
    expect(JSON.stringify(result)).not.toContain(secret);
  const { status, stdout, stderr } = landsift(run);
  expect([status, /classify/.test(stdout), /--model/.test(stderr)]).toEqual([0, false, true]);
  expect(refuse([...run, '--size', 100])).toMatch(/generated scene/);
  expect(refuse(['bench', '--band-counts', 0])).toMatch(/from 1 to 250/);
});

test('a single different value is a disagreement, and so is no output', () => {
  expect([agree([1, 2], [1, 2], 0), agree([1, 3], [1, 2], 0), agree([], [1], 0)]).toEqual([true, false, false]);
  expect([agree([1 + 1e-7], [1], 1e-6), agree([1.001], [1], 1e-6), agree([Number.NaN], [1], 1e-6)]).toEqual([
    true,
    false,
    false,
  ]);
});

describeWith(['gpu'], 'on a device', () => {
  test('the adapter is named, agrees, and has its upload timed', () => {
    const { devices, files, kernels, crossings } = succeed(['bench', ...SMALL, '--threads', 1]);
    const timings = [...files, ...kernels].filter(({ backend }) => backend === 'gpu');
    expect(timings).toHaveLength(5 * devices.filter(({ usable }) => usable).length);
    for (const { name, device, agrees } of timings) {
      expect([name.includes(device.name), name.startsWith('software device'), agrees]).toEqual([
        true,
        device.software,
        true,
      ]);
    }
    expect(crossings[0].devices[0]).toMatchObject({ number: 1, software: devices[0].software });
    expect(devices[0]).toMatchObject({ driver: expect.stringMatching(/\d/), speeds: { measuredBy: 'bench' } });
    expect(stagesOf(timings[0])).toEqual(expect.arrayContaining(['upload', 'compute']));
  });
});
