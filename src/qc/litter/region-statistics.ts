// The statistics of each region, which are built from those of its locations.

import { compareNames, groupedBy } from '../../base/lists.js';
import { regionalKendallTest } from '../../math/kendall.js';
import { sum } from '../../math/matrix.js';
import { medianOf } from '../../math/quantiles.js';
import { directionOf, type Location, type LocationSummary, type Place, type Summary } from './location-statistics.js';

export interface Region extends Place {
  locations: Location[];
}

function medianOfAll(values: readonly number[]): number {
  return values.some(Number.isNaN) ? Number.NaN : medianOf(values);
}

function combined(parts: readonly LocationSummary[]): Summary {
  const line = {
    slope: medianOfAll(parts.map((part) => part.line.slope)),
    intercept: medianOfAll(parts.map((part) => part.line.intercept)),
  };
  const blocks = parts.map(({ kendall }) => kendall);
  return {
    series: parts[0].series,
    surveyCount: sum(parts.map(({ surveyCount }) => surveyCount)),
    mean: sum(parts.map(({ mean }) => mean)) / parts.length,
    median: medianOf(parts.map(({ median }) => median)),
    line,
    p: Number.isNaN(line.slope) ? Number.NaN : regionalKendallTest(blocks, directionOf(line)).p,
  };
}

export function analyseRegions(allLocations: readonly Location[]): Region[] {
  const byRegion = groupedBy(allLocations, ({ region }) => region);
  byRegion.delete('');
  const regions = [...byRegion].map(([code, locations]) => ({
    code,
    locations,
    summaries: locations[0].summaries.map((_, series) => combined(locations.map((each) => each.summaries[series]))),
  }));
  return regions.sort((a, b) => compareNames(a.code, b.code));
}
