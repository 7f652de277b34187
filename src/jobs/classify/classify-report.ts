import { counted, listed } from '../../base/wording.js';
import { sum } from '../../math/matrix.js';
import { titleOf } from '../../models/abilities.js';
import { type Model, withoutParameters } from '../../models/model.js';
import type { JobOptions } from '../../pipeline/job.js';
import { barChart } from '../../report/charts.js';
import { modelSections } from '../../report/model-sections.js';
import { type Report, type Section, tableBlock } from '../../report/report.js';
import { classLabel } from '../../report/tables.js';
import { mapBlocks } from '../quicklook/map-blocks.js';
import type { Classifier } from './classifier.js';
import type { ClassifyResult, ClassifyTableResult, SceneOutcome } from './results.js';
import type { Totals } from './totals.js';
import { totalsTable } from './totals.js';

/** For a folder of scenes: more maps than this would make the page heavy. */
const MOST_MAPS = 24;
const SMALL_MAP_SIZE = 480;

/** None for regression. */
function totalsSections(totals: Totals, model: Model, unit: 'pixels' | 'rows', scope = ''): Section[] {
  if (model.classes.length === 0) return [];
  const hasAreas = totals.classes[0].areaHa !== null;
  const bars = totals.classes.map((item, index) => ({
    name: classLabel(item),
    color: model.classes[index].color,
    value: item.areaHa ?? item.pixelCount,
  }));
  if (totals.unclassifiedCount > 0)
    bars.push({ name: 'unclassified', color: '#808080', value: totals.unclassifiedAreaHa ?? totals.unclassifiedCount });
  const heading = hasAreas ? 'Class areas' : 'Classes';
  const blocks = [barChart(heading, hasAreas ? 'area (ha)' : unit, bars), tableBlock(totalsTable(totals, unit))];
  return [{ heading: heading + scope, blocks }];
}

function reportOf(
  output: string,
  input: string,
  { model, paths }: Classifier,
  sections: Section[],
  data: object,
): Report {
  return {
    title: `Classification report: ${output}`,
    facts: [
      ['Input', input],
      ['Model', paths.length > 0 ? `${paths[0]} (${titleOf(model)})` : titleOf(model)],
      ['Bands', listed(model.bands)],
    ],
    sections: [...sections, ...modelSections(model)],
    data: { ...data, model: withoutParameters(model) },
  };
}

export async function sceneReport(
  result: ClassifyResult,
  rasters: readonly string[],
  classifier: Classifier,
  { threads, signal }: JobOptions,
): Promise<Report> {
  const map = {
    heading: 'Map',
    blocks: await mapBlocks(result.output, { threads, signal, asClasses: result.classes.length > 0 }),
  };
  const input = `${listed(rasters)} (${result.width} x ${result.height} pixels)`;
  return reportOf(
    result.output,
    input,
    classifier,
    [map, ...totalsSections(result, classifier.model, 'pixels')],
    result,
  );
}

export function tableReport(result: ClassifyTableResult, classifier: Classifier): Report {
  return reportOf(result.output, result.path, classifier, totalsSections(result, classifier.model, 'rows'), result);
}

function sumTotals(all: readonly Totals[]): Totals {
  const classes = all[0].classes.map(({ code, name }, index) => {
    const parts = all.map((totals) => totals.classes[index]);
    const hasAreas = parts.every(({ areaHa }) => areaHa !== null);
    return {
      code,
      name,
      pixelCount: sum(parts.map(({ pixelCount }) => pixelCount)),
      areaHa: hasAreas ? sum(parts.map(({ areaHa }) => areaHa ?? 0)) : null,
      rejectedCount: sum(parts.map(({ rejectedCount }) => rejectedCount)),
    };
  });
  return {
    classes,
    unclassifiedCount: sum(all.map(({ unclassifiedCount }) => unclassifiedCount)),
    unclassifiedAreaHa:
      classes[0].areaHa === null ? null : sum(all.map(({ unclassifiedAreaHa }) => unclassifiedAreaHa ?? 0)),
    nodataCount: sum(all.map(({ nodataCount }) => nodataCount)),
  };
}

/** Areas and maps are those of the scenes that this run classified. */
export async function scenesReport(
  scenes: SceneOutcome[],
  output: string,
  classifier: Classifier,
  { threads, signal }: JobOptions,
): Promise<Report> {
  const done = scenes.filter((scene) => scene.status === 'done');
  const rows = scenes.map((scene) => [
    scene.path,
    scene.status,
    scene.status === 'failed' ? scene.message : scene.output,
  ]);
  const sections: Section[] = [
    {
      heading: 'Scenes',
      blocks: [tableBlock({ rows: [['scene', 'status', 'map or fault'], ...rows], textColumns: [0, 1, 2] })],
    },
  ];
  const asClasses = classifier.model.classes.length > 0;
  if (done.length > 0 && asClasses)
    sections.push(
      ...totalsSections(
        sumTotals(done),
        classifier.model,
        'pixels',
        `, over the ${counted(done.length, 'scene')} classified`,
      ),
    );
  for (const scene of done.slice(0, MOST_MAPS)) {
    const blocks = await mapBlocks(scene.output, { size: SMALL_MAP_SIZE, threads, signal, asClasses });
    if (asClasses) blocks.push(tableBlock(totalsTable(scene, 'pixels')));
    sections.push({ heading: scene.output, blocks });
  }
  return reportOf(output, counted(scenes.length, 'scene'), classifier, sections, { scenes });
}
