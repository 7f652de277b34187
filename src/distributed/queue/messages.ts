// What passes through the queue. Anyone who can write to Redis can send anything, so both sides check what they get.
// A task names files and options only. The worker opens the files itself, and trusts no offset or size.
import * as z from 'zod/mini';
import { InputError, messageOf } from '../../base/errors.js';
import { parseLine } from '../../formats/lines.js';
import { LAYER_NAMES } from '../../jobs/classify/classify-lane.js';
import { reportSchema } from '../../jobs/scan/results-file.js';
import { MAX_SHARDS } from '../shards/shard.js';

export const QUEUE_NAME = 'landsift';
export const MOST_TASK_FILES = 256;

const path = z.string().check(z.minLength(1), z.regex(/^[^\0]*$/, 'should be a path'));
const classValues = z.union([z.number(), z.array(z.number()), z.record(z.string(), z.number())]);

const classifyTaskSchema = z.strictObject({
  kind: z.literal('classify'),
  version: z.string(),
  /** It has the model, and takes the parts. */
  folder: path,
  job: z.string(),
  shard: z.strictObject({ index: z.int().check(z.gte(1)), count: z.int().check(z.gte(1), z.lte(MAX_SHARDS)) }),
  layers: z.array(z.enum(LAYER_NAMES)).check(z.maxLength(LAYER_NAMES.length)),
  rasters: z.array(path).check(z.minLength(1)),
  bands: z.optional(z.array(z.union([z.string(), z.number()]))),
  /** As text, since JSON has no NaN. */
  nodata: z.optional(z.string()),
  mask: z.optional(path),
  window: z.strictObject({ x: z.int(), y: z.int(), width: z.int(), height: z.int() }),
  reject: z.optional(classValues),
  unclassifiedCode: z.optional(z.number()),
});

const scanTaskSchema = z.strictObject({
  kind: z.literal('scan'),
  version: z.string(),
  paths: z.array(path).check(z.maxLength(MOST_TASK_FILES)),
  rules: z.record(z.string(), z.unknown()),
  wantsDigests: z.boolean(),
});

export const taskSchema = z.discriminatedUnion('kind', [classifyTaskSchema, scanTaskSchema]);

export const classifyResultSchema = z.object({
  pixelCounts: z.array(z.number()),
  areas: z.array(z.number()),
  worker: z.string(),
  backend: z.enum(['cpu', 'gpu']),
  threads: z.int(),
});
export const scanResultSchema = z.array(reportSchema);

export type ClassifyTask = z.infer<typeof classifyTaskSchema>;
export type ScanTask = z.infer<typeof scanTaskSchema>;
export type Task = ClassifyTask | ScanTask;
export type ClassifyTaskResult = z.infer<typeof classifyResultSchema>;

const faultSchema = z.object({ code: z.string(), message: z.string() });

/** BullMQ keeps only the text of an error. */
export function formatFault(error: unknown, worker: string): string {
  const isInput = error instanceof InputError;
  const message = isInput ? error.message : `A task failed through a bug in landsift: ${messageOf(error)}.`;
  return JSON.stringify({ code: isInput ? error.code : 'task-failed', message: `${message} (Worker ${worker})` });
}

export function parseFault(reason: string): InputError {
  const fault = parseLine(faultSchema, reason);
  if (fault) return new InputError(fault.code, fault.message);
  return new InputError(
    'task-failed',
    `A task was given up: ${reason}. Check whether its workers ran out of memory or were killed.`,
  );
}
