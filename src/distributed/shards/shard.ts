// A shard is one of several runs that share a job out by arithmetic alone, and never talk to each other.
import { parse } from 'node:path';
import { InputError } from '../../base/errors.js';
import { formatCount, quoted } from '../../base/wording.js';
import type { BackendOptions } from '../../pipeline/backend.js';

export const MAX_SHARDS = 100_000;

export interface ShardOptions {
  /** Do only a part of the job: "2/8" is the second of eight, and "auto" asks Slurm or Open MPI. */
  shard?: string;
}

export interface SplitOptions extends ShardOptions {
  /** The URL of a Redis server, whose workers are to do the job. */
  queue?: string;
}

export function checkSplit({ shard, queue, threads, backend, device }: SplitOptions & BackendOptions): void {
  if (queue === undefined) return;
  if (shard !== undefined)
    throw new InputError('bad-option', 'Give --shard or --queue, not both. A queue splits the job itself.');
  if ((threads ?? backend ?? device) !== undefined)
    throw new InputError(
      'bad-option',
      'With --queue the workers compute. Give --threads, --backend and --device to "landsift worker".',
    );
}

export interface Shard {
  /** From 1. */
  index: number;
  count: number;
}

type Environment = Readonly<Record<string, string | undefined>>;

/** A rank from 0, and how many there are. */
type Rank = [rank: number, count: number];

function arrayRank(env: Environment): Rank | undefined {
  if (!env.SLURM_ARRAY_TASK_ID) return undefined;
  const [id, count, least, most] = ['ID', 'COUNT', 'MIN', 'MAX'].map((name) => Number(env[`SLURM_ARRAY_TASK_${name}`]));
  const step = Number(env.SLURM_ARRAY_TASK_STEP || 1);
  // Slurm tells no task of the gaps in a list such as 1,4,9.
  if (count > 0 && !(Math.abs((most - least) / step + 1 - count) > 0)) return [(id - (least || 0)) / step, count];
  throw new InputError(
    'bad-shard',
    '--shard auto needs a Slurm array without gaps, such as --array=1-8. For another, pass --shard $SLURM_ARRAY_TASK_ID/N.',
  );
}

function processRank(env: Environment): Rank | undefined {
  if (env.OMPI_COMM_WORLD_RANK) return [Number(env.OMPI_COMM_WORLD_RANK), Number(env.OMPI_COMM_WORLD_SIZE)];
  // Only srun sets the step's count. A batch script has a SLURM_PROCID too, and is one process.
  return env.SLURM_STEP_NUM_TASKS ? [Number(env.SLURM_PROCID), Number(env.SLURM_STEP_NUM_TASKS)] : undefined;
}

/** Processes inside an array's tasks each get a shard of their own. */
function launchedShard(env: Environment): Shard {
  const ranks = [arrayRank(env), processRank(env)].filter((rank) => rank !== undefined);
  if (ranks.length === 0) {
    throw new InputError(
      'bad-shard',
      '--shard auto found neither SLURM_ARRAY_TASK_ID nor OMPI_COMM_WORLD_RANK. Start it from a Slurm array, srun or mpirun, or pass --shard I/N.',
    );
  }
  const [rank, count] = ranks.reduce((outer, inner) => [outer[0] * inner[1] + inner[0], outer[1] * inner[1]]);
  return { index: rank + 1, count };
}

export function shardOf({ shard: text }: ShardOptions, env: Environment = process.env): Shard | undefined {
  if (text === undefined) return undefined;
  const [, first, second] = /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(text) ?? [];
  const { index, count } = text === 'auto' ? launchedShard(env) : { index: Number(first), count: Number(second) };
  if ([index, count].every(Number.isInteger) && index >= 1 && index <= count && count <= MAX_SHARDS)
    return { index, count };
  const found = text === 'auto' ? `auto found ${index}/${count}` : `is ${quoted(text)}`;
  throw new InputError(
    'bad-shard',
    `--shard ${found}. Give I/N with I from 1 to N, and N up to ${formatCount(MAX_SHARDS)}.`,
  );
}

/** Neighbours stay together, so the shards' results follow each other in the order of the whole. */
export function shareOf<T>(items: readonly T[], { index, count }: Shard): T[] {
  return items.slice(Math.floor(((index - 1) * items.length) / count), Math.floor((index * items.length) / count));
}

/** map.tif gives map.part-02-of-16.tif. */
export function partPath(path: string, { index, count }: Shard): string {
  const { ext } = parse(path);
  const number = String(index).padStart(String(count).length, '0');
  return `${path.slice(0, path.length - ext.length)}.part-${number}-of-${count}${ext}`;
}

/** Under "auto" every shard has the same command, so each of these outputs gets the shard's number. */
export function withPartPaths<Options extends ShardOptions>(
  options: Options,
  outputs: readonly (keyof Options)[],
): Options {
  const shard = options.shard === 'auto' && shardOf(options);
  if (!shard) return options;
  const renamed = outputs.flatMap((key) =>
    typeof options[key] === 'string' ? [[key, partPath(options[key], shard)]] : [],
  );
  return { ...options, ...Object.fromEntries(renamed) };
}
