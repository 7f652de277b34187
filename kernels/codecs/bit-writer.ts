import { type Code, i32, i64 } from '../wasm/code.js';
import type { FunctionBuilder, Variable } from '../wasm/function.js';

const n = i32.const;

/** The code with which a kernel writes bits, the first lowest. Up to 56 may be appended between flushes. */
export class BitWriter {
  private readonly target: Variable;
  private readonly filled: Variable;
  private readonly bits: Variable;

  constructor(builder: FunctionBuilder) {
    this.target = builder.local();
    this.filled = builder.local();
    this.bits = builder.local('i64');
  }

  /** The rest of the byte at this address in bits must be clear. */
  start(firstBit: Code): Code {
    const { target, filled, bits } = this;
    return [
      target.set(i32.shiftRight(firstBit, n(3))),
      filled.set(i32.and(firstBit, n(7))),
      bits.set(i64.extend(i32.load8(target.get))),
    ];
  }

  /** `value` is an i64, and `count` an i32. */
  append(value: Code, count: Code): Code {
    const { filled, bits } = this;
    return [
      bits.set(i64.or(bits.get, i64.shiftLeft(value, i64.extend(filled.get)))),
      filled.set(i32.add(filled.get, count)),
    ];
  }

  /** It stores eight bytes, however few are full. */
  flush(): Code {
    const { target, filled, bits } = this;
    return [
      i64.store(target.get, 0, bits.get),
      target.set(i32.add(target.get, i32.shiftRight(filled.get, n(3)))),
      bits.set(i64.shiftRight(bits.get, i64.extend(i32.and(filled.get, n(~7))))),
      filled.set(i32.and(filled.get, n(7))),
    ];
  }

  nextBit(): Code {
    return i32.add(i32.shiftLeft(this.target.get, n(3)), this.filled.get);
  }
}
