// Counts one map against its reference.
import type { ClassValues } from '../classify/class-values.js';
import { openSceneSamples, type SamplingOptions } from '../classify/scene-samples.js';
import { InputError, warning } from '../errors.js';
import { openRaster } from '../formats/open-raster.js';
import { sum } from '../math/matrix.js';
import { notifier } from '../pipeline/job.js';
import { hasVectorExtension } from '../vector/read-vector.js';
import { counted } from '../wording.js';
import { type ClassMap, checkCode, classOfCode } from './class-map.js';
import type { ConfusionSum } from './confusion-sum.js';
import { matchLabels } from './match-labels.js';

export interface CompareOptions extends SamplingOptions {
  /** The map's code for each reference label, where neither names nor numbers match. */
  classCodes?: ClassValues;
}

export interface Comparison {
  /** Reference samples on the map's nodata. */
  nodataCount: number;
  isPointSample: boolean;
}

export async function compare(
  map: ClassMap,
  labelsPath: string,
  confusion: ConfusionSum,
  options: CompareOptions,
): Promise<Comparison> {
  const notify = notifier(options);
  const scene = { rasters: [map.path], labels: labelsPath };
  const data = await openSceneSamples([scene], { ...options, isReference: true });
  // By the map's code, then by label.
  const counts = new Map<number, number[]>();
  await data.read(({ labels, values }) => {
    let column: number[] = [];
    for (let i = 0; i < labels.length; i++) {
      if (i === 0 || values[i] !== values[i - 1]) {
        if (!counts.has(values[i])) checkCode(map.path, values[i], counts.size);
        column = counts.get(values[i]) ?? [];
        counts.set(values[i], column);
      }
      column[labels[i]] = (column[labels[i]] ?? 0) + 1;
    }
  });

  const { labels } = data;
  const nodataCount = sum(labels.tallies.map(({ invalidCount }) => invalidCount));
  if (counts.size === 0) {
    const cause =
      nodataCount > 0 ? 'it is nodata under all of them' : 'no pixel centre lies in them (see --all-touched)';
    throw new InputError('labels-miss', `${map.path} cannot be checked against the labels of ${labelsPath}: ${cause}.`);
  }
  if (nodataCount > 0) {
    const samples = counted(nodataCount, 'reference sample');
    notify(warning('samples-on-nodata', `Left out ${samples} of ${labelsPath} where ${map.path} is nodata or masked.`));
  }

  const isVector = hasVectorExtension(labelsPath);
  const names = isVector ? undefined : (await openRaster(labelsPath)).classNames;
  const reference = { path: labelsPath, labels, names, classCodes: options.classCodes };
  const keys = matchLabels(map, reference, [...counts.keys()], notify);
  for (const code of map.names.keys()) confusion.entryOf(classOfCode(map, code), map.path);
  const rows = keys.map((key) => confusion.entryOf(key, labelsPath));
  for (const [code, column] of counts) {
    // A map without names takes them from its reference, for this comparison.
    const key = keys.find((each) => each.code === code) ?? classOfCode(map, code);
    const mapped = confusion.entryOf(key, map.path);
    for (const [label, count] of column.entries()) if (count) confusion.add(rows[label], mapped, count);
  }
  return { nodataCount, isPointSample: isVector && !data.hasPolygons };
}
