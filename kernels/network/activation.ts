// Activation functions and their slopes, applied in place to runs of numbers in scratch memory.
import { range } from '../../src/math/integers.js';
import { simdExponential } from '../scaled/exponential.js';
import { type Code, f64x2, v128 } from '../wasm/code.js';
import { type FunctionBuilder, wasmFunction } from '../wasm/function.js';
import { type Activation, LARGEST_TERM } from './reference.js';

const { add, sub, mul, div, pmin, pmax, lt, const: constant } = f64x2;
const [ONE, TWO] = [1, 2].map(constant);

const FUNCTIONS: Record<Activation, (sum: Code, builder: FunctionBuilder) => Code> = {
  relu: (sum) => pmin(pmax(sum, v128.zero), constant(LARGEST_TERM)),
  tanh: (sum, builder) => sub(ONE, div(TWO, add(simdExponential(builder, mul(TWO, sum)), ONE))),
  logistic: (sum, builder) => div(ONE, add(simdExponential(builder, sub(v128.zero, sum)), ONE)),
};

/** In terms of the function's value, which is what a forward pass leaves. */
const SLOPES: Record<Activation, (value: Code) => Code> = {
  relu: (value) => v128.and(ONE, lt(v128.zero, value)),
  tanh: (value) => sub(ONE, mul(value, value)),
  logistic: (value) => mul(value, sub(ONE, value)),
};

/** `count` is even, and above 0. */
export function activate(activation: Activation, address: number, count: number): void {
  const run = wasmFunction(`activate ${activation}`, (builder) => {
    const [sums, vectorCount] = range(2).map(() => builder.parameter());
    const value = FUNCTIONS[activation](v128.load(sums.get), builder);
    return builder.repeat(vectorCount.get, [v128.store(sums.get, 0, value), sums.advance(16)]);
  });
  run(address, count / 2);
}

/** Multiplies each error by the slope at its unit's value. */
export function applySlopes(activation: Activation, errorsAt: number, valuesAt: number, count: number): void {
  const run = wasmFunction(`slope ${activation}`, (builder) => {
    const [errors, values, vectorCount] = range(3).map(() => builder.parameter());
    const product = mul(v128.load(errors.get), SLOPES[activation](v128.load(values.get)));
    return builder.repeat(vectorCount.get, [
      v128.store(errors.get, 0, product),
      [errors.advance(16), values.advance(16)],
    ]);
  });
  run(errorsAt, valuesAt, count / 2);
}
