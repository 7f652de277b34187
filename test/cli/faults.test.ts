// Whatever ends a run, no unfinished output has its final name, and the exit code tells.
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { FAULTS, startServer } from '../support/http-server.js';
import { background, until } from '../support/processes.js';
import { sameBytes, sceneJob } from '../support/split-job.js';
import { CLI, scratchFolder } from '../support/tools.js';

const at = scratchFolder();
const { start, startLandsift } = background();
const { scene, model, whole } = await sceneJob(at);
const web = await startServer();
afterAll(() => web.close());

function freshFolder() {
  const folder = at('*');
  mkdirSync(folder);
  return folder;
}
const classify = (raster = scene) => [
  'classify',
  raster,
  '--model',
  model,
  '-o',
  'map.tif',
  '--confidence',
  'confidence.tif',
  '--backend',
  'cpu',
];

test.each([
  ['SIGKILL', null, 2],
  ['SIGTERM', 143, 0],
])('after %s in mid-run, an older map is as it was', async (signal, status, partialCount) => {
  const cwd = freshFolder();
  const old = at(`${cwd.split('/').at(-1)}/map.tif`, 'the older map');
  web.reset().misbehave = ({ start: offset }) => offset > 1e6 && FAULTS.stall;
  const run = startLandsift([...classify(web.put('/scene.tif', readFileSync(scene))), '--overwrite'], { cwd });
  await until(() => expect(web.requests.some(({ start: offset }) => offset > 1e6)).toBe(true));
  expect((await run.stop(signal)).status).toBe(status);
  expect(readFileSync(old, 'utf8')).toBe('the older map');
  const others = readdirSync(cwd).filter((name) => name !== 'map.tif');
  expect(others).toEqual(Array(partialCount).fill(expect.stringMatching(/^\..*\.partial$/)));
});

test.each([
  ['throws', 'throw new Error("made to fail")', 'made to fail'],
  ['exits', 'process.exit(3)', 'exited with code 3'],
])('a worker that %s ends the run, and leaves nothing', async (_, fault, message) => {
  const preload = at(
    '*.cjs',
    `const { parentPort } = require('node:worker_threads');
    if (parentPort) parentPort.postMessage = () => setImmediate(() => { ${fault} });`,
  );
  const cwd = freshFolder();
  const run = startLandsift(classify(), { cwd, env: { NODE_OPTIONS: `--require "${preload}"` } });
  expect(await run.ended).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  expect(readdirSync(cwd)).toEqual([]);
});

test('a closed pipe loses no output, and a full standard output is a failure', async () => {
  const [cwd, command] = [freshFolder(), [process.execPath, CLI, ...classify(), '--overwrite']];
  const piped = start('bash', ['-o', 'pipefail', '-c', '"$@" | true', 'bash', ...command], { cwd });
  expect(await piped.ended).toMatchObject({ status: 0, stderr: '' });
  expect(sameBytes(join(cwd, 'map.tif'), whole.output)).toBe(true);
  expect((await start('sh', ['-c', '"$@" > /dev/full', 'sh', ...command], { cwd }).ended).status).toBe(2);
});
