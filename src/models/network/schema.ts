import * as z from 'zod/mini';
import { ACTIVATIONS, type NetworkParameters } from '../../../kernels/network/reference.js';
import type { Shape } from '../learner.js';
import { classList, scalingFields, terms } from '../scaled-schema.js';
import type { Schema } from '../schema.js';

function layersJoin({ means, layers }: NetworkParameters): boolean {
  return layers.every(({ weights, biases }, index) => {
    const inputCount = index === 0 ? means.length : layers[index - 1].biases.length;
    return biases.length > 0 && weights.length === biases.length && weights.every((row) => row.length === inputCount);
  });
}

function hasAllOutputs({ classes, layers }: NetworkParameters): boolean {
  return layers.at(-1)?.biases.length === (classes?.length ?? 1);
}

export function networkSchema({ bandCount, classCount }: Shape): Schema<NetworkParameters> {
  return z
    .object({
      ...scalingFields(bandCount),
      classes: classList(classCount),
      activation: z.optional(z.enum(ACTIVATIONS, `should be one of ${ACTIVATIONS.join(', ')}`)),
      layers: z.array(z.object({ weights: z.array(terms()), biases: terms() })).check(z.minLength(1, 'is empty')),
    })
    .check(
      z.refine(layersJoin, 'should have, for each unit of each layer, a bias and a weight for each input'),
      z.refine(hasAllOutputs, `should end in ${classCount > 0 ? 'a unit for each of its classes' : 'one unit'}`),
      z.refine(({ activation, layers }) => activation || layers.length < 2, 'has hidden layers but no activation'),
    );
}
