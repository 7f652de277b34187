// Puts the changes of a review back into the whole dataset, whose rows may be in any order.
import type { Review } from '../../review/review.js';
import { AUTOMATIC, type MetEdit, type MetStation, RAW_CODE } from '../dataset.js';
import { columnOf, findRows } from '../series.js';
import { withCodes } from '../steps/imputer.js';

/** `submitter` also signs the reviewed rows that have a code other than 0, unless a person has. */
export function submitted(
  given: MetStation,
  review: Review,
  changes: readonly MetEdit[],
  submitter: string,
): MetStation {
  const reviewed = review.series.filter(({ site }) => site === given.id);
  if (reviewed.length === 0) return given;
  const station = withCodes(given);
  const [data, { qc }] = [{ ...station.data, columns: new Map(station.data.columns) }, station];
  const own = changes.filter(({ site }) => site === station.id);
  for (const name of new Set(own.map(({ variable }) => variable)))
    for (const layer of [data, qc]) layer.columns.set(name, columnOf(layer, name).slice());
  const rows = findRows(
    data.times,
    Float64Array.from(own, ({ time }) => time),
  );
  for (const [index, { variable, newValue, newCode, validator }] of own.entries()) {
    columnOf(data, variable)[rows[index]] = newValue;
    columnOf(qc, variable)[rows[index]] = newCode;
    qc.validators[rows[index]] = validator;
  }

  const { times } = reviewed[0];
  const codeColumns = reviewed.map(({ label }) => columnOf(qc, label));
  for (let row = 0; row < data.times.length; row++) {
    const isReviewed = data.times[row] >= times[0] && data.times[row] <= times[times.length - 1];
    const isUnsigned = qc.validators[row] === '' || qc.validators[row] === AUTOMATIC;
    if (isReviewed && isUnsigned && codeColumns.some((codes) => codes[row] !== RAW_CODE))
      qc.validators[row] = submitter;
  }
  return { ...station, data };
}
