// Activation functions and their slopes, applied in place to matrices in scratch memory.
import { range } from '../../src/math/integers.js';
import { simdExponential } from '../scaled/exponential.js';
import { type Matrix, nativeOnScratch } from '../scaled/matrix.js';
import { type Code, f64x2, i32, v128 } from '../wasm/code.js';
import { type FunctionBuilder, wasmFunction } from '../wasm/function.js';
import { ACTIVATIONS, type Activation, LARGEST_TERM } from './reference.js';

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

function writeValues(builder: FunctionBuilder, activation: Activation): Code {
  const [count, sums] = range(2).map(() => builder.parameter());
  const value = FUNCTIONS[activation](v128.load(sums.get), builder);
  return builder.repeat(i32.shiftRight(count.get, i32.const(1)), [v128.store(sums.get, 0, value), sums.advance(16)]);
}

function writeSlopes(builder: FunctionBuilder, activation: Activation): Code {
  const [count, errors, values] = range(3).map(() => builder.parameter());
  return builder.repeat(i32.shiftRight(count.get, i32.const(1)), [
    v128.store(errors.get, 0, mul(v128.load(errors.get), SLOPES[activation](v128.load(values.get)))),
    [errors.advance(16), values.advance(16)],
  ]);
}

export function activator(activation: Activation): (sums: Matrix) => void {
  const index = ACTIVATIONS.indexOf(activation);
  const run =
    nativeOnScratch('network_activate') ??
    wasmFunction(`activate ${activation}`, (builder) => writeValues(builder, activation));
  return (sums) => run(sums.rowCount * sums.columnCount, sums.address, index);
}

/** The function multiplies each error by the slope at its unit's value. */
export function slopeApplier(activation: Activation): (errors: Matrix, values: Matrix) => void {
  const index = ACTIVATIONS.indexOf(activation);
  const run =
    nativeOnScratch('network_slopes') ??
    wasmFunction(`slope ${activation}`, (builder) => writeSlopes(builder, activation));
  return (errors, values) => run(errors.rowCount * errors.columnCount, errors.address, values.address, index);
}
