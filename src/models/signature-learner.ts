// The classes' signatures, which every classifier keeps, and the algorithms that need nothing else.

import { type SampleMoments, sampleMoments } from '../../kernels/covariance/samples.js';
import type { Plane } from '../../kernels/samples.js';
import { briefCholesky } from '../../kernels/triangular/simd.js';
import { InputError, type Notify, warning } from '../base/errors.js';
import { listed } from '../base/wording.js';
import { lengthOf } from '../math/matrix.js';
import type { Method } from './fit.js';
import type { Dataset } from './learner.js';
import { describeClass, type GaussianModelClass, type Model, type TrainingClass } from './model.js';
import { type ClassSpread, regularize, regularizePooled } from './regularize.js';

/** With the covariances as computed. */
export interface RawSignatures {
  bands: string[];
  classes: (TrainingClass & ClassSpread)[];
}

/** Takes samples one at a time, and holds none. */
export class SignatureSums {
  private readonly sampleLength: number;
  private readonly momentsByLabel: SampleMoments[] = [];

  constructor(sampleLength: number) {
    this.sampleLength = sampleLength;
  }

  /** Adds the sample that starts at `values[start]`. */
  add(label: number, values: Plane, start: number): void {
    this.momentsByLabel[label] ??= sampleMoments(this.sampleLength);
    this.momentsByLabel[label].add(values, start);
  }

  signatures(classes: readonly TrainingClass[], bands: readonly string[]): RawSignatures {
    return {
      bands: [...bands],
      classes: classes.map((item) => ({ ...item, ...this.spreadOf(item, bands) })),
    };
  }

  private spreadOf(trainingClass: TrainingClass, bands: readonly string[]): ClassSpread {
    const moments = this.momentsByLabel[trainingClass.label];
    const covariance = moments.covariance();
    const overflowing = bands.findIndex((_, band) => !(covariance[band][band] < 1e300));
    if (overflowing >= 0) {
      throw new InputError(
        'bad-values',
        `Band ${bands[overflowing]} has values too large to train on in class ${describeClass(trainingClass)}. ` +
          'If they mark missing data, pass --nodata with that value.',
      );
    }
    return { pixelCount: moments.count, mean: moments.mean(), covariance };
  }
}

/** Each class has a sample, and its label is its index. */
export function signaturesOf(
  { columns, targets }: Dataset,
  classes: readonly TrainingClass[],
  bands: readonly string[],
): RawSignatures {
  const sums = new SignatureSums(bands.length);
  const sample = new Float64Array(bands.length);
  for (let row = 0; row < targets.length; row++) {
    for (let band = 0; band < sample.length; band++) sample[band] = columns[band][row];
    sums.add(targets[row], sample, 0);
  }
  return sums.signatures(classes, bands);
}

/** The classes as a model stores them, and for each why its covariance was singular, if it was. */
export function mendedClasses(
  { bands, classes }: RawSignatures,
  ridge = 0,
): { classes: GaussianModelClass[]; causes: string[]; treatments: string[] } {
  const mended = regularize(classes, bands, ridge);
  return {
    classes: classes.map(({ code, name, color, pixelCount, prior, mean }, index) => {
      const { covariance, causes } = mended[index];
      const signature = { code, name, color, pixelCount, prior, mean: [...mean], covariance };
      return causes.length > 0 ? { ...signature, regularized: true } : signature;
    }),
    causes: mended.map(({ causes }) => listed(causes, 6)),
    treatments: mended.map(({ treatment }) => treatment),
  };
}

/** The signature of all samples together, for a regression. */
export function overallSignature({ columns, targets }: Dataset, bands: readonly string[]): Model['signature'] {
  const moments = sampleMoments(bands.length);
  const sample = new Float64Array(bands.length);
  for (let row = 0; row < targets.length; row++) {
    for (let band = 0; band < sample.length; band++) sample[band] = columns[band][row];
    moments.add(sample, 0);
  }
  const spread = { pixelCount: moments.count, mean: moments.mean(), covariance: moments.covariance() };
  const [{ covariance }] = regularize([spread], bands, 0);
  // It only serves a warning, so it must never be what makes a model invalid.
  return briefCholesky(covariance) ? { ...spread, covariance } : undefined;
}

function tellOfSingular(subject: string, cause: string, treatment: string, strict: boolean, notify: Notify): void {
  const problem = `The ${subject} is singular: ${cause}.`;
  const remedy = `${cause.startsWith('too few') ? 'add training pixels, use fewer bands' : 'leave out such bands'}, or pass a large enough --ridge`;
  if (strict) throw new InputError('singular-covariance', `${problem} Leave out --strict, ${remedy}.`);
  notify(warning('singular-covariance', `${problem} It was regularised by ${treatment}. To avoid that, ${remedy}.`));
}

/** Under `strict`, a singular covariance that the algorithm uses is refused. */
export function signatureModel(
  raw: RawSignatures,
  { algorithm, settings, strict = false }: Pick<Method, 'algorithm' | 'settings'> & { strict?: boolean },
  notify: Notify,
): Model {
  const { bands } = raw;
  const ridge = Number(settings.ridge ?? 0);
  const { classes, causes, treatments } = mendedClasses(raw, ridge);
  if (algorithm === 'gaussian') {
    // Classes with the same cause share a message.
    for (const cause of new Set(causes.filter(Boolean))) {
      const affected = classes.filter((_, index) => causes[index] === cause).map(describeClass);
      tellOfSingular(
        `covariance of ${affected.length > 1 ? 'classes' : 'class'} ${listed(affected)}`,
        cause,
        treatments[causes.indexOf(cause)],
        strict,
        notify,
      );
    }
    return { algorithm, bands, classes };
  }
  if (algorithm === 'mahalanobis') {
    const { covariance, ...pooled } = regularizePooled(raw.classes, bands, ridge);
    if (pooled.causes.length > 0)
      tellOfSingular('pooled covariance', listed(pooled.causes, 6), pooled.treatment, strict, notify);
    return { algorithm, bands, classes, settings, parameters: { covariance } };
  }
  const dark = algorithm === 'spectral-angle' && classes.find(({ mean }) => lengthOf(mean) === 0);
  if (dark) {
    throw new InputError(
      'bad-values',
      `Class ${describeClass(dark)} has a mean of 0 in every band, and so no spectral angle. If 0 marks missing data, pass --nodata 0.`,
    );
  }
  return { algorithm: algorithm as 'min-distance' | 'spectral-angle', bands, classes, settings, parameters: {} };
}
