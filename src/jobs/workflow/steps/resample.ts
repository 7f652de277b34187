// Evens out a layer of targets, by drawing as many from each bin of values or cell of a grid. Keys are UncoverML's.

import { InputError, type Notify, warning } from '../../../base/errors.js';
import { counted, formatCount, quoted } from '../../../base/wording.js';
import { range } from '../../../math/integers.js';
import { Random } from '../../../math/random.js';
import { isMissing } from '../../../table/numbers.js';
import type { Layer } from '../../../vector/features.js';
import type { Sampling, SpatialResampling, ValueResampling } from '../config/resampling.js';
import { findField } from '../covariates/fields.js';
import { type Bins, spatialBins, valueBins } from './resample-bins.js';

type Resampling = { value?: ValueResampling; spatial?: SpatialResampling };

const DEFAULT_DIVISIONS = 10;
const MAX_DIVISIONS = 100_000;
const MAX_SAMPLES = 5_000_000;

function checkResampling({ value, spatial }: Resampling): void {
  if (!value && !spatial)
    throw new InputError('bad-option', 'targets.resample says nothing to do. Add "value" or "spatial" under it.');
  const counts: [key: string, count: number | undefined, most: number][] = [
    ['value.bins', value?.bins, MAX_DIVISIONS],
    ['value.output_samples', value?.output_samples, MAX_SAMPLES],
    ['spatial.rows', spatial?.rows, MAX_DIVISIONS],
    ['spatial.cols', spatial?.cols, MAX_DIVISIONS],
    ['spatial.output_samples', spatial?.output_samples, MAX_SAMPLES],
  ];
  for (const [key, count = 1, most] of counts) {
    if (Number.isInteger(count) && count >= 1 && count <= most) continue;
    throw new InputError(
      'bad-option',
      `targets.resample.${key} is ${count}. Give a whole number from 1 to ${formatCount(most)}.`,
    );
  }
  if (value?.interval !== undefined && !['linear', 'percentile'].includes(value.interval)) {
    throw new InputError(
      'bad-option',
      `targets.resample.value.interval is ${quoted(value.interval)}. Give linear or percentile.`,
    );
  }
}

function featuresWithTarget({ path, fields, features }: Layer, field: number, notify: Notify): number[] {
  const found = range(features.length).filter((index) => !isMissing(String(features[index].values[field]).trim()));
  const name = quoted(fields[field]);
  if (found.length === 0)
    throw new InputError('no-samples', `${path} has no feature with a value in field ${name}. Pick another property.`);
  if (found.length < features.length) {
    const lost = counted(features.length - found.length, 'feature');
    notify(warning('missing-values', `${path}: left out ${lost} with no value in field ${name}.`));
  }
  return found;
}

/** `subject` names the file and the step, for messages. The features come back in the layer's order. */
function draw(subject: string, { count, members }: Bins, sampling: Sampling, random: Random, notify: Notify): number[] {
  const { bootstrap = true, output_samples: total = members.flat().length } = sampling;
  const share = Math.floor(total / count);
  if (share === 0) {
    throw new InputError(
      'bad-option',
      `${subject} has ${counted(count, 'bin')} but only ${counted(total, 'sample')} to share among them. ` +
        `Use fewer bins, or set output_samples to ${count} or more.`,
    );
  }
  const drawn = members.flatMap((bin) =>
    bootstrap ? range(share).map(() => bin[random.below(bin.length)]) : random.shuffled(bin).slice(0, share),
  );

  const outcome = `${subject} gives ${counted(drawn.length, 'sample')}, not ${formatCount(total)}`;
  const ofBins = `of its ${counted(count, 'bin')}`;
  if (members.length < count) {
    const cause = `nothing lies in ${formatCount(count - members.length)} ${ofBins}`;
    notify(warning('empty-bins', `${outcome}: ${cause}. Use fewer bins, or raise output_samples.`));
  }
  const shortCount = bootstrap ? 0 : members.filter((bin) => bin.length < share).length;
  if (shortCount > 0) {
    const cause = `there are fewer than ${formatCount(share)} in ${formatCount(shortCount)} ${ofBins}`;
    notify(warning('short-bins', `${outcome}: ${cause}. Set bootstrap to true to draw them more than once.`));
  }
  return drawn.sort((a, b) => a - b);
}

/** Resamples by value and then by place. The result has the target's field first, then those that either step keeps. */
export function resampleLayer(layer: Layer, field: number, options: Resampling, seed: number, notify: Notify): Layer {
  checkResampling(options);
  const { value, spatial } = options;
  const keptNames = [...(value?.fields_to_keep ?? []), ...(spatial?.fields_to_keep ?? [])];
  const keptFields = [
    ...new Set([field, ...keptNames.map((name) => findField(layer, { name, place: 'fields_to_keep' }))]),
  ];

  const random = new Random(seed);
  let chosen = featuresWithTarget(layer, field, notify);
  if (value) {
    const { bins = DEFAULT_DIVISIONS, interval = 'percentile' } = value;
    const groups = valueBins(layer, chosen, { field, bins, interval }, notify);
    chosen = draw(`Resampling ${layer.path} by value`, groups, value, random, notify);
  }
  if (spatial) {
    const { rows = DEFAULT_DIVISIONS, cols = DEFAULT_DIVISIONS } = spatial;
    const groups = spatialBins(layer, chosen, { rows, cols }, notify);
    chosen = draw(`Resampling ${layer.path} on a ${rows} x ${cols} grid`, groups, spatial, random, notify);
  }
  const features = chosen.map((index) => {
    const { geometry, values } = layer.features[index];
    return { geometry, values: keptFields.map((kept) => values[kept]) };
  });
  return { ...layer, fields: keptFields.map((kept) => layer.fields[kept]), features };
}
