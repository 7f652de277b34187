// The step that maps where the covariates differ from those at the targets.
import { outputPath } from '../config/config.js';
import { RasterCovariates } from '../covariates/raster-covariates.js';
import { loadTargets } from '../covariates/targets.js';
import { contrast, type Points, pointsCsv, randomPoints } from '../learning/contrast.js';
import { mapFilesOf, openMask, pathsOfMaps, writeMaps } from '../maps/write-maps.js';
import { mapKindsOf } from '../model/model.js';
import { prepareOutputs, type Run, type WorkflowResult, writeFiles } from '../run.js';

async function queryPoints(run: Run, covariates: RasterCovariates, count: number): Promise<Points> {
  const { config, pipeline, notify } = run;
  if (config.queryPath === undefined) return randomPoints(run, covariates, covariates.area, count);
  const { rows, columns } = await loadTargets(
    { path: config.queryPath },
    { kind: 'any' },
    covariates,
    pipeline,
    notify,
  );
  return { positions: rows.map(({ position }) => position), columns };
}

export async function shiftMap(run: Run): Promise<WorkflowResult> {
  const { config, pipeline, notify } = run;
  const covariates = await RasterCovariates.open(config, notify);
  const only = await openMask(run, covariates);
  const files = mapFilesOf(
    run,
    mapKindsOf({ algorithm: 'logistic', labels: ['query', 'training'] }, config.prediction.interval),
    'shiftmap_',
  );
  const pointsPath = outputPath(config, 'shiftmap_generated_points.csv');
  const outputs = [...pathsOfMaps(files), pointsPath];
  prepareOutputs(run, outputs, covariates);

  const targets = await loadTargets(config.targets, { kind: 'any' }, covariates, pipeline, notify);
  const query = await queryPoints(run, covariates, targets.rows.length);
  const predictedCount = await writeMaps(run, covariates, only, await contrast(run, covariates, query, targets), files);
  await writeFiles(run, new Map([[pointsPath, pointsCsv(query, 'query')]]));
  return { outputs, sampleCount: targets.rows.length, predictedCount };
}
