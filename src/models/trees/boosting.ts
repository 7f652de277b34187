// Gradient boosting (Friedman, 2001). Each tree is grown on the slope of the loss, and each leaf then takes the step
// that lowers the loss most. A round has a tree for each score, and threads grow these side by side.
import type { Tree } from '../../../kernels/trees/reference.js';
import { InputError } from '../../base/errors.js';
import { Random } from '../../math/random.js';
import { weightsOf } from '../dataset.js';
import type { Dataset, Learner } from '../learner.js';
import { type GrownTree, type GrowthSettings, TreeGrower } from './grow.js';
import { sharesOfSum } from './leaves.js';
import { type Lesson, type Loss, type LossSettings, lossFor } from './losses.js';
import type { TreeParameters } from './parameters.js';
import { Rounds, type RoundsShape } from './rounds.js';

interface BoostingSettings extends GrowthSettings, LossSettings {
  n_estimators: number;
  learning_rate: number;
  subsample: number;
}

interface Member {
  index: number;
  tree: Tree<number>;
  gains: number[];
}

/** What one thread has grown. */
interface Part {
  start: number[];
  members: Member[];
}

interface Round {
  index: number;
  weights: Float64Array;
  scores: Float64Array[];
  lessonOf(score: number): Lesson;
}

function shapeOf({ targets, classCount }: Dataset, settings: BoostingSettings): RoundsShape {
  return {
    roundCount: settings.n_estimators,
    scoreCount: classCount > 2 ? classCount : 1,
    sampleCount: targets.length,
  };
}

/** It draws a number for each sample. */
function subsampled(weights: Float64Array, share: number, random: Random): Float64Array {
  const drawn = new Float64Array(weights.length);
  let wanted = Math.max(1, Math.floor(share * weights.length));
  for (let row = 0; row < weights.length; row++) {
    if (random.below(weights.length - row) >= wanted) continue;
    wanted--;
    drawn[row] = weights[row];
  }
  return drawn;
}

class Booster {
  private readonly settings: BoostingSettings;
  private readonly rounds: Rounds;
  private readonly weights: Float64Array;
  private readonly loss: Loss;
  private readonly grower: TreeGrower;
  private readonly leafNumbers: Int32Array;
  private round?: Round;

  constructor(data: Dataset, settings: BoostingSettings, rounds: Rounds) {
    this.settings = settings;
    this.rounds = rounds;
    this.weights = weightsOf(data);
    this.loss = lossFor({ ...data, weights: this.weights }, settings);
    this.grower = new TreeGrower(data.columns, 0, settings);
    this.leafNumbers = new Int32Array(data.targets.length);
  }

  /** Grows trees until all are taken. */
  work(): Part {
    const members: Member[] = [];
    for (let index = this.rounds.take(); index !== undefined; index = this.rounds.take())
      members.push(this.addTree(index));
    return { start: this.loss.start, members };
  }

  private scoresBefore(round: number): Float64Array[] {
    const { length } = this.weights;
    return round > 0
      ? this.rounds.scoresAfter(round - 1)
      : this.loss.start.map((score) => new Float64Array(length).fill(score));
  }

  private openRound(index: number): Round {
    const { subsample } = this.settings;
    this.rounds.waitFor(index * this.loss.start.length);
    const weights =
      subsample < 1 ? subsampled(this.weights, subsample, this.rounds.randomForRound(index)) : this.weights;
    const scores = this.scoresBefore(index);
    return { index, weights, scores, lessonOf: this.loss.lessons(scores, weights) };
  }

  private addTree(index: number): Member {
    const { rounds, grower, leafNumbers } = this;
    const rate = this.settings.learning_rate;
    const score = index % this.loss.start.length;
    const roundIndex = Math.floor(index / this.loss.start.length);
    if (this.round?.index !== roundIndex) this.round = this.openRound(roundIndex);
    const { weights, scores, lessonOf } = this.round;
    const { slopes, stepOf } = lessonOf(score);
    const grow = (random: Random): GrownTree<number> =>
      grower.grow({ targets: slopes, weights, classCount: 0 }, random, (rows) => rate * stepOf(rows) + 0);

    // A tree's random numbers follow those of the tree before. Few trees hang on them, so most need not wait.
    let random = new Random(0);
    let grown = grower.isRandom || rounds.isDue(index) ? undefined : grow(random);
    if (!grown || grown.hangsOnChance) {
      rounds.waitFor(index);
      random = rounds.randomForTree(index);
      grown = grow(random);
    }
    const { tree, gains } = grown;
    if (!tree.leaves.every((step) => Math.abs(step) < 1e100))
      throw new InputError('diverged', `Gradient boosting diverges with a learning_rate of ${rate}. Lower it.`);
    grower.findLeaves(leafNumbers);
    addSteps(scores[score], Float64Array.from(tree.leaves), leafNumbers, rounds.scoresAfter(roundIndex)[score]);
    rounds.finish(index, random.drawCount);
    return { index, tree, gains };
  }
}

function addSteps(before: Float64Array, steps: Float64Array, leafNumbers: Int32Array, after: Float64Array): void {
  for (let row = 0; row < before.length; row++) after[row] = before[row] + steps[leafNumbers[row]];
}

export const boostingLearner: Learner<BoostingSettings, TreeParameters, Part> = {
  partCount: (data, settings) => shapeOf(data, settings).scoreCount,
  sharedBytes: (data, settings) => Rounds.bytesFor(shapeOf(data, settings)),
  begin(data, settings, seed, shared) {
    const booster = new Booster(data, settings, new Rounds(shapeOf(data, settings), seed, shared));
    return () => booster.work();
  },
  join(parts, data, settings) {
    const members = parts.flatMap((part) => part.members).sort((a, b) => a.index - b.index);
    if (members.length !== settings.n_estimators * shapeOf(data, settings).scoreCount)
      throw new Error('The parts of a boosted model did not share their memory.');
    return {
      importances: sharesOfSum(members.map(({ gains }) => gains)),
      start: parts[0].start,
      trees: members.map(({ tree }) => tree),
    };
  },
};
