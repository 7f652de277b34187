import { Random } from './random.js';

/** A uniform random sample of a stream, of bounded size. */
export class Reservoir<T> {
  readonly items: T[] = [];
  private readonly capacity: number;
  private readonly random = new Random(1);
  private seenCount = 0;

  constructor(capacity: number) {
    this.capacity = capacity;
  }

  /** `make` is called only if the item is kept. */
  offer(make: () => T): void {
    const seen = this.seenCount++;
    const slot = seen < this.capacity ? seen : this.random.below(seen + 1);
    if (slot < this.capacity) this.items[slot] = make();
  }
}
