import type { AreaAdjusted } from '../math/area-adjusted.js';
import { chooseColors } from '../models/colors.js';
import { accuracyBlocks } from '../report/accuracy-section.js';
import { barChart } from '../report/charts.js';
import { type Report, type Section, tableBlock, textBlock } from '../report/report.js';
import { adjustedTable, classLabel, formatEstimate } from '../report/tables.js';
import { listed } from '../wording.js';
import type { AssessOptions, AssessResult } from './assess.js';
import type { ClassMap } from './class-map.js';

function areaSection(adjusted: AreaAdjusted): Section {
  const { classes, overallAccuracy } = adjusted;
  const colors = chooseColors(classes.map(({ name }) => name));
  const bars = classes.map((item, index) => {
    const { estimate, margin } = item.areaHa ?? item.share;
    return { name: classLabel(item), color: colors[index], value: estimate, margin: margin ?? 0 };
  });
  return {
    heading: 'Area-adjusted accuracy and areas',
    blocks: [
      { kind: 'figures', figures: [['area-adjusted overall accuracy', formatEstimate(overallAccuracy)]] },
      textBlock(
        'Estimates with 95% intervals, after Olofsson et al. (2014). They hold for a random sample within each map class.',
      ),
      barChart('Estimated area of each class', classes[0].areaHa ? 'estimated area (ha)' : 'estimated share', bars),
      tableBlock(adjustedTable(adjusted)),
    ],
  };
}

export async function assessReport(
  result: AssessResult,
  maps: readonly ClassMap[],
  options: AssessOptions,
): Promise<Report> {
  const facts: Report['facts'] = [['Assessed', listed(options.maps)]];
  if (maps.length > 0) facts.push(['Reference', listed([options.labels ?? []].flat())]);
  if (options.field !== undefined) facts.push(['Field', options.field]);
  const sections: Section[] = [{ heading: 'Accuracy', blocks: accuracyBlocks(result, 'map') }];
  if (result.areaAdjusted) sections.push(areaSection(result.areaAdjusted));
  return { title: 'Accuracy report', facts, sections, data: result };
}
