import { listed } from '../../base/wording.js';
import { Reservoir } from '../../math/reservoir.js';
import { titleOf } from '../../models/abilities.js';
import { type Model, withoutParameters } from '../../models/model.js';
import { barChart } from '../../report/charts.js';
import { modelSections, type Samples } from '../../report/model-sections.js';
import { type Report, tableBlock, textBlock } from '../../report/report.js';
import { classLabel } from '../../report/tables.js';
import { describeSettings } from '../train/tables.js';
import type { ClusterSource } from './cluster-source.js';
import { clusterTable, describeClustering } from './cluster-summary.js';
import type { ClusterResult } from './result.js';

const PLOTTED_PER_CLUSTER = 150;

interface Clustered {
  columns: readonly Float64Array[];
  members: Int32Array;
}

function plottedSamples({ classes }: Model, { columns, members }: Clustered): Samples {
  const reservoirs = classes.map(() => new Reservoir<number[]>(PLOTTED_PER_CLUSTER));
  for (const [sample, cluster] of members.entries())
    reservoirs[cluster].offer(() => columns.map((column) => column[sample]));
  return new Map(classes.map(({ code }, cluster) => [code, reservoirs[cluster].items]));
}

export function clusterReport(
  result: ClusterResult,
  { paths, unit }: ClusterSource,
  clustered: Clustered,
  output?: string,
): Report {
  const { model } = result;
  const bars = model.classes.map((item) => ({ name: classLabel(item), color: item.color, value: item.pixelCount }));
  const blocks = [
    textBlock(describeClustering(result, unit)),
    barChart('Cluster sizes', `sampled ${unit}s`, bars),
    tableBlock(clusterTable(result, unit)),
  ];
  return {
    title: output === undefined ? 'Clustering report' : `Clustering report: ${output}`,
    facts: [
      ['Method', [titleOf(model), ...describeSettings(model)].join('. ')],
      ['Inputs', listed([...new Set(paths)].filter((path) => !/\.(dbf|shx|prj|cpg|xml)$/i.test(path)))],
      ['Bands', listed(model.bands)],
    ],
    sections: [{ heading: 'Clusters', blocks }, ...modelSections(model, plottedSamples(model, clustered))],
    data: { ...result, model: withoutParameters(model) },
  };
}
