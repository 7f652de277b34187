// Runs in the review page: a parameter's edits replayed, and its flags computed again.
import type { Review, ReviewSeries, Step, View } from '../review/review.js';
import { flagReadings, TESTS } from './flags.js';
import { LEVELS, LIMIT_NAMES } from './limits.js';
import { limitField, replay, withoutRemoved } from './replay.js';
import type { SensorSettings } from './review.js';

function statesOf(flagColumns: readonly Uint8Array[], isRemoved: Uint8Array): Uint32Array {
  const states = new Uint32Array(isRemoved.length);
  // Suspect is 1 and fail is 2, so each column is two bits as it stands.
  for (const [index, flags] of flagColumns.entries())
    for (let row = 0; row < states.length; row++) if (!isRemoved[row]) states[row] |= flags[row] << (2 * index);
  return states;
}

export function preview(series: ReviewSeries, steps: readonly Step[], review: Review): View {
  const { rules, limits: table } = review.settings as SensorSettings;
  const reviewed = replay(series, table[series.id] ?? {}, steps);
  const { values, limits, handFlags, isRemoved, corrections } = reviewed;
  const fields = LEVELS.flatMap((level) =>
    LIMIT_NAMES.map((name) => [limitField(level, name), limits[level]?.[name] ?? null]),
  );
  let states: Uint32Array | undefined;
  return {
    values: withoutRemoved(reviewed),
    // A linked edit touches every parameter, and only the one in sight needs its flags.
    get states() {
      if (states) return states;
      const flags = flagReadings({ times: series.times, values }, limits, rules);
      states = statesOf([...TESTS.map((test) => flags[test]), handFlags], isRemoved);
      return states;
    },
    anchors: corrections.map(({ end, reference }) => ({ time: end, value: reference })),
    fields: Object.fromEntries(fields),
  };
}
