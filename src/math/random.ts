const WEYL_STEP = 0x9e3779b9;
/** Their product is 1 in 32 bits. */
const WEYL_INVERSE = 0x144cbc89;

function hash(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

/** Uniform in [0, 1), and fixed for a pixel, so that the order in which windows are visited does not matter. */
export function uniformAt(seed: number, column: number, row: number): number {
  const rowState = hash(hash(seed + WEYL_STEP) + Math.imul(row, WEYL_STEP));
  return hash(rowState ^ hash(column + WEYL_STEP)) / 2 ** 32;
}

/** A seed for one part of a job, unrelated to those of its other parts. */
export function seedFor(seed: number, part: number): number {
  return hash(hash(seed + WEYL_STEP) ^ hash(part + 1));
}

/** Seeded random numbers: a Weyl sequence through a 32-bit integer hash. */
export class Random {
  private state: number;
  private readonly seed: number;

  constructor(seed: number) {
    this.state = seed | 0;
    this.seed = this.state;
  }

  /** Goes on where the seed's sequence stands after some draws. */
  static after(seed: number, drawCount: number): Random {
    return new Random((seed | 0) + Math.imul(drawCount, WEYL_STEP));
  }

  /** How many numbers it has drawn, up to the sequence's length of 2³². */
  get drawCount(): number {
    return Math.imul(this.state - this.seed, WEYL_INVERSE) >>> 0;
  }

  /** Uniform in [0, 1). */
  uniform(): number {
    this.state = (this.state + WEYL_STEP) | 0;
    return hash(this.state) / 2 ** 32;
  }

  /** A whole number from 0 to below `count`. */
  below(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  shuffled<T>(items: readonly T[]): T[] {
    const result = [...items];
    this.shuffle(result);
    return result;
  }

  /** In place. */
  shuffle<T>(items: { length: number; [index: number]: T }): void {
    for (let i = items.length - 1; i > 0; i--) {
      const j = this.below(i + 1);
      const item = items[i];
      items[i] = items[j];
      items[j] = item;
    }
  }

  /** Standard normal, by the Box-Muller transform. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(1 - this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }
}
