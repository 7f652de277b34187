// Reads the file that the page saves.

import { createHash } from 'node:crypto';
import { InputError } from '../../base/errors.js';
import { describeIssue } from '../../base/schema-issue.js';
import { readStored, type StoredFormat } from '../../formats/stored.js';
import { EDITS_FORMAT, type Edits, editsSchema } from './edits.js';
import type { Review, Step } from './review.js';
import { checkedSteps } from './steps.js';

const STORED: StoredFormat = {
  ...EDITS_FORMAT,
  noun: 'edits',
  title: 'a file of edits',
  remedy: 'Give the file that "Save edits" wrote on the review page.',
};

/** NaN has many bit patterns, and zero two. */
function plainNumbers(values: Float64Array): Float64Array {
  const plain = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) plain[row] = Number.isNaN(values[row]) ? Infinity : values[row] + 0;
  return plain;
}

/** Of the numbers and not of their file, so a table that is saved in another form keeps it. */
export function fingerprintOf({ series, context }: Review): string {
  const hash = createHash('sha256');
  for (const { id, times, values, states } of series.toSorted((a, b) => (a.id < b.id ? -1 : 1))) {
    hash.update(JSON.stringify([id, times.length]));
    hash.update(times).update(plainNumbers(values));
    if (states) hash.update(states);
  }
  const outline = JSON.stringify(context, (_, value: unknown) => {
    if (!(value instanceof Float64Array || value instanceof Uint32Array)) return value;
    hash.update(value instanceof Float64Array ? plainNumbers(value) : value);
    return value.length;
  });
  hash.update(outline ?? '');
  return `sha256:${hash.digest('hex')}`;
}

/** The job takes its settings from the result, makes the review again, and passes both to `stepsToReplay`. */
export function readEdits(path: string, job: string): Edits {
  const parsed = editsSchema.safeParse(readStored(path, STORED));
  if (!parsed.success)
    throw new InputError('bad-edits', `In ${path}, ${describeIssue(parsed.error)}. ${STORED.remedy}`);
  if (parsed.data.job === job) return parsed.data;
  const { job: own } = parsed.data;
  throw new InputError('bad-edits', `${path} holds edits of ${own} data. Replay it with "landsift ${own} apply".`);
}

/** For each edit in turn, its steps by the id of their series. */
export function stepsToReplay(path: string, saved: Edits, review: Review): Map<string, Step>[] {
  return checkedSteps(path, saved, review, fingerprintOf(review));
}
