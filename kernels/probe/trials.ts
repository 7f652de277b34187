// A seeded model and pixels for each classifier that has a GPU form, on which a device is checked and timed.
import { range } from '../../src/math/integers.js';
import { dot, matrixOf } from '../../src/math/matrix.js';
import { Random } from '../../src/math/random.js';
import { GaussianClassifier } from '../gaussian/classifier.js';
import { gaussianCost } from '../gaussian/cost.js';
import { gaussianClass } from '../gaussian/reference.js';
import type { KernelCost } from '../gpu/cost.js';
import type { Gpu } from '../gpu/gpu.js';
import { NetworkClassifier } from '../network/classifier.js';
import { networkCost } from '../network/cost.js';
import { networkForm } from '../network/gpu.js';
import type { NetworkParameters } from '../network/reference.js';
import type { Pixels } from '../samples.js';
import { SearchedClassifier } from '../scaled/gpu.js';
import type { Scaling } from '../scaled/scaling.js';
import { SvmClassifier } from '../svm/classifier.js';
import { radialCost } from '../svm/cost.js';
import { radialForm } from '../svm/gpu.js';
import { pairCount, type RadialMachines } from '../svm/reference.js';
import { TreeClassifier } from '../trees/classifier.js';
import { treeCost } from '../trees/cost.js';
import { LEAF, type Tree } from '../trees/reference.js';

const CLASS_COUNT = 8;
const CLASSES = range(CLASS_COUNT);
const BAND_COUNT = 6;
const MEAN = 2000;
const DEVIATION = 150;
const SCALING: Scaling = { means: Array(BAND_COUNT).fill(MEAN), scales: Array(BAND_COUNT).fill(DEVIATION) };

export interface TrialClassifier {
  /** A search gives the number of pixels that it left in doubt. */
  classify(pixels: Pixels, verdicts: Uint16Array): Promise<number> | Promise<void>;
}

export interface Trial {
  title: string;
  cost: KernelCost;
  /** Draws one pixel. */
  draw(): number[];
  classifierOn(gpu?: Gpu): TrialClassifier;
}

function drawIndependent(random: Random): number[] {
  return range(BAND_COUNT).map(() => MEAN + DEVIATION * random.normal());
}

/** The classes overlap, so that few are ruled out early. A large `shared` part has the bands whitened. */
function gaussianTrial(random: Random, bandCount: number, shared: number, rejectLimit?: number): Trial {
  const classes = CLASSES.map((index) => {
    const mixing = matrixOf(bandCount, (row, column) => 5 * random.normal() + (row === column ? 100 : 0));
    const covariance = matrixOf(bandCount, (row, column) => dot(mixing[row], mixing[column]) + shared ** 2);
    const mean = range(bandCount).map(() => 10 * MEAN + 50 * random.normal());
    return gaussianClass({ code: index + 1, prior: 1 / CLASS_COUNT, mean, covariance }, rejectLimit);
  });
  return {
    title: `gaussian, ${bandCount} bands`,
    cost: gaussianCost(bandCount, CLASS_COUNT) as KernelCost,
    draw() {
      const level = 10 * MEAN + shared * random.normal();
      return range(bandCount).map(() => level + 120 * random.normal());
    },
    classifierOn: (gpu) => new GaussianClassifier(classes, gpu),
  };
}

function treeTrial(random: Random): Trial {
  const grow = (tree: Tree<number[]>, depth: number): Tree<number[]> => {
    tree.bands.push(depth === 0 ? LEAF : Math.floor(BAND_COUNT * random.uniform()));
    if (depth === 0) {
      tree.leaves.push([Math.floor(CLASS_COUNT * random.uniform()), 1]);
      return tree;
    }
    tree.thresholds.push(MEAN + 0.5 * DEVIATION * random.normal());
    return grow(grow(tree, depth - 1), depth - 1);
  };
  const trees = range(64).map(() => grow({ bands: [], thresholds: [], leaves: [] }, 9));
  return {
    title: `forest, ${trees.length} trees`,
    cost: treeCost(trees, BAND_COUNT, CLASS_COUNT) as KernelCost,
    draw: () => drawIndependent(random),
    classifierOn: (gpu) => new TreeClassifier({ trees, startingVotes: CLASSES.map(() => 0) }, BAND_COUNT, gpu),
  };
}

function svmTrial(random: Random): Trial {
  const perClass = 48;
  const pairs = CLASSES.flatMap((first) => CLASSES.slice(first + 1).map((second) => [first, second]));
  const svm: RadialMachines = {
    ...SCALING,
    kernel: 'rbf',
    gamma: 1 / BAND_COUNT,
    classes: CLASSES,
    vectors: range(CLASS_COUNT * perClass).map(() => drawIndependent(random)),
    intercepts: range(pairCount(CLASS_COUNT)).map(() => 0.1 * random.normal()),
    machines: pairs.map((pair) => ({
      support: pair.flatMap((index) => range(perClass).map((place) => index * perClass + place)),
      coefficients: [1, -1].flatMap((sign) => range(perClass).map(() => sign * random.uniform())),
    })),
  };
  return {
    title: `svm, ${svm.vectors.length} support vectors`,
    cost: radialCost(svm) as KernelCost,
    draw: () => drawIndependent(random),
    classifierOn(gpu) {
      const exact = new SvmClassifier(svm, CLASS_COUNT);
      return gpu ? new SearchedClassifier(gpu, radialForm(svm), CLASS_COUNT, exact) : exact;
    },
  };
}

function networkTrial(random: Random): Trial {
  const sizes = [BAND_COUNT, 96, 96, CLASS_COUNT];
  const layers = sizes.slice(1).map((unitCount, index) => ({
    weights: range(unitCount).map(() => range(sizes[index]).map(() => random.normal() / Math.sqrt(sizes[index]))),
    biases: range(unitCount).map(() => 0.1 * random.normal()),
  }));
  const network: NetworkParameters = { ...SCALING, activation: 'tanh', layers, classes: CLASSES };
  return {
    title: `mlp, layers of ${sizes[1]} and ${sizes[2]}`,
    cost: networkCost(network) as KernelCost,
    draw: () => drawIndependent(random),
    classifierOn(gpu) {
      const exact = new NetworkClassifier(network, CLASS_COUNT);
      return gpu ? new SearchedClassifier(gpu, networkForm(network), CLASS_COUNT, exact) : exact;
    },
  };
}

/** The last of each kind is the one to time. */
export function makeTrials(): Trial[] {
  const random = new Random(1);
  const gaussians = [gaussianTrial(random, BAND_COUNT, 0, 12), gaussianTrial(random, 48, 3000)];
  return [...gaussians, treeTrial(random), svmTrial(random), networkTrial(random)];
}

export function pixelsOf(trial: Trial, count: number): Pixels {
  const points = range(count).map(() => trial.draw());
  return { count, bands: points[0].map((_, band) => Uint16Array.from(points, (point) => point[band])) };
}

export interface CompiledTrial extends Trial {
  onDevice: TrialClassifier;
}
