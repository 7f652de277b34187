import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Queue } from 'bullmq';
import { afterAll, afterEach, expect, test } from 'vitest';
import { VERSION } from '../../src/base/version.js';
import { classify } from '../../src/index.js';
import { range } from '../../src/math/integers.js';
import { FAULTS, makeCertificate, startServer } from '../support/http-server.js';
import { background, until } from '../support/processes.js';
import { archiveJob, readResults, sameBytes, sceneJob } from '../support/split-job.js';
import { describeWith, landsift, refuse, scratchFolder } from '../support/tools.js';

const [at, outside] = [scratchFolder(), scratchFolder()];
const queues = [];
afterEach(() => Promise.all(queues.splice(0).map((queue) => queue.close())));
const { startRedis, startLandsift } = background();
const { scene, model, whole, result } = await sceneJob(at);
const tree = await archiveJob(at);
const root = dirname(scene);
const web = await startServer();
afterAll(() => web.close());
afterEach(() => void web.reset());
const sceneUrl = `${web.put('/data/scene.tif', readFileSync(scene))}?signature=SECRET`;

function queueOf({ port }) {
  queues.push(new Queue('landsift', { connection: { host: '127.0.0.1', port } }).on('error', () => {}));
  return queues.at(-1);
}

const startWorker = (url, options = {}) =>
  startLandsift(
    ['worker', '--queue', url, '--root', root, `${web.origin}/data`, '--threads', 1, '--lease', 2],
    options,
  );

function submit(url, { raster = scene, folder = at('*'), env = {} } = {}) {
  mkdirSync(folder, { recursive: true });
  const outputs = ['-o', 'map.tif', '--confidence', 'confidence.tif', '--json'];
  const run = startLandsift(['classify', raster, '--model', model, ...outputs, '--queue', url], { cwd: folder, env });
  return { ...run, folder };
}

async function expectWhole({ ended, folder }) {
  const { status, stdout, stderr } = await ended;
  expect({ status, stderr: status === 0 ? '' : stderr }).toEqual({ status: 0, stderr: '' });
  expect(readdirSync(folder)).toEqual(['confidence.tif', 'map.tif', 'map.tif.aux.xml']);
  expect(sameBytes(join(folder, 'map.tif'), whole.output)).toBe(true);
  expect(sameBytes(join(folder, 'confidence.tif'), whole.confidence)).toBe(true);
  expect(JSON.parse(stdout).classes).toEqual(result.classes);
  expect(JSON.parse(stdout).float64Share).toBe(result.float64Share);
  return { stderr, ...JSON.parse(stdout) };
}

/** Starts a job on the remote scene, and a worker that hangs in its third task, for want of an answer. */
async function stuckMidTask(redis) {
  const [queue, run] = [queueOf(redis), submit(redis.url, { raster: sceneUrl })];
  await until(async () => expect(await queue.getWaitingCount()).toBe(8));
  let isStuck = false;
  web.misbehave = async ({ start, end }) => {
    const isBlock = start > 0 && end - start > 70_000;
    if (!isBlock || (await queue.getCompletedCount()) < 2) return undefined;
    isStuck = true;
    return FAULTS.stall;
  };
  const worker = startWorker(redis.url);
  await until(() => expect(isStuck).toBe(true));
  expect(await queue.getActiveCount()).toBe(1);
  return { queue, run, worker };
}

