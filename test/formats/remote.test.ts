import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeEach, describe, expect, test } from 'vitest';
import { openRaster } from '../../src/formats/open-raster.js';
import * as library from '../../src/index.js';
import { range } from '../../src/math/integers.js';
import { FAULTS, makeCertificate, startServer, status } from '../support/http-server.js';
import { boxes, stripedScene, writeRaster } from '../support/rasters.js';
import { CLI, describeWith, scratchFolder } from '../support/tools.js';
import { pointsAt } from '../support/workflow.js';

const scratch = scratchFolder();
const certificate = makeCertificate(scratch);
const [server, secure] = [await startServer(), await startServer(certificate)];
afterAll(() => Promise.all([server.close(), secure.close()]));
beforeEach(() => void server.reset());

const width = 576;
const { bands, labels } = stripedScene(width, 320);
const local = {
  scene: await writeRaster(scratch('scene.tif'), bands, { width }),
  band: await writeRaster(scratch('height.tif'), [bands[0]], { width }),
  map: await writeRaster(scratch('map.tif'), [labels], { width }),
  mask: await writeRaster(scratch('mask.tif'), [labels.map((_, i) => Number(i % 7 > 0))], { width }),
};
const signed = (url) => `${url.replace('//', '//MARKER:MARKER@')}?sig=MARKER/MARKER,MARKER.x#MARKER`;
const publish = (path) => signed(server.put(`/${path.split(/[/\\]/).at(-1)}`, readFileSync(path)));
const remote = Object.fromEntries(Object.entries(local).map(([name, path]) => [name, publish(path)]));

const areas = scratch('areas.geojson', boxes(range(3).map((i) => [i + 1, 200 * i + 10, 70 + 64 * i, 20, 20])));
const points = scratch('points.geojson', pointsAt(range(30).map((i) => [19 * i, 10 * i, { value: i }])));
const model = scratch('model.json');
await library.train({ scenes: [{ rasters: [local.scene], labels: areas }], field: 'class', output: model });

/** Runs a command in a fresh folder, and checks that no secret is in what it prints or writes there. */
async function run(args, { env = {}, folder = scratch('*'), onStart = (_) => {} } = {}) {
  mkdirSync(folder, { recursive: true });
  const options = { cwd: folder, env: { ...process.env, LANDSIFT_HTTP_BACKOFF: '0', ...env } };
  const result = await new Promise((resolve) => {
    const done = (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr });
    onStart(execFile(process.execPath, [CLI, ...args], options, done));
  });
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const files = Object.fromEntries(entries.map(({ name, path }) => [name, readFileSync(join(path, name), 'latin1')]));
  expect(JSON.stringify({ ...result, files }).match(/.{0,80}MARKER/)?.[0]).toBeUndefined();
  expect(result.stderr).not.toContain('bug in landsift');
  return { ...result, files, folder };
}

/** Words such as $scene stand for the rasters. */
function argsOf(line, rasters) {
  const values = { ...rasters, areas, model };
  return line.split(' ').map((word) => (word.startsWith('$') ? values[word.slice(1)] : word));
}

/** Reports, tables of files and the workflow's notes name their inputs, and some hold times. */
const comparable = ({ files }) =>
  Object.entries(files).filter(([name]) => !/^report\.|metadata\.txt$|^(state|sums)$/.test(name));

async function expectSameOutputs(lines, rasters = [local, remote]) {
  const [expected, found] = await Promise.all(
    rasters.map(async (each) => {
      let result = { folder: scratch('*') };
      for (const line of lines) {
        result = await run(argsOf(line, each), { folder: result.folder });
        expect(result.status, result.stderr).toBe(0);
      }
      return result;
    }),
  );
  expect(Object.keys(found.files)).toEqual(Object.keys(expected.files));
  expect(
    comparable(found)
      .filter(([name, content]) => content !== expected.files[name])
      .map(([name]) => name),
  ).toEqual([]);
  return [expected, found];
}

