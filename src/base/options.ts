// Callers in plain JavaScript get no help from the types, so every job checks the shape of its options first.

import * as z from 'zod/mini';
import { InputError } from './errors.js';
import { describeIssue } from './schema-issue.js';

const paths = z.array(z.string());
const classValues = z.union([z.array(z.number()), z.record(z.string(), z.number())]);

const SHAPES = {
  rasters: paths,
  tables: paths,
  paths,
  table: z.string(),
  raster: z.string(),
  map: z.string(),
  maps: paths,
  vector: z.string(),
  like: z.string(),
  crs: z.union([z.string(), z.number()]),
  corners: z.tuple([z.number(), z.number(), z.number(), z.number()], 'should be four numbers'),
  legend: paths,
  scenes: z.array(z.object({ rasters: paths, labels: z.optional(z.string()) })),
  output: z.string(),
  model: z.union([z.string(), z.object({ algorithm: z.string() })], 'should be a model, or the path of one'),
  bands: z.array(z.union([z.string(), z.number()])),
  columns: paths,
  excludeColumns: paths,
  field: z.string(),
  layer: z.string(),
  labelsCrs: z.union([z.string(), z.number()]),
  coordinateColumns: paths,
  mask: z.string(),
  nodata: z.union([z.number(), z.nan()], 'should be a number'),
  bbox: z.tuple([z.number(), z.number(), z.number(), z.number()], 'should be four numbers'),
  window: z.object({ x: z.number(), y: z.number(), width: z.number(), height: z.number() }),
  classCodes: classValues,
  priors: z.union([z.string(), classValues]),
  reject: z.union([z.number(), classValues]),
  percentiles: z.array(z.number()),
  labels: z.union([z.string(), paths], 'should be a path, or a list of paths'),
  labelNodata: z.union([z.number(), z.nan()], 'should be a number'),
  report: z.string(),
  sheet: z.string(),
  decimal: z.enum(['.', ',']),
  encoding: z.string(),
  algorithm: z.string(),
  config: z.string(),
  step: z.string(),
  shard: z.string(),
  queue: z.string(),
  roots: paths,
  parts: paths,
  dateOrder: z.enum(['dmy', 'mdy', 'ymd'], 'should be dmy, mdy or ymd'),
  classWeights: classValues,
  weightField: z.string(),
  clusters: z.number(),
  samples: z.number(),
  standardize: z.boolean(),
  seed: z.int('should be a whole number'),
  mappedAreas: classValues,
  expectedAccuracy: z.union([z.number(), classValues]),
  perClass: z.union([z.number(), classValues]),
};

const optionsSchema = z.partial(z.object(SHAPES));

/** For a job whose options have shapes of their own, besides the shared ones. */
export function parseOptions<Parsed extends object>(
  schema: z.ZodMiniType<Parsed>,
  options: object,
  required: readonly (keyof Parsed & string)[] = [],
): Parsed {
  const parsed = schema.safeParse(options);
  if (!parsed.success) throw new InputError('bad-option', `In the options, ${describeIssue(parsed.error)}.`);
  const missing = required.find((name) => parsed.data[name] === undefined);
  if (missing) throw new InputError('bad-option', `The option "${missing}" is missing.`);
  return parsed.data;
}

export function checkOptions(options: object, required: readonly (keyof typeof SHAPES)[] = []): void {
  parseOptions(optionsSchema, options, required);
}

/** Other jobs have other things under these names. */
const learnerSchema = z.partial(
  z.object({ settings: z.record(z.string(), z.unknown()), grid: z.record(z.string(), z.array(z.unknown())) }),
);

export function checkLearnerOptions(options: object): void {
  checkOptions(options);
  parseOptions(learnerSchema, options);
}
