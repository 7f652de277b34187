// The stored form of a workflow's model. docs/reference/model-file.md describes it,
// and fixtures/workflow keeps each version.

import * as z from 'zod/mini';
import { MAX_CLASSES } from '../../../../kernels/verdict.js';
import { InputError } from '../../../base/errors.js';
import { describeIssue } from '../../../base/schema-issue.js';
import { isFile } from '../../../formats/output-file.js';
import { formatStored, readStored, type StoredFormat } from '../../../formats/stored.js';
import { sum } from '../../../math/matrix.js';
import { linearSchema } from '../../../models/linear/schema.js';
import { PARAMETER_SCHEMAS, settingsSchema } from '../../../models/parameters.js';
import { WORKFLOW_ALGORITHM_NAMES, WORKFLOW_ALGORITHMS } from '../config/algorithms.js';
import { targetTransformSchema } from '../target-transforms/target-transform-schema.js';
import { stepsSchema, widthAfter } from '../transforms/schema.js';
import { shapeOf, type WorkflowModel } from './model.js';

const FORMAT: StoredFormat = {
  name: 'landsift-workflow-model',
  version: 1,
  noun: 'model',
  title: 'a model of landsift workflow',
  remedy: 'UncoverML\'s own models cannot be read: make one with "landsift workflow learn" or "cluster".',
};

const outlineSchema = z.object({
  algorithm: z.enum([...WORKFLOW_ALGORITHM_NAMES, 'kmeans'], 'is not known; it may need a newer landsift'),
  settings: settingsSchema,
  target: z.optional(z.string()),
  labels: z.optional(z.array(z.string()).check(z.minLength(1, 'is empty'), z.maxLength(MAX_CLASSES))),
  sampleCount: z.int(),
  featureCount: z.int().check(z.gte(1)),
  sets: z.array(z.object({ covariates: z.array(z.string()), steps: stepsSchema })),
  finalSteps: stepsSchema,
  targetTransform: z.optional(targetTransformSchema),
});

function membersSchema(outline: Omit<WorkflowModel, 'members'>): z.ZodMiniType {
  const shape = shapeOf(outline);
  const learner = outline.algorithm === 'kmeans' ? 'k-means' : WORKFLOW_ALGORITHMS[outline.algorithm].learner;
  const [name, parameters] = Object.hasOwn(PARAMETER_SCHEMAS, learner)
    ? [learner, PARAMETER_SCHEMAS[learner as keyof typeof PARAMETER_SCHEMAS](shape)]
    : ['linear', linearSchema(shape.bandCount)];
  return z.array(z.object({ algorithm: z.literal(name), parameters })).check(z.minLength(1, 'is empty'));
}

export function readWorkflowModel(path: string): WorkflowModel {
  if (!isFile(path))
    throw new InputError(
      'not-found',
      `There is no model at ${path}. Run "landsift workflow learn" or "cluster" on this config first, or name another's in output.model.`,
    );
  const content = readStored(path, FORMAT);
  const invalid = (problem: string): InputError =>
    new InputError('bad-model', `${path} is not a valid model: ${problem}. Learn it again.`);
  const parsed = outlineSchema.safeParse(content);
  if (!parsed.success) throw invalid(describeIssue(parsed.error));
  const outline = parsed.data;
  const { algorithm, sets, labels, targetTransform } = outline;
  const joinedWidth = sum(sets.map(({ covariates, steps }) => widthAfter(steps, covariates.length) ?? Number.NaN));
  if (!(joinedWidth > 0) || widthAfter(outline.finalSteps, joinedWidth) !== outline.featureCount)
    throw invalid('its transforms do not fit its covariates');
  const hasClasses = algorithm === 'kmeans' || WORKFLOW_ALGORITHMS[algorithm].isClassifier;
  if (hasClasses ? !labels || targetTransform : labels || !targetTransform)
    throw invalid(`${algorithm} needs ${hasClasses ? 'labels' : 'a targetTransform'}, and not both`);
  const learnt = z.object({ members: membersSchema(outline) }).safeParse(content);
  if (!learnt.success) throw invalid(describeIssue(learnt.error));
  return { ...outline, ...learnt.data } as WorkflowModel;
}

export function formatWorkflowModel(model: WorkflowModel): string {
  return formatStored(FORMAT, model);
}
