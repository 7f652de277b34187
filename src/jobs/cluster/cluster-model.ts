// From a sample to a k-means model.

import { range } from '../../math/integers.js';
import { chooseColors } from '../../models/colors.js';
import { betterRun, finishFit, type KMeansFit, type KMeansProblem } from '../../models/kmeans/kmeans.js';
import type { Run } from '../../models/kmeans/lloyd.js';
import { clusterSizes } from '../../models/kmeans/points.js';
import type { Model } from '../../models/model.js';
import type { Settings } from '../../models/settings.js';
import { mendedClasses, signaturesOf } from '../../models/signature-learner.js';
import { onCpu } from '../../pipeline/backend.js';
import type { JobOptions } from '../../pipeline/job.js';
import { withPipeline } from '../../pipeline/pipeline.js';
import type { ClusterSample } from './cluster-sample.js';

/** Gives what `fitKMeans` does, but the restarts share the cores and can be aborted. */
export async function fitOnWorkers(problem: KMeansProblem, options: JobOptions): Promise<KMeansFit> {
  let best: Run | undefined;
  await withPipeline('kmeans', onCpu(options), (pipeline) =>
    pipeline.run({
      path: problem.points.source,
      job: problem,
      tasks: range(problem.restartCount),
      onResult(run: Run) {
        best = betterRun(best, run);
      },
      sizeOf: () => 1,
      unit: 'steps',
    }),
  );
  return finishFit(problem, best as Run);
}

/** Free clusters are numbered on from the highest code of the labels, even that of a class left out. */
function nameClusters({ classes, leftOut }: ClusterSample, clusterCount: number): { code: number; name: string }[] {
  const firstCode = 1 + Math.max(0, ...[...classes, ...leftOut].map(({ code }) => code));
  const freeCodes = range(clusterCount - classes.length).map((index) => firstCode + index);
  return [...classes, ...freeCodes.map((code) => ({ code, name: String(code) }))];
}

export function clusterModel(
  sample: ClusterSample,
  { scales, centres, members }: KMeansFit,
  settings: Settings,
): Model {
  const { columns, bands } = sample;
  const classCount = centres.length;
  const named = nameClusters(sample, classCount);
  const colors = chooseColors(named.map(({ name }) => name));
  const sizes = clusterSizes(members, classCount);
  const clusters = named.map(({ code, name }, label) => ({
    label,
    code,
    name,
    color: colors[label],
    pixelCount: sizes[label],
    prior: sizes[label] / members.length,
  }));
  const signatures = signaturesOf({ columns, targets: new Float64Array(members), classCount }, clusters, bands);
  const { classes } = mendedClasses(signatures);
  return { algorithm: 'k-means', bands, classes, settings, parameters: { scales, centres } };
}
