// TIFF's LZW, quickly. It only accepts: whatever it does not is for the plain decoder to judge and describe.
// A table entry is a place and a length in the output. Those of single bytes point into a list of all 256, so that
// no step branches on the kind of its code.
import { range } from '../../src/math/integers.js';
import { block, branchIf, type Code, doWhile, i32, v128, when } from '../wasm/code.js';
import { type FunctionBuilder, wasmFunction } from '../wasm/function.js';
import { copyMatch, VECTOR_BYTES } from './copy.js';
import { decoderMemory, loadBlock, RESULTS_ADDRESS } from './memory.js';

const CLEAR = 256;
const END = 257;
const TABLE_SIZE = 4096;
const ALL_BYTES = 64;
const ENTRIES = 1024;
const ENTRY_SHIFT = 3;

const n = i32.const;

/** Decodes up to the next code that is no string. Its results are that code, the next bit and the next byte. */
function writeRun(builder: FunctionBuilder): Code {
  const [bit, output, outputEnd] = range(3).map(() => builder.parameter());
  const [code, width, lastEntry, at, from, length] = range(6).map(() => builder.local());
  const byteAt = (offset: number, shift: number): Code => i32.shiftLeft(i32.load8(at.get, offset), n(shift));
  const entryOf = (index: Code): Code => i32.shiftLeft(index, n(ENTRY_SHIFT));

  const step = (stop: symbol): Code => [
    at.set(i32.shiftRight(bit.get, n(3))),
    code.set(i32.shiftLeft(i32.or(i32.or(byteAt(0, 24), byteAt(1, 16)), byteAt(2, 8)), i32.and(bit.get, n(7)))),
    [code.set(i32.shiftRight(code.get, i32.sub(n(32), width.get))), bit.advance(width)],
    branchIf(stop, i32.le(i32.sub(code.get, n(CLEAR)), n(END - CLEAR))),
    branchIf(stop, i32.gt(code.get, lastEntry.get)),
    [from.set(i32.load(entryOf(code.get), ENTRIES)), length.set(i32.load(entryOf(code.get), ENTRIES + 4))],
    // The next entry is this string and the first byte of the one that is about to follow it.
    lastEntry.advance(1),
    i32.store(entryOf(lastEntry.get), ENTRIES, output.get),
    i32.store(entryOf(lastEntry.get), ENTRIES + 4, i32.add(length.get, n(1))),
    v128.store(output.get, 0, v128.load(from.get)),
    when(
      i32.or(i32.gt(length.get, n(VECTOR_BYTES)), i32.gt(i32.add(from.get, length.get), output.get)),
      copyMatch(builder, from, output, length),
    ),
    output.advance(length),
    // Codes widen one entry early.
    when(i32.eq(i32.add(lastEntry.get, n(1)), i32.shiftLeft(n(1), width.get)), [
      when(i32.lt(width.get, n(12)), width.advance(1)),
    ]),
    branchIf(stop, i32.gt(lastEntry.get, n(TABLE_SIZE))),
  ];
  return [
    [width.set(n(9)), lastEntry.set(n(END))],
    block((stop) => doWhile(step(stop), i32.le(output.get, outputEnd.get))),
    [code, bit, output].map((result, index) => i32.store(n(RESULTS_ADDRESS), 4 * index, result.get)),
  ];
}

/**
 * At most `capacity` bytes, which are valid until the next block is decoded on this thread. Undefined if the data is
 * damaged, unusual or very large.
 */
export function decodeLzw(encoded: Uint8Array, capacity: number): Uint8Array | undefined {
  const space = loadBlock(encoded, capacity);
  if (!space) return undefined;
  const { bytes, words, inputEnd, outputEnd } = space;
  for (let byte = 0; byte < 256; byte++) {
    bytes[ALL_BYTES + byte] = byte;
    words[ENTRIES / 4 + 2 * byte] = ALL_BYTES + byte;
    words[ENTRIES / 4 + 2 * byte + 1] = 1;
  }
  const run = wasmFunction('lzw', writeRun, decoderMemory);
  const results = words.subarray(RESULTS_ADDRESS / 4);
  let [code, bit, written] = [CLEAR, 8 * space.input, space.output];
  while (code === CLEAR) {
    run(bit, written, outputEnd);
    [code, bit, written] = [results[0], results[1], results[2]];
    if (bit > 8 * inputEnd || written > outputEnd) return undefined;
  }
  return code === END ? bytes.subarray(space.output, written) : undefined;
}
