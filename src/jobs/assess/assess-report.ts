import { listed } from '../../base/wording.js';
import type { AreaAdjusted } from '../../math/area-adjusted.js';
import { chooseColors } from '../../models/colors.js';
import type { JobOptions } from '../../pipeline/job.js';
import { accuracyBlocks } from '../../report/accuracy-section.js';
import { barChart } from '../../report/charts.js';
import { type KeyEntry, type Report, type Section, tableBlock, textBlock } from '../../report/report.js';
import { adjustedTable, classLabel, formatEstimate } from '../../report/tables.js';
import { mapBlocks } from '../quicklook/map-blocks.js';
import type { ClassMap } from './class-map.js';
import type { AssessResult } from './result.js';

const MOST_MAPS = 6;

/** `key` has the colours that the maps were drawn in. */
function areaSection(adjusted: AreaAdjusted, key: readonly KeyEntry[]): Section {
  const { classes, overallAccuracy } = adjusted;
  const colors = chooseColors(classes.map(({ name }) => name));
  const bars = classes.map((item, index) => {
    const { estimate, margin } = item.areaHa ?? item.share;
    const name = classLabel(item);
    const drawn = key.find((entry) => entry.name === name || entry.name === String(item.code));
    return { name, color: drawn?.color ?? colors[index], value: estimate, margin: margin ?? 0 };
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

/** What was assessed, as the user named it. */
export interface AssessedInputs {
  paths: readonly string[];
  references: readonly string[];
  field?: string;
}

export async function assessReport(
  result: AssessResult,
  maps: readonly ClassMap[],
  { paths, references, field }: AssessedInputs,
  run: JobOptions,
): Promise<Report> {
  const facts: Report['facts'] = [['Assessed', listed(paths)]];
  if (maps.length > 0) facts.push(['Reference', listed(references)]);
  if (field !== undefined) facts.push(['Field', field]);
  const sections: Section[] = [{ heading: 'Accuracy', blocks: accuracyBlocks(result, 'map') }];
  const pictures: Section[] = [];
  for (const { path } of maps.slice(0, MOST_MAPS))
    pictures.push({ heading: `Map: ${path}`, blocks: await mapBlocks(path, run) });
  const key = pictures.flatMap(({ blocks }) => blocks.flatMap((block) => (block.kind === 'key' ? block.entries : [])));
  if (result.areaAdjusted) sections.push(areaSection(result.areaAdjusted, key));
  return { title: 'Accuracy report', facts, sections: [...sections, ...pictures], data: result };
}
