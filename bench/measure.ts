import { spawnSync } from 'node:child_process';

export interface Contender {
  name: string;
  command: string[];
  env?: NodeJS.ProcessEnv;
}

export interface Timing {
  name: string;
  /** The median of the runs, for the whole process. */
  seconds: number;
  /** The largest of the runs. */
  peakMegabytes: number;
}

/** Runs a command to its end, and returns what it wrote to stderr. */
export function run([program, ...args]: readonly string[], env = process.env): string {
  const { status, stderr, error } = spawnSync(program, args, {
    env,
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  if (status !== 0) throw new Error(`${[program, ...args].join(' ')} failed: ${error?.message ?? stderr}`);
  return stderr;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

function measure({ command, env }: Contender): Omit<Timing, 'name'> {
  const start = performance.now();
  const report = run(['/usr/bin/time', '--format', '%M', ...command], env);
  const kibibytes = Number(report.trim().split('\n').at(-1));
  return { seconds: (performance.now() - start) / 1000, peakMegabytes: (kibibytes * 1024) / 1e6 };
}

/** After a warm-up the contenders take turns, so that a slow spell of the machine hits them alike. */
export function race(contenders: readonly Contender[], runCount: number, warmsUp = true): Timing[] {
  if (warmsUp) for (const contender of contenders) measure(contender);
  const rounds = Array.from({ length: runCount }, () => contenders.map(measure));
  return contenders.map(({ name }, index) => {
    const runs = rounds.map((round) => round[index]);
    const seconds = median(runs.map((each) => each.seconds));
    return { name, seconds, peakMegabytes: Math.max(...runs.map((each) => each.peakMegabytes)) };
  });
}
