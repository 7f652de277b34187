// NumPy's legacy generator, whose stream NumPy has frozen. It is here so that a seed gives the folds it gives there.

const STATE_WORDS = 624;
const TWIST_OFFSET = 397;

/** MT19937, of Matsumoto and Nishimura 1998. */
class MersenneTwister {
  private readonly state = new Uint32Array(STATE_WORDS);
  private position = 0;

  constructor(seed: number) {
    const { state } = this;
    state[0] = seed;
    for (let i = 1; i < STATE_WORDS; i++) state[i] = Math.imul(1812433253, state[i - 1] ^ (state[i - 1] >>> 30)) + i;
  }

  /** 32 random bits. */
  next(): number {
    const { state, position } = this;
    this.position = (position + 1) % STATE_WORDS;
    const joined = (state[position] & 0x80000000) | (state[this.position] & 0x7fffffff);
    let bits = state[(position + TWIST_OFFSET) % STATE_WORDS] ^ (joined >>> 1) ^ (joined & 1 ? 0x9908b0df : 0);
    state[position] = bits;
    bits ^= bits >>> 11;
    bits ^= (bits << 7) & 0x9d2c5680;
    bits ^= (bits << 15) & 0xefc60000;
    return (bits ^ (bits >>> 18)) >>> 0;
  }

  /** From 0 to `most`, which is at least 1. NumPy masks off the high bits, and draws again if that is too large. */
  upTo(most: number): number {
    const mask = 0xffffffff >>> Math.clz32(most);
    let drawn = this.next() & mask;
    while (drawn > most) drawn = this.next() & mask;
    return drawn;
  }
}

/** NumPy's `RandomState(seed).permutation(count)`. The seed is a whole number from 0 to 2^32 - 1. */
export function numpyPermutation(count: number, seed: number): Int32Array {
  const twister = new MersenneTwister(seed);
  const order = Int32Array.from({ length: count }, (_, index) => index);
  for (let i = count - 1; i > 0; i--) {
    const j = twister.upTo(i);
    [order[i], order[j]] = [order[j], order[i]];
  }
  return order;
}
