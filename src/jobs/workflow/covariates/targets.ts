// Targets: points with their observations, and the covariates there.
import { InputError, type Notify, note, warning } from '../../../base/errors.js';
import { counted, listed, quoted } from '../../../base/wording.js';
import { range } from '../../../math/integers.js';
import type { Pipeline } from '../../../pipeline/pipeline.js';
import type { FieldValue, Layer } from '../../../vector/features.js';
import { numberAt, weightAt } from '../../../vector/fields.js';
import type { TargetPlan } from '../config/config.js';
import { type Columns, type Covariates, pickValues, type Site } from './covariates.js';
import { findField, isSameValue, readShapes } from './fields.js';

export interface Target extends Site {
  /** A label, or for regression a number. */
  value: string | number;
  weight: number;
  /** The fields to write beside it. */
  extras: FieldValue[];
}

export interface Targets {
  layer: Layer;
  field: string;
  extraFields: string[];
  /** Sorted by y, then x. */
  rows: Target[];
  columns: Columns;
  /** Each record that was left out, with the reason. */
  dropped: { record: number; reason: string }[];
}

export interface TargetWishes {
  /** `any` takes targets whatever they hold. */
  kind: 'numbers' | 'labels' | 'any';
  /** Whether a site outside the extents is wanted too. */
  wantsOutside?(site: Site): boolean;
}

const REASONS = {
  outside: 'outside the covariates or the extents',
  listed: 'listed under "drop"',
  empty: 'without a value',
  weightless: 'with a weight of 0 or none',
  uncovered: 'where every covariate is missing',
};

export function pickTargets(targets: Targets, rows: readonly number[]): Targets {
  return {
    ...targets,
    rows: rows.map((row) => targets.rows[row]),
    columns: targets.columns.map((column) => pickValues(column, rows)),
  };
}

function tellOfDropped({ layer, dropped }: Targets, notify: Notify): void {
  for (const reason of new Set(dropped.map((each) => each.reason))) {
    const numbers = dropped.flatMap((each) => (each.reason === reason ? each.record + 1 : [])).sort((a, b) => a - b);
    const tell = reason === REASONS.empty || reason === REASONS.uncovered ? warning : note;
    notify(
      tell(
        'targets-dropped',
        `${layer.path}: left out ${counted(numbers.length, 'point')} ${reason} (number ${listed(numbers, 5)}).`,
      ),
    );
  }
}

/** Gives the function that makes a site a target, or says why it is none. */
function targetReader(layer: Layer, plan: TargetPlan, { kind }: TargetWishes): (site: Site) => Target | string {
  const field = findField(layer, plan.field);
  const weightField = plan.weightField && findField(layer, plan.weightField);
  const extraFields = (plan.extraFields ?? []).map((each) => findField(layer, each));
  const remedy = 'List it under "drop", or for classes use a classifier such as forestclassifier.';
  return (site) => {
    const { values } = layer.features[site.record];
    if (plan.dropped?.some((text) => isSameValue(values[field], text))) return REASONS.listed;
    const label = typeof values[field] === 'string' ? values[field].trim().normalize() : (values[field] ?? '');
    const value = kind === 'numbers' ? numberAt(layer, site.record, field, remedy) : label;
    if (kind !== 'any' && (value === '' || Number.isNaN(value))) return REASONS.empty;
    const weight = weightField === undefined ? 1 : weightAt(layer, site.record, weightField);
    return weight > 0
      ? { ...site, value, weight, extras: extraFields.map((each) => values[each]) }
      : REASONS.weightless;
  };
}

export async function loadTargets(
  plan: TargetPlan,
  wishes: TargetWishes,
  covariates: Covariates,
  pipeline: Pipeline,
  notify: Notify,
): Promise<Targets> {
  const layer = await readShapes(plan, notify);
  const targetOf = targetReader(layer, plan, wishes);
  const field = layer.fields[findField(layer, plan.field)];
  if (!plan.field && wishes.kind !== 'any')
    notify(note('first-field', `No property is named, so the first field of ${layer.path} is used: ${quoted(field)}.`));
  const sites = (await covariates.locate(layer)).filter((site) => site.isInExtents || wishes.wantsOutside?.(site));
  const located = new Set(sites.map(({ record }) => record));
  const dropped = range(layer.features.length).flatMap((record) =>
    located.has(record) ? [] : { record, reason: REASONS.outside },
  );
  const rows = sites.flatMap((site) => {
    const target = targetOf(site);
    if (typeof target !== 'string') return [target];
    dropped.push({ record: site.record, reason: target });
    return [];
  });
  rows.sort((a, b) => a.position[1] - b.position[1] || a.position[0] - b.position[0]);

  const columns = await covariates.read(rows, pipeline);
  const isCovered = rows.map((_, row) => columns.some((column) => !Number.isNaN(column[row])));
  for (const [row, { record }] of rows.entries())
    if (!isCovered[row]) dropped.push({ record, reason: REASONS.uncovered });
  const extraFields = (plan.extraFields ?? []).map(({ name }) => name);
  const targets = pickTargets(
    { layer, field, extraFields, rows, columns, dropped },
    range(rows.length).filter((row) => isCovered[row]),
  );
  if (targets.rows.length === 0) {
    const reasons = [...new Set(dropped.map(({ reason }) => reason))].join(', or ');
    throw new InputError(
      'no-training-data',
      `${layer.path} has no usable point: each is ${reasons}. Check the property and the extents.`,
    );
  }
  tellOfDropped(targets, notify);
  return targets;
}

/** Sorted, numbers by their size. */
export function labelsOf(rows: readonly Target[]): string[] {
  const labels = [...new Set(rows.map(({ value }) => String(value)))];
  return rows.every(({ value }) => typeof value === 'number')
    ? labels.sort((a, b) => Number(a) - Number(b))
    : labels.sort();
}
