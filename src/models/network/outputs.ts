// The last layer of a network in training: for a value, for two classes as scikit-learn has it, or for any other number.
import type { Loss } from '../../../kernels/network/backward.js';
import type { DenseLayer } from '../../../kernels/network/reference.js';
import { addressOfRow, scratchNumbers } from '../../../kernels/scaled/matrix.js';
import { softmaxKernel } from '../../../kernels/scaled/softmax.js';
import { logLoss } from '../../math/log-loss.js';
import { classesWithSamples } from '../dataset.js';
import type { Dataset } from '../learner.js';
import { unitOf } from '../scaling.js';

/** How a network's outputs are judged, and turned into those of the stored form. */
export interface Outputs {
  count: number;
  classes?: number[];
  loss: Loss;
  stored(layer: DenseLayer): DenseLayer;
}

/** Half the squared error, of the target in standard units. */
function valueOutput(targets: Float64Array, weights: Float64Array): Outputs {
  const { mean, scale } = unitOf(targets);
  return {
    count: 1,
    loss(rows, outputs, errors) {
      const memory = scratchNumbers();
      let total = 0;
      for (let slot = 0; slot < rows.length; slot++) {
        const row = rows[slot];
        const error = memory[(outputs.address >>> 3) + slot] - (targets[row] - mean) / scale;
        memory[(errors.address >>> 3) + slot] = weights[row] * error;
        total += (weights[row] * error * error) / 2;
      }
      return total;
    },
    stored: ({ weights: [own], biases: [bias] }) => ({
      weights: [own.map((weight) => weight * scale)],
      biases: [bias * scale + mean],
    }),
  };
}

/** One output, the log odds of the second class. It is stored beside a 0 for the first. */
function binaryOutput(targets: Float64Array, weights: Float64Array, classes: number[]): Outputs {
  return {
    count: 1,
    classes,
    loss(rows, outputs, errors) {
      const memory = scratchNumbers();
      let total = 0;
      for (let slot = 0; slot < rows.length; slot++) {
        const row = rows[slot];
        const sign = targets[row] === classes[1] ? 1 : -1;
        const margin = sign * memory[(outputs.address >>> 3) + slot];
        memory[(errors.address >>> 3) + slot] = (-sign * weights[row]) / (1 + Math.exp(margin));
        total += weights[row] * logLoss(margin);
      }
      return total;
    },
    stored: ({ weights: [own], biases: [bias] }) => ({ weights: [own.map(() => 0), own], biases: [0, bias] }),
  };
}

function softmaxOutputs(targets: Float64Array, weights: Float64Array, classes: number[]): Outputs {
  const count = classes.length;
  const ownOutputs = Int32Array.from(targets, (target) => classes.indexOf(target));
  const softmax = softmaxKernel();
  return {
    count,
    classes,
    loss(rows, outputs, errors) {
      const memory = scratchNumbers();
      const weightsAt = addressOfRow(outputs, count);
      const totalsAt = addressOfRow(outputs, count + 1);
      memory.fill(0, (weightsAt >>> 3) + rows.length, totalsAt >>> 3);
      for (let slot = 0; slot < rows.length; slot++) memory[(weightsAt >>> 3) + slot] = weights[rows[slot]];
      softmax(outputs, errors.address, weightsAt, totalsAt);
      let total = 0;
      // One logarithm serves a run of samples that weigh the same.
      let product = 1;
      for (let slot = 0; slot < rows.length; slot++) {
        const row = rows[slot];
        const own = ownOutputs[row] * outputs.columnCount + slot;
        memory[(errors.address >>> 3) + own] -= weights[row];
        total -= weights[row] * memory[(outputs.address >>> 3) + own];
        product *= memory[(totalsAt >>> 3) + slot];
        if (slot + 1 < rows.length && weights[rows[slot + 1]] === weights[row] && product < 1e300) continue;
        total += weights[row] * Math.log(product);
        product = 1;
      }
      return total;
    },
    stored: (layer) => layer,
  };
}

export function outputsFor(data: Dataset, weights: Float64Array): Outputs {
  if (data.classCount === 0) return valueOutput(data.targets, weights);
  const classes = classesWithSamples(data);
  return (classes.length === 2 ? binaryOutput : softmaxOutputs)(data.targets, weights, classes);
}
