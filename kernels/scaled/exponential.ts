// e^x from sums and products alone, as WebAssembly has none. The two forms make the same operations in the same order,
// so they agree to the last bit. They are within 1e-15 of the true value, relatively.
import { clamp, range } from '../../src/math/integers.js';
import { type Code, f64x2, i32, i64x2 } from '../wasm/code.js';
import type { FunctionBuilder } from '../wasm/function.js';

/** Arguments are cut to this size. Results then stay clear of subnormal numbers, which are very slow. */
const LARGEST_ARGUMENT = 500;
/** Adding it rounds to a whole number, and leaves that in the low bits with the bias of a float64 exponent. */
const ROUNDER = 1.5 * 2 ** 52 + 1023;
/** ln 2 in two parts. The first is short enough for its multiples to be exact. */
const LN2_HIGH = 0.6931471803691238;
const LN2_LOW = 1.9082149292705877e-10;

function factorial(n: number): number {
  return n === 0 ? 1 : n * factorial(n - 1);
}

/** Of the Taylor series, the highest power first. */
const COEFFICIENTS = range(13).map((index) => 1 / factorial(12 - index));

export function exponential(argument: number): number {
  const x = clamp(argument, -LARGEST_ARGUMENT, LARGEST_ARGUMENT);
  const twos = x * Math.LOG2E + ROUNDER - ROUNDER;
  const rest = x - twos * LN2_HIGH - twos * LN2_LOW;
  return COEFFICIENTS.reduce((series, coefficient) => series * rest + coefficient) * 2 ** twos;
}

export function simdExponential(builder: FunctionBuilder, argument: Code): Code {
  const { add, sub, mul, pmin, pmax, const: constant } = f64x2;
  const [x, rounded, twos, rest] = builder.vectors(4);
  const series = COEFFICIENTS.map(constant).reduce((sum, coefficient) => add(mul(sum, rest.get), coefficient));
  return [
    x.set(pmin(pmax(argument, constant(-LARGEST_ARGUMENT)), constant(LARGEST_ARGUMENT))),
    rounded.set(add(mul(x.get, constant(Math.LOG2E)), constant(ROUNDER))),
    twos.set(sub(rounded.get, constant(ROUNDER))),
    rest.set(sub(sub(x.get, mul(twos.get, constant(LN2_HIGH))), mul(twos.get, constant(LN2_LOW)))),
    mul(series, i64x2.shiftLeft(rounded.get, i32.const(52))),
  ];
}
