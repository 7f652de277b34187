// The arithmetic of a recipe's pixel steps.
import { bytesPerSample, type DataType, isFloat, type Plane } from '../../../kernels/samples.js';
import { evaluator } from '../../math/expression.js';
import { isLeftOut, type MaskRule } from '../mask-rule.js';
import type { PixelStep } from '../scene.js';

export type Compute = (inputs: readonly Plane[], target: Plane) => void;

function rescale(gain: number, shift: number): Compute {
  // With a gain like 0.0001, one division gives the nearest number. A reflectance of 0.12 is then not above 0.12, and
  // those of -0.05 and 0.05 sum to exactly 0.
  const divisor = Math.round(1 / gain);
  const steps = Math.round(shift * divisor);
  const isQuotient = divisor > 1 && 1 / divisor === gain && steps / divisor === shift;
  return (inputs, target) => {
    // Converting first leaves the loop one type of array.
    target.set(inputs[0]);
    if (isQuotient) for (let i = 0; i < target.length; i++) target[i] = (target[i] + steps) / divisor;
    else for (let i = 0; i < target.length; i++) target[i] = target[i] * gain + shift;
  };
}

function keep(rule: MaskRule, dataType: DataType): Compute {
  if (isFloat(dataType) || bytesPerSample(dataType) > 2) {
    return ([values], target) => {
      for (let i = 0; i < target.length; i++)
        target[i] = i > 0 && values[i] === values[i - 1] ? target[i - 1] : Number(!isLeftOut(values[i], rule));
    };
  }
  const table = new Uint8Array(256 ** bytesPerSample(dataType));
  const lowBits = table.length - 1;
  const least = dataType.startsWith('u') ? 0 : -table.length / 2;
  for (let value = least; value < least + table.length; value++)
    table[value & lowBits] = Number(!isLeftOut(value, rule));
  return ([values], target) => {
    for (let i = 0; i < target.length; i++) target[i] = table[values[i] & lowBits];
  };
}

export function computeOf({ operation, input }: PixelStep): Compute {
  if (operation.kind === 'rescale') return rescale(operation.gain, operation.shift);
  if (operation.kind === 'keep') return keep(operation.leavesOut, input.bands[0].image.dataType);
  return evaluator(operation.expression);
}
