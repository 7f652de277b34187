// How threads share out the trees of gradient boosting. Each takes the next tree that nobody has, and waits only for
// earlier trees, which are all under way. So any number of threads finish, with the model that one alone would make.
import { range } from '../../math/integers.js';
import { Random } from '../../math/random.js';

export interface RoundsShape {
  roundCount: number;
  scoreCount: number;
  sampleCount: number;
}

/** A round reads the scores of the one before while it writes its own. */
const KEPT_ROUNDS = 2;

export class Rounds {
  private readonly shape: RoundsShape;
  private readonly seed: number;
  private readonly scores: Float64Array[][];
  /** For each tree, how many random numbers it drew, and whether it is finished. */
  private readonly drawCounts: Float64Array;
  private readonly areFinished: Int32Array;
  private readonly takenCount: Int32Array;
  /** As far as this thread has seen: for each finished tree and the one after, what all earlier trees drew. */
  private readonly earlierDraws = [0];

  static bytesFor({ roundCount, scoreCount, sampleCount }: RoundsShape): number {
    return 8 * KEPT_ROUNDS * scoreCount * sampleCount + (8 + 4) * roundCount * scoreCount + 4;
  }

  constructor(shape: RoundsShape, seed: number, shared: SharedArrayBuffer) {
    const { roundCount, scoreCount, sampleCount } = shape;
    const treeCount = roundCount * scoreCount;
    const column = (index: number): Float64Array => new Float64Array(shared, 8 * index * sampleCount, sampleCount);
    this.shape = shape;
    this.seed = seed;
    this.scores = range(KEPT_ROUNDS).map((kept) => range(scoreCount).map((score) => column(kept * scoreCount + score)));
    this.drawCounts = new Float64Array(shared, 8 * KEPT_ROUNDS * scoreCount * sampleCount, treeCount);
    this.areFinished = new Int32Array(shared, this.drawCounts.byteOffset + 8 * treeCount, treeCount);
    this.takenCount = new Int32Array(shared, this.areFinished.byteOffset + 4 * treeCount, 1);
  }

  /** The index of a tree for this thread to grow, if any is left. */
  take(): number | undefined {
    const tree = Atomics.add(this.takenCount, 0, 1);
    return tree < this.areFinished.length ? tree : undefined;
  }

  finish(tree: number, drawCount: number): void {
    this.drawCounts[tree] = drawCount;
    Atomics.store(this.areFinished, tree, 1);
    Atomics.notify(this.areFinished, tree);
  }

  /** Whether all earlier trees are finished. */
  isDue(tree: number): boolean {
    return this.waitFor(tree, 0);
  }

  /** Waits until a tree is due. False if the time runs out. */
  waitFor(tree: number, milliseconds = Infinity): boolean {
    const { earlierDraws } = this;
    for (let earlier = earlierDraws.length - 1; earlier < tree; earlier++) {
      if (Atomics.wait(this.areFinished, earlier, 0, milliseconds) === 'timed-out') return false;
      earlierDraws.push(earlierDraws[earlier] + this.drawCounts[earlier]);
    }
    return true;
  }

  scoresAfter(round: number): Float64Array[] {
    return this.scores[round % KEPT_ROUNDS];
  }

  /** All draws come from one sequence: in each round one for each sample, and then its trees'. Its first tree is due. */
  randomForRound(round: number): Random {
    const { scoreCount, sampleCount } = this.shape;
    return Random.after(this.seed, round * sampleCount + this.earlierDraws[round * scoreCount]);
  }

  /** The tree is due. */
  randomForTree(tree: number): Random {
    const { scoreCount, sampleCount } = this.shape;
    return Random.after(this.seed, (Math.floor(tree / scoreCount) + 1) * sampleCount + this.earlierDraws[tree]);
  }
}
