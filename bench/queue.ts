// What a queue costs: the same jobs with and without one, on loopback, with one worker of two threads.
import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { VERSION } from '../src/base/version.js';
import { Submitter } from '../src/distributed/queue/submitter.js';
import { range } from '../src/math/integers.js';
import { median, race, run } from './measure.js';
import { at, deflatedScene, LANDSIFT, made, model } from './scenes.js';

const RUN_COUNT = 3;
const EMPTY_TASK_COUNT = 2000;
const [FOLDER_COUNT, FOLDER_FILES] = [100, 1000];
const PORT = process.env.LANDSIFT_BENCH_PORT ?? '16379';
const QUEUE = `redis://127.0.0.1:${PORT}`;

/** So small that checking them hides none of the queue's cost. */
function tinyFiles(): string {
  const tile = made('tiny.tif', (path) =>
    run(['gdal_translate', '-srcwin', '0', '0', '16', '16', deflatedScene(), path]),
  );
  return made('tiny', (path) => {
    for (const folder of range(FOLDER_COUNT)) {
      mkdirSync(join(path, `${folder}`), { recursive: true });
      for (const file of range(FOLDER_FILES)) copyFileSync(tile, join(path, `${folder}`, `${file}.tif`));
    }
  });
}

async function startRedis(): Promise<ChildProcess> {
  const server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', PORT, '--save', '']);
  let log = '';
  while (!log.includes('Ready')) log += await once(server.stdout, 'data', { signal: AbortSignal.timeout(10_000) });
  return server;
}

function millisecondsPerEmptyTask(): Promise<number> {
  const task = { kind: 'scan' as const, version: VERSION, paths: [], rules: {}, wantsDigests: false };
  return Submitter.with(QUEUE, {}, async (submitter) => {
    const start = performance.now();
    await Promise.all(
      range(EMPTY_TASK_COUNT).map((id) => submitter.run({ id: `empty-${id}`, task, accept: () => true })),
    );
    return (performance.now() - start) / EMPTY_TASK_COUNT;
  });
}

function compare(name: string, args: readonly string[]): void {
  const [alone, queued] = race(
    [
      { name: 'alone', command: [...LANDSIFT, ...args, '--threads', '2'] },
      { name: 'queued', command: [...LANDSIFT, ...args, '--queue', QUEUE] },
    ],
    RUN_COUNT,
  );
  console.log(
    `${name}: alone ${alone.seconds.toFixed(2)} s, queued ${queued.seconds.toFixed(2)} s, ` +
      `${(queued.seconds / alone.seconds).toFixed(2)} times as long; the submitter takes ${queued.peakMegabytes.toFixed(0)} MB`,
  );
}

function redisFigure(name: string): number {
  const text = execFileSync('redis-cli', ['-p', PORT, 'info'], { encoding: 'utf8' });
  return Number(new RegExp(`^${name}:(.*)`, 'm').exec(text)?.[1]);
}

function costsPerFile(scan: readonly string[]): void {
  const fileCount = FOLDER_COUNT * FOLDER_FILES;
  const redisSeconds = (): number => redisFigure('used_cpu_user') + redisFigure('used_cpu_sys');
  const before = redisSeconds();
  const report = run(['/usr/bin/time', '--format', '%U %S', ...LANDSIFT, ...scan, '--queue', QUEUE]);
  const [user, system] = report.trim().split(/\s/).slice(-2).map(Number);
  const microseconds = (seconds: number): string => `${((1e6 * seconds) / fileCount).toFixed(0)} µs`;
  console.log(
    `for each file: the submitter ${microseconds(user + system)} of processor time; ` +
      `Redis ${microseconds(redisSeconds() - before)} and ${(redisFigure('used_memory_peak') / fileCount).toFixed(0)} bytes`,
  );
}

const classify = ['classify', deflatedScene(), '--model', model(), '--overwrite', '-o', at('landsift.tif')];
const scan = ['scan', tinyFiles()];
const children: ChildProcess[] = [];
try {
  children.push(await startRedis());
  const worker = ['worker', '--queue', QUEUE, '--root', at(''), '--threads', '2', '--backend', 'cpu', '--quiet'];
  children.push(spawn(LANDSIFT[0], [...LANDSIFT.slice(1), ...worker], { stdio: 'ignore' }));
  const times = [];
  for (const _ of range(RUN_COUNT)) times.push(await millisecondsPerEmptyTask());
  console.log(`an empty task: ${median(times).toFixed(2)} ms`);
  compare('classify, 8 tasks', classify);
  compare('scan, 100,000 tiny files', scan);
  costsPerFile(scan);
} finally {
  for (const child of children.reverse()) child.kill();
}
