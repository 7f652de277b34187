import * as z from 'zod/mini';
import { pairCount, type SvmParameters } from '../../../kernels/svm/reference.js';
import type { Shape } from '../learner.js';
import { classList, scalingFields, terms } from '../scaled-schema.js';
import { isIndex, numbers, type Schema } from '../schema.js';

function hasAllMachines(svm: SvmParameters): boolean {
  const { classes, intercepts, sigmoids = intercepts } = svm;
  const lists = [intercepts, sigmoids, svm.kernel === 'linear' ? svm.weights : svm.machines];
  return lists.every(({ length }) => length === (classes ? pairCount(classes.length) : 1));
}

function hasAllVectors(svm: SvmParameters): boolean {
  if (svm.kernel === 'linear') return true;
  return svm.machines.every(({ support }) => support.every((vector) => isIndex(vector, svm.vectors.length)));
}

export function svmSchema({ bandCount, classCount }: Shape): Schema<SvmParameters> {
  const common = {
    ...scalingFields(bandCount),
    classes: classList(classCount),
    intercepts: terms(),
    sigmoids: z.optional(z.array(terms(2) as Schema<[number, number]>)),
  };
  const machine = z
    .object({ support: numbers(), coefficients: terms() })
    .check(
      z.refine((each) => each.support.length === each.coefficients.length, 'should have a coefficient for each vector'),
    );
  const linear = z.object({ kernel: z.literal('linear'), ...common, weights: z.array(terms(bandCount)) });
  const radial = z.object({
    kernel: z.literal('rbf'),
    gamma: z.number().check(z.positive('should be above 0')),
    ...common,
    vectors: z.array(numbers(bandCount)),
    machines: z.array(machine),
  });
  return z
    .discriminatedUnion('kernel', [linear, radial], 'should be linear or rbf')
    .check(
      z.refine(
        hasAllMachines,
        `should have ${classCount > 0 ? 'a machine for each pair of its classes' : 'one machine'}`,
      ),
      z.refine(hasAllVectors, 'has a machine whose support is not among the vectors'),
    );
}
