// Sensor data as the review page takes it.
import { basename } from 'node:path';
import { type Action, type Field, type Line, PALETTE, type Review, type State } from '../review/review.js';
import type { SensorData } from './data.js';
import { TEST_LABELS, TESTS, type Test } from './flags.js';
import { isUsed, LEVELS, LIMIT_NAMES, type LimitsTable, type RuleSet } from './limits.js';
import { limitField } from './replay.js';

/** What the edits file holds, so that it can be replayed with nothing but the data. */
export type SensorSettings = {
  tz: string;
  rules: RuleSet;
  limits: LimitsTable;
};

const COLORS: Record<Test, string> = {
  gross: PALETTE.vermilion,
  spike: PALETTE.orange,
  roc: PALETTE.purple,
  flat: PALETTE.blue,
};

/** Those that are drawn first are larger, so that all the flags of one value show. */
export const MARKER_SIZES: Record<Test, number> = { gross: 1.6, spike: 1.25, roc: 0.9, flat: 0.9 };

/** Suspect, then fail, for each test and then for the reviewer: the order of the bits in review-preview.ts. */
const LEGEND: State[] = [
  ...TESTS.flatMap((test): State[] => {
    const look = { color: COLORS[test], size: MARKER_SIZES[test] };
    return [
      { id: `${test}-suspect`, label: `${TEST_LABELS[test]}: suspect`, shape: 'triangle', ...look },
      { id: `${test}-fail`, label: `${TEST_LABELS[test]}: fail`, shape: 'cross', ...look },
    ];
  }),
  { id: 'hand-suspect', label: 'By hand: suspect', shape: 'wedge', color: PALETTE.green },
  { id: 'hand-fail', label: 'By hand: fail', shape: 'plus', color: PALETTE.green },
];

function actionsUnder(rules: RuleSet): Action[] {
  const limitFields = LIMIT_NAMES.flatMap((name) =>
    LEVELS.filter((level) => isUsed(name, level, rules)).map((level): Field => {
      const id = limitField(level, name);
      return { id, label: id, kind: 'number', mayBeBlank: true };
    }),
  );
  const choices = [
    { id: 'suspect', label: 'Suspect' },
    { id: 'fail', label: 'Fail' },
    { id: 'pass', label: 'None' },
  ];
  return [
    { id: 'remove', label: 'Remove', scope: 'points', canLink: true },
    { id: 'flag', label: 'Flag', scope: 'points', fields: [{ id: 'level', label: 'Level', kind: 'choice', choices }] },
    {
      id: 'drift',
      label: 'Correct drift',
      scope: 'period',
      fields: [{ id: 'reference', label: 'Reference', kind: 'number' }],
    },
    { id: 'limits', label: 'Edit limits', scope: 'tab', fields: limitFields },
    { id: 'reset-limits', label: 'Reset limits', scope: 'tab' },
    { id: 'check', label: 'Mark as checked', scope: 'tab', checksTab: true },
  ];
}

/** `data` is in time order. A series goes by its current spelling, so edits fit a file of either. */
export function sensorReview(
  data: SensorData,
  settings: SensorSettings,
  overlay?: Line,
  applyFlags: readonly string[] = [],
): Review {
  const { path, tz, times } = data;
  return {
    job: 'sensor',
    title: `Review of ${basename(path)}`,
    zone: tz,
    series: data.series.map(({ parameter: { name, label }, values }) => {
      return { id: name, label, tab: label, color: '#999999', hasLine: true, times, values };
    }),
    legend: LEGEND,
    actions: actionsUnder(settings.rules),
    // The page offers the data's own series anyway.
    overlays: overlay && !data.series.some(({ values }) => values === overlay.values) ? [overlay] : undefined,
    settings,
    applyCommand: [`landsift sensor apply "${path}" --edits edits.json`, ...applyFlags, '-o reviewed'].join(' '),
  };
}
