// Minimum distance, spectral angle and k-means all take the nearest of some points. That is the Gaussian rule with
// one diagonal covariance for all classes, so they run on its kernels.
import { GaussianClassifier } from '../../kernels/gaussian/classifier.js';
import { gaussianClass } from '../../kernels/gaussian/reference.js';
import type { Gpu } from '../../kernels/gpu/gpu.js';
import type { Layers } from '../../kernels/layers.js';
import type { Pixels } from '../../kernels/samples.js';
import { nodataVerdict, VERDICT_SHIFT } from '../../kernels/verdict.js';
import { lengthOf, type Matrix, matrixOf, sum, type Vector } from '../math/matrix.js';
import type { Predictor } from './learner.js';
import type { GaussianModelClass } from './model.js';

/** Each band counts in units of its scale, and so do distances. Equal distances go to the earlier centre. */
export function nearestCentre(centres: Matrix, scales: Vector, gpu?: Gpu): GaussianClassifier {
  const covariance = matrixOf(scales.length, (row, column) => (row === column ? scales[row] ** 2 : 0));
  const classes = centres.map((mean, code) => ({
    ...gaussianClass({ code, prior: 1, mean, covariance }),
    baseScore: 0,
  }));
  return new GaussianClassifier(classes, gpu);
}

/** The kernels' bounds are tightest near the classes' own spread. A power of two rounds nothing. */
function unitOf(classes: readonly GaussianModelClass[]): number {
  const variances = classes.flatMap(({ covariance }) => covariance.map((row, band) => row[band]));
  return 2 ** Math.round(Math.log2(sum(variances) / variances.length) / 2);
}

export function minimumDistance(classes: readonly GaussianModelClass[], gpu?: Gpu): Predictor {
  const unit = unitOf(classes);
  const means = classes.map(({ mean }) => mean);
  const nearest = nearestCentre(
    means,
    means[0].map(() => unit),
    gpu,
  );
  return {
    async classify(pixels, verdicts, { distance }: Layers = {}) {
      const doubtCount = await nearest.classify(pixels, verdicts, { distance });
      for (let i = 0; distance && i < pixels.count; i++) distance[i] *= unit;
      return doubtCount;
    },
  };
}

/** In radians. From the chord, as an arc cosine loses the digits of small angles. */
function angleTo(direction: Vector, { bands }: Pixels, i: number): number {
  let squares = 0;
  for (const plane of bands) squares += plane[i] ** 2;
  const length = Math.sqrt(squares);
  let chord = 0;
  for (let band = 0; band < bands.length; band++) chord += (bands[band][i] / length - direction[band]) ** 2;
  return 2 * Math.asin(Math.min(1, Math.sqrt(chord) / 2));
}

/** A pixel of zeros has no angle, and gets no class. */
function withoutZeros(pixels: Pixels): Pixels {
  const { bands, count } = pixels;
  let valid: Uint8Array | undefined;
  for (let i = 0; i < count; i++) {
    let band = 0;
    while (band < bands.length && bands[band][i] === 0) band++;
    if (band < bands.length) continue;
    valid ??= pixels.valid?.slice(0, count) ?? new Uint8Array(count).fill(1);
    valid[i] = 0;
  }
  return valid ? { ...pixels, valid } : pixels;
}

/** Among points of one length, the nearest is at the least angle. */
export function spectralAngle(classes: readonly GaussianModelClass[], gpu?: Gpu): Predictor {
  const lengths = classes.map(({ mean }) => lengthOf(mean));
  const radius = sum(lengths) / lengths.length;
  const directions = classes.map(({ mean }, index) => mean.map((value) => value / lengths[index]));
  const centres = directions.map((direction) => direction.map((value) => value * radius));
  const unit = unitOf(classes);
  const nearest = nearestCentre(
    centres,
    centres[0].map(() => unit),
    gpu,
  );
  const nodata = nodataVerdict(classes.length);
  return {
    async classify(pixels, verdicts, { distance }: Layers = {}) {
      const doubtCount = await nearest.classify(withoutZeros(pixels), verdicts);
      for (let i = 0; distance && i < pixels.count; i++)
        distance[i] =
          verdicts[i] === nodata ? Number.NaN : angleTo(directions[verdicts[i] >> VERDICT_SHIFT], pixels, i);
      return doubtCount;
    },
  };
}
