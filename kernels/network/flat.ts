// A network's numbers in one array, as kernels and optimisers take them. Each layer is a matrix with a column for each
// unit: a row of weights for each input, then the row of biases.
import { range } from '../../src/math/integers.js';
import type { DenseLayer } from './reference.js';

export interface FlatLayer {
  inputCount: number;
  unitCount: number;
  /** Places in the array: of the first weight, the first bias, and what follows the last. */
  start: number;
  biasStart: number;
  end: number;
}

/** `sizes` has the band count, then the unit count of each layer. */
export function flatLayers(sizes: readonly number[]): FlatLayer[] {
  let end = 0;
  return sizes.slice(1).map((unitCount, index) => {
    const [inputCount, start] = [sizes[index], end];
    end += (inputCount + 1) * unitCount;
    return { inputCount, unitCount, start, biasStart: end - unitCount, end };
  });
}

export function flatLength(layout: readonly FlatLayer[]): number {
  return layout[layout.length - 1].end;
}

export function flatten(layers: readonly DenseLayer[], layout: readonly FlatLayer[]): Float64Array {
  const flat = new Float64Array(flatLength(layout));
  for (const [index, { inputCount, unitCount, start, biasStart }] of layout.entries()) {
    const { weights, biases } = layers[index];
    for (let unit = 0; unit < unitCount; unit++) {
      for (let input = 0; input < inputCount; input++) flat[start + input * unitCount + unit] = weights[unit][input];
    }
    flat.set(biases, biasStart);
  }
  return flat;
}

export function unflatten(flat: Float64Array, layout: readonly FlatLayer[]): DenseLayer[] {
  return layout.map(({ inputCount, unitCount, start, biasStart, end }) => ({
    weights: range(unitCount).map((unit) => range(inputCount).map((input) => flat[start + input * unitCount + unit])),
    biases: Array.from(flat.subarray(biasStart, end)),
  }));
}
