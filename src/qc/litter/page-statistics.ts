// The report's sections on outliers, coverage, groups and top types.
import { groupedBarChart } from '../../report/category-charts.js';
import { shortened } from '../../report/chart-parts.js';
import { type Block, type Section, textBlock } from '../../report/report.js';
import type { Analysis } from './analysis.js';
import { boxplotChart } from './charts.js';
import { descending } from './lists.js';
import type { Place, Summary } from './location-statistics.js';
import { limited, tableOf } from './page-blocks.js';
import * as sheets from './tables.js';

const MOST_BOXPLOTS = 100;
const MOST_BAR_CHARTS = 12;
const MOST_GROUP_BARS = 20;
const BAR_TITLE_CHARACTERS = 26;
/** Shorter than in results.csv, so that the table fits the page. */
const GROUP_HEADER = 'location,from,to,group,%TC,mean,median,cv,rmad,n,slope,p'.split(',');

function chosenFirst<Item>(chosen: readonly Item[], all: readonly Item[], most: number): readonly Item[] {
  return all.length > most ? [...new Set([...chosen, ...all])] : all;
}

function barCharts(what: string, key: string, places: readonly Place[], barsOf: (place: Place) => Summary[]): Block[] {
  return limited(places, MOST_BAR_CHARTS, key, (shown) =>
    shown.map((place) => {
      const bars = barsOf(place);
      const names = bars.map(({ series }) => series.name);
      const panel = { name: shortened(place.code, BAR_TITLE_CHARACTERS), values: bars.map(({ median }) => median) };
      return groupedBarChart(`Median counts of ${what} in ${place.code}`, names, [panel], 1);
    }),
  );
}

function largestGroupsIn(place: Place): Summary[] {
  return descending(sheets.groupsIn(place), ({ median }) => median).slice(0, MOST_GROUP_BARS);
}

export function qualitySections(analysis: Analysis): Section[] {
  const outliers = sheets.outlierSheet(analysis);
  const coverage = sheets.coverageSheet(analysis);
  const locations = chosenFirst(analysis.chosen.locations, analysis.locations, MOST_BOXPLOTS);
  return [
    {
      heading: 'Outliers',
      blocks: [
        textBlock(
          'Boxplots of the total count (TC) of each survey, with whiskers adjusted for skewness. ' +
            'Dots are outliers. They are worth checking, and stay in all analyses.',
        ),
        ...limited(locations, MOST_BOXPLOTS, 'location_code', (shown) => [boxplotChart(shown)]),
        ...(outliers.rows.length > 0
          ? tableOf(outliers, 'outliers.csv', [0, 1])
          : [textBlock('There are no outliers.')]),
      ],
    },
    {
      heading: 'Coverage',
      blocks: [
        textBlock('A location should have at least 10 surveys, in at least 5 calendar years.'),
        ...tableOf(coverage, 'coverage.csv', analysis.regions.length > 0 ? [0, 1] : [0]),
      ],
    },
  ];
}

export function locationSections(analysis: Analysis): Section[] {
  const locations = chosenFirst(analysis.chosen.locations, analysis.locations, MOST_BAR_CHARTS);
  return [
    {
      heading: 'Groups by location',
      blocks: [
        textBlock(
          '%TC is the mean share of the total count. cv and rmad are the spread relative to the mean and the median. ' +
            'slope is the Theil-Sen trend in items a year, and p is from a one-sided Mann-Kendall test in its ' +
            'direction. The bars are median counts. results.csv also has the leading types.',
        ),
        ...barCharts('the groups', 'location_code', locations, largestGroupsIn),
        ...tableOf({ header: GROUP_HEADER, rows: sheets.resultsSheet(analysis, false).rows }, 'results.csv', [0, 3]),
      ],
    },
    {
      heading: 'Top 10 types by location',
      blocks: [
        textBlock('The types with the highest median count.'),
        ...barCharts('the top types', 'location_code', locations, sheets.topTypesIn),
        ...tableOf(sheets.topSheet('location_code', analysis.locations), 'top10-location.csv', [0, 2]),
      ],
    },
  ];
}

export function regionSections(analysis: Analysis): Section[] {
  if (analysis.regions.length === 0)
    return [
      { heading: 'Regions', blocks: [textBlock('The data gives no region_code, so there are no regional results.')] },
    ];
  const regions = chosenFirst(analysis.chosen.regions, analysis.regions, MOST_BAR_CHARTS);
  return [
    {
      heading: 'Groups by region',
      blocks: [
        textBlock(
          "The mean of the locations' means, and the medians of their medians and slopes. p_value is from a one-sided " +
            'Regional Kendall test in the direction of the slope. It exceeds 0.5 where the surveys as a whole lean the other way.',
        ),
        ...tableOf(sheets.regionGroupSheet(analysis), 'region-stats.csv', [0, 1]),
      ],
    },
    {
      heading: 'Top 10 types by region',
      blocks: [
        ...barCharts('the top types', 'region_code', regions, sheets.topTypesIn),
        ...tableOf(sheets.topSheet('region_code', analysis.regions), 'top10-region.csv', [0, 2]),
      ],
    },
  ];
}
