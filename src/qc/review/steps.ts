// Checks edits against the review that they are for, and finds their rows. The page and the jobs both go through here.
import { InputError } from '../../base/errors.js';
import { listed, quoted } from '../../base/wording.js';
import type { Edit, Edits, FieldValue } from './edits.js';
import type { Action, Field, Review, Step } from './review.js';
import { rowsOfSpans } from './spans.js';

export function isAsked({ onlyIf }: Field, fields: Edit['fields']): boolean {
  return onlyIf === undefined || fields[onlyIf.field] === onlyIf.is;
}

/** What the value should be, if it is not that. */
function unmetNeed(field: Field, value: FieldValue): string | undefined {
  if (field.kind !== 'number') {
    const ids = field.choices.map(({ id }) => id);
    const isList = field.kind === 'choices';
    const isValid = Array.isArray(value) === isList && [value].flat().every((each) => ids.some((id) => id === each));
    return isValid ? undefined : `${isList ? 'a list out of' : 'one of'} ${listed(ids)}`;
  }
  const { min = -Infinity, max = Infinity, isWhole, mayBeBlank } = field;
  if (value === null && mayBeBlank) return undefined;
  if (typeof value !== 'number' || !Number.isFinite(value)) return 'a number';
  if (isWhole && !Number.isInteger(value)) return 'a whole number';
  if (value < min) return `at least ${min}`;
  return value > max ? `at most ${max}` : undefined;
}

function checkFields({ id, fields = [] }: Action, given: Edit['fields']): void {
  const stray = Object.keys(given).find((key) => !fields.some((field) => field.id === key));
  if (stray !== undefined) throw new InputError('bad-edits', `${id} has no field ${quoted(stray)}`);
  for (const field of fields) {
    const need = isAsked(field, given) && unmetNeed(field, given[field.id] ?? null);
    if (need) throw new InputError('bad-edits', `${field.label} should be ${need}`);
  }
}

/** An edit's steps, by the id of their series. What it throws is a clause, for the caller to put in a sentence. */
export function stepsOf(review: Review, edit: Edit): Map<string, Step> {
  const action = review.actions.find(({ id }) => id === edit.action);
  if (!action) throw new InputError('bad-edits', `there is no action ${quoted(edit.action)}`);
  checkFields(action, edit.fields);
  const steps = new Map<string, Step>();
  for (const { series: id, spans } of edit.targets) {
    const series = review.series.find((each) => each.id === id);
    if (!series) throw new InputError('bad-edits', `the data has no series ${quoted(id)}`);
    if (steps.has(id)) throw new InputError('bad-edits', `${quoted(id)} is among its targets twice`);
    if (action.scope === 'period' && spans.length !== 1) throw new InputError('bad-edits', 'a period is one span');
    steps.set(id, { edit, rows: rowsOfSpans(series.times, spans) });
  }
  return steps;
}

/** The steps of each edit of a file, which `name` names. Edits that were made on other data are refused. */
export function checkedSteps(name: string, saved: Edits, review: Review, fingerprint: string): Map<string, Step>[] {
  if (saved.job !== review.job || saved.fingerprint !== fingerprint) {
    const rest = review.context ? ', or their codes, observations, reference or site' : '';
    throw new InputError(
      'other-data',
      `${name} was made on other data (${saved.title}): the series, times or values differ${rest}. ` +
        'Use the data that was reviewed, read in the same way.',
    );
  }
  return saved.edits.map((edit, index) => {
    try {
      return stepsOf(review, edit);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(error.code, `${name}, edit ${index + 1}: ${error.message}. Mend it, or save it again.`);
    }
  });
}
