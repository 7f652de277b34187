// The tables of an analysis, which the CSV files and the report share. Text cells are rounded as litteR rounds them,
// and number cells keep every digit.
import type { Cell } from '../../table/write-csv.js';
import type { Analysis } from './analysis.js';
import { formatDay, formatP, fourDigits } from './formats.js';
import { descending } from './lists.js';
import { type Location, type LocationSummary, type Place, type Summary, slopePerYear } from './location-statistics.js';
import { SURVEY_COUNTS } from './power.js';

export interface Sheet {
  header: string[];
  rows: Cell[][];
}

const TOP_COUNT = 10;
const SERIES_HEADING = 'type name / group code';

function datesOf({ days }: Location): string[] {
  return [days[0], days[days.length - 1]].map(formatDay);
}

function trendCells(summary: Summary): Cell[] {
  return [summary.surveyCount, fourDigits(slopePerYear(summary)), formatP(summary.p)];
}

function truth(value: boolean): string {
  return value ? 'TRUE' : 'FALSE';
}

export function groupsIn<Own extends Summary>({ summaries }: Place<Own>): Own[] {
  return summaries.filter(({ series }) => series.isGroup);
}

/** By median. */
export function topTypesIn({ summaries }: Place): Summary[] {
  const types = summaries.filter(({ series }) => !series.isGroup);
  return descending(types, ({ median }) => median).slice(0, TOP_COUNT);
}

/** litteR's results file, or its rows of groups alone. */
export function resultsSheet({ locations }: Analysis, withTypes = true): Sheet {
  const rows = locations.flatMap((location) => {
    const isShown = ({ series }: Summary): boolean =>
      series.isGroup || (withTypes && location.leadingTypes.has(series));
    return descending(location.summaries.filter(isShown), ({ share }) => share).map((summary) => {
      const { series, share, mean, median, cv, rmad } = summary;
      const statistics = [share, mean, median, cv, rmad].map(fourDigits);
      return [location.code, ...datesOf(location), series.name, ...statistics, ...trendCells(summary)];
    });
  });
  return { header: 'location_code,from,to,type/group_name,%TC,mean,median,cv,rmad,n,slope,p_value'.split(','), rows };
}

function lineCells(summary: Summary): Cell[] {
  return [summary.line.intercept, summary.line.slope, slopePerYear(summary), summary.p];
}

const LINE_HEADINGS = ['intercept', 'slope_per_day', 'slope', 'p_value'];

export function locationSheet({ locations }: Analysis): Sheet {
  const rows = locations.flatMap((location) => {
    const dates = datesOf(location);
    return location.summaries.map((summary: LocationSummary) => {
      const { series, share, mean, median, cv, rmad, surveyCount } = summary;
      const kind = [truth(series.isGroup), series.isGroup ? Number.NaN : truth(location.leadingTypes.has(series))];
      const statistics = [share, mean, median, cv, rmad, surveyCount];
      return [location.code, series.name, ...kind, ...dates, ...statistics, ...lineCells(summary)];
    });
  });
  const headings = 'location_code,name,is_group,in_top,from,to,pct_tc,mean,median,cv,rmad,n'.split(',');
  return { header: [...headings, ...LINE_HEADINGS], rows };
}

export function regionSheet({ regions }: Analysis): Sheet {
  const rows = regions.flatMap(({ code, summaries }) =>
    summaries.map((each) => [code, each.series.name, each.surveyCount, each.mean, each.median, ...lineCells(each)]),
  );
  return { header: ['region_code', 'name', 'n', 'mean', 'median', ...LINE_HEADINGS], rows };
}

export function regionGroupSheet({ regions }: Analysis): Sheet {
  const rows = regions.flatMap((region) =>
    descending(groupsIn(region), ({ median }) => median).map((summary) => {
      return [
        region.code,
        summary.series.name,
        ...[summary.mean, summary.median].map(fourDigits),
        ...trendCells(summary),
      ];
    }),
  );
  return { header: ['region_code', 'group', 'mean', 'median', 'n', 'slope', 'p_value'], rows };
}

