import { block, branchIf, type Code, doWhile, i8x16, i32, v128, when } from '../wasm/code.js';
import type { FunctionBuilder, Variable } from '../wasm/function.js';

export const VECTOR_BYTES = 16;

/** Copies `length` earlier bytes to `to`, where they may overlap and so repeat. It overruns by up to a vector. */
export function copyMatch(builder: FunctionBuilder, from: Variable, to: Variable, length: Variable): Code {
  const [done, distance] = [builder.local(), builder.local()];
  const [source, target] = [from, to].map((start) => i32.add(start.get, done.get));
  const inSteps = (copy: Code, step: number | Variable): Code =>
    doWhile([copy, done.advance(step)], i32.lt(done.get, length.get));
  return block((exit) => {
    const leave = branchIf(exit, i32.const(1));
    return [
      [done.set(i32.const(0)), distance.set(i32.sub(to.get, from.get))],
      when(i32.eq(distance.get, i32.const(1)), [
        inSteps(v128.store(target, 0, i8x16.loadSplat(from.get)), VECTOR_BYTES),
        leave,
      ]),
      when(i32.lt(distance.get, i32.const(VECTOR_BYTES)), [
        // Each copy doubles the pattern, until it fills a vector.
        doWhile(
          [v128.store(target, 0, v128.load(from.get)), done.advance(distance), distance.advance(distance)],
          i32.lt(distance.get, i32.const(VECTOR_BYTES)),
        ),
        branchIf(exit, i32.le(length.get, done.get)),
        from.set(i32.sub(to.get, distance.get)),
      ]),
      inSteps(v128.store(target, 0, v128.load(source)), VECTOR_BYTES),
    ];
  });
}
