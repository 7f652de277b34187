// LZW and PackBits decode in steps that need nothing from earlier ones. This runs such steps on a block or a stream.
import { type Codec, overflow } from './codec.js';

export interface Cursor {
  /** In the input. */
  bit: number;
  /** In the output, which a step never writes past. It counts on, to show that the output was too short. */
  written: number;
  hasEnded: boolean;
  /** For LZW: which of its two forms the first step has found. */
  isOldStyle?: boolean;
}

export interface Stepper {
  /** The most that one step reads and writes. */
  mostInputBytes: number;
  mostOutputBytes: number;
  step(encoded: Uint8Array, output: Uint8Array, cursor: Cursor): void;
}

export function stepwise({ step, mostInputBytes, mostOutputBytes }: Stepper): Pick<Codec, 'decode' | 'stream'> {
  return {
    decode(encoded, capacity) {
      const output = new Uint8Array(capacity);
      const cursor = { bit: 0, written: 0, hasEnded: false };
      while (!cursor.hasEnded && cursor.written <= capacity) step(encoded, output, cursor);
      // Some writers leave out the end mark, and their padding can then pass for one more symbol.
      if (cursor.written > capacity && (cursor.written > capacity + 1 || !cursor.hasEnded)) throw overflow();
      return output.subarray(0, cursor.written);
    },

    async *stream(encoded) {
      const output = new Uint8Array(2 * mostOutputBytes);
      const cursor = { bit: 0, written: 0, hasEnded: false };
      let pending: Uint8Array = new Uint8Array(0);
      function* decodeWhile(hasInput: () => boolean): Generator<Uint8Array> {
        while (!cursor.hasEnded && hasInput()) {
          cursor.written = 0;
          while (!cursor.hasEnded && hasInput() && cursor.written < mostOutputBytes) step(pending, output, cursor);
          yield output.subarray(0, cursor.written);
        }
      }
      for await (const chunk of encoded) {
        pending = Buffer.concat([pending.subarray(cursor.bit >> 3), chunk]);
        cursor.bit &= 7;
        yield* decodeWhile(() => pending.length - cursor.bit / 8 > mostInputBytes);
        if (cursor.hasEnded) return;
      }
      yield* decodeWhile(() => true);
    },
  };
}
