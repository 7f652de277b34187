// The step that finds the targets whose covariates are like those of a study area, and the file that hands them on.

import * as z from 'zod/mini';
import { InputError, note, warning } from '../../../base/errors.js';
import { describeIssue } from '../../../base/schema-issue.js';
import { counted, rounded } from '../../../base/wording.js';
import { isFile } from '../../../formats/output-file.js';
import { formatStored, readStored, type StoredFormat } from '../../../formats/stored.js';
import { type Config, outputPath } from '../config/config.js';
import type { Site } from '../covariates/covariates.js';
import { RasterCovariates, windowOf } from '../covariates/raster-covariates.js';
import { loadTargets, type Targets } from '../covariates/targets.js';
import { contrast, pointsCsv, randomPoints } from '../learning/contrast.js';
import { csvOf } from '../learning/learn-tables.js';
import { covariatePredictor } from '../model/model.js';
import { prepareOutputs, type Run, type WorkflowResult, writeFiles } from '../run.js';

const RESULT = 'targetsearch_result.pk';
const AGAIN = 'Run "landsift workflow targetsearch" on this config';

const FORMAT: StoredFormat = {
  name: 'landsift-target-search',
  version: 1,
  noun: 'search',
  title: "the result of landsift's target search",
  remedy: `${AGAIN}.`,
};

/** Features count from 1. */
const foundSchema = z.object({
  settings: z.optional(z.unknown()),
  targets: z.array(z.object({ feature: z.int(), x: z.number(), y: z.number() })),
});

export interface Found {
  has(site: Site): boolean;
  /** Refuses targets that are no longer those that were searched. */
  check(targets: Targets): void;
}

function settingsOf({ search: { threshold, extents } }: Config): object {
  return { threshold, extents: extents?.bounds, inPixels: extents?.inPixels };
}

export function readFound({ config, notify }: Run): Found {
  const path = outputPath(config, RESULT);
  if (!isFile(path))
    throw new InputError('not-found', `${config.path} has target_search, but there is no ${path}. ${AGAIN} first.`);
  const parsed = foundSchema.safeParse(readStored(path, FORMAT));
  if (!parsed.success)
    throw new InputError('bad-search', `${path} is damaged: ${describeIssue(parsed.error)}. ${AGAIN} again.`);
  const { settings = settingsOf(config) } = parsed.data;
  if (JSON.stringify(settings) !== JSON.stringify(settingsOf(config)))
    notify(
      warning(
        'search-outdated',
        `${path} was made with another threshold or other extents than ${config.path} has now. ${AGAIN} again.`,
      ),
    );
  const keyOf = (feature: number, [x, y]: readonly number[]): string => `${feature} ${rounded(x)} ${rounded(y)}`;
  const keys = new Set(parsed.data.targets.map(({ feature, x, y }) => keyOf(feature, [x, y])));
  const has = ({ record, position }: Site): boolean => keys.has(keyOf(record + 1, position));
  return {
    has,
    check({ rows, layer }) {
      const matched = rows.filter(has);
      if (matched.length < keys.size) {
        const problem = `${keys.size - matched.length} of the ${counted(keys.size, 'target')} in ${path} are not among the usable points of ${layer.path}`;
        notify(warning('search-outdated', `${problem}. If the file has changed: ${AGAIN} again.`));
      }
      const insideCount = matched.filter(({ isInExtents }) => isInExtents).length;
      const added = `${counted(matched.length - insideCount, 'target')} from outside the extents`;
      notify(
        note(
          'targets-found',
          `The target search adds ${added}, and makes ${counted(insideCount, 'other')} count twice.`,
        ),
      );
    },
  };
}

export async function targetSearch(run: Run): Promise<WorkflowResult> {
  const { config, pipeline, notify } = run;
  const { threshold, extents } = config.search;
  const covariates = await RasterCovariates.open(config, notify);
  const area = extents ? windowOf(extents, covariates.reference, covariates.common) : covariates.area;
  const paths = ['targetsearch_generated_points.csv', 'targetsearch_likelihood.csv', RESULT].map((suffix) =>
    outputPath(config, suffix),
  );
  prepareOutputs(run, paths, covariates);

  const targets = await loadTargets(
    config.targets,
    { kind: 'any', wantsOutside: () => true },
    covariates,
    pipeline,
    notify,
  );
  const query = await randomPoints(run, covariates, area, targets.rows.length);
  const { probabilities = [] } = await covariatePredictor(await contrast(run, covariates, query, targets))(
    targets.columns,
  );
  const [likelihoods] = probabilities;
  const found = targets.rows.filter((_, row) => likelihoods[row] >= threshold);
  if (found.length === 0) {
    const highest = likelihoods.reduce((most, each) => Math.max(most, each || 0), 0);
    notify(
      warning(
        'none-found',
        `No target reaches the likelihood ${threshold}; the highest is ${rounded(highest, 3)}. Lower target_search_threshold.`,
      ),
    );
  }
  const contents = [
    pointsCsv(query, 'generated'),
    csvOf([
      ['# lon', 'lat', 'prediction_area_likelihood'],
      ...targets.rows.map(({ position }, row) => [...position, likelihoods[row]]),
    ]),
    formatStored(FORMAT, {
      settings: settingsOf(config),
      targets: found.map(({ record, position: [x, y] }) => ({ feature: record + 1, x, y })),
    }),
  ];
  const outputs = await writeFiles(run, new Map(paths.map((path, index) => [path, contents[index]])));
  return { outputs, sampleCount: targets.rows.length, foundCount: found.length };
}
