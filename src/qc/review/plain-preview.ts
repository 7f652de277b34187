// What the page shows of edits if the job brings no preview: the effects that its actions declare.
import type { FieldValue } from './edits.js';
import type { Review, ReviewSeries, Step, View } from './review.js';

export function plainPreview(series: ReviewSeries, steps: readonly Step[], { legend, actions }: Review): View {
  const values = series.values.slice();
  const states = series.states?.slice() ?? new Uint32Array(values.length);
  const bitsOf = (ids?: FieldValue): number =>
    legend.reduce((bits, { id }, bit) => ([ids].flat().includes(id) ? bits | (1 << bit) : bits), 0);
  for (const { edit, rows } of steps) {
    const {
      blanks,
      state,
      stateField = '',
      protectField = '',
    } = actions.find(({ id }) => id === edit.action)?.effect ?? {};
    const [taken, kept] = [bitsOf(state ?? edit.fields[stateField]), bitsOf(edit.fields[protectField])];
    for (const row of rows) {
      if (states[row] & kept) continue;
      if (blanks) values[row] = Number.NaN;
      if (taken) states[row] = taken;
    }
  }
  return { values, states };
}
