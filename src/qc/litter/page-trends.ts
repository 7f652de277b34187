import { counted } from '../../base/wording.js';
import { type Block, type Section, textBlock } from '../../report/report.js';
import { type Analysis, type Subject, subjectsOf } from './analysis.js';
import { windowsOf } from './baseline.js';
import { baselineChart, powerChart, type TrendPlot, trendChart } from './charts.js';
import type { Location } from './location-statistics.js';
import { limited, tableOf } from './page-blocks.js';
import { SURVEY_COUNTS } from './power.js';
import type { Region } from './region-statistics.js';
import * as sheets from './tables.js';

const MOST_TREND_PLOTS = 60;
/** Of regional trends, of baselines and of power, each. */
const MOST_OTHER_PLOTS = 24;

function titleOf({ location, summary }: Subject): string {
  return `${location.code}: ${summary.series.name}`;
}

function regionalPlots({ code, summaries, locations }: Region, { chosen }: Analysis): TrendPlot[] {
  const surveys = locations.flatMap((location: Location) => location.surveys);
  const days = Float64Array.from(surveys, ({ day }) => day);
  return chosen.series
    .flatMap((series) => summaries.filter((summary) => summary.series === series))
    .map(({ series, line }) => {
      const counts = Float64Array.from(surveys, ({ index }) => series.counts[index]);
      return { title: `${code}: ${series.name}`, days, counts, line, isRegional: true };
    });
}

export function trendSections(analysis: Analysis): Section[] {
  const { chosen, period, settings } = analysis;
  const plotBlocks = (plots: TrendPlot[], most: number, key: string, legend: string): Block[] => {
    if (plots.length === 0) return [textBlock(`For plots, name some in the setting ${key}.`)];
    const draw = (shown: TrendPlot[]): Block[] =>
      shown.map((plot) => trendChart(plot, period, settings.cutoffPercentage));
    return [textBlock(legend), ...limited(plots, most, key, draw)];
  };
  const local = subjectsOf(chosen.locations, chosen.series).map((subject): TrendPlot => {
    const { counts, line } = subject.summary;
    return { title: titleOf(subject), days: subject.location.days, counts, line, isRegional: false };
  });
  const legend = 'Dots are surveys. From 5 surveys the Theil-Sen line is red, and from 25 a loess curve is blue.';
  const byLocation: Section = {
    heading: 'Trends by location',
    blocks: [
      textBlock('For the total count and the chosen groups and types. Slopes are in items a year.'),
      ...tableOf(sheets.locationTrendSheet(analysis), 'trend-location.csv', [0, 1, 2, 3]),
      ...plotBlocks(local, MOST_TREND_PLOTS, 'location_code', legend),
    ],
  };
  if (analysis.regions.length === 0) return [byLocation];
  const regional = chosen.regions.flatMap((region) => regionalPlots(region, analysis));
  const regionalLegend =
    "Dots are the region's surveys. The red line has the median slope and intercept of its locations.";
  const blocks = [
    ...tableOf(sheets.regionTrendSheet(analysis), 'trend-region.csv', [0, 1]),
    ...plotBlocks(regional, MOST_OTHER_PLOTS, 'region_code', regionalLegend),
  ];
  return [byLocation, { heading: 'Trends by region', blocks }];
}

/** Those of the chosen locations, or all if that leaves none. */
function plotted<Item extends Subject>(items: Item[], { chosen }: Analysis, draw: (item: Item) => Block): Block[] {
  const picked = items.filter(({ location }) => chosen.locations.includes(location));
  return limited(picked.length > 0 ? picked : items, MOST_OTHER_PLOTS, 'location_code', (shown) => shown.map(draw));
}

export function baselineBlocks(analysis: Analysis): Block[] {
  if (!analysis.settings.baseline) return [textBlock('Not run. Pass --baseline, or set module_baseline: true.')];
  if (analysis.baselines.length === 0) return [textBlock('No location has a number of surveys that allows it.')];
  return [
    textBlock(
      'Each dot is the mean count of a window of 4 or more consecutive surveys. A baseline is steady from the span at ' +
        "which the dots draw together. The table sums up the windows' means and medians by span, in whole years.",
    ),
    ...plotted(analysis.baselines, analysis, (subject) =>
      baselineChart(titleOf(subject), windowsOf(subject.location.days, subject.summary.counts)),
    ),
    ...tableOf(sheets.baselineSheet(analysis), 'baseline.csv', [0, 1, 2]),
  ];
}

export function powerBlocks(analysis: Analysis): Block[] {
  const { power, simulations, significance, minSurveys } = analysis.settings;
  if (!power) return [textBlock('Not run. Pass --power, or set module_power: true.')];
  if (analysis.powers.length === 0) return [textBlock(`No location has the ${minSurveys} surveys that it needs.`)];
  const header = [
    'location_code',
    'name',
    'baseline',
    'reduction (%)',
    ...SURVEY_COUNTS.map((count) => `n = ${count}`),
  ];
  const rows = analysis.powers.flatMap(({ location, summary, curves }) =>
    curves.map(({ reduction, powers }) => [location.code, summary.series.name, summary.mean, reduction, ...powers]),
  );
  return [
    textBlock(
      `Power is the share of ${counted(simulations, 'simulation')} (seed ${analysis.seed}) in which a one-sided Wilcoxon ` +
        `test at level ${significance} finds n reduced counts to be below the baseline, which is the mean count. Most of a ` +
        'skewed series lies below its mean already, so its power is high even for a small reduction.',
    ),
    ...plotted(analysis.powers, analysis, (subject) => powerChart(titleOf(subject), subject.curves)),
    ...tableOf({ header, rows }, 'power.csv', [0, 1]),
  ];
}
