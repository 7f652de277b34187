// The outlier analysis of one parameter, or of all.
import { InputError, warning } from '../../base/errors.js';
import { alphabetical, groupedBy } from '../../base/lists.js';
import { matchName } from '../../base/names.js';
import { listed, quoted } from '../../base/wording.js';
import { type Group, type Grouping, groupsOf } from './boxes.js';
import type { WaterData } from './inputs.js';
import { shortName } from './parameters.js';
import { FIELD_TYPES, type WaterResult } from './results.js';
import { isAtSurface, type ParameterValues, type Period, type Selection, valuesOf } from './values.js';

export interface Analysis extends ParameterValues {
  grouping: Grouping;
  period?: Period;
  groups: Group[];
}

function chosenParameter(path: string, byParameter: ReadonlyMap<string, WaterResult[]>, param: string): string {
  const available = alphabetical(byParameter.keys()).filter((name) => byParameter.get(name)?.some(isAtSurface));
  const matches = matchName(available, shortName(param));
  if (matches.length === 1) return available[matches[0]];
  throw new InputError(
    'no-such-parameter',
    `${path} has no field results of ${quoted(param)} from the surface (--param). It has: ${listed(available, 60) || 'none'}.`,
  );
}

/** With no `param`, every parameter that has field results, alphabetically. */
export function analyse(
  data: WaterData,
  param: string | undefined,
  grouping: Grouping,
  selection: Selection,
): Analysis[] {
  const { path, rows } = data.results;
  const { period, notify } = selection;
  const fieldRows = rows.filter(
    ({ activityType, parameter }) => FIELD_TYPES.includes(activityType) && parameter !== '',
  );
  if (fieldRows.length === 0)
    throw new InputError(
      'no-results',
      `${path} has no field results. Their Activity Type is ${FIELD_TYPES.join(' or ')}.`,
    );
  const byParameter = groupedBy(fieldRows, ({ parameter }) => parameter);
  const names = param === undefined ? alphabetical(byParameter.keys()) : [chosenParameter(path, byParameter, param)];

  const analyses: Analysis[] = [];
  const skipped: string[] = [];
  const mismatches: string[] = [];
  for (const name of names) {
    try {
      const found = valuesOf(name, byParameter.get(name) ?? [], data, selection);
      if (typeof found === 'string') skipped.push(`${name} ${found}`);
      else analyses.push({ ...found, grouping, period, groups: groupsOf(found, grouping) });
    } catch (error) {
      if (!(error instanceof InputError && error.code === 'unit-mismatch')) throw error;
      mismatches.push(error.message);
    }
  }
  if (mismatches.length > 0) throw new InputError('unit-mismatch', mismatches.join('\n'));
  if (analyses.length === 0) {
    const cause = skipped.length > 1 ? `no parameter has results to analyse. For one, ${skipped[0]}` : skipped[0];
    throw new InputError(
      'no-results',
      `${path}: ${cause}. ${period ? 'Check --from and --to.' : 'Check the depths, the limits and --yscl.'}`,
    );
  }
  for (const cause of skipped) notify(warning('parameter-skipped', `${path}: ${cause}, and is skipped.`));
  return analyses;
}