export function groupTotalSheet({ locations, groups }: Analysis): Sheet {
  const rows = locations.flatMap(({ code, surveys, totals }) =>
    surveys.flatMap(({ day, index }, survey) => {
      const visit = [code, formatDay(day), index + 1];
      return groups.map(({ name, counts }) => [...visit, name, counts[index], (100 * counts[index]) / totals[survey]]);
    }),
  );
  return { header: ['location_code', 'date', 'record', 'group', 'count', 'pct_tc'], rows };
}

export function boxplotSheet({ locations }: Analysis): Sheet {
  const names = ['medcouple', 'ymin', 'lower', 'middle', 'upper', 'ymax'] as const;
  const rows = locations.map(({ code, days, boxplot }) => [code, days.length, ...names.map((name) => boxplot[name])]);
  return { header: ['location_code', 'n', ...names], rows };
}

export function outlierSheet({ locations }: Analysis): Sheet {
  const rows = locations.flatMap(({ code, days, outliers }) =>
    outliers.map(({ day, total }) => [code, formatDay(day), days.length, total]),
  );
  return { header: ['location_code', 'date', 'n', 'total count'], rows };
}

export function coverageSheet({ locations, regions }: Analysis): Sheet {
  const header = ['location_code', 'number of years', 'number of surveys'];
  const cellsOf = ({ code, yearCount, days }: Location): Cell[] => [code, yearCount, days.length];
  if (regions.length === 0) return { header, rows: locations.map(cellsOf) };
  const byRegion = [...regions.flatMap((region) => region.locations), ...locations.filter(({ region }) => !region)];
  return {
    header: ['region_code', ...header],
    rows: byRegion.map((location) => [location.region, ...cellsOf(location)]),
  };
}

export function topSheet(codeHeading: string, places: readonly Place[]): Sheet {
  const rows = places.flatMap((place) =>
    topTypesIn(place).map(({ series, median }, index) => [place.code, index + 1, series.name, median]),
  );
  return { header: [codeHeading, 'rank', 'type_name', 'median count'], rows };
}

/** The chosen series, steepest first. */
function trendsIn({ summaries }: Place, { chosen }: Analysis): Summary[] {
  const trends = summaries.filter(({ series }) => chosen.series.includes(series));
  return descending(trends, ({ line }) => Math.abs(line.slope));
}

export function locationTrendSheet(analysis: Analysis): Sheet {
  const rows = analysis.locations.flatMap((location) =>
    trendsIn(location, analysis).map((each) => [
      location.code,
      each.series.name,
      ...datesOf(location),
      ...trendCells(each),
    ]),
  );
  return { header: ['location_code', SERIES_HEADING, 'from', 'to', 'N', 'slope', 'p-value'], rows };
}

export function regionTrendSheet(analysis: Analysis): Sheet {
  const rows = analysis.regions.flatMap((region) =>
    trendsIn(region, analysis).map((each) => [region.code, each.series.name, ...trendCells(each)]),
  );
  return { header: ['region_code', SERIES_HEADING, 'N', 'slope', 'p-value'], rows };
}

export function baselineSheet({ baselines }: Analysis): Sheet {
  const rows = baselines.flatMap(({ location, summary, rows: own }) =>
    own.map(({ statistic, years, windowCount, mean, cv, median, mad }) => {
      return [location.code, summary.series.name, statistic, years, windowCount, mean, cv, median, mad];
    }),
  );
  return { header: 'location_code,name,window_statistic,years,windows,mean,cv,median,mad'.split(','), rows };
}

export function powerSheet({ powers: all }: Analysis): Sheet {
  const rows = all.flatMap(({ location, summary, curves }) =>
    curves.flatMap(({ reduction, powers }) =>
      powers.map((power, n) => [location.code, summary.series.name, summary.mean, reduction, SURVEY_COUNTS[n], power]),
    ),
  );
  return { header: ['location_code', 'name', 'baseline', 'reduction', 'n', 'power'], rows };
}
