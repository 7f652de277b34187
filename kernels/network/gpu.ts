// A network on a GPU. Beside each level's values, a thread carries their length and a bound on the length of their
// error. The leading output stands if its lead is more than twice that bound.
import { joined } from '../../src/math/columns.js';
import { dot, lengthOf, type Matrix } from '../../src/math/matrix.js';
import { BLOCK_ROWS, multiplyBlock, packBlocks, paddedInputs, storeBlock } from '../gpu/blocks.js';
import { GPU_ROUNDOFF } from '../gpu/gpu.js';
import type { SearchForm } from '../gpu/search.js';
import { FARTHEST_ON_GPU, LEAST_ERROR, literal, SPARE, standardForm } from '../scaled/gpu.js';
import { IN_DOUBT, verdictOf } from '../verdict.js';
import { levelWords, networkWork } from './cost.js';
import type { Activation, DenseLayer, NetworkParameters } from './reference.js';

/** Its square still fits float32. */
const LARGEST_SIZE = 1e18;

/** `slope` is the steepest, and `roundings` bounds the function's own error, by WGSL's limits for exp and division. */
const FUNCTIONS: Record<Activation, { wgsl: string; slope: number; roundings: number }> = {
  relu: { wgsl: 'max(sums, vec4f())', slope: 1, roundings: 0 },
  tanh: { wgsl: '1.0 - 2.0 / (exp(2.0 * clamp(sums, vec4f(-20.0), vec4f(20.0))) + 1.0)', slope: 1, roundings: 16 },
  logistic: { wgsl: '1.0 / (exp(-clamp(sums, vec4f(-40.0), vec4f(40.0))) + 1.0)', slope: 0.25, roundings: 16 },
};

/** No vector is stretched by more. It is the fourth root of the sum of the singular values' fourth powers. */
function mostStretch(weights: Matrix): number {
  const isWide = weights.length <= weights[0].length;
  const rows = isWide ? weights : weights[0].map((_, input) => weights.map((row) => row[input]));
  let fourthPowers = 0;
  for (let i = 0; i < rows.length; i++)
    for (let j = 0; j <= i; j++) fourthPowers += (i === j ? 1 : 2) * dot(rows[i], rows[j]) ** 2;
  return fourthPowers ** 0.25;
}

/** The sums' error is at most `ofError * error + ofSize * size + fixed`: its length, or for outputs its largest entry. */
interface Growth {
  ofError: number;
  ofSize: number;
  fixed: number;
}

function growthOf({ weights, biases }: DenseLayer, isLast: boolean): Growth {
  const roundoff = (weights[0].length + 2) * GPU_ROUNDOFF;
  const combine = (sizes: readonly number[]): number => (isLast ? Math.max(...sizes) : lengthOf(sizes));
  const rowLengths = combine(weights.map(lengthOf));
  return {
    ofError: isLast ? rowLengths : mostStretch(weights),
    ofSize: roundoff * rowLengths,
    fixed: roundoff * combine(biases.map(Math.abs)) + LEAST_ERROR * (1 + rowLengths),
  };
}

/** Whether any value, or any bound, could overflow. */
function mayOverflow(layers: readonly DenseLayer[]): boolean {
  let size = FARTHEST_ON_GPU;
  for (const { weights, biases } of layers) {
    size = Math.max(1, lengthOf(weights.map(lengthOf))) * size + lengthOf(biases) + biases.length;
    if (!(size < LARGEST_SIZE)) return true;
  }
  return false;
}

/** Levels take turns in the two arrays. */
function levelName(level: number): string {
  return level % 2 === 0 ? 'even' : 'odd';
}

function layerSource({ layers, activation = 'relu' }: NetworkParameters, index: number): string {
  const { weights, biases } = layers[index];
  const isLast = index === layers.length - 1;
  const { ofError, ofSize, fixed } = growthOf(layers[index], isLast);
  const { slope, roundings } = isLast ? { slope: 1, roundings: 0 } : FUNCTIONS[activation];
  const ownError = roundings * GPU_ROUNDOFF * Math.sqrt(biases.length);
  return `
  squares = 1e-30;
  for (var row = 0u; row < ${biases.length}u; row += ${BLOCK_ROWS}u) {
    ${multiplyBlock('blocks', levelName(index), `${paddedInputs(weights[0].length)}u`)}
    ${isLast ? '' : 'low = activated(low); high = activated(high);'}
    ${storeBlock(levelName(index + 1), 'row')}
    squares += dot(low, low) + dot(high, high);
  }
  error = ${literal(slope * ofError)} * error + ${literal(slope * ofSize)} * size + ${literal(slope * fixed + ownError)};
  size = sqrt(squares);`;
}

/** Undefined if float32 cannot hold the network's numbers. */
export function networkForm(network: NetworkParameters): SearchForm | undefined {
  const { layers, classes = [], activation = 'relu' } = network;
  if (mayOverflow(layers)) return undefined;
  const packed = layers.map(({ weights, biases }) =>
    packBlocks(
      weights.map((row, unit) => ({ start: biases[unit], weights: row })),
      () => paddedInputs(weights[0].length),
    ),
  );
  const [evenWords, oddWords] = levelWords(network);
  const outputs = levelName(layers.length);
  const wgsl = `
var<private> even: array<f32, ${evenWords}>;
var<private> odd: array<f32, ${oddWords}>;

fn activated(sums: vec4f) -> vec4f { return ${FUNCTIONS[activation].wgsl}; }

fn decide(pointSize: f32, pointError: f32) -> u32 {
  var size = pointSize;
  var error = pointError;
  var squares = 0.0;
  var at = 0u;
  ${layers.map((_, index) => layerSource(network, index)).join('\n')}

  var leader = 0u;
  var runnerUp = -${literal(2 * LARGEST_SIZE)};
  for (var k = 1u; k < ${classes.length}u; k++) {
    runnerUp = max(runnerUp, min(${outputs}[k], ${outputs}[leader]));
    if (${outputs}[k] > ${outputs}[leader]) { leader = k; }
  }
  return select(${IN_DOUBT}u, verdicts[leader], ${outputs}[leader] - runnerUp > ${literal(2 * SPARE)} * error);
}`;
  const blocks = joined(Float32Array, packed);
  const verdicts = Uint32Array.from(classes, (index) => verdictOf(index));
  return standardForm(network, {
    shader: { wgsl, constants: { blocks: ['vec4f', blocks], verdicts: ['u32', verdicts] } },
    work: networkWork(network),
    factor: 1,
    point: levelName(0),
  });
}