describe('remote results equal local ones, and hold no secret', () => {
  // Some of the first requests fail.
  beforeEach(() => {
    const faults = [FAULTS.busy, FAULTS.dropMidway, FAULTS.lessThanAsked, FAULTS.hangUp, FAULTS.throttled];
    server.misbehave = ({ index }) => index % 3 === 1 && index < 15 && faults[index % faults.length];
  });

  // Opening a file again by its shown path would lose the signature.
  afterEach(() => {
    expect(server.requests.filter(({ url, headers }) => !(url.includes('?sig=') && headers.authorization))).toEqual([]);
  });

  test.each([
    'train $scene $band --labels $areas --field class -o model.json --report report.html',
    'train $scene --labels $map --mask $mask -o model.json --json',
    'sample $scene --labels $areas --field class -o samples.csv',
    'cluster $scene --clusters 3 --samples 500 -o model.json',
    'classify $scene --model $model --mask $mask -o out.tif --json',
    'classify $scene --each --model $model -o maps --report report.html',
    'assess $map --labels $map --mask $mask -o matrix.csv --report report.html --json',
    'stratify $map --samples 30 -o points.geojson',
    'quicklook $scene -o out.png --json',
    'raster clip $scene --polygons $areas -o out.tif',
    'raster stack $band $map -o out.tif',
    'raster convert $map --cog -o out.tif',
    'raster georeference $map --corners 0,1,1,0 --crs EPSG:4326 -o out.tif',
    'raster rasterize $areas --field class --like $scene -o out.tif',
    'raster reclass $map --value 3 -o out.tif',
    'raster majority $map -o out.tif',
    'workflow covdiag $band',
  ])('%s', (line) => expectSameOutputs([line]));

  test.each(['info $scene --json', 'stats $scene --json', 'scan $scene --json'])('%s', async (line) => {
    const [expected, found] = (await expectSameOutputs([line])).map(({ stdout }) => JSON.parse(stdout));
    const untimed = { seconds: 0, pixelsPerSecond: 0 };
    const renamed = JSON.parse(JSON.stringify(expected).replaceAll(local.scene, `${server.origin}/scene.tif`));
    expect({ ...found, ...untimed }).toEqual({ ...renamed, ...untimed });
  });

  test('a workflow, with URLs as path, in a list and as the mask', async () => {
    const withConfig = ({ scene, band, mask }) => {
      const config = {
        learning: { algorithm: 'ols' },
        features: [{ type: 'ordinal', files: [{ path: scene }, { list: scratch('*.txt', `${band}\n`) }] }],
        targets: { file: points, property: 'value' },
        mask: { file: mask, retain: 1 },
        output: { directory: 'out' },
      };
      const folder = scratch('*');
      mkdirSync(folder);
      return { config: scratch(`${folder.split(/[/\\]/).at(-1)}/job.yaml`, JSON.stringify(config)) };
    };
    await expectSameOutputs(['workflow learn $config', 'workflow predict $config'], [local, remote].map(withConfig));
  });

  test('bench', async () => {
    const { status, stdout } = await run(argsOf('bench $band --runs 1 --backend cpu --threads 1 --json', remote));
    expect([status, JSON.parse(stdout).scene.width]).toEqual([0, 576]);
    expect(stdout).not.toMatch(/127\.0\.0\.1|height\.tif/);
  });

  test("the library's results, notices and progress", async () => {
    const told = [];
    const hooks = { onNotice: (notice) => told.push(notice), onProgress: (progress) => told.push(progress) };
    const rasters = [remote.scene];
    told.push(
      await library.stats({ ...hooks, rasters }),
      await library.train({ ...hooks, scenes: [{ rasters, labels: remote.map }] }),
      await library.classifyEach({ ...hooks, rasters: [...rasters, remote.band], model, output: scratch('*') }),
      await library.assess({ ...hooks, maps: [remote.map], labels: remote.map }),
      await library.stratify({ ...hooks, map: remote.map, size: 30, output: scratch('*.geojson') }),
      await library.quicklook({ ...hooks, rasters, output: scratch('*.png') }),
      await library.convert({ ...hooks, rasters: [remote.map], output: scratch('*.tif') }),
      await library.covdiag({ ...hooks, path: remote.band }),
      await library.cluster({ ...hooks, scenes: [{ rasters }], clusters: 2, samples: 100 }),
      await library.scan({ ...hooks, paths: rasters, onFile: hooks.onNotice }),
    );
    expect(JSON.stringify(told).match(/.{0,80}MARKER/)?.[0]).toBeUndefined();
  });
});

describeWith(['gpu'], 'on a GPU', () => {
  test('worker processes read URLs', () =>
    expectSameOutputs(['classify $scene --model $model --backend gpu --threads 1 -o out.tif']));
});

test('training fetches only the header and the blocks under its labels', async () => {
  const { byteOffsets, byteCounts } = (await openRaster(local.scene)).image.storage;
  const { status } = await run(argsOf('train $scene --labels $areas --field class -o model.json', remote));
  const tiles = range(3).flatMap((band) => [9, 2 * 9 + 3, 3 * 9 + 6].map((tile) => 45 * band + tile));
  const blockRanges = tiles.map((tile) => [byteOffsets[tile], byteOffsets[tile] + byteCounts[tile] - 1]);
  const directoryStart = Math.max(...byteOffsets.map((offset, tile) => offset + byteCounts[tile]));
  const fetched = server.requests.map(({ start, end }) => [start, end]);
  const ofPixels = fetched.filter(([start]) => start > 0 && start < directoryStart);
  expect(status).toBe(0);
  expect(ofPixels.sort()).toEqual(blockRanges.sort());
  expect(fetched.length - ofPixels.length).toBeLessThanOrEqual(3);
});

