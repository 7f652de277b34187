// Tells the targets from other points by logistic regression. The shift map and the target search both start here.

import { InputError } from '../../../base/errors.js';
import { concatenated } from '../../../math/columns.js';
import { range } from '../../../math/integers.js';
import type { Point, Window } from '../../../raster/grid.js';
import { drawPixels } from '../../cluster/draw-pixels.js';
import { PLACE_LENGTH } from '../../cluster/lottery.js';
import { methodOf } from '../config/arguments.js';
import type { Columns } from '../covariates/covariates.js';
import type { RasterCovariates } from '../covariates/raster-covariates.js';
import type { Targets } from '../covariates/targets.js';
import type { WorkflowModel } from '../model/model.js';
import type { Run } from '../run.js';
import { csvOf } from './learn-tables.js';
import { fitModel, prepareTraining } from './training.js';

export interface Points {
  positions: Point[];
  columns: Columns;
}

/** The centres of random pixels that have at least one covariate. */
export async function randomPoints(
  { options, config }: Run,
  covariates: RasterCovariates,
  area: Window,
  count: number,
): Promise<Points> {
  const { bands, masks } = covariates;
  const draw = { ...options, count, seed: config.validation.seed, keepsPartial: true };
  const { columns, places, validCount } = await drawPixels([{ bands, masks, area }], draw);
  if (validCount === 0)
    throw new InputError(
      'all-nodata',
      `Every covariate of ${config.path} is missing all over the area. Check the extents.`,
    );
  const positions = range(columns[0].length).map((i) => {
    const [, row, column] = places.subarray(PLACE_LENGTH * i);
    return covariates.positionOf([column + 0.5, row + 0.5]);
  });
  return { positions, columns };
}

export function pointsCsv({ positions }: Points, label: string): string {
  return csvOf([['# lon', 'lat', 'obs'], ...positions.map((position) => [...position, label])]);
}

export function joinColumns(first: Columns, second: Columns): Columns {
  return first.map((column, index) => concatenated([column, second[index]]));
}

/** A model of the classes "query" and "training", which weigh the same. */
export function contrast(
  run: Run,
  covariates: RasterCovariates,
  query: Points,
  targets: Targets,
): Promise<WorkflowModel> {
  const labelled = (value: string, position: Point): Targets['rows'][number] => ({
    ...targets.rows[0],
    position,
    value,
    weight: 1,
  });
  const rows = [
    ...query.positions.map((each) => labelled('query', each)),
    ...targets.rows.map(({ position }) => labelled('training', position)),
  ];
  const both = { ...targets, rows, columns: joinColumns(query.columns, targets.columns) };
  const training = prepareTraining(
    run,
    covariates.list,
    both,
    { labels: ['query', 'training'], keepsScales: false },
    run.notify,
  );
  return fitModel(run, training, methodOf('logistic', { class_weight: 'balanced' }));
}
