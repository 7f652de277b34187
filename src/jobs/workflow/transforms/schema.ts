// Checks stored steps: `stepsSchema` the kinds of their values, and `widthAfter` that their sizes agree.
import * as z from 'zod/mini';
import { sum } from '../../../math/matrix.js';
import { numbers, type Schema } from '../../../models/schema.js';
import type { Step } from './step.js';

const list = numbers();
const deviations = numbers(undefined, (value) => value >= 0 && Number.isFinite(value));
const table = z.array(list);
const categories = z.array(numbers(undefined, Number.isInteger));

export const stepsSchema: Schema<Step[]> = z.array(
  z.discriminatedUnion('name', [
    z.object({ name: z.enum(['centre', 'mean']), means: list }),
    z.object({ name: z.literal('standardise'), means: list, deviations }),
    z.object({ name: z.enum(['log', 'sqrt']), minimums: list, stabilizer: z.number() }),
    z.object({ name: z.literal('whiten'), means: list, axes: table }),
    z.object({ name: z.literal('onehot'), categories }),
    z.object({ name: z.literal('randomhot'), categories, codes: z.array(table) }),
    z.object({ name: z.literal('gaus'), means: list, deviations, precision: table }),
    z.object({ name: z.literal('nn'), donors: table }),
  ]),
);

type Lists = readonly (readonly unknown[])[];

function allHave(length: number, lists: Lists): boolean {
  return lists.every((each) => each.length === length);
}

function totalLength(lists: Lists): number {
  return sum(lists.map((each) => each.length));
}

/** 0 if the step does not fit. */
function widthAfterStep(step: Step, width: number): number {
  switch (step.name) {
    case 'centre':
    case 'mean':
      return step.means.length === width ? width : 0;
    case 'standardise':
      return allHave(width, [step.means, step.deviations]) ? step.deviations.filter((each) => each > 0).length : 0;
    case 'log':
    case 'sqrt':
      return step.minimums.length === width ? width : 0;
    case 'whiten':
      return allHave(width, [step.means, ...step.axes]) ? step.axes.length : 0;
    case 'onehot':
      return step.categories.length === width ? totalLength(step.categories) : 0;
    case 'randomhot': {
      if (!allHave(width, [step.categories, step.codes])) return 0;
      return step.codes.every((codes, i) => allHave(step.categories[i].length, codes)) ? totalLength(step.codes) : 0;
    }
    case 'gaus':
      return allHave(width, [step.means, step.deviations, step.precision, ...step.precision]) ? width : 0;
    case 'nn': {
      const donorCount = step.donors.length === width ? step.donors[0].length : 0;
      return donorCount > 0 && allHave(donorCount, step.donors) ? width : 0;
    }
  }
}

/** How many columns the steps make of `width`. Undefined if they do not fit that many, or leave none. */
export function widthAfter(steps: readonly Step[], width: number): number | undefined {
  return steps.reduce((current, step) => current && widthAfterStep(step, current), width) || undefined;
}
