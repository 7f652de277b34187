// Stochastic gradient descent by Adam (Kingma and Ba, 2015), with the authors' constants.
import { nativeKernel } from '../native/native.js';

const MEAN_DECAY = 0.9;
const SQUARE_DECAY = 0.999;
const EPSILON = 1e-8;

/** What belongs to a dead unit decays for ever, and would end among the subnormal numbers, which are very slow. */
function flushed(value: number): number {
  return Math.abs(value) < 1e-100 ? 0 : value;
}

function move(
  count: number,
  point: Float64Array,
  gradient: Float64Array,
  means: Float64Array,
  squares: Float64Array,
  scale: number,
  rate: number,
): void {
  for (let i = 0; i < count; i++) {
    const slope = gradient[i] * scale;
    means[i] = flushed(MEAN_DECAY * means[i] + (1 - MEAN_DECAY) * slope);
    squares[i] = flushed(SQUARE_DECAY * squares[i] + (1 - SQUARE_DECAY) * slope * slope);
    point[i] = flushed(point[i] - (rate * means[i]) / (Math.sqrt(squares[i]) + EPSILON));
  }
}

export class Adam {
  private readonly move = nativeKernel<typeof move>('adam_step') ?? move;
  private readonly learningRate: number;
  /** Running means of the slopes, and of their squares. */
  private readonly means: Float64Array;
  private readonly squares: Float64Array;
  private stepCount = 0;

  constructor(size: number, learningRate: number) {
    this.learningRate = learningRate;
    this.means = new Float64Array(size);
    this.squares = new Float64Array(size);
  }

  /** Moves `point` against `gradient * scale`. */
  step(point: Float64Array, gradient: Float64Array, scale: number): void {
    const count = ++this.stepCount;
    const rate = (this.learningRate * Math.sqrt(1 - SQUARE_DECAY ** count)) / (1 - MEAN_DECAY ** count);
    this.move(point.length, point, gradient, this.means, this.squares, scale, rate);
  }
}
