// The last layer of a network in training: for a value, for two classes as scikit-learn has it, or for any other number.
import type { Loss } from '../../../kernels/network/backward.js';
import type { DenseLayer } from '../../../kernels/network/reference.js';
import { highest } from '../../../kernels/scaled/scorer.js';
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
    loss(row, outputs, errors, first) {
      const error = outputs[first] - (targets[row] - mean) / scale;
      errors[first] = weights[row] * error;
      return (weights[row] * error * error) / 2;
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
    loss(row, outputs, errors, first) {
      const sign = targets[row] === classes[1] ? 1 : -1;
      const margin = sign * outputs[first];
      errors[first] = (-sign * weights[row]) / (1 + Math.exp(margin));
      return weights[row] * logLoss(margin);
    },
    stored: ({ weights: [own], biases: [bias] }) => ({ weights: [own.map(() => 0), own], biases: [0, bias] }),
  };
}

function softmaxOutputs(targets: Float64Array, weights: Float64Array, classes: number[]): Outputs {
  const count = classes.length;
  const ownOutputs = Int32Array.from(targets, (target) => classes.indexOf(target));
  return {
    count,
    classes,
    loss(row, outputs, errors, first) {
      const top = outputs[first + highest(outputs, first, count)];
      let total = 0;
      for (let at = first; at < first + count; at++) {
        errors[at] = Math.exp(outputs[at] - top);
        total += errors[at];
      }
      const share = weights[row] / total;
      for (let at = first; at < first + count; at++) errors[at] *= share;
      errors[first + ownOutputs[row]] -= weights[row];
      return weights[row] * (Math.log(total) + top - outputs[first + ownOutputs[row]]);
    },
    stored: (layer) => layer,
  };
}

export function outputsFor(data: Dataset, weights: Float64Array): Outputs {
  if (data.classCount === 0) return valueOutput(data.targets, weights);
  const classes = classesWithSamples(data);
  return (classes.length === 2 ? binaryOutput : softmaxOutputs)(data.targets, weights, classes);
}
