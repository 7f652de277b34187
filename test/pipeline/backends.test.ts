import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from 'vitest';
import { classify, InputError, readModel, train } from '../../src/index.js';
import { readBand, stripedScene, writeRaster } from '../support/rasters.js';
import { CLI, countDifferences, describeWith, refuse, scratchFolder, succeed } from '../support/tools.js';

const at = scratchFolder();
const [scene, model, labelRaster] = [at('scene.tif'), at('model.json'), at('labels.tif')];
const [width, height] = [2100, 1100];
const NO_DEVICE = { VK_ICD_FILENAMES: at('none.json'), VK_DRIVER_FILES: at('none.json'), EGL_PLATFORM: 'none' };
let expected;

const expectMap = async ({ output }) => expect(countDifferences(await readBand(output), expected)).toBe(0);
const command = (...flags) => ['classify', scene, '--model', model, '-o', at('*.tif'), ...flags];

function emptyFolder() {
  const folder = at('*');
  mkdirSync(folder);
  return folder;
}

beforeAll(async () => {
  const { bands, labels } = stripedScene(width, height);
  await writeRaster(scene, bands, { width, tile: 256 });
  await writeRaster(labelRaster, [labels], { width, nodata: 0 });
  await train({ scenes: [{ rasters: [scene], labels: labelRaster }], output: model });
  expected = await readBand(succeed(command('--backend', 'cpu')).output);
});

test('fused multiply-adds give the same map', async () => {
  // Node.js 20 has them only behind a flag.
  const flags = process.version.startsWith('v20.') ? ['--experimental-wasm-relaxed-simd'] : [];
  const { stdout } = spawnSync(process.execPath, [...flags, CLI, ...command('--backend', 'cpu', '--json')]);
  await expectMap(JSON.parse(stdout));
});

describe('the library', () => {
  const options = { rasters: [scene], model, backend: 'cpu' };

  test('takes a model in memory, and reports progress from nothing to all pixels', async () => {
    const reports = [];
    await expectMap(
      await classify({
        ...options,
        model: await readModel(model),
        output: at('*.tif'),
        onProgress: (each) => reports.push(each),
      }),
    );
    const done = reports.map((each) => each.done);
    expect([done.length, done[0], done.at(-1), reports[0].total]).toEqual([16, 0, width * height, width * height]);
    expect(done).toEqual(done.toSorted((a, b) => a - b));
  });

  test.each([
    [
      'classify',
      (folder, hooks) =>
        classify({ ...options, ...hooks, output: `${folder}/map.tif`, distance: `${folder}/distance.tif` }),
    ],
    [
      'train',
      (folder, hooks) =>
        train({ ...hooks, scenes: [{ rasters: [scene], labels: labelRaster }], output: `${folder}/model.json` }),
    ],
  ])('%s can be cancelled, and then leaves nothing', async (_, job) => {
    const [folder, controller] = [emptyFolder(), new AbortController()];
    const onProgress = ({ done }) => done > 0 && controller.abort();
    await expect(job(folder, { signal: controller.signal, onProgress })).rejects.toMatchObject({ name: 'AbortError' });
    expect(readdirSync(folder)).toEqual([]);
  });

  test('rejects bad input with an InputError and a code', async () => {
    const error = await classify({ ...options, rasters: [at('missing.tif')], output: at('*.tif') }).catch(
      (each) => each,
    );
    expect(error).toBeInstanceOf(InputError);
    expect(error.code).toBe('not-found');
  });

  test.each([
    [{ rasters: scene }, /rasters should be of type array/],
    [{ output: undefined }, /"output" is missing/],
    [{ nodata: '60' }, /nodata should be a number/],
    [{ window: [0, 0, 9, 9] }, /window should be of type object/],
  ])('refuses the options %j', async (slip, message) => {
    await expect(classify({ ...options, output: at('*.tif'), ...slip })).rejects.toThrow(message);
  });

  test('is imported by name, prints nothing and lets the program end', () => {
    const program = `import { classify } from 'landsift'; await classify(${JSON.stringify({ ...options, output: at('*.tif') })});`;
    const { status, stdout, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', program], {
      encoding: 'utf8',
    });
    expect([status, stdout, stderr]).toEqual([0, '', '']);
  });
});

test('Ctrl-C removes unfinished outputs', async () => {
  const folder = emptyFolder();
  const child = spawn(process.execPath, [CLI, ...command('--threads', '1', '--probabilities', `${folder}/all.tif`)]);
  while (readdirSync(folder).length === 0) await setTimeout(2);
  child.kill('SIGINT');
  await setTimeout(1);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([130, null]);
  expect(readdirSync(folder)).toEqual([]);
});

test('a write that fails leaves nothing, and says why', () => {
  const folder = emptyFolder();
  const args = ['-c', 'ulimit -f 20; exec "$@"', 'sh', process.execPath, CLI, ...command('-o', `${folder}/map.tif`)];
  const { status, stderr } = spawnSync('sh', args, { encoding: 'utf8' });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/Cannot write .*map.tif: the file outgrew/)]);
  expect(readdirSync(folder)).toEqual([]);
});

test.runIf(process.platform === 'linux')('with no device, gpu fails with advice and auto takes the CPU', () => {
  expect(refuse(command('--backend', 'gpu'), NO_DEVICE)).toMatch(
    /^error: --backend gpu has no device.*--backend cpu\.\n$/,
  );
  expect(succeed(command(), NO_DEVICE)).toMatchObject({ backend: 'cpu', stderr: '' });
  expect(succeed(['devices'], NO_DEVICE)).toMatchObject({ devices: [], auto: 'cpu', stderr: '' });
});

describeWith(['gpu'], 'with a device', () => {
  test('gpu gives the same map, and nothing from the driver reaches stderr', async () => {
    const result = succeed(command('--backend', 'gpu'));
    expect(result).toMatchObject({ backend: 'gpu', device: { usable: true }, stderr: '' });
    await expectMap(result);
  });
});

describeWith(['llvmpipe'], 'with llvmpipe alone', () => {
  test('it is known for software although it does not say so, and gives the same map', async () => {
    const result = succeed(command('--backend', 'gpu'), { ...NO_DEVICE, EGL_PLATFORM: 'surfaceless' });
    expect(result.device).toMatchObject({ api: 'opengles', software: true });
    await expectMap(result);
  });
});
