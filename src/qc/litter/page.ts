import { formatCount } from '../../base/wording.js';
import type { Report } from '../../report/report.js';
import type { Analysis } from './analysis.js';
import { formatDay } from './formats.js';
import { locationSections, qualitySections, regionSections } from './page-statistics.js';
import { baselineBlocks, powerBlocks, trendSections } from './page-trends.js';

/** The settings as they were used, by litteR's keys. */
export function settingFacts({ settings, period }: Analysis): Report['facts'] {
  const listOf = (names: readonly string[]): string => names.join(', ') || 'none';
  return [
    ['Settings', settings.path],
    ['file_data', settings.dataPath],
    ['file_types', settings.typesPath],
    ['Period', period.map(formatDay).join(' to ')],
    ['percentage_total_count', String(settings.leadingPercentage)],
    ['location_code', listOf(settings.locations)],
    ['region_code', listOf(settings.regions)],
    ['group_code', listOf(settings.groups)],
    ['type_name', listOf(settings.types)],
    ['cutoff_count_axis', String(settings.cutoffPercentage)],
    ['figure_quality', settings.figureQuality],
  ];
}

export function pageOf(analysis: Analysis, counts: Readonly<Record<string, number>>): Omit<Report, 'data'> {
  const figures = Object.entries(counts).map(([label, count]): [string, string] => [
    count === 1 ? label.slice(0, -1) : label,
    formatCount(count),
  ]);
  return {
    title: 'Litter analysis',
    facts: settingFacts(analysis),
    sections: [
      { heading: 'Overview', blocks: [{ kind: 'figures', figures }] },
      ...qualitySections(analysis),
      ...locationSections(analysis),
      ...regionSections(analysis),
      ...trendSections(analysis),
      { heading: 'Baseline analysis', blocks: baselineBlocks(analysis) },
      { heading: 'Power analysis', blocks: powerBlocks(analysis) },
    ],
  };
}
