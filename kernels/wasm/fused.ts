import { type Code, f32x4, v128 } from './code.js';
import { wasmFunction } from './function.js';
import { layOutScratch } from './scratch.js';

export type MultiplyAdd = (a: Code, b: Code, addend: Code) => Code;

/** Drafts of the instruction took their operands in another order, so its answer is checked too. */
function canFuse(): boolean {
  try {
    const run = wasmFunction('multiply-add test', (builder) => {
      const answer = f32x4.relaxedMultiplyAdd(f32x4.const(2), f32x4.const(3), f32x4.const(5));
      return v128.store(builder.parameter().get, 0, answer);
    });
    const { buffer, at } = layOutScratch({ answer: 16 });
    run(at.answer);
    return new Float32Array(buffer, at.answer, 1)[0] === 11;
  } catch {
    return false;
  }
}

/** The quickest float32 `a * b + addend`, for kernels whose results do not hang on how it is rounded. */
export function quickMultiplyAdd(): MultiplyAdd {
  return canFuse() ? f32x4.relaxedMultiplyAdd : (a, b, addend) => f32x4.add(addend, f32x4.mul(a, b));
}
