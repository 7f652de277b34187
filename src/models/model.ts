import type { NeighbourParameters } from '../../kernels/neighbours/reference.js';
import type { NetworkParameters } from '../../kernels/network/reference.js';
import type { SvmParameters } from '../../kernels/svm/reference.js';
import type { BandRecipe } from '../raster/recipe/band-recipe.js';
import type { Shape } from './learner.js';
import type { Settings } from './settings.js';
import type { TreeParameters } from './trees/parameters.js';

export interface ModelClass {
  /** The class's value in a class map. */
  code: number;
  name: string;
  /** As "#rrggbb". */
  color: string;
  /** The valid training pixels, or rows of a table. */
  pixelCount: number;
}

export interface GaussianModelClass extends ModelClass {
  prior: number;
  mean: number[];
  /** With divisor n - 1, and as it is used: after any ridge and regularisation. */
  covariance: number[][];
  /** The covariance was singular as computed. */
  regularized?: boolean;
}

interface ModelSubject {
  /** The names of the bands, in the order in which the model takes them. */
  bands: string[];
  /** With their signatures, whatever the algorithm. None for regression. */
  classes: GaussianModelClass[];
  /** For regression: the name of what is predicted. */
  target?: string;
  /** For regression: how all training samples spread, by which `classify` tells far pixels. Older models lack it. */
  signature?: Pick<GaussianModelClass, 'pixelCount' | 'mean' | 'covariance'>;
  /** How the bands were made from the training scene: their units, and any formulas. */
  recipe?: BandRecipe;
  /** The names of the files that it learnt from. */
  inputs?: string[];
}

export interface GaussianModel extends ModelSubject {
  algorithm: 'gaussian';
}

export interface ParametersByAlgorithm {
  'min-distance': object;
  'spectral-angle': object;
  /** The pooled covariance, as it is used. */
  mahalanobis: { covariance: number[][] };
  /** A band counts in units of its scale. */
  'k-means': { scales: number[]; centres: number[][] };
  'decision-tree': TreeParameters;
  'random-forest': TreeParameters;
  'extra-trees': TreeParameters;
  'gradient-boosting': TreeParameters;
  adaboost: TreeParameters;
  knn: NeighbourParameters;
  svm: SvmParameters;
  mlp: NetworkParameters;
  logistic: NetworkParameters;
}

type Fitted<Names extends keyof ParametersByAlgorithm> = {
  [A in Names]: { algorithm: A; parameters: ParametersByAlgorithm[A] };
}[Names];

/** All that it takes to apply an algorithm that does not work from the signatures. */
export type Estimator = Fitted<Exclude<keyof ParametersByAlgorithm, 'min-distance' | 'spectral-angle' | 'mahalanobis'>>;

/** A trained model, as plain data. Later releases add algorithms, so check `algorithm` before using the rest. */
export type Model = GaussianModel | (ModelSubject & { settings: Settings } & Fitted<keyof ParametersByAlgorithm>);

export function shapeOf({ bands, classes }: Model): Shape {
  return { bandCount: bands.length, classCount: classes.length };
}

/** For a report or a printout, where the parameters would be too much. */
export function withoutParameters(model: Model): object {
  return { ...model, parameters: undefined };
}

/** By band, if the algorithm tells. */
export function importancesOf(model: Model): number[] | undefined {
  return 'parameters' in model && 'trees' in model.parameters
    ? (model.parameters as TreeParameters).importances
    : undefined;
}

/** A class that a learner is to fit, and the label that its samples came with. */
export interface TrainingClass extends ModelClass {
  label: number;
  prior: number;
}

/** A band that a model is to use, and its place in each sample. */
export interface TrainingBand {
  name: string;
  position: number;
}

export function describeClass({ code, name }: Pick<ModelClass, 'code' | 'name'>): string {
  return name === String(code) ? name : `${code} ${JSON.stringify(name)}`;
}
