// Counts one map against its reference.

import { describeTwoNames } from '../../base/class-names.js';
import { InputError, type Notify, warning } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import type { ClassValues } from '../../labels/class-values.js';
import { zeroIsUnlabelled } from '../../labels/label-raster.js';
import type { Labels } from '../../labels/labels.js';
import { legendsInUse } from '../../labels/legend-checks.js';
import { openSceneSamples, type SamplingOptions } from '../../labels/scene-samples.js';
import { sum } from '../../math/matrix.js';
import { notifier } from '../../pipeline/job.js';
import { openDataset } from '../../raster/recipe/inputs.js';
import type { Layer } from '../../vector/features.js';
import { hasVectorExtension } from '../../vector/read-vector.js';
import { type ClassMap, checkCode, classOfCode } from './class-map.js';
import type { ClassKey, ConfusionSum } from './confusion-sum.js';
import { matchLabels } from './match-labels.js';

export interface CompareOptions extends SamplingOptions {
  /** The map's code for each reference label, where neither names nor numbers match. */
  classCodes?: ClassValues;
}

/** By the map's code, then by label. */
type Counts = Map<number, number[]>;

export interface Comparison {
  /** Reference samples on the map's nodata. */
  nodataCount: number;
  isPointSample: boolean;
  /** Some label had the value of --label-nodata. */
  hasMetNodata: boolean;
}

/** In a reference raster without a nodata value, 0 may be a class or mean no label. `counts` has it as a class. */
function settleZero(map: ClassMap, path: string, { tallies }: Labels, counts: Counts, notify: Notify): void {
  const zero = tallies.find(({ name }) => name === '0');
  if (!zero) return;
  const mapHasZero = counts.has(0);
  // A map that declares no nodata value may have 0 for it as well, unless only one other class would be left.
  const isClass = mapHasZero && (tallies.length <= 2 || map.names.has(0) || map.scene.bands[0].nodata !== undefined);
  if (isClass) {
    const problem = `${path} declares no nodata value, and its 0 is taken to be a class, as in ${map.path}`;
    notify(warning('label-nodata', `${problem}. If it means no label, pass --label-nodata 0.`));
    return;
  }
  notify({ ...zeroIsUnlabelled(path), level: mapHasZero ? 'warning' : 'note' });
  Object.assign(zero, { validCount: 0, invalidCount: 0 });
  for (const [code, column] of counts) {
    column[zero.label] = 0;
    if (!column.some(Boolean)) counts.delete(code);
  }
}

/** Codes that the reference and the map name differently. A label raster's names count, and a vector file's do not. */
function warnOfOtherNames(map: ClassMap, labels: Labels, isRaster: boolean, notify: Notify): void {
  const clash = describeTwoNames([...legendsInUse(labels), { source: map.path, names: map.names }]);
  if (!clash) return;
  const effect = isRaster
    ? 'Classes are matched by name; to match them by code, pass --class-codes'
    : 'Labels are matched by code; to match them by name, give --field the field of names';
  notify(warning('two-names', `${clash}. ${effect}.`));
}

export async function compare(
  map: ClassMap,
  labelsPath: string,
  confusion: ConfusionSum,
  options: CompareOptions & { servesOthers: boolean; sharedLayers: Map<string, Layer> },
): Promise<Comparison> {
  const notify = notifier(options);
  const scene = { rasters: [map.path], labels: labelsPath };
  const labelNodata = options.labelNodata ?? Number.NaN;
  const data = await openSceneSamples([scene], { ...options, labelNodata, isReference: true });
  const counts: Counts = new Map();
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
  const raster = hasVectorExtension(labelsPath) ? undefined : await openDataset(labelsPath);
  if (raster && (raster.bands[0].nodata ?? options.labelNodata) === undefined)
    settleZero(map, labelsPath, labels, counts, notify);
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

  const reference = { path: labelsPath, labels, names: raster?.classNames, classCodes: options.classCodes };
  if (!options.classCodes) warnOfOtherNames(map, labels, raster !== undefined, notify);
  const keys = matchLabels(map, { ...reference, matches: confusion.matches }, [...counts.keys()], notify);
  for (const code of map.names.keys()) confusion.entryOf(classOfCode(map, code), map.path);
  // A label that matched has taken the map's code and spelling.
  const sourceOf = ({ code }: ClassKey): string => (code !== undefined && map.names.has(code) ? map.path : labelsPath);
  const rows = labels.tallies.map(({ label, validCount }) =>
    validCount > 0 ? confusion.entryOf(keys[label], sourceOf(keys[label])) : undefined,
  );
  for (const [code, column] of counts) {
    // A map without names takes them from its reference, for this comparison.
    const key = keys.find((each) => each.code === code) ?? classOfCode(map, code);
    const mapped = confusion.entryOf(key, map.path);
    for (const [label, row] of rows.entries()) if (row && column[label]) confusion.add(row, mapped, column[label]);
  }
  return { nodataCount, isPointSample: !raster && !data.hasPolygons, hasMetNodata: labels.hasMetNodata };
}
