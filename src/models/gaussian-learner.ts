import { InputError, type Notify, warning } from '../errors.js';
import { Moments } from '../math/moments.js';
import { listed } from '../wording.js';
import { describeClass, type GaussianModel, type TrainingBand, type TrainingClass } from './model.js';
import { type ClassSpread, regularize } from './regularize.js';

export interface GaussianSettings {
  /** Added to the diagonal of every covariance, in the bands' own units squared. */
  ridge?: number;
  /** Refuse a singular covariance and a class without valid pixels, instead of warning. */
  strict?: boolean;
}

export class GaussianLearner {
  private readonly sampleLength: number;
  private readonly settings: GaussianSettings;
  private readonly notify: Notify;
  private readonly momentsByLabel: Moments[] = [];

  constructor(sampleLength: number, settings: GaussianSettings, notify: Notify) {
    const { ridge = 0 } = settings;
    if (!(ridge >= 0 && Number.isFinite(ridge))) {
      throw new InputError('bad-option', `--ridge is ${ridge}. Give a variance of 0 or more.`);
    }
    this.sampleLength = sampleLength;
    this.settings = settings;
    this.notify = notify;
  }

  add(label: number, values: Float64Array, start: number): void {
    this.momentsByLabel[label] ??= new Moments(this.sampleLength);
    this.momentsByLabel[label].add(values, start);
  }

  fit(classes: readonly TrainingClass[], bands: readonly TrainingBand[]): GaussianModel {
    const bandNames = bands.map(({ name }) => name);
    const spreads = classes.map((trainingClass) => this.spreadOf(trainingClass, bands));
    const mended = regularize(spreads, bandNames, this.settings.ridge ?? 0);
    this.tellOfSingular(
      classes,
      mended.map(({ causes }) => listed(causes, 6)),
    );
    return {
      algorithm: 'gaussian',
      bands: bandNames,
      classes: classes.map(({ code, name, color, pixelCount, prior }, index) => {
        const { covariance, causes } = mended[index];
        const signature = { code, name, color, pixelCount, prior, mean: [...spreads[index].mean], covariance };
        return causes.length > 0 ? { ...signature, regularized: true } : signature;
      }),
    };
  }

  private spreadOf(trainingClass: TrainingClass, bands: readonly TrainingBand[]): ClassSpread {
    const moments = this.momentsByLabel[trainingClass.label];
    const pick = <T>(values: readonly T[]): T[] => bands.map(({ position }) => values[position]);
    const covariance = pick(moments.covariance()).map(pick);
    const overflowing = bands.find((_, band) => !(covariance[band][band] < 1e300));
    if (overflowing) {
      throw new InputError(
        'bad-values',
        `Band ${overflowing.name} has values too large to train on in class ${describeClass(trainingClass)}. ` +
          'If they mark missing data, pass --nodata with that value.',
      );
    }
    return { pixelCount: moments.count, mean: pick(moments.mean()), covariance };
  }

  /** Classes with the same cause share a message. */
  private tellOfSingular(classes: readonly TrainingClass[], causes: readonly string[]): void {
    for (const cause of new Set(causes.filter(Boolean))) {
      const affected = classes.filter((_, index) => causes[index] === cause).map(describeClass);
      const problem = `The covariance of ${affected.length > 1 ? 'classes' : 'class'} ${listed(affected)} is singular: ${cause}.`;
      const remedy = `${cause.startsWith('too few') ? 'add training pixels' : 'leave out such bands'}, or pass --ridge`;
      if (this.settings.strict)
        throw new InputError('singular-covariance', `${problem} Leave out --strict, ${remedy}.`);
      this.notify(warning('singular-covariance', `${problem} It was regularised; to avoid that, ${remedy}.`));
    }
  }
}
