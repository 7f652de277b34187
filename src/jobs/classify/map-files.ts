// What the files of a classification hold besides their pixels.

import { stepCountOf } from '../../../kernels/output/steps.js';
import { bytesPerSample } from '../../../kernels/samples.js';
import { verdictOf } from '../../../kernels/verdict.js';
import type { Category } from '../../formats/aux-xml.js';
import type { TiffDescription } from '../../formats/tiff/writer.js';
import { sum } from '../../math/matrix.js';
import { rgbOf } from '../../models/colors.js';
import { withLegend } from '../../pipeline/raster-output.js';
import type { Classifier } from './classifier.js';
import type { LayerName, ProbabilityType } from './layers.js';

type Layout = Pick<TiffDescription, 'grid' | 'tileWidth' | 'tileHeight'>;

/** The values that the class map can hold, nodata aside. `pixelCounts` is by verdict. */
export function categoriesOf({ model, unclassifiedCode, nodata }: Classifier, pixelCounts?: Float64Array): Category[] {
  const countOf = (index: number, isRejected: boolean): number => pixelCounts?.[verdictOf(index, isRejected)] ?? 0;
  const categories = model.classes.map(({ code, name, color }, index) => ({
    value: code,
    name,
    rgb: rgbOf(color),
    pixelCount: countOf(index, false),
  }));
  if (!Object.is(unclassifiedCode, nodata)) {
    const pixelCount = sum(model.classes.map((_, index) => countOf(index, true)));
    categories.push({ value: unclassifiedCode, name: 'unclassified', rgb: [128, 128, 128], pixelCount });
  }
  return categories.sort((a, b) => a.value - b.value);
}

export function describeClassMap(classifier: Classifier, layout: Layout): TiffDescription {
  const { dataType, nodata, metadata, model } = classifier;
  if (model.target !== undefined) return { ...layout, dataType, nodata, bandNames: [model.target], metadata };
  return withLegend({ ...layout, dataType, nodata, bandNames: ['class'], metadata }, categoriesOf(classifier));
}

export function describeLayer(
  layer: LayerName,
  dataType: ProbabilityType,
  { model, metadata }: Classifier,
  layout: Layout,
): TiffDescription {
  const bandNames = layer === 'probabilities' ? model.classes.map(({ name }) => name) : [layer];
  const description = { ...layout, dataType, bandNames, metadata };
  if (dataType === 'float32') return { ...description, nodata: Number.NaN };
  const stepCount = stepCountOf(bytesPerSample(dataType));
  const units = { OFFSET: '0', SCALE: String(1 / stepCount) };
  return { ...description, nodata: stepCount + 1, bandMetadata: bandNames.map(() => units) };
}
