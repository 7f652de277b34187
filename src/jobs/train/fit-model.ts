// Fits the final model of an algorithm that learns from the samples themselves, on all cores.
import { setImmediate } from 'node:timers/promises';
import { InputError, type Notify } from '../../base/errors.js';
import { range } from '../../math/integers.js';
import type { CompactDataset } from '../../models/dataset.js';
import { Fit } from '../../models/fit.js';
import { findHugeValue } from '../../models/limits.js';
import type { Model } from '../../models/model.js';
import { describeClass } from '../../models/model.js';
import { mendedClasses, overallSignature, signaturesOf } from '../../models/signature-learner.js';
import type { Pipeline } from '../../pipeline/pipeline.js';
import type { PartsJob } from './fit-lane.js';
import { classesIn, type Recipe } from './recipe.js';

export function checkLearnable(
  { columns, targets }: CompactDataset,
  { algorithm, bands, classes }: Recipe,
  path: string,
): void {
  if (classes.length === 1) {
    throw new InputError(
      'one-class',
      `${algorithm} needs two classes or more, but the labels have only class ${describeClass(classes[0])}. Check --field.`,
    );
  }
  const huge = findHugeValue([...columns, targets]);
  if (!huge) return;
  const [place, flag] =
    huge.index < columns.length
      ? [`Band ${bands[huge.index]} of ${path}`, '--nodata']
      : ['The target', '--label-nodata'];
  throw new InputError(
    'bad-values',
    `${place} has ${huge.value}, too large to train on. If it marks missing data, pass ${flag} with that value.`,
  );
}

/** `target` names what a regression predicts. */
export async function fitModel(
  job: PartsJob,
  target: string,
  pipeline: Pipeline,
  path: string,
  notify: Notify,
): Promise<Model> {
  const { data, recipe } = job;
  const { bands, settings } = recipe;
  const fit = new Fit(data, recipe);
  const parts: unknown[] = [];
  const fitting = pipeline.run({
    path,
    job: { ...job, shared: fit.shared },
    tasks: range(fit.partCount()).map((index) => ({ index })),
    onResult: (result: { parts: unknown[] }) => parts.push(...result.parts),
    sizeOf: () => 1,
    unit: 'steps',
  });
  // Once the workers have their tasks, this thread is free.
  const describing = setImmediate().then(() =>
    data.classCount > 0
      ? { classes: mendedClasses(signaturesOf(data, classesIn(data, recipe), bands)).classes }
      : { target, classes: [], signature: overallSignature(data, bands) },
  );
  const [subject] = await Promise.all([describing, fitting]);
  const { algorithm, parameters } = fit.join(parts, notify);
  return { algorithm, bands, ...subject, settings, parameters } as Model;
}
