// The tables that learning writes, in UncoverML's layouts.

import { type Cell, csvLine } from '../../../table/write-csv.js';
import { emptyGeometry, type Layer } from '../../../vector/features.js';
import type { Covariates } from '../covariates/covariates.js';
import type { Target, Targets } from '../covariates/targets.js';
import { targetCodec } from '../target-transforms/target-codec.js';
import type { TargetTransform } from '../target-transforms/target-transform.js';
import type { Validated } from './validation.js';

export function csvOf(rows: readonly (readonly Cell[])[]): string {
  return rows.map(csvLine).join('');
}

/** With k folds, the rows are numbered and have their held-out predictions. */
export function rawCovariatesCsv(
  { list }: Covariates,
  targets: Targets,
  inFolds?: Validated,
  labels?: readonly string[],
): string {
  const predictions = new Map(inFolds?.tested.map((target, row) => [target, inFolds.predictions[row]]));
  const header = [...list.map(({ name }) => name), ...targets.extraFields, 'X', 'Y', 'target', 'prediction'];
  const rows = targets.rows.map((target, row) => {
    const prediction = predictions.get(target) ?? Number.NaN;
    const known = [...targets.columns.map((column) => column[row]), ...target.extras.map((value) => value ?? '')];
    return [...known, ...target.position, target.value, labels ? (labels[prediction] ?? '') : prediction];
  });
  return csvOf([header, ...rows].map((cells, line) => (inFolds ? [line === 0 ? '' : line - 1, ...cells] : cells)));
}

/** 1 where a covariate is present. */
export function maskCsv({ list }: Covariates, { rows, columns }: Targets): string {
  return csvOf([
    list.map(({ name }) => name),
    ...rows.map((_, row) => columns.map((column) => Number(!Number.isNaN(column[row])))),
  ]);
}

export function transformedTargets(values: Float64Array, transform: TargetTransform): Float64Array {
  const codec = targetCodec(transform);
  return values.map((value) => codec.forward(value));
}

export function transformedTargetsCsv(values: Float64Array, transform: TargetTransform): string {
  const transformed = transformedTargets(values, transform);
  return csvOf([['# nontransformed', 'transformed'], ...Array.from(values, (value, row) => [value, transformed[row]])]);
}

/** Four decimals, or more where those would leave a small value under four digits. */
function formatResult(value: number): string {
  return value === 0 || Math.abs(value) >= 0.1 ? value.toFixed(4) : value.toPrecision(4);
}

/** Classes are given by their index. */
export function resultsCsv({ tested, truths, predictions }: Validated): string {
  const rows = tested.map(({ position }, row) => [truths[row], predictions[row], ...position].map(formatResult));
  return csvOf([['# y_true', 'y_pred', 'x', 'y'], ...rows]);
}

export function droppedText({ layer, dropped }: Targets): string {
  const lines = dropped
    .toSorted((a, b) => a.record - b.record)
    .map(({ record, reason }) => `feature ${record + 1}: ${reason}\n`);
  return `Left out of ${layer.path}: ${dropped.length}\n${lines.join('')}`;
}

/** The targets with all their fields, as points in the covariates' CRS. */
export function layerOf({ layer }: Targets, rows: readonly Target[], crs: Layer['crs']): Omit<Layer, 'path'> {
  const features = rows.map(({ record, position }) => ({
    geometry: { ...emptyGeometry(), points: [position] },
    values: layer.features[record].values,
  }));
  return { crs, fields: layer.fields, features };
}
