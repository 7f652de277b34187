// The statistics of each location, for every type and group.
import { coefficientOfVariation, relativeMad, sampleMean } from '../../math/dispersion.js';
import { type KendallSums, kendallSums, mannKendallTest, type TrendDirection } from '../../math/kendall.js';
import { sum } from '../../math/matrix.js';
import { type AdjustedBoxplot, adjustedBoxplotOf } from '../../math/medcouple.js';
import { medianOf } from '../../math/quantiles.js';
import { type Line, theilSenLine } from '../../math/theil-sen.js';
import { DAY } from '../../table/time-cells.js';
import { descending } from './lists.js';
import type { Survey } from './surveys.js';

export const DAYS_PER_YEAR = 365.25;
/** Lets a cumulative percentage that meets the threshold exactly pass, whatever the rounding. */
const THRESHOLD_SLACK = 0.001;

/** A type or a group, with a count for every record of the data file. */
export interface Series {
  name: string;
  isGroup: boolean;
  counts: Float64Array;
}

/** What locations and regions both have of a series. */
export interface Summary {
  series: Series;
  surveyCount: number;
  mean: number;
  median: number;
  /** Against days since 1970-01-01. */
  line: Line;
  /** One-sided, in the direction of the slope. */
  p: number;
}

export interface LocationSummary extends Summary {
  /** One for each of the location's surveys. */
  counts: Float64Array;
  /** The mean percentage of the total count, over the surveys that found any litter. */
  share: number;
  cv: number;
  rmad: number;
  kendall: KendallSums;
}

export interface Place<Own extends Summary = Summary> {
  code: string;
  /** One for each series, by name. */
  summaries: Own[];
}

export interface Location extends Place<LocationSummary> {
  region: string;
  /** By date. */
  surveys: readonly Survey[];
  days: Float64Array;
  totals: Float64Array;
  /** Of the calendar, with a survey. */
  yearCount: number;
  leadingTypes: ReadonlySet<Series>;
  /** Of the totals. */
  boxplot: AdjustedBoxplot;
  /** By total. */
  outliers: { day: number; total: number }[];
}

export function directionOf({ slope }: Line): TrendDirection {
  return slope > 0 ? 'increasing' : 'decreasing';
}

export function slopePerYear({ line }: Summary): number {
  return line.slope * DAYS_PER_YEAR;
}

function summarise(series: Series, counts: Float64Array, days: Float64Array, totals: Float64Array): LocationSummary {
  const line = theilSenLine(days, counts);
  const kendall = kendallSums(counts, days);
  const shares = counts.map((count, survey) => (100 * count) / totals[survey]);
  return {
    series,
    counts,
    surveyCount: counts.length,
    share: sampleMean(shares.filter((_, survey) => totals[survey] > 0)),
    mean: sampleMean(counts),
    median: medianOf(counts),
    cv: coefficientOfVariation(counts),
    rmad: relativeMad(counts),
    line,
    kendall,
    p: mannKendallTest(kendall, directionOf(line)).p,
  };
}

/** The commonest types that together stay within the percentage. The type that crosses it is not one of them. */
function leadingTypesOf(summaries: readonly LocationSummary[], percentage: number): Set<Series> {
  // All have the same surveys, so means stand for sums.
  const types = summaries.filter(({ series }) => !series.isGroup);
  const total = sum(types.map(({ mean }) => mean));
  const leading = new Set<Series>();
  let cumulative = 0;
  for (const { series, mean } of descending(types, (type) => type.mean)) {
    cumulative += mean;
    if ((100 * cumulative) / total < percentage + THRESHOLD_SLACK) leading.add(series);
  }
  return leading;
}

/** `surveys` are one location's, by date. */
export function analyseLocation(
  surveys: readonly Survey[],
  allSeries: readonly Series[],
  total: Series,
  leadingPercentage: number,
): Location {
  const days = Float64Array.from(surveys, ({ day }) => day);
  const countsOf = ({ counts }: Series): Float64Array => days.map((_, survey) => counts[surveys[survey].index]);
  const totals = countsOf(total);
  const summaries = allSeries.map((series) => summarise(series, countsOf(series), days, totals));
  const boxplot = adjustedBoxplotOf(totals);
  const outliers = surveys
    .map(({ day }, survey) => ({ day, total: totals[survey] }))
    .filter((survey) => survey.total < boxplot.ymin || survey.total > boxplot.ymax)
    .sort((a, b) => a.total - b.total);
  return {
    code: surveys[0].location,
    region: surveys[0].region,
    surveys,
    days,
    totals,
    yearCount: new Set(surveys.map(({ day }) => new Date(day * DAY).getUTCFullYear())).size,
    summaries,
    leadingTypes: leadingTypesOf(summaries, leadingPercentage),
    boxplot,
    outliers,
  };
}