describeWith(['redis'], 'a queue', () => {
  test('of two workers gives the results of one machine, and is left empty', async () => {
    const redis = await startRedis();
    const workers = [startWorker(redis.url), startWorker(redis.url)];
    for (const worker of workers) await worker.says('waiting for tasks');
    expect((await expectWhole(submit(redis.url))).queueWorkers).toBe(2);

    const [queued, local] = [at('*.tif'), at('*.tif')];
    await classify({ rasters: [scene], model, output: at('*.tif'), confidence: local, probabilityType: 'uint8' });
    const scaled = ['-o', at('*.tif'), '--confidence', queued, '--probability-type', 'uint8', '--queue', redis.url];
    expect((await startLandsift(['classify', scene, '--model', model, ...scaled]).ended).status).toBe(0);
    expect(sameBytes(queued, local)).toBe(true);

    const [output, refetch] = [at('*.jsonl'), at('*.txt')];
    const scanning = startLandsift(['scan', tree.archive, '-o', output, '--refetch', refetch, '--queue', redis.url]);
    expect((await scanning.ended).status).toBe(1);
    expect(readResults(output)).toEqual(readResults(tree.output));
    expect(sameBytes(refetch, tree.refetch)).toBe(true);

    const remote = await startLandsift(['scan', sceneUrl, 'tile.tif', '--json', '--queue', redis.url], { cwd: root })
      .ended;
    const found = remote.stdout.trim().split('\n').map(JSON.parse);
    expect(Object.fromEntries(found.map(({ path, status }) => [path, status]))).toEqual({
      [sceneUrl.split('?')[0]]: 'ok',
      'tile.tif': 'ok',
    });

    const stream = (name) => `<byteStream size="3"><fileLocation href="${name}"/></byteStream>`;
    const products = ['short.SAFE', 'linked.SAFE'].map((name) => {
      mkdirSync(at(name));
      at(`${name}/manifest.safe`, `<XFDU>${stream('data')}</XFDU>`);
      return name;
    });
    at('short.SAFE/data', 'ab');
    symlinkSync(outside('data', 'ab'), at('linked.SAFE/data'));
    const listed = await startLandsift(['scan', ...products, '--queue', redis.url], { cwd: root }).ended;
    expect(listed.stdout).toContain('Fetch again:\nshort.SAFE\n\n');
    expect(listed.stdout).toMatch(/linked.SAFE.manifest.safe.*\n\s+unreadable/);

    expect(Object.values(await queueOf(redis).getJobCounts()).filter(Boolean)).toEqual([]);
    for (const worker of workers) {
      expect(await worker.stop()).toMatchObject({ status: 0, stdout: expect.stringContaining('Stopped after') });
      expect(worker.seen.stderr).not.toContain('SECRET');
    }
  });

  test.each(['SIGKILL', 'SIGTERM'])('gives the task of a worker that gets %s to another', async (signal) => {
    const redis = await startRedis();
    const { queue, run, worker } = await stuckMidTask(redis);
    await worker.stop(signal);
    expect(await queue.getActiveCount()).toBe(signal === 'SIGKILL' ? 1 : 0);
    web.reset();
    const second = startWorker(redis.url);
    const { stderr } = await expectWhole(run);
    expect(second.seen.stderr.match(/Finished part/g)).toHaveLength(6);
    expect(stderr + worker.seen.stderr + second.seen.stderr).not.toContain('SECRET');
  });

  test('lets a killed submitter resume, with no task done twice', async () => {
    const redis = await startRedis();
    const { run, worker } = await stuckMidTask(redis);
    await run.stop('SIGKILL');
    await worker.stop();
    web.reset();
    const second = startWorker(redis.url);
    const { stderr } = await expectWhole(submit(redis.url, { raster: `${sceneUrl}-anew`, folder: run.folder }));
    expect(stderr).toContain('came from an earlier run');
    expect(second.seen.stderr.match(/Finished part/g)).toHaveLength(6);
  });

  test('does not resume from a remote scene that has changed, and clears the old parts', async () => {
    const redis = await startRedis();
    const { run, worker } = await stuckMidTask(redis);
    await run.stop('SIGKILL');
    await worker.stop();
    web.reset().validatorsOf = () => ({ etag: '"another"' });
    startWorker(redis.url);
    const queue = queueOf(redis);
    await until(async () => expect(await queue.getCompletedCount()).toBe(8));
    const { stderr } = await expectWhole(submit(redis.url, { raster: sceneUrl, folder: run.folder }));
    expect(stderr).not.toContain('earlier run');
  });

  test('outlives a Redis server that restarts empty', async () => {
    const redis = await startRedis();
    const run = submit(redis.url);
    const queue = queueOf(redis);
    await until(async () => expect(await queue.getWaitingCount()).toBe(8));
    await redis.stop('SIGKILL');
    await run.says('has gone');
    startWorker((await startRedis({ port: redis.port })).url);
    await expectWhole(run);
  });

  test('retries a task that the network failed', async () => {
    const redis = await startRedis();
    const [queue, run] = [queueOf(redis), submit(redis.url, { raster: sceneUrl })];
    await until(async () => expect(await queue.getWaitingCount()).toBe(8));
    web.reset().misbehave = ({ index }) => index === 0 && FAULTS.busy;
    const worker = startWorker(redis.url, { env: { LANDSIFT_HTTP_RETRIES: '0' } });
    await expectWhole(run);
    expect(worker.seen.stderr).toContain('503');
  });

  test("tells the submitter of a worker's bad input, and leaves nothing behind", async () => {
    const redis = await startRedis();
    startWorker(redis.url);
    const bytes = readFileSync(scene);
    const raster = at('damaged.tif', bytes.fill(0, bytes.length - 9000, bytes.length - 5000));
    const run = submit(redis.url, { raster });
    expect(await run.ended).toMatchObject({ status: 2, stderr: expect.stringMatching(/damaged\.tif.*\(Worker /) });
    expect(readdirSync(run.folder)).toEqual([]);
  });

  test('works with a password over TLS, and never shows it', async () => {
    const certificate = makeCertificate(at);
    const redis = await startRedis({ certificate, settings: ['--requirepass', 'SECRET p@ss/'] });
    const env = { NODE_EXTRA_CA_CERTS: certificate.path };
    const withPassword = (password) => redis.url.replace('//', `//:${encodeURIComponent(password)}@`);
    const worker = startWorker(redis.url, { env: { ...env, REDISCLI_AUTH: 'SECRET p@ss/' } });
    const { stderr } = await expectWhole(submit(withPassword('SECRET p@ss/'), { env }));
    expect(stderr + worker.seen.stderr).not.toContain('SECRET');
    for (const [url, trust, message] of [
      [withPassword('SECRET wrong'), env, 'Check the password'],
      [redis.url, env, 'Check the password'],
      [withPassword('SECRET p@ss/'), {}, 'NODE_EXTRA_CA_CERTS'],
      [withPassword('SECRET p@ss/').replace('rediss', 'redis'), env, 'redis:// or rediss://'],
      [withPassword('SECRET').replace('rediss', 'http'), env, '--queue takes'],
    ]) {
      const refusal = refuse(['scan', scene, '--queue', url], trust);
      expect(refusal).toContain(message);
      expect(refusal).not.toContain('SECRET');
    }
  });

  test('has workers that refuse unsound messages and paths beyond their roots', async () => {
    const redis = await startRedis();
    const [queue, run] = [queueOf(redis), submit(redis.url)];
    await until(async () => expect(await queue.getWaitingCount()).toBe(8));
    await run.stop('SIGKILL');
    const [{ data: task }] = await queue.getWaiting();
    await queue.drain();

    const foreign = outside('scene.tif');
    copyFileSync(scene, foreign);
    symlinkSync(foreign, at('link.tif'));
    copyFileSync(scene, at('beside.tif'));
    symlinkSync(outside('notes.xml', '<PAMDataset/>'), at('beside.tif.aux.xml'));
    const foreignFolder = outside(task.folder.split('/').at(-1));
    mkdirSync(foreignFolder);
    copyFileSync(join(task.folder, 'model.json'), join(foreignFolder, 'model.json'));
    const scanOf = (path) => ({ kind: 'scan', version: VERSION, paths: [path], rules: {}, wantsDigests: false });
    const cases = [
      ...[
        null,
        'text',
        {},
        { ...task, extra: 1 },
        { ...task, shard: { index: 9, count: 8 } },
        { ...task, folder: root },
      ].map((data) => [data, 'bad-task']),
      [{ ...task, version: '0.0.0-other' }, 'version-mismatch'],
      [{ ...task, job: 'another' }, 'file-changed'],
      ...[foreign, at('link.tif'), at('beside.tif'), `${root}/../scene.tif`, 'scene.tif'].map((path) => [
        { ...task, rasters: [path] },
        'outside-root',
      ]),
      ...['/other.tif', '/data/../other.tif', '/data/%2e%2e/other.tif', '/database/x.tif'].map((path) => [
        { ...task, rasters: [web.origin + path] },
        'outside-root',
      ]),
      [{ ...task, mask: foreign }, 'outside-root'],
      [{ ...task, folder: foreignFolder }, 'outside-root'],
      [scanOf(foreign), 'outside-root'],
    ];
    const jobs = await queue.addBulk(
      [...cases.map(([data]) => data), scanOf(at('link.tif')), task].map((data) => ({ name: 'task', data })),
    );
    startWorker(redis.url, { cwd: root });
    await until(async () => expect(await queue.getCompletedCount()).toBe(2));
    const done = await Promise.all(jobs.map(({ id }) => queue.getJob(id)));
    expect(range(cases.length).map((i) => JSON.parse(done[i].failedReason).code)).toEqual(
      cases.map(([, code]) => code),
    );
    expect(done.at(-2).returnvalue[0].findings[0].code).toBe('unreadable');
    expect(readdirSync(foreignFolder)).toEqual(['model.json']);
    expect(web.requests).toEqual([]);
    expect(existsSync(join(task.folder, `map-${task.shard.index}.tif`))).toBe(true);
  });
});

test("the queue's libraries load only when it is used", () => {
  const report = `import { createRequire } from 'node:module';
    process.on('exit', () => console.error(Object.keys(createRequire(process.execPath).cache).join()))`;
  const env = { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(report)}` };
  expect(landsift(['classify', scene, '--model', model, '-o', at('*.tif')], env).stderr).not.toMatch(/ioredis|bullmq/);
  expect(landsift(['scan', scene, '--queue', 'no URL'], env).stderr).toContain('ioredis');
});