test('URLs that differ only in their query are different files', async () => {
  const [map, mask] = ['map', 'mask'].map((name) => server.put(`/get?MARKER=${name}`, readFileSync(local[name])));
  const { folder } = await run(['raster', 'stack', map, mask, '-o', 'out.tif']);
  const { bands: figures } = await library.stats({ rasters: [join(folder, 'out.tif')] });
  expect(figures.map(({ max }) => max)).toEqual([3, 1]);
  expect((await run(['scan', map, mask, map])).stdout).toContain('Scanned 2 files');
});

test('a file that changes between its header and its pixels leaves no output', async () => {
  server.misbehave = ({ index }) => index > 2 && FAULTS.changed;
  const result = await run(argsOf('classify $scene --model $model -o out.tif', remote));
  expect([result.status, result.files, result.stderr]).toEqual([
    2,
    {},
    expect.stringContaining('changed on the server'),
  ]);
});

test('Ctrl-C does not wait for a stalled server', async () => {
  const onStart = (child) => {
    server.misbehave = ({ url }) => url === '/stalled.tif' && child.kill('SIGINT') && FAULTS.stall;
  };
  const result = await run(['info', `${server.origin}/stalled.tif`], {
    onStart,
    env: { LANDSIFT_HTTP_TIMEOUT: '3600' },
  });
  expect(result.status).toBe(130);
});

describe('scan', () => {
  const codesOf = ({ stdout }) => JSON.parse(stdout).findings.map(({ code }) => code);

  test('calls a network failure unreadable, and does not ask for the file again', async () => {
    server.misbehave = ({ index }) => index > 0 && FAULTS.dropMidway;
    const result = await run(argsOf('scan $scene --json --refetch again --report report.html', remote));
    expect([result.status, codesOf(result), result.files.again]).toEqual([1, ['unreadable'], '']);
  });

  test('finds damage that came after a saved result and a manifest', async () => {
    const bytes = readFileSync(local.scene);
    const url = signed(server.put('/decaying.tif', bytes));
    const { folder } = await run(['scan', url, '--state', 'state', '--write-manifest', 'sums']);
    expect((await run(['scan', `${url}2`, '--verify', 'sums'], { folder })).status).toBe(0);
    server.put('/decaying.tif', Buffer.from(bytes).fill(0, 100_000, 100_500));
    const result = await run(['scan', url, '--state', 'state', '--refetch', 'again'], { folder });
    expect(result.files.again).toBe(`${server.origin}/decaying.tif\n`);
    expect(codesOf(await run(['scan', url, '--verify', 'sums', '--json'], { folder }))).toContain('digest-mismatch');
  });
});

test('https needs a trusted certificate, and is never redirected to http', async () => {
  const url = signed(secure.put('/scene.tif', readFileSync(local.scene)));
  const env = { NODE_EXTRA_CA_CERTS: certificate.path };
  expect((await run(['stats', url], { env })).status).toBe(0);
  expect((await run(['info', url])).stderr).toContain('certificate is not accepted');
  secure.misbehave = () => status(302, { location: remote.scene });
  expect((await run(['info', url], { env })).stderr).toContain('from https to http');
  expect(server.requests).toEqual([]);
});

test.concurrent.each([
  ['train $scene --labels $vector --field class -o model.json', 'only rasters are read from URLs'],
  ['train $scene -o model.json', 'No labels were found'],
  ['classify $table --model $model -o out.csv', 'only rasters are read from URLs'],
  ['classify $scene --model $vector -o out.tif', 'only rasters are read from URLs'],
  ['classify $scene --model $model -o $map', 'outputs cannot go to a URL'],
  ['classify $scene --each --model $model -o $map', 'outputs cannot go to a URL'],
  ['info s3://bucket/a.tif?MARKER', 'https form, or a signed URL'],
  ['scan gs://bucket/a.tif?MARKER', 'https form, or a signed URL'],
  ['stats $scene --threads $scene', 'is invalid'],
  ['$scene', 'unknown command'],
])('refuses %s', async (line, message) => {
  const [vector, table] = ['a.geojson', 'a.csv'].map((name) => signed(`${server.origin}/${name}`));
  const result = await run(argsOf(line, { ...remote, vector, table }));
  expect([result.status, result.files, result.stderr]).toEqual([2, {}, expect.stringContaining(message)]);
});
