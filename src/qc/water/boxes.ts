// Groups of values, their boxes, and Tukey's rule for outliers.

import { alphabetical, groupedBy } from '../../base/lists.js';
import { quantileOfSorted, sortedValues } from '../../math/quantiles.js';
import { DAY } from '../../table/time-cells.js';
import type { ParameterValues, WaterValue } from './values.js';

export const GROUPINGS = ['month', 'site', 'week'] as const;
export type Grouping = (typeof GROUPINGS)[number];

export const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);
const FENCE_IQRS = 1.5;

/** On the log scale, its numbers are log10 of the values. */
export interface WaterBox {
  /** The month, week or site. */
  box: string;
  whiskerLow: number;
  q1: number;
  median: number;
  q3: number;
  whiskerHigh: number;
  valueCount: number;
  outlierCount: number;
}

export interface Group {
  box: WaterBox;
  inliers: WaterValue[];
  outliers: WaterValue[];
}

export function siteName({ site }: WaterValue): string {
  return site || '(no ID)';
}

/** Weeks of seven days from 1 January, which are not those of ISO 8601. */
function weekOf({ date }: WaterValue): number {
  const daysGone = (Date.parse(date) - Date.parse(`${date.slice(0, 4)}-01-01`)) / DAY;
  return Math.floor(daysGone / 7) + 1;
}

function namedGroups(values: readonly WaterValue[], grouping: Grouping): [name: string, members: WaterValue[]][] {
  if (grouping === 'site') {
    const bySite = groupedBy(values, siteName);
    return alphabetical(bySite.keys()).map((name) => [name, bySite.get(name) ?? []]);
  }
  const byNumber = groupedBy(values, grouping === 'week' ? weekOf : ({ date }) => Number(date.slice(5, 7)));
  return [...byNumber]
    .sort(([a], [b]) => a - b)
    .map(([number, members]) => [grouping === 'week' ? String(number) : MONTHS[number - 1].slice(0, 3), members]);
}

function groupOf(name: string, members: readonly WaterValue[], scaled: (value: WaterValue) => number): Group {
  const sorted = sortedValues(members.map(scaled));
  const [q1, median, q3] = [0.25, 0.5, 0.75].map((probability) => quantileOfSorted(sorted, probability));
  const reach = FENCE_IQRS * (q3 - q1);
  const isInside = (number: number): boolean => number >= q1 - reach && number <= q3 + reach;
  const outliers = members.filter((member) => !isInside(scaled(member)));
  const box = {
    box: name,
    whiskerLow: Math.min(q1, sorted.find(isInside) ?? q1),
    q1,
    median,
    q3,
    whiskerHigh: Math.max(q3, sorted.findLast(isInside) ?? q3),
    valueCount: members.length,
    outlierCount: outliers.length,
  };
  return { box, inliers: members.filter((member) => isInside(scaled(member))), outliers };
}

/** In the order of the plot. Years are pooled. */
export function groupsOf({ values, isLog }: ParameterValues, grouping: Grouping): Group[] {
  const scaled = ({ value }: WaterValue): number => (isLog ? Math.log10(value) : value);
  return namedGroups(values, grouping).map(([name, members]) => groupOf(name, members, scaled));
}
